"""Put any plan to the test, whoever made it."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fogmr._arguments import Array, common_shape, number, real_array
from fogmr._display import Tabular
from fogmr._instances import Batch, Instances, row_max, row_sum
from fogmr._records import ReadOnly
from fogmr.model import Fleet, Scheme, Task
from fogmr.plan import _PER_DEVICE, _PER_INSTANCE, Plan
from fogmr.solvers._certificate import apart, appraise, over, reduce_energy, violations, water_level
from fogmr.solvers._decisions import Decisions
from fogmr.solvers._prices import best_at, best_reduce_time, priced_batch
from fogmr.solvers._radio import Radios, require_finite_power
from fogmr.solvers._solve import LIMITS, assemble, empty_arrays, solve

_CONSTRAINTS = (
    *("split", "map_frequency", "reduce_frequency", "deadline", "rate", "power"),
    *("non_negative", "accounting"),
)
_KKT = (
    *("load", "map_time", "power", "shuffle_time", "reduce_time"),
    *("deadline_slackness", "rate_slackness", "non_negative_prices"),
)


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Report(ReadOnly, Tabular):
    """A plan's residuals: relative, the worst over its devices, and shaped like its batch.

    Zero means that a condition holds. An instance that holds NaN has NaN residuals.

    Attributes:
        constraints: Against (P1) and the scheme's own rules: `split` (1), `map_frequency` (4),
            `reduce_frequency` (7), `deadline` (8), `rate` (10), `power` (11), `non_negative`,
            and `accounting` (the plan's energies and frequencies follow from its variables).
        kkt: Stationarity in `load`, `map_time`, `power`, `shuffle_time` and `reduce_time`;
            `deadline_slackness` and `rate_slackness`; and `non_negative_prices`.
        gap: The relative duality gap, recomputed from the plan's prices of time.
    """

    constraints: Mapping[str, Array]
    kkt: Mapping[str, Array]
    gap: Array

    @property
    def worst_constraint(self) -> Array:
        """The largest constraint residual of each instance."""
        return np.stack(list(self.constraints.values())).max(axis=0)

    @property
    def worst_kkt(self) -> Array:
        """The largest KKT residual of each instance."""
        return np.stack(list(self.kkt.values())).max(axis=0)

    def passes(self, tolerance: float = 1e-8) -> Any:
        """Whether each instance is feasible and provably optimal, both within `tolerance`."""
        tolerance = number("tolerance", tolerance, zero=True)
        return (self.worst_constraint <= tolerance) & (self.gap <= tolerance)

    def _table(self) -> tuple[str, Mapping[str, Any]]:
        rows = {f"constraint: {name}": value for name, value in self.constraints.items()}
        rows |= {f"KKT: {name}": value for name, value in self.kkt.items()}
        rows["duality gap"] = self.gap
        worst = [np.fmax.reduce(value, axis=None, initial=np.nan) for value in rows.values()]
        title = "Relative residuals" + ", worst of the batch" * bool(np.ndim(self.gap))
        return title, {"condition": list(rows), "residual": [f"{value:.1e}" for value in worst]}


def _kkt(instances: Instances, radios: Radios, plan: Mapping[str, Array]) -> dict[str, Array]:
    load, price, level = plan["load"], plan["time_price"], plan["water_level"]
    best, rate = best_at(instances, radios, price), instances.rate(plan["power"])
    maps, sends = load > 0, plan["t_shuffle"] > 0
    stationary = np.where(maps, apart(best.cost, level), over(level, best.cost))
    if not instances.scheme.chooses_split:
        stationary = apart(water_level(instances, best), level)
    slack = 1 - (plan["t_map"] + plan["t_shuffle"] + plan["t_reduce"]) / instances.deadline
    rate_slack = over(plan["t_shuffle"] * rate, instances.alpha * load)
    return {
        "load": stationary,
        "map_time": maps * apart(load / plan["t_map"], best.speed),
        "power": sends * apart(plan["power"], radios.power(best.efficiency)),
        "shuffle_time": sends
        * apart(plan["rate_price"] * rate, instances.p_circuit + price + plan["power"]),
        "reduce_time": apart(plan["t_reduce"], best_reduce_time(instances, row_sum(price))),
        "deadline_slackness": (price > 0) * np.abs(slack),
        "rate_slackness": (plan["rate_price"] > 0) * rate_slack,
        "non_negative_prices": 1.0 * ((price < 0) | (plan["rate_price"] < 0)),
    }


@np.errstate(all="ignore")
def check(plan: Plan) -> Report:
    """Measure a plan against the constraints of (P1) and the KKT conditions.

    Nothing that the plan says about itself is trusted. See :func:`make_plan` for your own plans.
    """
    if not isinstance(plan, Plan):
        raise ValueError(f"plan must be a fogmr.Plan, got {type(plan)}")
    batch = Batch(plan.fleet, plan.task, plan.scheme, plan.shares)
    constraints = {name: batch.empty() for name in _CONSTRAINTS}
    kkt, gap = {name: batch.empty() for name in _KKT}, batch.empty()
    for rows, instances in batch.chunks():
        stated = {n: batch.cut(np.asarray(getattr(plan, n), float), rows) for n in _PER_DEVICE}
        for name in _PER_INSTANCE:
            stated[name] = batch.cut(np.asarray(getattr(plan, name), float)[..., None], rows, 1)
        decisions, radios = Decisions(*(stated[n] for n in Decisions._fields)), Radios.of(instances)
        true = appraise(instances, radios, decisions)
        broken = violations(instances, decisions)
        derived = ("frequency", "e_map", "e_shuffle", "e_reduce", "energy")
        broken["accounting"] = np.hstack([apart(stated[name], true[name]) for name in derived])
        # Zero, or NaN where the plan holds something that is not a finite number.
        unknown = sum(row_sum(0 * stated[name]) for name in (*Decisions._fields, *derived))
        for results, found in ((constraints, broken), (kkt, _kkt(instances, radios, stated))):
            for name, result in results.items():
                result[rows] = row_max(found[name]) + unknown
        gap[rows] = true["gap"] + unknown
    return Report(
        {name: batch.restore(value) for name, value in constraints.items()},
        {name: batch.restore(value) for name, value in kkt.items()},
        batch.restore(gap),
    )


@np.errstate(all="ignore")
def make_plan(
    fleet: Fleet,
    task: Task,
    scheme: Scheme | str = "opt",
    *,
    load: ArrayLike,
    t_map: ArrayLike,
    t_shuffle: ArrayLike,
    power: ArrayLike,
    t_reduce: ArrayLike,
    time_price: ArrayLike | None = None,
    shares: ArrayLike | None = None,
) -> Plan:
    """Cost your own values for the variables of (P1), ready for :func:`check` or a timeline.

    The plan need be neither optimal nor feasible: `gap` and `feasible` tell. Without
    `time_price`, the exact solver's prices are used, so that the gap of a feasible plan is the
    very fraction of its energy that the best plan saves.
    """
    if time_price is None:
        best = solve(fleet, task, scheme, on_infeasible="nan", shares=shares)
        time_price = np.nan_to_num(best.time_price)
    given = {"load": load, "t_map": t_map, "t_shuffle": t_shuffle, "power": power}
    given |= {"t_reduce": t_reduce, "time_price": time_price}
    values = {name: real_array(name, value, zero=True) for name, value in given.items()}
    batch = Batch(fleet, task, scheme, shares)
    for name, value in values.items():
        shape = batch.shape if name == "t_reduce" else (*batch.shape, batch.n_devices)
        if common_shape(**{name: value.shape, "fleet and task": shape}) != shape:
            raise ValueError(f"{name} has shape {value.shape}; the fleet and task need {shape}")
    values["t_reduce"] = values["t_reduce"][..., None]

    arrays, feasible = empty_arrays(batch), np.empty(batch.size, dtype=bool)
    for rows, instances in batch.chunks():
        decisions = Decisions(
            *(batch.cut(v, rows, 1 if n == "t_reduce" else None) for n, v in values.items())
        )
        for name, found in appraise(instances, Radios.of(instances), decisions).items():
            arrays[name][rows] = found
        worst = np.max([row_max(v) for v in violations(instances, decisions).values()], axis=0)
        feasible[rows] = worst.ravel() < LIMITS["cvxpy"][1]
    return assemble(batch, arrays, feasible)


@np.errstate(all="ignore")
def dual_bound(
    fleet: Fleet,
    task: Task,
    time_price: ArrayLike,
    scheme: Scheme | str = "opt",
    *,
    shares: ArrayLike | None = None,
) -> Array:
    r"""An energy that no plan can beat, from any prices of time :math:`\nu \ge 0`.

    It is :math:`L \min_n C_n(\nu_n) - \tau \sum_n \nu_n + \min_t (R / t^2 + t \sum_n \nu_n)`,
    with :math:`C_n` from :func:`respond` and :math:`R / t^2` the fleet's Reduce energy. For a
    fixed split, the first term is :math:`\sum_n l_n C_n(\nu_n)`.
    """
    batch, prices = priced_batch(fleet, task, time_price, scheme, shares)
    bound = batch.empty()
    for rows, instances in batch.chunks():
        require_finite_power(instances)
        price = batch.cut(prices, rows)
        level = water_level(instances, best_at(instances, Radios.of(instances), price))
        t_best = best_reduce_time(instances, row_sum(price))
        bound[rows] = (
            np.fmax(instances.load * level, 0.0)
            - (instances.deadline - t_best) * row_sum(price)
            + row_sum(reduce_energy(instances, t_best))
        )
    return batch.restore(bound)
