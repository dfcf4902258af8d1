"""Blind, Blind-NoDFS and NoOpt: the loads are given, and only the timing is left to choose."""

from __future__ import annotations

import numpy as np

from fogmr._arguments import Array
from fogmr._instances import Instances, row_max, row_sum
from fogmr.solvers._decisions import Decisions
from fogmr.solvers._prices import reduce_scale
from fogmr.solvers._radio import Radios, price_of_boost, rough_boost
from fogmr.solvers._roots import HIGHEST, LOWEST, find_root
from fogmr.solvers._vessels import Vessels


def _lateness(boost: Array, budget: Array, *vessels: Array) -> tuple[Array, ...]:
    """ln(time for a bit / budget) at the price that gives the radio this boost."""
    pressure, top_speed, airtime, _, rest, scale, _, _ = vessels
    y, price = rest + boost, price_of_boost(boost, rest, scale)
    speed = np.minimum(np.cbrt(price / (2 * pressure)), top_speed)
    time = 1 / speed + airtime / y
    give = (speed < top_speed) / (3 * price * speed) + airtime / (y**3 * scale * np.exp(boost))
    slope = -give * (scale * np.exp(boost) * y) * boost / time
    return np.log(time / budget), slope, price, speed, y, 1 / give


def _pace(vessels: Vessels, load: Array, spare: Array) -> tuple[Array, ...]:
    """Price, speed, efficiency and stiffness (the price's fall for a second more) of devices
    that have `spare` seconds more than they would need flat out."""
    map_time = 1 / vessels.top_speed + np.where(load > 0, spare / load, np.inf)
    speed = 1 / map_time
    price = 2 * vessels.pressure * speed * speed * speed
    state = price, speed, vessels.top.copy(), 3 * price * speed

    # That left the radio at full power. Where time is too cheap for it, both slow down.
    easy = ((price < vessels.knee) & (load > 0)).ravel().nonzero()[0]
    if easy.size:
        some = Vessels(*(a.take(easy) for a in vessels))
        budget = map_time.take(easy) + some.airtime / some.top
        start = np.maximum(
            rough_boost(price.take(easy), some.rest, some.scale),
            some.airtime / budget - some.rest,
        )
        _, *redone = find_root(_lateness, (budget, *some), start, LOWEST, some.top - some.rest)
        for whole, part in zip(state, redone, strict=True):
            whole.put(easy, part)
    return *state[:3], np.fmax(state[3] / load, 0.0)


def _imbalance(
    odds: Array,
    load: Array,
    lead: Array,
    room: Array,
    shortest: Array,
    scale: Array,
    *vessels: Array,
) -> tuple[Array, ...]:
    """ln(Reduce time / the time that Lemma 5 asks for), when the `room` in the deadline goes
    to Map and Shuffle rather than Reduce at these odds."""
    to_reduce = room / (1 + odds)
    t_reduce = shortest + to_reduce
    price, speed, y, stiffness = _pace(Vessels(*vessels), load, lead + to_reduce * odds)
    total_price = row_sum(price)
    value = np.log(t_reduce * np.cbrt(total_price) / scale)
    slope = -(1 / t_reduce + row_sum(stiffness) / (3 * total_price)) * to_reduce / (1 + 1 / odds)
    return value, slope, t_reduce, price, speed, y, stiffness


def _with_dfs(instances: Instances, vessels: Vessels, load: Array) -> tuple[Array, ...]:
    shortest, scale = instances.shortest_reduce, reduce_scale(instances)
    flat_out = load * (1 / vessels.top_speed + vessels.airtime / vessels.top)
    longest = row_max(flat_out)
    lead, room = longest - flat_out, np.maximum(instances.deadline - shortest - longest, 0.0)

    # First give Reduce its least. That is best unless the prices then ask for a longer one.
    price, speed, y, _ = _pace(vessels, load, lead + room)
    t_reduce, wanted = shortest.copy(), scale / np.cbrt(row_sum(price))
    rows = (wanted > shortest).ravel().nonzero()[0]
    if not rows.size:
        return speed, y, t_reduce, price

    data = [a[rows] for a in (load, lead, room, shortest, scale, *vessels)]
    start = np.maximum(room / (wanted - shortest) - 1, 0.0)[rows]
    start = np.where(start > 0, start, 1.0)
    value, t_reduce[rows], found, speed[rows], y[rows], stiffness = find_root(
        _imbalance, data, start, 1e-30, HIGHEST, tolerance=1e-11
    )
    # Near capacity the weakest device is flat out and pins Reduce; its price is then whatever
    # Lemma 5 lacks. Elsewhere the same correction only mops up the last digits.
    lacking = (scale[rows] / t_reduce[rows]) ** 3 - row_sum(found)
    weight = np.where(value < -1e-11, lead[rows] == 0, stiffness / row_max(stiffness))
    price[rows] = np.maximum(found + lacking * weight / row_sum(weight), 0.0)
    return speed, y, t_reduce, price


def schedule(instances: Instances, radios: Radios) -> Decisions:
    """The best plan for feasible instances with a positive load and a fixed split."""
    load, t_reduce = instances.load * instances.shares, instances.shortest_reduce
    if not instances.scheme.chooses_power:
        speed = 1 / instances.fastest_map
        return Decisions.at(radios, load, speed, radios.top, t_reduce, np.zeros(load.shape))

    vessels = Vessels.of(instances, radios)
    if instances.scheme.chooses_frequency:
        return Decisions.at(radios, load, *_with_dfs(instances, vessels, load))

    # Map takes what it takes. The radio rests, unless the time that is left forces it higher.
    left = np.maximum(instances.deadline - t_reduce - load / vessels.top_speed, 0.0)
    y = np.minimum(np.fmax(load * radios.airtime / left, vessels.rest), radios.top)
    price = price_of_boost(y - vessels.rest, vessels.rest, vessels.scale)
    return Decisions.at(radios, load, vessels.top_speed, y, t_reduce, price)
