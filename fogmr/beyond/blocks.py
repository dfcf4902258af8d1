"""A load that comes in equal blocks, each of which goes whole to one device.

Given the blocks, the rest is the paper's problem for a fixed split, which :func:`fogmr.solve`
times exactly through its `shares`. Only the search among assignments is new.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

import fogmr
from fogmr import formulas
from fogmr._arguments import Array, count

__all__ = ["Assignment", "max_load", "solve"]

_Counts = NDArray[np.int64]
# A move must save more than the solver's rounding, or twin devices could swap a block for ever.
_WORTHWHILE = 1 - 1e-11


class Assignment(NamedTuple):
    """What :func:`solve` returns.

    Attributes:
        blocks: How many blocks each device gets; all zero where no assignment is feasible.
        plan: Their best timing, which holds NaN where no assignment is feasible. Its scheme is
            Blind with these shares, so its `gap` speaks for the timing, not the assignment.
    """

    blocks: _Counts
    plan: fogmr.Plan


@np.errstate(all="ignore")
def _top_speed(fleet: fogmr.Fleet, beta: Array) -> Array:
    """The bits a second that each device maps and shuffles flat out, as in Lemma 1."""
    sending = formulas.shuffle_ratio(fleet.n_devices, beta[..., None]) / fleet.rate(fleet.p_max)
    return 1 / (formulas.compute_time(fleet.cycles_per_bit, 1, fleet.f_max) + np.fmax(sending, 0))


@np.errstate(all="ignore")
def _deal(weights: Array, speed: Array, n_blocks: int) -> _Counts:
    """Round a split down, and give each block left over to whoever would finish it first."""
    shares = np.nan_to_num(weights / weights.sum(axis=-1, keepdims=True))
    blocks = np.floor(n_blocks * shares).astype(np.int64)
    blocks[..., 0] += n_blocks * ~shares.any(axis=-1)  # with no split, any placeholder will do
    while (short := blocks.sum(axis=-1, keepdims=True) < n_blocks).any():
        first = np.argmin((blocks + 1) / speed, axis=-1, keepdims=True)
        blocks += short & (np.arange(blocks.shape[-1]) == first)
    return blocks


def _checked(n_blocks: int) -> int:
    if count("n_blocks", n_blocks) > 10**12:
        raise ValueError(f"n_blocks must be at most 10**12, got {n_blocks}")
    return int(n_blocks)


def max_load(fleet: fogmr.Fleet, deadline: ArrayLike, beta: ArrayLike, n_blocks: int) -> Array:
    """The largest load, in bits, that is feasible when cut into `n_blocks` equal blocks.

    >>> twins = fogmr.Fleet([1e-27] * 2, 1000, 1e9, gain=1, p_max=1, p_circuit=0)
    >>> [round(max_load(twins, 0.1, 0, n_blocks)) for n_blocks in (1, 2, 3)]
    [100000, 200000, 150000]
    """
    speed = _top_speed(fleet, fogmr.Task(0, deadline, beta).beta)
    fastest = _deal(speed, speed, _checked(n_blocks))
    return fogmr.max_load(fleet, deadline, beta, "blind", shares=fastest)


def solve(fleet: fogmr.Fleet, task: fogmr.Task, n_blocks: int) -> Assignment:
    """Assign `n_blocks` equal blocks, for one instance or a batch.

    The assignment is feasible whenever any is, and no move of one block lowers its energy. That
    is nearly always the optimum, but not always: the devices share the Reduce time. Each
    round of moves times N (N - 1) plans.
    """
    n_blocks, relaxed = _checked(n_blocks), fogmr.solve(fleet, task, on_infeasible="nan")

    def timed(blocks: _Counts, wanted: ArrayLike = True) -> fogmr.Plan:
        job = task.replace(load=np.where(wanted, task.load, 0.0))  # no load is no work to solve
        return fogmr.solve(fleet, job, "blind", on_infeasible="nan", shares=blocks)

    speed = np.broadcast_to(_top_speed(fleet, task.beta), relaxed.load.shape)
    blocks = _deal(relaxed.load, speed, n_blocks)
    # At the very edge of capacity a rounding can spoil that start. This one defines the edge.
    blocks = np.where(timed(blocks).feasible[..., None], blocks, _deal(speed, speed, n_blocks))
    energy = timed(blocks).energy

    one_more = np.eye(fleet.n_devices, dtype=np.int64)
    moving = energy > 0
    while moving.any():
        before = energy
        for giver in range(fleet.n_devices):
            able = moving & (blocks[..., giver] > 0)
            moves = np.expand_dims(one_more - one_more[giver], tuple(range(1, blocks.ndim)))
            trials = np.nan_to_num(timed(blocks + moves * able[..., None], able).energy, nan=np.inf)
            better = able & (trials.min(axis=0) < _WORTHWHILE * energy)
            blocks = (
                blocks + (one_more[trials.argmin(axis=0)] - one_more[giver]) * better[..., None]
            )
            energy = np.where(better, trials.min(axis=0), energy)
        moving = energy < before
    plan = timed(blocks)
    return Assignment(blocks * plan.feasible[..., None], plan)
