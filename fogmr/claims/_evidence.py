"""Everything that the checks look at, gathered once. Nothing here judges."""

from __future__ import annotations

import dataclasses
import functools
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from fogmr import experiments, formulas, symbolic
from fogmr._arguments import Array, count
from fogmr.claims import _numerics as numerics
from fogmr.feasibility import max_load
from fogmr.model import _DEVICE_FIELDS, MEAN_GAIN, TABLE_I, Fleet, Scheme, Task
from fogmr.plan import Plan
from fogmr.solvers import dual_bound, solve
from fogmr.symbolic import printed

#: The task of Figure 6, and three of its fleet sizes.
TASK, SIZES = Task(load=1e6, deadline=0.1, beta=1e-4), (10, 50, 100)
#: The task of Figure 5 with a second to spare, and the fleet sizes of Figures 4 and 5.
LARGE_TASK, CAPACITY_SIZES = Task(load=1e7, deadline=1.0, beta=1e-5), (10, 20, 30, 40, 50)
#: The schemes that choose their transmit power, which are those of Figures 6b and 8b.
TUNED = ("opt", "blind", "nodfs", "blind-nodfs")

_FLEETS = 1000
_SEARCHED_FLEETS = 60
_PROGRAMMED_FLEETS = 20
_CONIC_FLEETS = 10
_TAIL_FLEETS = 50_000
# Under 5 % of devices are late for a share of one hundredth, so this many always hold 100.
_QUEUE = 150


@dataclasses.dataclass(frozen=True)
class Evidence:
    """What the claims are judged on. A check calls it `e`.

    Attributes:
        derivations: SymPy's derivation of each lemma.
        errors: Relative errors against independent numerical methods, one for each case tried.
        capacity: The table of Figures 4 and 5.
        devices: The table of Figure 6.
        participation: The table of Figure 7.
        deadline: The table of Figure 8.
        blind_loads: Blind's largest loads for `LARGE_TASK`, a row for each of `CAPACITY_SIZES`.
        paired: Figure 6a again for three schemes, in J/bit, a row for each size. A column's
            fleets share their devices, which makes the steps between sizes far more precise.
        plans: For each scheme and each of `SIZES`, the plans behind Figure 6.
        what_if: Plans with one thing changed, by the change and the scheme.
    """

    derivations: dict[str, symbolic.Derivation]
    errors: dict[str, Array]
    capacity: pd.DataFrame
    devices: pd.DataFrame
    participation: pd.DataFrame
    deadline: pd.DataFrame
    blind_loads: Array
    paired: dict[str, Array]
    plans: dict[tuple[str, int], Plan]
    what_if: dict[tuple[str, str], Plan]


def gather(seed: int, executor: Executor | None, progress: bool | None) -> Evidence:
    # The experiments run with their defaults, so the ledger judges the very figures of the book.
    options: dict[str, Any] = {"seed": seed, "executor": executor, "progress": progress}
    rng = np.random.default_rng(count("seed", seed, 0))
    fleets = {n: _feasible(n, "blind", seed) for n in SIZES}
    plans = {(x.value, n): solve(fleets[n], TASK, x) for n in SIZES for x in Scheme}
    return Evidence(
        capacity=experiments.capacity_and_outage(**options),
        devices=experiments.energy_against_devices(**options),
        participation=experiments.participation(**options),
        deadline=experiments.energy_against_deadline(**options),
        derivations=dict(_derivations()),
        errors=_lemma_errors(rng) | _capacity_errors(rng) | _conic_errors(plans["opt", 10]),
        blind_loads=_blind_loads(rng),
        paired=_paired(rng),
        plans=plans,
        what_if=_what_if(fleets[10], seed),
    )


def _feasible(n_devices: int, scheme: str, seed: int) -> Fleet:
    found = experiments.feasible_fleets(n_devices, TASK, samples=_FLEETS, seed=seed, scheme=scheme)
    return found.fleets


@functools.cache
def _derivations() -> dict[str, symbolic.Derivation]:
    lemmas = [getattr(symbolic, f"lemma_{number}")() for number in range(1, 7)]
    return {lemma.title: lemma for lemma in (*lemmas, symbolic.lemma_5(capped=True))}


def _lemma_errors(rng: np.random.Generator) -> dict[str, Array]:
    known = numerics.values_of(Fleet.random(10, _SEARCHED_FLEETS, rng), TASK)
    as_printed, capped = numerics.reduce_errors(known, rng)
    return {
        "Lemma 2": numerics.chord_errors(known, rng),
        "Lemma 3": numerics.map_errors(known, rng),
        "Lemma 4": numerics.shuffle_errors(known, rng),
        "Lemma 5": as_printed,
        "Lemma 5, capped": capped,
    }


def _capacity_errors(rng: np.random.Generator) -> dict[str, Array]:
    fleets = Fleet.random(10, _PROGRAMMED_FLEETS, rng)
    known, each = numerics.values_of(fleets, TASK), range(_PROGRAMMED_FLEETS)
    found = {
        x.value: np.array([numerics.fullest(fleets[i], TASK, x) for i in each]) for x in Scheme
    }
    most = {scheme: solution[:, 0].sum(axis=1) for scheme, solution in found.items()}
    times = [numerics.at(t, known) for t in (printed.full_map_time, printed.full_shuffle_time)]
    twins = {"nodfs": "opt", "blind-nodfs": "blind", "noopt": "blind"}
    ratios = {
        "Lemma 1": numerics.at(printed.device_capacity, known).sum(axis=1) / most["opt"],
        "Lemma 6": numerics.at(printed.blind_capacity, known).min(axis=1) / most["blind"],
        "times at capacity": np.stack(times, axis=1) / found["opt"][:, 1:],
        "shared capacity": np.array([most[one] / most[other] for one, other in twins.items()]),
    }
    return {name: abs(ratio - 1) for name, ratio in ratios.items()}


def _conic_errors(plans: Plan) -> dict[str, Array]:
    few = [plans[i] for i in range(_CONIC_FLEETS)]
    found = {x: [numerics.conic(plan.fleet, TASK, x) for plan in few] for x in TUNED}
    bounds = np.array([dual_bound(plan.fleet, TASK, plan.time_price) for plan in few])
    own = np.array([numerics.own_reduce_times(p.fleet, TASK, float(p.t_reduce)) for p in few])
    return {
        "duality": abs(bounds / [answer.energy for answer in found["opt"]] - 1),
        "rate slack": np.array([[answer.rate_slack for answer in found[x]] for x in TUNED]),
        "own Reduce times": own.max(axis=1) / own.min(axis=1) - 1,
    }


def _some_devices(fleets: Fleet, chosen: Any) -> Fleet:
    return fleets.replace(**{name: getattr(fleets, name)[chosen] for name in _DEVICE_FIELDS})


def _blind_loads(rng: np.random.Generator) -> Array:
    fleets = Fleet.random(CAPACITY_SIZES[-1], _TAIL_FLEETS, rng)
    nested = (_some_devices(fleets, np.s_[:, :n]) for n in CAPACITY_SIZES)
    return np.array([max_load(f, LARGE_TASK.deadline, LARGE_TASK.beta, "blind") for f in nested])


def _paired(rng: np.random.Generator) -> dict[str, Array]:
    """Each fleet is the first N devices of one queue that can do an equal share in time.

    That is Figure 6's condition, but for allowing Reduce the longest time that Table I can need
    at top speed, which is 0.15 % of the deadline.
    """
    queue = Fleet.random(_QUEUE, _FLEETS, rng)
    mapping, rate = queue.cycles_per_bit / queue.f_max, queue.rate(queue.p_max)
    slowest = TABLE_I["cycles_per_bit"][1], TASK.beta * TASK.load, TABLE_I["f_max"][0]
    window = TASK.deadline - formulas.compute_time(*slowest)
    fleets = []
    for n in range(10, 101, 10):
        late = TASK.load / n * (mapping + formulas.shuffle_ratio(n, TASK.beta) / rate) > window
        first = late.argsort(axis=1, kind="stable")[:, :n]
        fleets.append(_some_devices(queue, (np.arange(_FLEETS)[:, None], first)))
    return {x: np.array([solve(f, TASK, x).energy for f in fleets]) / TASK.load for x in TUNED[:3]}


def _what_if(ten: Fleet, seed: int) -> dict[tuple[str, str], Plan]:
    """Variations on the ten-device fleets of Figure 6, unless their name says otherwise."""

    def first_device(name: str, factor: float) -> Fleet:
        return ten.replace(**{name: getattr(ten, name) * ([factor] + [1] * 9)})

    def identical(n: int) -> Fleet:
        middle: dict[str, Any] = {name: np.mean(ends) for name, ends in TABLE_I.items()}
        return Fleet(gain=np.full(n, MEAN_GAIN), **middle)

    half = TASK.replace(load=TASK.load / 2)  # which nine of the ten can always do
    loads = np.array([[0.1], [0.5], [0.9]]) * max_load(ten, TASK.deadline, TASK.beta)
    one = Fleet.random(1, 100, seed)
    changes: dict[str, tuple[Fleet, Task, tuple[str, ...]]] = {
        "double kappa": (first_device("kappa", 2), TASK, ("opt",)),
        "bad channel": (first_device("gain", 1e-6), half, ("opt",)),
        "weak radio": (first_device("p_max", 1e-6), half, ("opt",)),
        "strong channels": (ten.replace(gain=100 * ten.gain), TASK, TUNED),
        "no circuit power": (ten.replace(p_circuit=0), TASK, ("blind-nodfs",)),
        "half beta": (ten, TASK.replace(beta=TASK.beta / 2), TUNED),
        "deadlines": (ten, TASK.replace(deadline=[[0.1], [0.2], [0.4], [0.8]]), TUNED[:3]),
        "loads": (ten, TASK.replace(load=loads), ("opt", "nodfs")),
        "one device": (one, Task([[2e4], [4e4]], TASK.deadline, 0), ("opt", "nodfs")),
        "10 identical": (identical(10), TASK, tuple(Scheme)),
        "100 identical": (identical(100), TASK, tuple(Scheme)),
        "all that Opt can use": (_feasible(10, "opt", seed), TASK, ("opt",)),
    }
    return {
        (name, str(scheme)): solve(fleet, task, scheme)
        for name, (fleet, task, schemes) in changes.items()
        for scheme in schemes
    }
