"""One device under a water level: how much it carries, and what its time is then worth.

A device takes part once the level lambda passes its threshold C(0), the cost of a bit when time
is free. The *excess* of the level over that threshold fixes its price of time through
C(nu) = lambda, and with it the flow 1 / C'(nu), in bits of load a second.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fogmr._arguments import Array
from fogmr._instances import CHUNK_DEVICES, Instances
from fogmr.solvers._radio import Radios, exp_tail, price_of_boost, rough_boost

_TINY = 1e-300
# A step this small leaves an error of about its square. Four steps are typical.
_SETTLED, _MOST_STEPS = 2e-8, 60


class State(NamedTuple):
    """Devices at a water level."""

    flow: Array  #: bits of load a second through Map and Shuffle
    growth: Array  #: the flow's derivative with respect to the level
    price: Array  #: nu, in W
    speed: Array  #: M, in bit/s
    efficiency: Array  #: y, in nats


class Vessels(NamedTuple):
    """The constants that filling needs, each shaped (B, N)."""

    pressure: Array
    top_speed: Array
    airtime: Array
    top: Array
    rest: Array
    scale: Array  #: g e^rest
    knee: Array
    surcharge: Array  #: the joules a bit that full power costs over resting power

    @classmethod
    def of(cls, instances: Instances, radios: Radios) -> Vessels:
        rest = radios.efficiency(instances.p_circuit, 0.0)
        scale = radios.noise * np.exp(rest)
        knee, surcharge = np.zeros(rest.shape), np.zeros(rest.shape)
        easy = (rest < radios.top).ravel().nonzero()[0]
        if easy.size:
            top, y, g = radios.top.take(easy), rest.take(easy), scale.take(easy)
            knee.put(easy, price_of_boost(top - y, y, g))
            surcharge.put(easy, radios.airtime.take(easy) * g * exp_tail(top - y) / top)
        pressure, top_speed = instances.pressure, 1 / instances.fastest_map
        return cls(pressure, top_speed, radios.airtime, radios.top, rest, scale, knee, surcharge)

    def threshold(self, instances: Instances, radios: Radios) -> Array:
        """C(0), the level above which each device takes part."""
        cost = radios.cost(instances.p_circuit, self.rest)
        if not instances.scheme.chooses_frequency:
            cost += self.pressure * self.top_speed * self.top_speed
        return cost

    def brim(self, dfs: bool, least_price: Array) -> Array:
        """The excess at which processor and radio are flat out, at `least_price` or more."""
        map_energy = self.pressure * self.top_speed**2 * dfs
        price = np.fmax(np.maximum(self.knee, 2 * map_energy * self.top_speed), least_price)
        return self.surcharge + map_energy + price * (1 / self.top_speed + self.airtime / self.top)

    def fill(self, excess: Array, dfs: bool) -> State:
        """Every device's state, where a negative `excess` leaves it dry."""
        if excess.shape[1] > CHUNK_DEVICES:  # one very large fleet, faster piece by piece
            state = State(*np.empty((len(State._fields), *excess.shape)))
            for start in range(0, excess.shape[1], CHUNK_DEVICES):
                piece = np.s_[:, start : start + CHUNK_DEVICES]
                filled = Vessels(*(a[piece] for a in self)).fill(excess[piece], dfs)
                for whole, part in zip(state, filled, strict=True):
                    whole[piece] = part
            return state

        # Most radios are at full power, which gives a closed form. The others are then redone.
        left = np.maximum(excess - self.surcharge, 0.0)
        flow, growth, price, speed = _process(
            left, self.airtime / self.top, self.pressure, self.top_speed, dfs
        )
        state = State(flow, growth, price, speed, self.top.copy())
        easy = ((price < self.knee) & (excess >= 0)).ravel().nonzero()[0]
        if easy.size:
            redone = Vessels(*(a.take(easy) for a in self))._below_full_power(
                excess.take(easy), dfs
            )
            for whole, part in zip(state, redone, strict=True):
                whole.put(easy, part)
        if not dfs:
            flow *= excess >= 0
        return state

    def _below_full_power(self, excess: Array, dfs: bool) -> State:
        """Alternate between the best speed for a power and the best power for that price."""
        pressure, top_speed, airtime, top, rest, scale, _, _ = self
        base, headroom = airtime * scale, top - rest
        # Start from what the radio would do with all the excess, or with the price of time
        # that the processor would set alone, whichever is less.
        alone = _process(excess, airtime / top, pressure, top_speed, dfs)[2]
        boost = np.fmin(np.log1p(excess / base), rough_boost(alone, rest, scale))
        boost = np.minimum(boost, headroom)
        for _ in range(_MOST_STEPS):
            y, tail = rest + boost + _TINY, exp_tail(boost)
            left = np.maximum(excess - base * (tail / y), 0.0)
            price = _process(left, airtime / y, pressure, top_speed, dfs)[2]
            better = np.minimum(np.log1p((tail + price / scale) / y), headroom)
            moving = np.abs(better - boost) > _SETTLED * y
            if not moving.any():
                break
            boost = np.where(moving, better, boost)
        y = rest + better + _TINY
        left = np.maximum(excess - base * (exp_tail(better) / y), 0.0)
        flow, growth, price, speed = _process(left, airtime / y, pressure, top_speed, dfs)
        growth += airtime * (flow / y) ** 3 / (scale * np.exp(better))
        return State(flow, growth, price, speed, y)


def _process(
    left: Array, radio_time: Array, pressure: Array, top_speed: Array, dfs: bool
) -> tuple[Array, Array, Array, Array]:
    """Flow, growth, price and speed when the radio is given and `left` J/bit remain."""
    if not dfs:
        flow = top_speed / (1 + top_speed * radio_time)
        return flow, np.zeros(flow.shape), left * flow, top_speed.copy()

    speed = np.fmin(_free_speed(left, radio_time, pressure), top_speed)
    duty = 1 / (1 + speed * radio_time)  # the share of its time that the device spends on Map
    flow, map_energy = speed * duty, pressure * speed
    map_energy *= speed
    # This is the solver's inner loop, where working in place keeps the arrays in cache.
    growth = np.square(duty, out=duty)
    growth *= flow
    growth /= 6 * map_energy + _TINY
    growth[speed == top_speed] = 0.0
    price = np.subtract(left, map_energy, out=map_energy)
    price *= flow
    return flow, growth, price, speed


def _free_speed(left: Array, radio_time: Array, pressure: Array) -> Array:
    """The root M of 3 a M^2 + 2 a M^3 radio_time = left, which is C(nu) = lambda at nu = 2 a M^3.

    With U = sqrt(left / a) and z = U radio_time, Viete's solution of the cubic is
    M = U / (2 cos(arccos(z) / 3)), with cosh and arccosh once z exceeds one.
    """
    unhindered = np.sqrt(left / pressure)
    z = unhindered * radio_time
    angle = np.arccos(np.minimum(z, 1.0))
    angle /= 3
    secant = np.tan(angle, out=angle)  # by way of tan, which NumPy computes faster than cos
    secant *= secant
    secant += 1
    np.sqrt(secant, out=secant)
    if (slow := (z > 1).ravel().nonzero()[0]).size:
        secant.put(slow, 1 / np.cosh(np.arccosh(z.take(slow)) / 3))
    secant *= unhindered
    secant *= 0.5
    return secant
