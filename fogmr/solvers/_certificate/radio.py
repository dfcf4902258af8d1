"""How hard a radio transmits when its time has a price (Lemma 4).

The working variable is the efficiency y = ln(1 + p / g), in nats a second for each hertz, where
g = N0 B / h is the power at which signal equals noise. At a price of time nu the best y solves

    g (y e^y - (e^y - 1)) = Pc + nu,

unless `p_max` stops it first.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fogmr._arguments import Array
from fogmr._arrays import Devices
from fogmr._instances import Instances

#: Stands in for an infinite `p_max`: a signal-to-noise ratio of 1e260 still leaves floats room.
MOST_NATS = 600.0


def exp_tail(y: Array) -> Array:
    """e^y - 1 - y, without losing digits near zero."""
    tail = np.expm1(y) - y
    small = y < 0.01
    if small.any():
        series = 1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720 + y / 5040))))
        return np.where(small, y * y * series, tail)
    return tail


def best_efficiency(q: Array) -> Array:
    """The root y of y e^y - (e^y - 1) = q, that is 1 + W((q - 1) / e) with Lambert's W.

    W would lose half the digits at small q. This is Dinkelbach's iteration, which doubles the
    correct digits at each step, from a start within 4 %.
    """
    y = np.log1p(np.sqrt(2 * q) + q / (3 + np.log1p(q) / 2))
    for _ in range(3):
        y = np.log1p((q + exp_tail(y)) / y)
    return np.fmax(y, 0.0)  # q = 0 gave 0 / 0


class Radios(NamedTuple):
    """The constants of every radio in a chunk, each shaped (B, N)."""

    g: Array
    airtime: Array  #: seconds on air for a bit of load, at an efficiency of one: alpha ln 2 / B
    top_power: Array  #: `p_max`, made finite
    top_efficiency: Array
    full_power_price: Array  #: the price of time from which the radio is at full power
    dead: NDArray[np.bool_]  #: true where a zero gain leaves results that cannot be sent

    @classmethod
    def of(cls, instances: Instances) -> Radios:
        g = instances.noise_density * instances.bandwidth / instances.gain
        nats = math.log(2) / instances.bandwidth
        airtime = instances.alpha * np.full(g.shape, nats)
        power, y = instances.p_max, instances.top_rate * nats
        if not y.max() < MOST_NATS:
            power = np.where(y < MOST_NATS, power, g * math.expm1(MOST_NATS))
            y = np.minimum(y, MOST_NATS)
        price = (g + power) * y - power - instances.p_circuit
        unused = (airtime == 0) | (y == 0)
        if unused.any():
            # A harmless radio, always at full power, keeps 0 / 0 out of every later formula.
            g, power, y = (np.where(unused, 1.0, array) for array in (g, power, y))
            price = np.where(unused, 0.0, price)
        return cls(g, airtime, power, y, price, dead=unused & (airtime > 0))

    def efficiency(self, drain: Array, price: Array | float) -> Array:
        """The best y at a price of time, with `drain` = Pc + price."""
        y = self.top_efficiency.copy()
        if below := Devices(price < self.full_power_price):
            best = best_efficiency(below.of(drain) / below.of(self.g))
            below.put(y, np.minimum(best, below.of(y)))
        return y

    def power(self, y: Array) -> Array:
        """Watts for efficiency y; exactly `p_max` at the top."""
        return np.where(y < self.top_efficiency, self.g * np.expm1(y), self.top_power)

    def cost(self, drain: Array, y: Array) -> Array:
        """Joules to send the results of a bit of load at the best y, time included."""
        # Below the top, (drain + p) / y equals g e^y, which also holds in the limit y = 0.
        below = y < self.top_efficiency
        per_nat = np.where(below, self.g * np.exp(y), (drain + self.top_power) / y)
        per_nat[self.dead] = np.inf
        return self.airtime * per_nat
