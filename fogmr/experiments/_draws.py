"""Where random fleets come from: any population, and Table I by the million.

Capacity depends on four of a device's six parameters, so `Block` draws only those. It is the
one fast path beside :func:`fogmr.max_load`, and the tests hold the two together. It works in place
on blocks that fit the cache, with a row for each device, so that a fleet's first devices are a
smaller fleet and sums over devices run along whole rows.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np

from fogmr import formulas
from fogmr._arguments import Array, refuse_oversize, warn
from fogmr.model import BANDWIDTH, MEAN_GAIN, NOISE_DENSITY, TABLE_I, Fleet

Population = Callable[[int, int, np.random.Generator], Fleet]

_BLOCK_DEVICES = 50_000
_UNIFORM = ("cycles_per_bit", "f_max", "p_max")


class Stream(IntEnum):
    """The independent uses of one seed."""

    CAPACITY = 0
    FEASIBLE = 1
    PARTICIPATION = 2


def generator(seed: int, stream: Stream, index: int) -> np.random.Generator:
    """Random numbers that depend on what they are for, and not on which worker asks."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, index)))


def block_size(n_devices: int) -> int:
    """How many fleets to draw at once."""
    refuse_oversize("n_devices", (n_devices,))
    return max(1, _BLOCK_DEVICES // n_devices)


def _position(rng: np.random.Generator) -> str:
    """Changes when `rng` is drawn from, or spawns others."""
    return f"{rng.bit_generator.state} {rng.bit_generator.seed_seq}"


def draw(population: Population, n_devices: int, size: int, rng: np.random.Generator) -> Fleet:
    """Ask `population` for a batch, and check that it is the one asked for."""
    if not callable(population):
        raise ValueError(
            "population must be a function of (n_devices, size, rng), like fogmr.Fleet.random; "
            f"got {type(population).__name__}"
        )
    before = _position(rng)
    fleets = population(n_devices, size, rng)
    if not isinstance(fleets, Fleet) or fleets.gain.shape != (size, n_devices):
        got = f"shape {fleets.gain.shape}" if isinstance(fleets, Fleet) else type(fleets).__name__
        raise ValueError(
            "population must return a fogmr.Fleet with parameters shaped (size, n_devices), "
            f"here {(size, n_devices)}; got {got}"
        )
    if _position(rng) == before and any((a != a[0]).any() for a in fleets.arrays().values()):
        warn(
            "population took no random numbers from rng, so seed does not fix its fleets. If it "
            "has a seed of its own, every call repeats them, and the intervals are too narrow."
        )
    return fleets


class Block:
    """Room for `size` of Table I's fleets, which `draw` refills. Arrays are (N, size)."""

    def __init__(self, n_devices: int, size: int) -> None:
        self.parameters = {name: np.empty((n_devices, size)) for name in (*_UNIFORM, "gain")}
        self._map, self._send, self._work = np.empty((3, n_devices, size))

    def draw(self, rng: np.random.Generator) -> None:
        """New devices, and the seconds that each needs to map a bit and to send one."""
        for name in _UNIFORM:
            low, high = TABLE_I[name]
            values = rng.random(out=self.parameters[name])
            values *= high - low
            values += low
        cycles_per_bit, f_max, p_max, gain = self.parameters.values()
        rng.standard_exponential(out=gain)
        gain *= MEAN_GAIN

        np.divide(cycles_per_bit, f_max, out=self._map)
        nats = np.multiply(p_max, gain, out=self._send)
        nats *= 1 / (NOISE_DENSITY * BANDWIDTH)
        np.log1p(nats, out=nats)
        np.divide(math.log(2) / BANDWIDTH, nats, out=self._send)

    def __getitem__(self, index: Any) -> Fleet:
        """Some of the fleets, with stand-ins for the two parameters that take no time."""
        drawn: dict[str, Any] = {name: array.T[index] for name, array in self.parameters.items()}
        return Fleet(kappa=1.0, p_circuit=0.0, **drawn)

    def throughput(self, n_devices: int, beta: float) -> tuple[Array, Array]:
        """`max_load` for each second of deadline, of the first devices: Opt's and Blind's."""
        fastest_map, per_bit = self._map[:n_devices], self._work[:n_devices]
        np.multiply(self._send[:n_devices], formulas.shuffle_ratio(n_devices, beta), out=per_bit)
        per_bit += fastest_map
        reduce = beta * fastest_map.max(axis=0)
        equal = per_bit.max(axis=0) / n_devices
        pooled = 1 / np.reciprocal(per_bit, out=per_bit).sum(axis=0)
        return 1 / (pooled + reduce), 1 / (equal + reduce)
