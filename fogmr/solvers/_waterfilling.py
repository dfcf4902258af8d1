"""Opt and NoDFS: raise the water level until the task just fits its deadline.

At level lambda the devices carry S bit/s together, so Map and Shuffle take L / S seconds, and
their prices of time give Reduce its length by Lemma 5. Both shrink as the level rises, which
leaves one equation in one unknown: L / S + t_reduce = deadline.

The unknown is the level's height above a *base*, the threshold of one of the devices, because
that height can be far below the last digit of the level itself.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from fogmr._arguments import Array
from fogmr._instances import Instances, row_max, row_min, row_sum
from fogmr.solvers._decisions import Decisions
from fogmr.solvers._prices import reduce_scale
from fogmr.solvers._radio import Radios
from fogmr.solvers._roots import HIGHEST, LOWEST, TOLERANCE, find_root
from fogmr.solvers._vessels import Vessels

_QUICK_STEPS = 16


def _overrun(
    dfs: bool,
    height: Array,
    offset: Array,
    load: Array,
    deadline: Array,
    shortest: Array,
    scale: Array,
    *vessels: Array,
) -> tuple[Array, ...]:
    """ln(time needed / deadline) at a level, its slope, and the devices' state there."""
    state = Vessels(*vessels).fill(height - offset, dfs)
    flow, total_price = row_sum(state.flow), row_sum(state.price)
    window = load / flow
    t_reduce = np.fmax(scale / np.cbrt(total_price), shortest)
    shrinking = window * row_sum(state.growth) / flow
    shrinking += np.where(t_reduce > shortest, t_reduce * flow / (3 * total_price), 0.0)
    needed = window + t_reduce
    value, slope = np.log(needed / deadline), -height * shrinking / needed
    return value, slope, t_reduce, state.flow, state.price, state.speed, state.efficiency


def _search_from_last_entrant(dfs: bool, threshold: Array, *data: Array) -> list[Array]:
    """The sure way: bisect on who takes part, then solve where nobody joins or leaves."""
    load, deadline, shortest, scale, *vessels = data
    ordered, every = np.sort(threshold), np.arange(len(threshold))[:, None]
    first, last = np.zeros_like(every), np.count_nonzero(ordered < np.inf, 1, keepdims=True) - 1
    while (first < last).any():
        middle = (first + last + 1) // 2
        # Just under this threshold, so that its devices are still dry: is the level too low?
        offset = threshold - ordered[every, middle]
        too_low = _overrun(dfs, np.full_like(load, -LOWEST), offset, *data)[0] > 0
        first, last = np.where(too_low, middle, first), np.where(too_low, last, middle - 1)

    offset = threshold - ordered[every, first]
    # Nothing speeds up any more once the devices are flat out and Reduce is at its shortest.
    brims = offset + Vessels(*vessels).brim(dfs, least_price=(scale / shortest) ** 3)
    brim = row_max(np.where(offset < np.inf, brims, 0.0))
    next_entrant = row_min(np.where(offset > 0, offset, np.inf))
    high = np.clip(np.minimum(brim * (1 + TOLERANCE), next_entrant), LOWEST, HIGHEST)
    offset = np.where(offset > 0, np.inf, offset)
    if dfs:
        return find_root(partial(_overrun, dfs), (offset, *data), high, LOWEST, high)

    # Without DFS a device joins at full speed. If that is more than enough, the level stays
    # at its threshold and it takes what the others leave, sharing with any that tie.
    value, _, *found = _overrun(dfs, np.zeros_like(load), offset, *data)
    results, flow = [value, *found], found[1]
    entering = row_sum(flow * (offset == 0))
    remainder = load / (deadline - shortest) - row_sum(flow * (offset < 0))
    flow *= np.where((offset == 0) & (value < 0), np.clip(remainder / entering, 0.0, 1.0), 1.0)
    short = (value > TOLERANCE).ravel().nonzero()[0]
    if short.size:
        rest = [a[short] for a in (offset, *data)]
        raised = find_root(partial(_overrun, dfs), rest, high[short], LOWEST, high[short])
        for result, part in zip(results, raised, strict=True):
            result[short] = part
    return results


def choose_split(instances: Instances, radios: Radios) -> Decisions:
    """The best plan for feasible instances with a positive load."""
    dfs, load, deadline = instances.scheme.chooses_frequency, instances.load, instances.deadline
    vessels = Vessels.of(instances, radios)
    threshold = vessels.threshold(instances, radios)
    data = load, deadline, instances.shortest_reduce, reduce_scale(instances) * dfs, *vessels

    if dfs:
        # The quick way nearly always works: Newton's method from the lowest threshold, starting
        # where the level would stand if sending were free and processors had no limit.
        offset = threshold - row_min(threshold)
        start = 3 * (load / deadline / row_sum(1 / np.sqrt(vessels.pressure))) ** 2
        equation = partial(_overrun, dfs)
        results = find_root(equation, (offset, *data), start, start, HIGHEST, steps=_QUICK_STEPS)
        hard = (~(np.abs(results[0]) <= TOLERANCE)).ravel().nonzero()[0]
        if hard.size:
            redone = _search_from_last_entrant(dfs, *(a[hard] for a in (threshold, *data)))
            for result, part in zip(results, redone, strict=True):
                result[hard] = part
    else:
        results = _search_from_last_entrant(dfs, threshold, *data)

    _, t_reduce, flow, price, speed, y = results
    return Decisions.at(radios, flow * (load / row_sum(flow)), speed, y, t_reduce, price)
