"""Figures 6 and 8: energy for each bit of load, over fleets that every scheme can use."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fogmr._arguments import Array, count, number
from fogmr.experiments._running import DEVICES_IN_A_PLAN, fleet_sizes, grid, run
from fogmr.experiments._sampling import feasible_fleets
from fogmr.experiments._tables import mean_interval, rows, table
from fogmr.model import _DEVICE_FIELDS, Fleet, Scheme, Task
from fogmr.solvers import solve

_QUANTITIES = [f"{phase}energy_per_bit" for phase in ("", "map_", "shuffle_", "reduce_")]


class _Points(NamedTuple):
    """Points of one fleet size that are solved together, since small batches are slow."""

    n_devices: int
    deadlines: list[float]
    screening_deadlines: list[float]  #: those at which the fleets must be feasible


def _energies(fleets: Fleet, task: Task, scheme: Scheme) -> Array:
    """Joules for a bit, shaped (points, fleets, `_QUANTITIES`)."""
    step, found = max(1, DEVICES_IN_A_PLAN // fleets.n_devices), []
    for start in range(0, fleets.shape[1], step):
        plan = solve(fleets[:, start : start + step], task, scheme)
        phases = (energy.sum(axis=2) for energy in (plan.e_map, plan.e_shuffle, plan.e_reduce))
        found.append(np.dstack([plan.energy, *phases]))
    return np.hstack(found) / task.load[..., None]


def _points(
    load: float, beta: float, samples: int, seed: int, points: _Points
) -> list[dict[str, Any]]:
    by_deadline = {
        time: feasible_fleets(points.n_devices, Task(load, time, beta), samples=samples, seed=seed)
        for time in dict.fromkeys(points.screening_deadlines)
    }
    drawn = [by_deadline[time] for time in points.screening_deadlines]
    stacked: dict[str, Any] = {
        name: [getattr(fleets, name) for fleets, _ in drawn] for name in _DEVICE_FIELDS
    }
    fleets, task = Fleet(**stacked), Task(load, np.c_[points.deadlines], beta)
    energies = {scheme: _energies(fleets, task, scheme) for scheme in Scheme}
    return [
        rows(
            mean_interval(energies[scheme][i]),
            scheme=scheme.value,
            n_devices=points.n_devices,
            deadline=deadline,
            quantity=_QUANTITIES,
            samples=samples,
            feasible_share=drawn[i].share,
        )
        for i, deadline in enumerate(points.deadlines)
        for scheme in Scheme
    ]


def _job(load: float, beta: float, samples: int, seed: int) -> partial[list[dict[str, Any]]]:
    load, beta = number("load", load), number("beta", beta, zero=True)
    return partial(_points, load, beta, count("samples", samples, 2), count("seed", seed, 0))


def energy_against_devices(
    *,
    n_devices: ArrayLike = (10, 20, 30, 40, 50, 60, 70, 80, 90, 100),
    deadline: float = 0.1,
    load: float = 1e6,
    beta: float = 1e-4,
    samples: int = 1000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Figure 6: the five schemes' energy against the number of devices.

    The quantities are ``energy_per_bit`` and its parts ``map_energy_per_bit``,
    ``shuffle_energy_per_bit`` and ``reduce_energy_per_bit``, in J/bit. At each point all
    schemes are averaged over the fleets that :func:`feasible_fleets` gives for the same seed.
    A last column, ``feasible_share``, holds the share of draws that were kept.

    Args:
        n_devices: The fleet sizes.
        deadline: The deadline, in s.
        load: The load, in bits.
        beta: Bits of one intermediate result for each bit mapped.
        samples: Feasible fleets for each point; the paper used 100.
        seed: Fixes the draws.
        executor: Where to run the work; threads by default.
        progress: Whether to show a progress bar; by default, on a terminal.

    Raises:
        ValueError: Feasible fleets are too rare at some point, or an argument is wrong.
    """
    deadline = number("deadline", deadline)
    # Largest first: the workers then finish together, and a hopeless size fails at once.
    points = [_Points(n, [deadline], [deadline]) for n in reversed(fleet_sizes(n_devices))]
    job = _job(load, beta, samples, seed)
    found = list(run(job, points, executor, progress, "Energy against devices"))
    return table(part for point in reversed(found) for part in point)


def energy_against_deadline(
    *,
    deadlines: ArrayLike = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0),
    n_devices: int = 10,
    load: float = 1e6,
    beta: float = 1e-4,
    same_fleets: bool = False,
    samples: int = 1000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Figure 8: the five schemes' energy against the deadline.

    The table is like that of :func:`energy_against_devices`. As the paper's caption has it,
    each point averages fleets that are feasible at that point's own deadline, so a longer
    deadline also lets in weaker fleets.

    Args:
        deadlines: The deadlines, in s.
        n_devices: The size of each fleet.
        load: The load, in bits.
        beta: Bits of one intermediate result for each bit mapped.
        same_fleets: Use the fleets of the shortest deadline at every point, which shows the
            effect of the deadline alone.
        samples: Feasible fleets for each point; the paper used 100.
        seed: Fixes the draws.
        executor: Where to run the work; threads by default.
        progress: Whether to show a progress bar; by default, on a terminal.

    Raises:
        ValueError: Feasible fleets are too rare at some point, or an argument is wrong.
    """
    times, n_devices = grid("deadlines", deadlines), count("n_devices", n_devices)
    job = _job(load, beta, samples, seed)
    screens = times[:1] * len(times) if same_fleets else times
    step = max(1, DEVICES_IN_A_PLAN // (n_devices * samples))
    starts = range(0, len(times), step)
    points = [_Points(n_devices, times[i : i + step], screens[i : i + step]) for i in starts]
    found = run(job, points, executor, progress, "Energy against deadline")
    return table(part for point in found for part in point)
