"""Random fleets that can do a given task."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from fogmr._arguments import count, number, refuse_oversize
from fogmr.experiments._draws import Block, Stream, block_size, generator
from fogmr.model import TABLE_I, Fleet, Scheme, Task, _require_one_task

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


def feasible_fleets(
    n_devices: int,
    task: Task,
    *,
    samples: int = 1000,
    seed: int = 0,
    scheme: Scheme | str = "blind",
    min_share: float | None = None,
) -> FeasibleFleets:
    """Draw fleets from Table I until `samples` of them can do `task`.

    With the same seed and size the candidates come in the same order, whatever the task and
    scheme, and asking for more samples only adds fleets at the end.

    Args:
        n_devices: The size of each fleet.
        task: One task, not a batch.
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
    n_devices, samples = count("n_devices", n_devices), count("samples", samples)
    refuse_oversize("samples by n_devices", (samples, n_devices))
    _require_one_task(task)
    scheme = Scheme(scheme)
    least = min(n_devices / 1e6, 1.0) if min_share is None else number("min_share", min_share)
    if least > 1:
        raise ValueError(f"min_share must be at most 1, got {min_share}")
    # Separate generators keep the candidates the same however many of them are accepted.
    rng, rest = generator(count("seed", seed, 0), Stream.FEASIBLE, n_devices).spawn(2)

    step = block_size(n_devices)
    block, kept, found, drawn = Block(n_devices, step), [], 0, 0
    while found < samples:
        if found < least * drawn - _SURE * math.sqrt(least * drawn):
            raise ValueError(
                f"feasible fleets are too rare: {found:,} of {drawn:,} draws of {n_devices} "
                f"devices could do {task.load:g} bits in {task.deadline:g} s with beta "
                f"{task.beta:g} under {scheme.label}, a share below {least:g}. Lower the load or "
                "beta, or lengthen the deadline."
            )
        block.draw(rng)
        pooled, equal = block.throughput(n_devices, float(task.beta))
        largest = task.deadline * (pooled if scheme.chooses_split else equal)
        chosen = np.flatnonzero(largest >= _MARGIN * task.load)[: samples - found]
        kept.append(np.stack([values.T[chosen] for values in block.parameters.values()]))
        found += len(chosen)
        drawn += step if found < samples else int(chosen[-1]) + 1

    parameters: dict[str, Any] = dict(zip(block.parameters, np.hstack(kept), strict=True))
    for name, source in zip(("kappa", "p_circuit"), rest.spawn(2), strict=True):
        parameters[name] = source.uniform(*TABLE_I[name], (samples, n_devices))
    return FeasibleFleets(Fleet(**parameters), samples / drawn)
