"""(P1) as a linear program: a second opinion that knows nothing of the lemmas or the solvers.

Give each device a menu of frequencies and of transmit powers, and let it choose how long to spend
on each item. Bits and joules are then linear in those times. Each device has a Reduce time of its
own, as in (2), and the rate constraint is an inequality, so neither answer is built in.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fogmr import Fleet, Scheme, SolverError, Task, formulas
from fogmr._arguments import Array

_COARSE = np.geomspace(1e-3, 1, 8)
# Each round adds five items to a menu, within these factors of what the device last chose.
_ZOOMS = (2, 1.5, 1.25, 1.12, 1.06, 1.03, 1.015, 1.007, 1.003)


class Answer(NamedTuple):
    """A program's solution. An array of phases has rows for Map, Shuffle and Reduce."""

    energy: float
    load: Array
    times: Array
    bits: Array  #: the most that each phase gets through in its time
    effort: Array  #: each phase's mean frequency or power as a fraction of the top; 0 if idle


def fullest(fleet: Fleet, task: Task, scheme: str) -> Answer:
    """The most load that a scheme can map and shuffle, with Reduce as in `task`."""
    return _program(fleet, task, Scheme(scheme), np.tile(_COARSE, (3, fleet.n_devices, 1)), True)


def cheapest(fleet: Fleet, task: Task, scheme: str) -> Answer:
    """The least energy under a scheme, by menus that close in on the answer."""
    coarse = menus = np.tile(_COARSE, (3, fleet.n_devices, 1))
    for zoom in _ZOOMS:
        chosen = _program(fleet, task, Scheme(scheme), menus, False).effort
        near = chosen[..., None] * np.geomspace(1 / zoom, zoom, 5)
        menus = np.dstack([coarse, near.clip(_COARSE[0], 1)])
    return _program(fleet, task, Scheme(scheme), menus, False)


def _program(fleet: Fleet, task: Task, scheme: Scheme, menus: Array, fill: bool) -> Answer:
    """Solve on `menus`, shaped (phases, devices, items), for least energy or to `fill` up."""
    n = fleet.n_devices
    free = np.array([scheme.chooses_frequency, scheme.chooses_power, scheme.chooses_frequency])
    menus = np.where(free[:, None, None], menus, 1.0)
    speeds, watts = _items(fleet, menus)

    # Loads are in equal shares and times in deadlines, which keeps the matrix near one.
    share = task.load / n
    needed = [share, formulas.shuffle_ratio(n, task.beta) * share, task.beta * task.load]
    mapped, sent, reduced = (
        sparse.block_diag(speed[:, None] * task.deadline / bits)
        for speed, bits in zip(speeds, needed, strict=True)
    )
    busy, each = sparse.block_diag(np.ones_like(menus[0, :, None])), np.ones((n, 1))
    split = np.eye(n) if scheme.chooses_split else each
    # The columns are the times of the three phases, the length of Reduce, and the loads.
    rows: Any = [
        [-mapped, None, None, None, split],  # (4)
        [None, -sent, None, None, split],  # (10)
        [None, None, -reduced, None, None],  # (6)
        [None, None, busy, -each, None],
        [busy, busy, None, each, None],  # (2)
    ]
    matrix, limits = sparse.bmat(rows), np.repeat([0, 0, -1, 0, 1], n)
    total = np.concatenate([np.zeros(menus.size + 1), split.sum(axis=0)])
    if fill:
        found = linprog(-total, matrix, limits)
    else:
        milliwatts = np.pad(1e3 * watts.ravel(), (0, total.size - watts.size))
        found = linprog(milliwatts, matrix, limits, [total], [n])  # (1)
    if not found.success:
        raise SolverError(f"a linear program of the ledger failed: {found.message}")

    seconds = found.x[: menus.size].reshape(menus.shape) * task.deadline
    times = seconds.sum(axis=-1)
    return Answer(
        energy=(seconds * watts).sum(),
        load=split @ found.x[menus.size + 1 :] * share,
        times=times,
        bits=(seconds * speeds).sum(axis=-1),
        effort=(seconds * menus).sum(axis=-1) / np.where(times > 0, times, 1),
    )


def _items(fleet: Fleet, menus: Array) -> tuple[Array, Array]:
    """The bits a second and the watts of each item on the menus."""
    mapping, power, reducing = menus.swapaxes(1, 2)  # devices last, as in the fleet
    top_speed, power = fleet.f_max / fleet.cycles_per_bit, power * fleet.p_max
    speeds = np.array([mapping * top_speed, fleet.rate(power), reducing * top_speed])
    watts = formulas.compute_energy(fleet.kappa, fleet.cycles_per_bit, speeds, 1)
    watts[1] = formulas.shuffle_energy(power, fleet.p_circuit, 1)
    return speeds.swapaxes(1, 2), watts.swapaxes(1, 2)
