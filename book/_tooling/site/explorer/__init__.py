"""The ``explorer`` directive: a grid of solved plans that a reader browses without a kernel.

Every setting is solved here, at each build, and stored in the page. ``explorer.js`` only looks
numbers up and draws them into the markup of ``explorer.html``.
"""

from __future__ import annotations

import decimal
import json
import math
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from docutils import nodes
from numpy.typing import ArrayLike
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import fogmr
from fogmr import figures, formulas
from fogmr._display import rounded

#: The running example of the system model chapter.
FLEET = fogmr.Fleet(
    kappa=[2e-28, 5e-28, 9e-28, 3e-28],
    cycles_per_bit=[600, 1000, 1400, 800],
    f_max=[1.2e9, 3.0e9, 2.5e9, 2.0e9],
    gain=[1e-3, 8e-3, 5e-4, 2e-5],
    p_max=[0.020, 0.025, 0.010, 0.015],
    p_circuit=[0.015, 0.010, 0.020, 0.025],
)
BETA = 1e-4

# Round numbers that are nearly evenly spaced on a logarithmic scale.
_STOPS = [
    step * 10**power / 10 for power in range(4) for step in (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)
]
LOADS_KB = [stop for stop in _STOPS if 2 <= stop <= 2000]
DEADLINES_MS = [stop for stop in _STOPS if 20 <= stop <= 500]
_FIRST_LOAD_KB, _FIRST_DEADLINE_MS = 200, 100


def _rounded(values: ArrayLike, digits: int = 3, towards: str = decimal.ROUND_HALF_EVEN) -> Any:
    """Nested lists with the digits that the page shows, so that nothing is rounded twice."""

    def shorten(value: float) -> float:
        value = float(rounded(value, digits, towards))
        return int(value) if value.is_integer() else value

    return np.asarray(np.frompyfunc(shorten, 1, 1)(np.asarray(values))).tolist()


def _solve(scheme: fogmr.Scheme) -> fogmr.Plan:
    loads, deadlines = np.meshgrid(LOADS_KB, DEADLINES_MS, indexing="ij")
    task = fogmr.Task(load=1e3 * loads, deadline=deadlines / 1e3, beta=BETA)
    return fogmr.solve(FLEET, task, scheme, on_infeasible="nan")


def _columns(plan: fogmr.Plan, best: fogmr.Plan) -> dict[str, Any]:
    """What the page shows, in its units, indexed by load, deadline and perhaps device."""
    load = plan.task.load[..., None]
    response = fogmr.respond(FLEET, BETA, np.nan_to_num(plan.time_price), plan.scheme)
    base, t_reduce = response.radio_cost, np.broadcast_to(plan.t_reduce[..., None], plan.load.shape)
    if not plan.scheme.chooses_frequency:
        # With the frequency fixed, a bit's Map energy is part of the base, as in `figures.vessels`.
        t_bit = formulas.compute_time(FLEET.cycles_per_bit, 1, FLEET.f_max)
        base = base + formulas.compute_energy(FLEET.kappa, FLEET.cycles_per_bit, 1, t_bit)
        t_reduce = BETA * load * t_bit
    return {
        "energy": _rounded(1e3 * plan.energy, 4),
        "ratio": _rounded(plan.energy / best.energy),
        "level": _rounded(1e9 * plan.water_level),
        "base": _rounded(1e9 * base),
        "cost": _rounded(1e9 * response.cost),
        "share": _rounded(100 * plan.load / load),
        "frequency": _rounded(plan.frequency / 1e6),
        "power": _rounded(1e3 * plan.power),
        "map": _rounded(1e3 * plan.t_map),
        "shuffle": _rounded(1e3 * plan.t_shuffle),
        "reduce": _rounded(1e3 * t_reduce),
    }


def grid() -> dict[str, Any]:
    """The page's data. A scheme's ``plans[load][deadline]`` lists `fields`, or is None."""
    plans, schemes, prices = {scheme: _solve(scheme) for scheme in fogmr.Scheme}, {}, []
    for scheme, plan in plans.items():
        columns = _columns(plan, best=plans[fogmr.Scheme.OPT])
        heights = np.array([columns["base"], columns["cost"]])[:, plan.feasible]
        prices += [heights.min(), heights.max()]
        largest = fogmr.max_load(FLEET, plan.task.deadline[0], BETA, scheme)
        shortest = fogmr.min_deadline(FLEET, plan.task.load[:, 0], BETA, scheme)
        schemes[scheme.value] = {
            "label": scheme.label,
            "choosesSplit": scheme.chooses_split,
            # Rounded to the safe side, so that the printed limits are feasible.
            "maxLoad": _rounded(largest / 1e3, 4, decimal.ROUND_FLOOR),
            "minDeadline": _rounded(1e3 * shortest, 4, decimal.ROUND_CEILING),
            "plans": [
                [
                    [c[i][j] for c in columns.values()] if fits else None
                    for j, fits in enumerate(row)
                ]
                for i, row in enumerate(plan.feasible)
            ],
        }
    return {
        "loads": LOADS_KB,
        "deadlines": DEADLINES_MS,
        "fields": list(columns),
        # One axis for every setting lets the reader see the water rise.
        "decades": [math.floor(math.log10(min(prices))), math.ceil(math.log10(max(prices)))],
        "schemes": schemes,
    }


def _markup() -> str:
    source = Path(__file__).with_name("explorer.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return template.render(
        data=json.dumps(grid(), separators=(",", ":"), allow_nan=False),
        sliders=[
            ("load", "Load", len(LOADS_KB) - 1, LOADS_KB.index(_FIRST_LOAD_KB)),
            ("deadline", "Deadline", len(DEADLINES_MS) - 1, DEADLINES_MS.index(_FIRST_DEADLINE_MS)),
        ],
        schemes={scheme.value: figures.scheme_style(scheme) for scheme in fogmr.Scheme},
        devices=range(1, FLEET.n_devices + 1),
    )


def _still() -> str:
    """The first setting in words, for paper and for browsers without JavaScript."""
    task = fogmr.Task(load=1e3 * _FIRST_LOAD_KB, deadline=_FIRST_DEADLINE_MS / 1e3, beta=BETA)
    best, *others = (fogmr.solve(FLEET, task, scheme) for scheme in fogmr.Scheme)
    shares = ", ".join(f"{share:.0%}" for share in best.load / task.load)
    rivals = ", ".join(f"{plan.scheme.label} {1e3 * plan.energy:.4g} mJ" for plan in others)
    return (
        "The explorer needs the web edition of this book, with JavaScript. It opens on a load of "
        f"{_FIRST_LOAD_KB} kb and a deadline of {_FIRST_DEADLINE_MS} ms. There Opt has a water "
        f"level of {1e9 * best.water_level:.3g} nJ/bit, splits the load as {shares}, and spends "
        f"{1e3 * best.energy:.4g} mJ. The other schemes spend more: {rivals}."
    )


class Explorer(SphinxDirective):
    """Place the explorer, at most once on a page."""

    def run(self) -> list[nodes.Node]:
        # Sphinx cannot see that the page depends on the package.
        self.env.note_reread()
        return [
            nodes.raw("", _markup(), format="html", classes=["explorer"]),
            nodes.paragraph(text=_still(), classes=["explorer-still"]),
        ]


def _add_assets(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None
) -> None:
    if tree and any("explorer" in node["classes"] for node in tree.findall(nodes.raw)):
        app.add_css_file("explorer.css")
        app.add_js_file("explorer.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    """Connect the extension. ``book/_static`` must be on ``html_static_path``."""
    app.add_directive("explorer", Explorer)
    app.connect("html-page-context", _add_assets)
    return {"parallel_read_safe": True}
