"""Figures 4 to 8, from the tables of :mod:`fogmr.experiments`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from fogmr.figures._style import ABOVE, GREY, PHASES, RC, axes_on, new_figure, scheme_style
from fogmr.model import Scheme

if TYPE_CHECKING:
    import pandas as pd

_SWEEPS = {
    "n_devices": "Number of devices $N$",
    "deadline": r"Deadline $\tau$ [s]",
    "load_fraction": r"Load $L / L_\mathrm{max}$",
}
_ENERGY = "Energy per bit [nJ/bit]"
_SIZE_MARKERS = "os^Dv<>ph*"


def _select(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    needed = {"scheme", "quantity", "mean", "ci_low", "ci_high", "samples", *_SWEEPS}
    if missing := needed - set(getattr(table, "columns", ())):
        raise ValueError(f"table lacks the columns {', '.join(sorted(missing))}")
    rows = table[table["quantity"] == quantity]
    if rows.empty:
        raise ValueError(f"table has no rows with the quantity {quantity!r}")
    return rows


def _curve(ax: Axes, rows: pd.DataFrame, x: str, scale: float, **style: Any) -> None:
    """A line through the means, in a band that spans their intervals."""
    if rows[x].duplicated().any():
        raise ValueError(f"table has several rows for one curve at the same {x}; select one sweep")
    rows = rows.sort_values(x)
    low, high = scale * rows["ci_low"], scale * rows["ci_high"]
    ax.fill_between(rows[x], low, high, color=style["color"], alpha=0.25, linewidth=0)
    ax.plot(rows[x], scale * rows["mean"], **style)
    ax.set_xlabel(_SWEEPS[x])


def _by_scheme(ax: Axes, rows: pd.DataFrame, x: str, scale: float, **style: Any) -> None:
    for scheme, curve in rows.groupby("scheme", sort=False):
        # Hollow, because this curve lies on top of another in almost every panel.
        face = "none" if scheme == Scheme.BLIND_NODFS else None
        _curve(ax, curve, x, scale, **scheme_style(scheme), markerfacecolor=face, **style)


def _by_scheme_and_size(ax: Axes, rows: pd.DataFrame, scale: float) -> None:
    """Colour and dashes tell the scheme, and markers the size of the fleet."""
    sizes = sorted(rows["n_devices"].unique())
    markers = {n: _SIZE_MARKERS[i % len(_SIZE_MARKERS)] for i, n in enumerate(sizes)}
    for (scheme, n), curve in rows.groupby(["scheme", "n_devices"], sort=False):
        style = scheme_style(scheme)
        style.update(marker=markers[n], linewidth=1.2)
        style["label"] += f", N = {n}"
        if not Scheme(scheme).chooses_split:
            style["markerfacecolor"] = "white"
        # Staggered, so that curves which coincide can still be told apart.
        style["markevery"] = (0.03 + 0.16 * sizes.index(n) / len(sizes), 0.16)
        _curve(ax, curve, "deadline", scale, **style)
    schemes: list[Any] = [scheme_style(s) | {"marker": ""} for s in rows["scheme"].unique()]
    keys = [Line2D([], [], **style) for style in schemes]
    keys += [
        Line2D([], [], color=GREY, marker=markers[n], ls="", label=f"$N$ = {n}") for n in sizes
    ]
    ax.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set_xlim(left=0)


@mpl.rc_context(RC)
def capacity(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Figure 4: the mean largest load against the deadline, for each scheme and fleet size."""
    rows = _select(table, "max_load")
    figure, ax = axes_on(ax)
    _by_scheme_and_size(ax, rows, 1e-6)
    ax.set(ylabel=r"Mean largest load $L_\mathrm{max}$ [Mb]", ylim=(0, None))
    return figure


@mpl.rc_context(RC)
def outage(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Figure 5: outage against the deadline. A curve ends where no draw was in outage."""
    rows = _select(table, "outage")
    figure, ax = axes_on(ax)
    ax.set(yscale="log", ylim=(0.5 / rows["samples"].max(), 1.5), ylabel="Outage probability")
    _by_scheme_and_size(ax, rows[rows["mean"] > 0], 1.0)
    return figure


@mpl.rc_context(RC)
def participation(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Figure 7: the share of devices that take part, against the load."""
    rows = _select(table, "participation")
    figure, ax = axes_on(ax)
    _by_scheme(ax, rows, "load_fraction", 1.0)
    ax.set(ylabel="Share of devices taking part", xlim=(0, 1.02), ylim=(0, 1.04))
    ax.legend(ncols=5, **ABOVE)
    return figure


def _energy_curves(ax: Axes, table: pd.DataFrame, quantity: str, **style: Any) -> None:
    rows = _select(table, quantity)
    x = "deadline" if rows["deadline"].nunique() > 1 else "n_devices"
    _by_scheme(ax, rows, x, 1e9, **style)
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter("{x:g}")


@mpl.rc_context(RC)
def total_energy(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Figure 6a or 8a: energy per bit against fleet size or deadline, whichever varies."""
    figure, ax = axes_on(ax)
    _energy_curves(ax, table, "energy_per_bit")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    ax.yaxis.set_minor_formatter("")
    ax.set_ylabel(_ENERGY)
    ax.legend(ncols=5, **ABOVE)
    return figure


def _phases(canvas: FigureBase, table: pd.DataFrame) -> Sequence[Axes]:
    _select(table, "map_energy_per_bit")
    axes = list(canvas.subplots(1, len(PHASES), sharey=True, squeeze=False).flat)
    for ax, phase in zip(axes, PHASES, strict=True):
        shown = table[table["scheme"] != Scheme.NOOPT]
        _energy_curves(ax, shown, f"{phase.lower()}_energy_per_bit", markersize=4)
        ax.set_title(phase)
    axes[0].set(ylabel=_ENERGY, xlabel="")
    axes[-1].set_xlabel("")
    return axes


@mpl.rc_context(RC)
def phase_energy(table: pd.DataFrame) -> Figure:
    """Figure 6b or 8b: energy per bit in each phase. As in the paper, NoOpt is left out."""
    figure = new_figure()
    axes = _phases(figure, table)
    figure.legend(handles=axes[0].get_lines(), loc="outside upper center", ncols=4)
    return figure


@mpl.rc_context(RC)
def energy(table: pd.DataFrame) -> Figure:
    """Figure 6 or 8 whole: :func:`total_energy` above :func:`phase_energy`."""
    figure = new_figure(height=7.6)
    upper, lower = figure.subfigures(2, 1, squeeze=False).flat
    total_energy(table, upper.subplots())
    _phases(lower, table)
    upper.suptitle("(a) Total", x=0.01, ha="left", fontsize="medium")
    lower.suptitle("(b) By phase", x=0.01, ha="left", fontsize="medium")
    return figure
