"""Figures 4 and 5: how much load random fleets can carry, and how often it is too little."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fogmr._arguments import Array, count, number
from fogmr.experiments._draws import Block, Stream, block_size, generator
from fogmr.experiments._running import fleet_sizes, grid, run
from fogmr.experiments._tables import rows, student_interval, table, wilson_interval

_BLOCKS_IN_A_JOB = 25
_DEADLINES = tuple(step / 100 for step in range(1, 201))


def _tally(
    sizes: list[int], needed: Array, beta: float, samples: int, seed: int, start: int
) -> Array:
    """For each size and scheme: the throughputs' sum, their sum of squares, and how many fall
    short of each of `needed`."""
    rng, step = generator(seed, Stream.CAPACITY, start), block_size(sizes[-1])
    todo = min(samples - start, _BLOCKS_IN_A_JOB * step)
    block, found = Block(sizes[-1], step), []
    for _ in range(0, todo, step):
        block.draw(rng)
        found.append([block.throughput(n, beta) for n in sizes])
    ordered = np.sort(np.concatenate(found, axis=-1)[..., :todo])
    return np.array(
        [[[x.sum(), (x * x).sum(), *x.searchsorted(needed)] for x in pair] for pair in ordered]
    )


def capacity_and_outage(
    *,
    n_devices: ArrayLike = (10, 20, 30, 40, 50),
    deadlines: ArrayLike = _DEADLINES,
    load: float = 1e7,
    beta: float = 1e-5,
    samples: int = 1_000_000,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Figures 4 and 5: the mean largest load, and the outage probability, of Opt and Blind.

    The quantity ``max_load`` is the mean of :func:`fogmr.max_load` in bits, which does not
    depend on `load`. The quantity ``outage`` is the share of fleets for which `load` is
    infeasible, with Wilson's interval. Both schemes and all deadlines see the same fleets, and
    a smaller fleet is the first devices of the largest. Memory does not grow with `samples`.

    Args:
        n_devices: The fleet sizes.
        deadlines: The deadlines, in s; by default 0.01 to 2 in steps of 0.01.
        load: The load whose outage is counted, in bits.
        beta: Bits of one intermediate result for each bit mapped.
        samples: How many fleets to draw from Table I.
        seed: Fixes the draws.
        executor: Where to run the work; threads by default.
        progress: Whether to show a progress bar; by default, on a terminal.
    """
    sizes, times = fleet_sizes(n_devices), np.array(grid("deadlines", deadlines))
    load, beta = number("load", load), number("beta", beta, zero=True)
    samples, seed = count("samples", samples, 2), count("seed", seed, 0)
    # The largest load is proportional to the deadline, so one number a fleet serves them all.
    job = partial(_tally, sizes, load / times, beta, samples, seed)
    starts = range(0, samples, _BLOCKS_IN_A_JOB * block_size(sizes[-1]))
    totals = np.asarray(sum(run(job, starts, executor, progress, "Capacity and outage")))

    loads, outages = [], []
    for scheme, by_size in zip(("opt", "blind"), totals.swapaxes(0, 1), strict=True):
        for n, (total, squares, *short) in zip(sizes, by_size, strict=True):
            mean = total / samples
            variance = max(squares - total * mean, 0.0) / (samples - 1)
            at = partial(rows, scheme=scheme, n_devices=n, deadline=times, samples=samples)
            largest = student_interval(mean * times, variance * times**2, samples)
            loads.append(at(largest, quantity="max_load"))
            outages.append(at(wilson_interval(short, samples), quantity="outage"))
    return table(loads + outages)
