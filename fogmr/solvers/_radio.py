"""How hard a radio transmits when its time has a price (Lemma 4).

The working variable is the spectral efficiency y = ln(1 + p / g) in nats, where g = N0 B / h is
the power that buys a signal-to-noise ratio of one. At a price of time nu the best y solves

    g (y e^y - (e^y - 1)) = Pc + nu,

unless `p_max` stops it first. The best y when time is free is called its rest, and the climb
above that its boost. Formulas are written in the boost, because nu can be far below the last
digit of Pc.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fogmr._arguments import Array
from fogmr._instances import Instances
from fogmr.model import Scheme

#: Stands in for an infinite `p_max`: a signal-to-noise ratio of 1e260 still leaves floats room.
MOST_NATS = 600.0


def require_finite_power(instances: Instances) -> None:
    if (
        instances.scheme is Scheme.NOOPT
        and (np.isinf(instances.p_max) & (instances.alpha > 0)).any()
    ):
        raise ValueError("p_max is inf, but scheme 'noopt' transmits at p_max: make it finite")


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


def price_of_boost(boost: Array, rest: Array, scale: Array) -> Array:
    """The price of time at which `boost` is best; `scale` is g e^rest."""
    return scale * ((rest + boost) * np.expm1(boost) - exp_tail(boost))


def rough_boost(price: Array, rest: Array, scale: Array) -> Array:
    """A start for undoing `price_of_boost`, from its two leading terms."""
    q = price / scale
    return np.log1p(2 * q / (rest + np.sqrt(rest**2 + 2 * q)))


class Radios(NamedTuple):
    """The constants of every radio in a chunk, each shaped (B, N)."""

    noise: Array  #: g, in W
    airtime: Array  #: seconds on air for a bit of load, at one nat: alpha ln 2 / B
    p_top: Array  #: `p_max`, made finite
    top: Array  #: y at that power
    knee: Array  #: the price of time above which the radio is at full power
    dead: NDArray[np.bool_]  #: true where a zero gain leaves results that cannot be sent

    @classmethod
    def of(cls, instances: Instances) -> Radios:
        noise = instances.noise_density * instances.bandwidth / instances.gain
        airtime = instances.alpha * np.full(noise.shape, math.log(2) / instances.bandwidth)
        p_top, top = instances.p_max, instances.top_rate * (math.log(2) / instances.bandwidth)
        if not top.max() < MOST_NATS:
            p_top = np.where(top < MOST_NATS, p_top, noise * math.expm1(MOST_NATS))
            top = np.minimum(top, MOST_NATS)
        knee = (noise + p_top) * top - p_top - instances.p_circuit
        unused = (airtime == 0) | (top == 0)
        dead = unused & (airtime > 0)
        if unused.any():
            # A harmless radio, always at full power, keeps 0 / 0 out of every later formula.
            noise, p_top, top = (np.where(unused, 1.0, a) for a in (noise, p_top, top))
            knee = np.where(unused, 0.0, knee)
        return cls(noise, airtime, p_top, top, knee, dead)

    def efficiency(self, drain: Array, price: Array | float) -> Array:
        """The best y at a price of time, with `drain` = Pc + price."""
        y = self.top.copy()
        easy = (price < self.knee).ravel().nonzero()[0]
        if easy.size:
            best = best_efficiency(drain.take(easy) / self.noise.take(easy))
            y.put(easy, np.minimum(best, y.take(easy)))
        return y

    def power(self, y: Array) -> Array:
        """Watts for efficiency y; exactly `p_max` at the top."""
        return np.where(y < self.top, self.noise * np.expm1(y), self.p_top)

    def cost(self, drain: Array, y: Array) -> Array:
        """Joules to send the results of a bit of load at the best y, time included."""
        # Below the top, (drain + p) / y equals g e^y, which also holds in the limit y = 0.
        per_nat = np.where(y < self.top, self.noise * np.exp(y), (drain + self.p_top) / y)
        per_nat[self.dead] = np.inf
        return self.airtime * per_nat
