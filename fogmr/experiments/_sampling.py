"""Random fleets that can do a given task."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fogmr._arguments import count, number, refuse_oversize
from fogmr.experiments._draws import Block, Population, Stream, block_size, draw, generator
from fogmr.feasibility import max_load
from fogmr.model import TABLE_I, Fleet, Scheme, Task, require_one_task

# The block's arithmetic rounds differently from the solver's, which must accept every fleet.
_MARGIN = 1 + 1e-12
# Giving up takes a shortfall of this many standard deviations, which bad luck will not produce.
_SURE = 4.5


class FeasibleFleets(NamedTuple):
    """What :func:`feasible_fleets` returns.

    Attributes:
        fleets: A batch of shape ``(samples,)``.
        share: The share of draws that were feasible: `samples` over the draws that it took.
    """

    fleets: Fleet
    share: float


class Point(NamedTuple):
    """One point of a sweep: the task, and what becomes of each fleet that is drawn."""

    n_devices: int
    task: Task
    parameter: str | None = None  #: of the fleet, if one is swept
    value: float = 1.0
    relative: bool = False  #: whether `value` multiplies what was drawn, or replaces it

    def applied_to(self, fleets: Fleet) -> Fleet:
        if self.parameter is None:
            return fleets
        drawn = getattr(fleets, self.parameter)
        return fleets.replace(
            **{self.parameter: drawn * self.value if self.relative else self.value}
        )

    def __str__(self) -> str:
        task = self.task
        change = f" and {self.parameter} {'times ' * self.relative}{self.value:g}"
        return f"{task.load:g} bits in {task.deadline:g} s with beta {task.beta:g}" + (
            change if self.parameter else ""
        )


def _fits(candidates: Block | Fleet, point: Point, scheme: Scheme) -> NDArray[np.bool_]:
    """Which of the candidates can do the point's task."""
    task = point.task
    if isinstance(candidates, Block):
        if point.parameter is None:
            pooled, equal = candidates.throughput(point.n_devices, float(task.beta))
            return (
                task.deadline * (pooled if scheme.chooses_split else equal) >= _MARGIN * task.load
            )
        candidates = candidates.fleets()
    return max_load(point.applied_to(candidates), task.deadline, task.beta, scheme) >= task.load


def _joined(batches: list[Fleet]) -> Fleet:
    """One batch from several."""
    first = batches[0]
    if any(batch.noise_density != first.noise_density for batch in batches):
        raise ValueError("population must keep to one noise_density; vary the gain instead")
    names = list(first.arrays())
    if "bandwidth" not in names and any(np.any(b.bandwidth != first.bandwidth) for b in batches):
        names.append("bandwidth")
    arrays = {
        name: np.concatenate([np.broadcast_to(getattr(b, name), b.gain.shape) for b in batches])
        for name in names
    }
    return first.replace(**arrays)


def feasible_at(
    points: list[Point],
    population: Population,
    scheme: Scheme | str,
    samples: int,
    seed: int,
    min_share: float | None = None,
) -> FeasibleFleets:
    """:func:`feasible_fleets` for several points of one size at once. The fleets are as drawn."""
    n_devices, scheme, samples = points[0].n_devices, Scheme(scheme), count("samples", samples)
    refuse_oversize("samples by n_devices", (samples, n_devices))
    least = min(n_devices / 1e6, 1.0) if min_share is None else number("min_share", min_share)
    if least > 1:
        raise ValueError(f"min_share must be at most 1, got {min_share}")
    # Separate generators keep the candidates the same however many of them are accepted.
    rng, rest = generator(count("seed", seed, 0), Stream.FEASIBLE, n_devices).spawn(2)

    step = block_size(n_devices)
    block = Block(n_devices, step) if population == Fleet.random else None
    kept, found, drawn = [], 0, 0
    while found < samples:
        if block:
            block.draw(rng)
        candidates = block or draw(population, n_devices, step, rng)
        fits = np.array([_fits(candidates, point, scheme) for point in points])
        chosen = np.flatnonzero(fits.all(axis=0))[: samples - found]
        if chosen.size:
            kept.append(
                candidates[chosen] if isinstance(candidates, Fleet) else candidates.fleets(chosen)
            )
        found += len(chosen)
        drawn += step if found < samples else int(chosen[-1]) + 1
        if found < min(samples, least * drawn - _SURE * math.sqrt(least * drawn)):
            hardest = points[fits.sum(axis=1).argmin()]
            raise ValueError(
                f"feasible fleets are too rare: {found:,} of {drawn:,} draws of {n_devices} "
                f"devices could do {hardest} under {scheme.label}, a share below {least:g}. "
                "Lower the load or beta, or lengthen the deadline."
            )

    fleets = _joined(kept)
    if block:
        sources = zip(("kappa", "p_circuit"), rest.spawn(2), strict=True)
        late = {name: x.uniform(*TABLE_I[name], (samples, n_devices)) for name, x in sources}
        fleets = fleets.replace(**late)
    return FeasibleFleets(fleets, samples / drawn)


def feasible_fleets(
    n_devices: int,
    task: Task,
    *,
    population: Population = Fleet.random,
    samples: int = 1000,
    seed: int = 0,
    scheme: Scheme | str = "blind",
    min_share: float | None = None,
) -> FeasibleFleets:
    """Draw fleets until `samples` of them can do `task`.

    With the same seed and size the candidates come in the same order, whatever the task and
    scheme, and asking for more samples only adds fleets at the end.

    Args:
        n_devices: The size of each fleet.
        task: One task, not a batch.
        population: Where fleets come from, as in :mod:`fogmr.experiments`; Table I by default.
        samples: How many fleets to return.
        seed: Fixes the draws.
        scheme: The scheme under which the task must be feasible. What Blind can do, all five
            can, so the default is the condition of Figures 6 and 8.
        min_share: Give up once the share of feasible draws is clearly below this. The default
            is one feasible fleet for each million devices drawn.

    Raises:
        ValueError: Feasible fleets are too rare, or an argument is wrong.

    >>> fleets, share = feasible_fleets(10, Task(1e6, 0.1, 1e-4), samples=200)
    >>> fleets.shape, 0.1 < share < 0.2
    ((200,), True)
    """
    require_one_task(task)
    return feasible_at(
        [Point(count("n_devices", n_devices), task)], population, scheme, samples, seed, min_share
    )
