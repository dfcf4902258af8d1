"""Every setting of a layout's controls, solved at each build and stored in the page."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import fogmr
from book._tooling.site.explorer.layouts import FIRST, Layout
from book._tooling.site.explorer.live import answers
from fogmr import views

#: A field is stored in units of ten to this power, which keeps its digits few.
_POWERS = {
    **dict.fromkeys(("level", "base", "cost"), -9),
    **dict.fromkeys(("energy", "power", "map", "shuffle", "reduce"), -3),
    **dict.fromkeys(("share", "speed"), -2),
    "frequency": 6,
    "ratio": 0,
}


def _stored(name: str, values: Any) -> Any:
    """Nested lists with just the digits that the page shows, so that nothing is rounded twice."""
    short = answers.rounded(values / 10.0 ** _POWERS[name], 4 if name == "energy" else 3)
    return np.frompyfunc(lambda x: int(x) if x.is_integer() else x, 1, 1)(short).tolist()


def _price_axis(plans: list[fogmr.Plan], logarithmic: bool) -> list[float]:
    """One axis for every setting lets the reader see the water rise."""
    vessels = [(views.vessels(plan), plan.feasible) for plan in plans]
    low = min(found.base[solved].min() for found, solved in vessels)
    high = max(found.cost[solved].max() for found, solved in vessels)
    decade = 10.0 ** math.floor(math.log10(high))
    if logarithmic:
        return [10.0 ** math.floor(math.log10(low)), 10 * decade]
    return [0, decade * math.ceil(high / decade)]


def _traits(fleet: fogmr.Fleet) -> list[str]:
    """What each device stands out for, in plain words."""
    processor_cost = fleet.kappa * fleet.cycles_per_bit**3
    traits = {
        processor_cost.argmin(): "Frugal chip",
        processor_cost.argmax(): "Wasteful chip",
        fleet.gain.argmax(): "Strong signal",
        fleet.gain.argmin(): "Weak signal",
    }
    return [traits[device] for device in np.arange(fleet.n_devices)]


def grid(layout: Layout) -> dict[str, Any]:
    """The page's data. A scheme's ``plans[load][deadline]`` lists the `fields`, or is None."""
    fleet, beta = fogmr.Fleet.example(), float(FIRST.beta)
    loads, deadlines = 1e3 * np.array(layout.loads_kb), np.array(layout.deadlines_ms) / 1e3
    task = fogmr.Task(loads[:, None], deadlines, beta)
    plans = [fogmr.solve(fleet, task, scheme, on_infeasible="nan") for scheme in layout.schemes]
    schemes = {}
    labels = layout.words or [scheme.label for scheme in layout.schemes]
    for plan, label in zip(plans, labels, strict=True):
        fields = answers.plan_fields(plan)
        fields |= {"energy": plan.energy, "ratio": plan.energy / plans[0].energy}
        columns = [_stored(name, fields[name]) for name in layout.fields]
        schemes[plan.scheme.value] = {
            "label": label,
            "split": "free" if plan.scheme.chooses_split else "equal",
            "plans": [
                [[c[i][j] for c in columns] if fits else None for j, fits in enumerate(row)]
                for i, row in enumerate(plan.feasible)
            ],
        }
    return {
        "loads": loads.tolist(),
        "deadlines": deadlines.tolist(),
        "fields": {name: _POWERS[name] for name in layout.fields},
        "names": fleet.labels,
        "traits": _traits(fleet),
        "speeds": answers.speeds(fleet, beta),
        "edges": answers.edges(fleet, loads, deadlines, beta),
        "logarithmic": layout.logarithmic,
        "prices": _price_axis(plans, layout.logarithmic),
        "schemes": schemes,
    }
