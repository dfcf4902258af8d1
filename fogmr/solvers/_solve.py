"""The front door: screen a batch, solve it chunk by chunk, and certify every answer."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fogmr._arguments import Array, choice
from fogmr._instances import CHUNK_DEVICES, Batch, Instances, row_max
from fogmr.errors import InfeasibleError, SolverError
from fogmr.feasibility import _max_load, _min_deadline
from fogmr.model import Fleet, Scheme, Task
from fogmr.plan import _PER_DEVICE, _PER_INSTANCE, Plan
from fogmr.solvers._certificate import appraise, violations
from fogmr.solvers._decisions import Decisions
from fogmr.solvers._radio import MOST_NATS, Radios, require_finite_power
from fogmr.solvers._scheduling import schedule
from fogmr.solvers._waterfilling import choose_split

#: The largest duality gap and constraint residual with which each method may return a plan.
LIMITS = {"exact": (1e-8, 1e-9), "cvxpy": (1e-6, 1e-7)}


def empty_arrays(batch: Batch) -> dict[str, Array]:
    return {name: batch.empty(name in _PER_DEVICE) for name in _PER_DEVICE + _PER_INSTANCE}


def assemble(batch: Batch, arrays: dict[str, Array], feasible: NDArray[np.bool_]) -> Plan:
    """A `Plan` in the caller's shape, from flat rows."""
    return Plan(
        fleet=batch.fleet,
        task=batch.task,
        scheme=batch.scheme,
        shares=batch.shares,
        feasible=batch.restore(feasible),
        **{name: batch.restore(array, name in _PER_DEVICE) for name, array in arrays.items()},
    )


def _certified(
    batch: Batch, rows: NDArray[np.intp], instances: Instances, method: str
) -> dict[str, Array]:
    """Solve feasible instances, and raise unless every plan proves itself."""
    radios = Radios.of(instances)
    if method == "exact":
        decisions = (choose_split if batch.scheme.chooses_split else schedule)(instances, radios)
    else:
        from fogmr.solvers.conic import _solve_rows  # CVXPY takes a second to import

        decisions = _solve_rows(batch, instances, rows)
    arrays = appraise(instances, radios, decisions)
    most_gap, most_residual = LIMITS[method]
    broken = violations(instances, decisions)
    sound = (arrays["gap"] < most_gap) & (arrays["energy"] < np.inf) & (arrays["energy"] > 0)
    if sound.all() and all(residual.max() < most_residual for residual in broken.values()):
        return arrays

    worst = np.max([row_max(residual) for residual in broken.values()], axis=0)
    row = int(np.argmin(sound & (worst < most_residual)))
    reason = (
        f"the best attempt has energy {arrays['energy'][row, 0]:.3g} J, duality gap "
        f"{arrays['gap'][row, 0]:.1e} and constraint residual {worst[row, 0]:.1e}; "
        "check that the inputs are in SI units"
    )
    if (decisions.power[row] > radios.p_top[row] / 2)[radios.top[row] == MOST_NATS].any():
        reason = (
            "with an infinite p_max the energy grows without bound towards max_load, and this "
            "load needs more power than a float can hold; lower the load or set a finite p_max"
        )
    raise SolverError(reason, batch.index(rows[row]))


def screen(
    batch: Batch, chunks: Iterable[tuple[slice, Instances]], strict: bool
) -> NDArray[np.bool_]:
    """Which instances are feasible. It runs first, so that a refusal waits for no solving."""
    feasible = np.empty(batch.size, dtype=bool)
    for rows, instances in chunks:
        require_finite_power(instances)
        largest = _max_load(instances)
        fits = feasible[rows] = (instances.load <= largest).ravel()
        if strict and not fits.all():
            row = int(np.argmin(fits))
            shortest = _min_deadline(instances)[row, 0]
            raise InfeasibleError(largest[row, 0], shortest, batch.index(rows.start + row))
    return feasible


def _unloaded(instances: Instances) -> dict[str, Array]:
    zeros = np.zeros(instances.gain.shape)
    decisions = Decisions(zeros, zeros, zeros, zeros, zeros[:, :1], zeros)
    return appraise(instances, Radios.of(instances), decisions)


@np.errstate(all="ignore")
def solve(
    fleet: Fleet,
    task: Task,
    scheme: Scheme | str = "opt",
    method: str = "exact",
    on_infeasible: str = "raise",
    *,
    shares: ArrayLike | None = None,
) -> Plan:
    """The plan that spends the least energy, for one instance or a batch.

    Every plan is checked before it is returned. The exact method's has a relative duality gap
    under 1e-8 and constraint residuals under 1e-9; CVXPY's, under 1e-6 and 1e-7.

    Args:
        fleet: The devices. Its batch shape broadcasts against the task's.
        task: The load, deadline and beta.
        scheme: ``"opt"``, ``"blind"``, ``"nodfs"``, ``"blind-nodfs"`` or ``"noopt"``.
        method: ``"exact"`` for water-filling, or ``"cvxpy"`` for the conic program.
        on_infeasible: ``"raise"``, or ``"nan"`` to fill such instances with NaN.
        shares: For the three schemes that do not choose the split, weights shaped ``(..., N)``
            to split by instead of equally. They are scaled to add up to one.

    Raises:
        InfeasibleError: A load is above :func:`fogmr.max_load`.
        SolverError: A feasible instance got no plan that passes the check.
        ValueError: An argument is wrong, or the batch has over 200 million devices in all.

    >>> twins = Fleet(kappa=[1e-27] * 2, cycles_per_bit=1000, f_max=2e9, gain=1, p_max=1,
    ...               p_circuit=0)
    >>> plan = solve(twins, Task(load=2e5, deadline=0.1, beta=0))
    >>> print(plan.load.round(), f"{plan.energy:.3f} J")
    [100000. 100000.] 0.200 J
    """
    batch = Batch(fleet, task, scheme, shares)
    method = choice("method", method, tuple(LIMITS))
    strict = choice("on_infeasible", on_infeasible, ("raise", "nan")) == "raise"
    # Chunks remember what screening worked out, so they are kept where that takes little memory.
    few = batch.size == 1 or batch.size * batch.n_devices <= 2 * CHUNK_DEVICES
    kept = list(batch.chunks()) if few else None
    feasible = screen(batch, kept or batch.chunks(), strict)
    arrays = empty_arrays(batch)

    def store(rows: slice | NDArray[np.intp], found: dict[str, Array]) -> None:
        for name, array in arrays.items():
            array[rows] = found[name]

    for rows, instances in kept or batch.chunks():
        fits = feasible[rows]
        work = fits & (instances.load > 0).ravel()
        numbers = np.arange(rows.start, rows.start + len(fits))
        if work.all():
            store(rows, _certified(batch, numbers, instances, method))
            continue
        store(numbers[~fits], dict.fromkeys(arrays, np.array(np.nan)))
        if (idle := numbers[fits & ~work]).size:
            store(idle, _unloaded(Instances(batch, idle)))
        if (busy := numbers[work]).size:
            store(busy, _certified(batch, busy, Instances(batch, busy), method))
    return assemble(batch, arrays, feasible)
