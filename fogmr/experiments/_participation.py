"""Figure 7: how many devices are given any load."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fogmr._arguments import count, number
from fogmr.experiments._draws import Stream, generator
from fogmr.experiments._running import DEVICES_IN_A_PLAN, grid, run
from fogmr.experiments._tables import Interval, mean_interval, rows, table
from fogmr.feasibility import max_load
from fogmr.model import Fleet, Task
from fogmr.solvers import solve

_FRACTIONS = (0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)


def _points(
    fleets: Fleet, deadline: float, beta: float, points: tuple[str, list[float]]
) -> dict[str, Any]:
    scheme, fractions = points
    task = Task(np.outer(fractions, max_load(fleets, deadline, beta, scheme)), deadline, beta)
    busy = (solve(fleets, task, scheme).load > 0).mean(axis=2)
    return rows(
        Interval(*np.clip(mean_interval(busy, axis=1), 0.0, 1.0)),
        scheme=scheme,
        n_devices=fleets.n_devices,
        deadline=deadline,
        load_fraction=fractions,
        quantity="participation",
        samples=busy.shape[1],
    )


def participation(
    *,
    load_fractions: ArrayLike = _FRACTIONS,
    n_devices: int = 10,
    deadline: float = 0.1,
    beta: float = 1e-4,
    samples: int = 1000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Figure 7: the mean share of devices with a positive load, under Opt, NoDFS and Blind.

    Each fleet is loaded to a fraction of its own :func:`fogmr.max_load` under the scheme, so
    every draw is feasible. All points see the same fleets. The quantity is ``participation``.

    Args:
        load_fractions: Loads as fractions of the largest, above 0 and up to 1; by default, 14
            of them from 0.01 to 1.
        n_devices: The size of each fleet.
        deadline: The deadline, in s.
        beta: Bits of one intermediate result for each bit mapped.
        samples: How many fleets to draw from Table I.
        seed: Fixes the draws.
        executor: Where to run the work; threads by default.
        progress: Whether to show a progress bar; by default, on a terminal.
    """
    fractions = grid("load_fractions", load_fractions)
    if fractions[-1] > 1:
        raise ValueError(f"load_fractions must be at most 1, got {fractions[-1]}")
    deadline, beta = number("deadline", deadline), number("beta", beta, zero=True)
    rng = generator(count("seed", seed, 0), Stream.PARTICIPATION, 0)
    fleets = Fleet.random(n_devices, count("samples", samples, 2), rng)
    step = max(1, DEVICES_IN_A_PLAN // fleets.gain.size)
    groups = [fractions[start : start + step] for start in range(0, len(fractions), step)]
    points = [(scheme, group) for scheme in ("opt", "nodfs", "blind") for group in groups]
    job = partial(_points, fleets, deadline, beta)
    return table(run(job, points, executor, progress, "Participation"))
