r"""Processors with measured power curves in place of the paper's cube.

A busy core draws :math:`P(f) = s + b f + \kappa f^3` at a frequency between `f_min` and `f_max`.
It draws nothing once its work is done, so it may finish Map or Reduce early.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import fogmr
from fogmr import formulas
from fogmr._arguments import Array
from fogmr.beyond._cores import Phones, feasible_phones, measured_cores
from fogmr.model import _DEVICE_FIELDS

__all__ = ["Outcome", "Phones", "execute", "feasible_phones", "measured_cores", "solve"]

# Brackets far wider than any device needs: prices of time in W, and water levels in J/bit.
_PRICES, _LEVELS = (1e-24, 1e12), (1e-27, 1e3)


class Outcome(NamedTuple):
    """What real cores do and spend. The fields are those of :class:`fogmr.Plan`.

    `t_reduce` is the time set aside for Reduce, which a core need not use in full.
    """

    energy: Array
    t_reduce: Array
    load: Array
    frequency: Array
    power: Array
    e_map: Array
    e_shuffle: Array
    e_reduce: Array


def _outcome(
    phones: Phones,
    task: fogmr.Task,
    load: Array,
    frequency: Array,
    power: Array,
    t_reduce: Array,
    lowest: Array,
) -> Outcome:
    """Cost some decisions, with no core running below the frequency `lowest`."""
    fleet, beta, busy = phones.fleet, task.beta[..., None], load > 0

    def joules(cycles: Array, frequency: Array) -> Array:
        return np.where(cycles > 0, cycles * phones.power(frequency) / frequency, 0.0)

    frequency, power = (np.where(busy, x, 0.0) for x in (np.maximum(frequency, lowest), power))
    e_map = joules(fleet.cycles_per_bit * load, frequency)
    cycles = fleet.cycles_per_bit * beta * task.load[..., None]
    e_reduce = joules(cycles, np.fmax(cycles / t_reduce[..., None], lowest))
    sent = formulas.shuffle_ratio(fleet.n_devices, beta) * load
    airtime = np.fmax(sent / fleet.rate(power), 0.0)
    e_shuffle = formulas.shuffle_energy(power, fleet.p_circuit, airtime)
    energy = (e_map + e_shuffle + e_reduce).sum(axis=-1)
    return Outcome(energy, t_reduce, load, frequency, power, e_map, e_shuffle, e_reduce)


@np.errstate(all="ignore")
def execute(phones: Phones, plan: fogmr.Plan, *, critical: bool = False) -> Outcome:
    """Run a plan made with the cubic model on the real cores.

    Loads and transmit powers are the plan's. A core that is told to run below `f_min`, in Map or
    Reduce, runs at `f_min` and finishes early. With `critical`, it stays at or above
    :meth:`Phones.best_frequency` instead. Without DFS it runs at `f_max`.
    """
    for name in _DEVICE_FIELDS:
        same = np.array_equal(getattr(plan.fleet, name), getattr(phones.fleet, name))
        if not same and name != "kappa":  # which is only what the planner believed
            raise ValueError(f"plan is for other devices than phones: their {name} differs")
    lowest = phones.best_frequency() if critical else phones.f_min
    if not plan.scheme.chooses_frequency:
        lowest = phones.fleet.f_max
    found = _outcome(
        phones, plan.task, plan.load, plan.frequency, plan.power, plan.t_reduce, lowest
    )
    return found._replace(energy=np.where(plan.feasible, found.energy, np.nan)[()])


def _bisect(too_low: Callable[[Array], Any], low: Any, high: Any, steps: int) -> tuple[Any, Any]:
    """Close in from both sides, on a log scale, on the point where `too_low` turns false."""
    for _ in range(steps):
        middle = np.sqrt(low * high)
        below = too_low(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low, high


class _Problem:
    """The steps of the exact solver, redone for the new cost of a bit.

    Arrays have a last axis of devices, which is of length one for a whole fleet's values.
    """

    def __init__(self, phones: Phones, task: fogmr.Task, scheme: fogmr.Scheme) -> None:
        self.phones, self.task, self.scheme = phones, task, scheme
        self.deadline = task.deadline[..., None]
        cycles = phones.fleet.cycles_per_bit * (task.beta * task.load)[..., None]
        self.shortest = (cycles / phones.fleet.f_max).max(axis=-1, keepdims=True)
        # A core has a use for Reduce time only until it can run at its best frequency.
        wanted = np.fmax(cycles / phones.best_frequency(), 0.0)
        order = np.argsort(-wanted)
        self.wanted, cubic, static = (
            np.take_along_axis(np.broadcast_to(values, order.shape), order, -1)
            for values in (wanted, 2 * phones.kappa * cycles**3, phones.static)
        )
        self.cubic, self.static = cubic.cumsum(axis=-1), static.cumsum(axis=-1)

    def bit(self, price: Array) -> tuple[Array, Array]:
        """C, the joules for a bit with its time included, and its slope, the seconds for a bit."""
        phones, frequency = self.phones, self.phones.best_frequency(price)
        radio = fogmr.respond(phones.fleet, self.task.beta, price, self.scheme)
        seconds = phones.fleet.cycles_per_bit / frequency
        cost = seconds * (phones.power(frequency) + price) + radio.radio_cost
        return cost, seconds + radio.radio_time

    def reduce_time(self, price: Array) -> Array:
        """Lemma 5, counting only the cores that still have a use for the time."""
        free = np.cbrt(self.cubic / (self.static + price.sum(axis=-1, keepdims=True)))
        best = np.fmin(free, self.wanted).max(axis=-1, keepdims=True)
        return np.clip(best, self.shortest, self.deadline)

    def price(self, load: Array, t_reduce: Array) -> Array:
        """The least prices at which the devices are through their loads before Reduce."""
        window = self.deadline - t_reduce
        return _bisect(lambda price: load * self.bit(price)[1] > window, *_PRICES, steps=32)[1]

    def fill(self, level: Array) -> tuple[Array, Array]:
        """The loads and the Reduce time at a water level."""
        price = np.full(self.wanted.shape, _PRICES[0])
        # C is concave, so Newton's method climbs to C = level without overshooting.
        for _ in range(50):
            cost, seconds = self.bit(price)
            if not (short := cost < level * (1 - 1e-12)).any():
                break
            price = np.where(short, price + (level - cost) / seconds, price)
        t_reduce = self.reduce_time(price)
        return (price > _PRICES[0]) * (self.deadline - t_reduce) / seconds, t_reduce

    def split(self) -> tuple[Array, Array]:
        """The best loads and Reduce time."""

        def excess(load: Array) -> Array:
            return load.sum(axis=-1, keepdims=True) - self.task.load[..., None]

        levels = _bisect(lambda level: excess(self.fill(level)[0]) < 0, *_LEVELS, steps=38)
        (less, t_less), (more, t_more) = map(self.fill, levels)
        # A device joins with a jump in load. The problem is convex, so a blend bridges it.
        part = np.fmin(excess(less) / (excess(less) - excess(more)), 1.0).clip(0.0)
        return less + part * (more - less), t_less + part * (t_more - t_less)

    def schedule(self, load: Array) -> Array:
        """The best Reduce time for given loads."""
        if not self.scheme.chooses_frequency:
            return self.shortest

        def too_short(t_reduce: Array) -> Any:
            return self.reduce_time(self.price(load, t_reduce)) > t_reduce

        return _bisect(too_short, self.shortest, self.deadline, steps=24)[0]


@np.errstate(all="ignore")
def solve(phones: Phones, task: fogmr.Task, scheme: fogmr.Scheme | str = "opt") -> Outcome:
    """The least energy of a scheme on real cores, for one instance or a batch.

    It bisects, to about six digits of the energy, and carries no certificate of its own.

    Raises:
        InfeasibleError: A load is above :func:`fogmr.max_load`, which no power curve changes.

    >>> fleet = fogmr.Fleet.random(4, rng=1)
    >>> phones = Phones.with_cores(fleet, measured_cores()[:4])
    >>> round(solve(phones, fogmr.Task(load=2e4, deadline=0.1, beta=1e-4)).load.sum())
    20000
    """
    paper = fogmr.solve(phones.fleet, task, scheme)  # checks the arguments and feasibility
    if not paper.scheme.chooses_frequency:
        phones = dataclasses.replace(phones, f_min=phones.fleet.f_max)
    problem = _Problem(phones, task, paper.scheme)
    if paper.scheme.chooses_split:
        load, t_reduce = problem.split()
    else:
        load, t_reduce = paper.load, problem.schedule(paper.load)
    price = problem.price(load, t_reduce)
    power = fogmr.respond(phones.fleet, task.beta, price, paper.scheme).power
    frequency, lowest = phones.best_frequency(price), phones.best_frequency()
    return _outcome(phones, task, load, frequency, power, t_reduce[..., 0][()], lowest)
