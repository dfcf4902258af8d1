"""One look for every figure."""

from __future__ import annotations

import io
import itertools
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any, cast

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from fogmr.model import Scheme

# Okabe and Ito's palette for colour-blind readers. Markers and dashes carry greyscale.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
)  # fmt: skip
INK, GREY = "#222222", "#8A8A8A"

_SCHEMES = {
    Scheme.OPT: (BLUE, "o", "-"),
    Scheme.BLIND: (RED, "s", "--"),
    Scheme.NODFS: (GREEN, "^", "-."),
    Scheme.BLIND_NODFS: (INK, "D", ":"),
    Scheme.NOOPT: (ORANGE, "x", (0, (5, 5))),
}
# For the user's schemes. The lengths have no common factor, so a look is slow to come round again.
_SPARE = (PURPLE, SKY, "#7A5230", GREY), "vP*hX", ("-", (0, (4, 1, 1, 1, 1, 1)), (0, (2, 1)))
PHASES = {"Map": (SKY, ""), "Shuffle": (ORANGE, "////"), "Reduce": (PURPLE, "xxxx")}
#: Puts a legend above its axes.
ABOVE: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "columnspacing": 1.2}

RC: dict[Any, Any] = {
    "figure.figsize": (6.4, 4.0),
    "figure.dpi": 150,
    "figure.constrained_layout.use": True,
    # An opaque ground keeps the ink readable on a dark page.
    "figure.facecolor": "white",
    "savefig.facecolor": "white",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, PURPLE, ORANGE, SKY, INK]),
    "grid.color": "#E4E4E4",
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "lines.linewidth": 1.6,
    "lines.markersize": 5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "fogmr",
}


def use_style() -> None:
    """Give your own Matplotlib figures the look of the book, from now on."""
    mpl.rcParams.update(RC)


def standard_style() -> AbstractContextManager[None]:
    """A context with the book's look and none of your own Matplotlib settings.

    Figures that are drawn and saved inside it come out the same for everyone.
    """
    # The backend plays no part in saving, and `rc_context` would not put it back.
    defaults = {key: mpl.rcParamsDefault[key] for key in mpl.rcParamsDefault if key != "backend"}
    return mpl.rc_context(defaults | RC)


def scheme_style(scheme: Scheme | str) -> dict[str, Any]:
    """The colour, marker, dashes and label of a scheme, as keywords for ``Axes.plot``."""
    name = Scheme(scheme).value
    return styles([name])[name]


def paper_scheme(name: str) -> Scheme | None:
    """The scheme of the paper that has this name, in any letter case, if there is one."""
    return next((scheme for scheme in Scheme if scheme == str(name).lower()), None)


def styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A `scheme_style` for each name in a table, be it the paper's or the user's."""
    spare, found = zip(*map(itertools.cycle, _SPARE), strict=True), {}
    for name in dict.fromkeys(names):
        scheme = paper_scheme(name)
        color, marker, linestyle = _SCHEMES[scheme] if scheme else next(spare)
        label = scheme.label if scheme and scheme == name else str(name)
        label = " " * label.startswith("_") + label  # or a legend would leave it out
        found[name] = {"color": color, "marker": marker, "linestyle": linestyle, "label": label}
    return found


class _Figure(Figure):
    """A figure that needs no pyplot window, and still shows as a notebook cell's result."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def new_figure(width: float = 6.4, height: float = 4.0) -> Figure:
    """A blank figure, in inches. Call it, and draw, inside ``mpl.rc_context(RC)``."""
    return _Figure(figsize=(width, height))


def axes_on(ax: Axes | None, height: float = 4.0) -> tuple[Figure, Axes]:
    """The caller's axes and their figure, or new ones."""
    ax = ax or new_figure(height=height).subplots()
    return cast(Figure, ax.figure), ax
