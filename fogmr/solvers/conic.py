"""(P2) as a conic program in CVXPY: a second opinion, and a model to extend.

>>> from fogmr import Fleet, Task
>>> model = ConicModel(Fleet.random(4, rng=1), Task(load=2e5, deadline=0.1, beta=1e-4))
>>> model.add("fair", model.load, at_most=55_000)
>>> round(model.solve().load.max())
55000
"""

from __future__ import annotations

import threading
import warnings
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from fogmr._arguments import Array
from fogmr._instances import Batch, Instances
from fogmr.errors import SolverError
from fogmr.formulas import compute_energy, shuffle_energy
from fogmr.model import Fleet, Scheme, Task
from fogmr.plan import Plan
from fogmr.solvers._certificate import reduce_energy
from fogmr.solvers._check import check
from fogmr.solvers._decisions import Decisions
from fogmr.solvers._interior import InteriorPoint
from fogmr.solvers._solve import LIMITS, screen
from fogmr.solvers._typical import typical_loads, typical_map_times, typical_powers

__all__ = ["ConicModel"]

# By default Clarabel gives up on its fast step rule for exponential and power cones after one
# short step, and then stalls on most large fleets.
_PATIENT = {"min_switch_step_length": 1e-3, "min_terminate_step_length": 1e-8}
_STRICT = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-11) | {"max_iter": 500}
# Tried in turn until an answer passes the check. Shorter steps stay clear of the cones' edges.
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    _PATIENT,
    *(
        _PATIENT | _STRICT | {"max_step_fraction": step, "equilibrate_enable": balance}
        for step, balance in ((0.9, True), (0.8, False), (0.7, True), (0.5, False), (0.3, True))
    ),
)
# Warning filters belong to the whole process: two threads that each set and restore them at once
# would leave them changed.
_FILTERS = threading.Lock()


class ConicModel:
    """(P2) for one feasible instance with a positive load.

    In SI units the problem spans too many orders of magnitude for the solver. So each
    attribute below is a CVXPY expression in SI units, made of a typical size times a variable
    near one, and :meth:`add` divides each constraint by its own typical size.

    Attributes:
        load: Bits for each device.
        t_map: Map times, in s.
        t_shuffle: Shuffle times, in s.
        rf_energy: The radiated energies E = p t, in J, which make the problem convex.
        t_reduce: The Reduce time, in s.
        e_map: Each device's Map energy, in J.
        e_shuffle: Each device's Shuffle energy, in J.
        e_reduce: Each device's Reduce energy, in J.
        energy: The objective of (P2), in J.
        constraints: The scaled constraints, by name.
        problem: The CVXPY problem of the last :meth:`solve`.
        solver_time: Clarabel's own reported seconds for the attempt that was accepted.
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        fleet: Fleet,
        task: Task,
        scheme: Scheme | str = "opt",
        *,
        shares: ArrayLike | None = None,
    ) -> None:
        self._batch = Batch(fleet, task, scheme, shares)
        if self._batch.shape or task.load == 0:
            raise ValueError("fleet and task must be a single instance with a positive load")
        [(rows, given)] = self._batch.chunks()
        screen(self._batch, [(rows, given)], strict=True)
        self._given = given
        self.constraints: dict[str, cp.Constraint] = {}
        self._units: dict[str, Any] = {}
        self.solver_time = 0.0

        n, total = fleet.n_devices, float(task.load)
        bits, share = typical_loads(given), cp.Variable(n, nonneg=True)
        self.load = cp.multiply(bits, share)
        if given.scheme.chooses_split:
            self.constraints["split"] = cp.sum(self.load) * (n / total) == n  # (1)
            self._units["split"] = total / n
        else:
            self.constraints["split"] = share == 1
        own_joules = self._map(bits, share) + self._shuffle(bits, share)
        reduce_joules = self._reduce()
        self.add("deadline", self.t_map + self.t_shuffle + self.t_reduce, task.deadline)  # (8)
        self.energy = cp.sum(self.e_map + self.e_shuffle + self.e_reduce)
        self._paper = dict(self.constraints)

        # The objective's unit: a device's part of the energy if the cheapest did all the work.
        per_bit = np.fmax(own_joules / bits, 0.0)
        cheapest = np.argsort(per_bit)
        needed = np.diff(np.minimum(np.cumsum(bits[cheapest]), total), prepend=0.0)
        self._joules = (needed @ per_bit[cheapest] + reduce_joules.sum()) / n

    def _map(self, bits: Array, share: cp.Variable) -> Array:
        """Build (3) and (4), and return the typical Map energies."""
        fleet, fastest = self._batch.fleet, self._given.fastest_map[0]
        self.t_map: cp.Expression = cp.multiply(fastest, self.load)
        if not self._batch.scheme.chooses_frequency:
            joules = compute_energy(fleet.kappa, fleet.cycles_per_bit, 1.0, fastest) * bits
            self.e_map = cp.multiply(joules, share)
            return joules

        seconds = typical_map_times(self._given, bits)
        time, cubic = cp.Variable(len(bits), nonneg=True), cp.Variable(len(bits))
        self.add("map_frequency", self.t_map - cp.multiply(seconds, time), 0, unit=seconds)  # (4)
        # (3): cubic >= share^3 / time^2 is a power cone.
        self.constraints["map_energy"] = cp.PowCone3D(cubic, time, share, np.full(len(bits), 1 / 3))
        joules = compute_energy(fleet.kappa, fleet.cycles_per_bit, bits, seconds)
        self.t_map, self.e_map = cp.multiply(seconds, time), cp.multiply(joules, cubic)
        return joules

    def _shuffle(self, bits: Array, share: cp.Variable) -> Array:
        """Build (9), (13) and (14), and return the typical Shuffle energies."""
        fleet, sent = self._batch.fleet, self._given.alpha.item() * bits
        noise, sends = fleet.noise_density * fleet.bandwidth / fleet.gain, sent.nonzero()[0]
        watts = typical_powers(self._given, bits)
        seconds = np.fmax(sent / fleet.rate(watts), 0.0)
        time, radiated = (cp.Variable(len(bits), nonneg=True) for _ in range(2))
        self.t_shuffle = cp.multiply(seconds, time)
        self.rf_energy = cp.multiply(seconds * watts, radiated)
        self.e_shuffle = self.rf_energy + cp.multiply(fleet.p_circuit, self.t_shuffle)  # (9)

        if sends.size:
            # (13): -rel_entr(t, t + E / g) is the perspective t ln(1 + E / (g t)).
            t, snr = time[sends], (watts / noise)[sends]
            carried = -cp.rel_entr(t, t + cp.multiply(snr, radiated[sends])) / np.log1p(snr)
            self.constraints["rate"], self._units["rate"] = share[sends] <= carried, sent[sends]
        if (capped := np.isfinite(fleet.p_max).nonzero()[0]).size:
            # (14), which NoOpt holds with equality.
            spare = time[capped] - cp.multiply((watts / fleet.p_max)[capped], radiated[capped])
            self.constraints["power"] = (
                spare >= 0 if self._batch.scheme.chooses_power else spare == 0
            )
        return shuffle_energy(watts, fleet.p_circuit, seconds)

    def _reduce(self) -> Array:
        """Build (5) and (7), and return the typical Reduce energies."""
        given, task = self._given, self._batch.task
        seconds = shortest = given.shortest_reduce.item()
        time: cp.Expression = cp.Constant(1.0)
        if given.scheme.chooses_frequency and shortest > 0:
            # Reduce typically spends as long on a bit as Map does.
            balanced = task.deadline / (1 + 1 / (self._batch.n_devices * task.beta))
            seconds, time = max(shortest, float(balanced)), cp.Variable()
            self.add("reduce_frequency", shortest - seconds * time, 0, unit=seconds)  # (7)
        joules = reduce_energy(given, np.array(seconds))[0]
        self.t_reduce, self.e_reduce = seconds * time, joules * time**-2  # (5)
        return joules

    def add(
        self,
        name: str,
        expression: cp.Expression,
        at_most: ArrayLike,
        unit: ArrayLike | None = None,
    ) -> None:
        """Require that a convex `expression` stays at or below `at_most`, under a new `name`.

        `unit` is the typical size of the expression. It is `at_most` unless you give one, as
        you must for a bound of zero.
        """
        if name in self.constraints:
            raise ValueError(f"name {name!r} is taken by another constraint")
        size = np.abs(np.asarray(at_most if unit is None else unit, dtype=float))
        if not (np.isfinite(size) & (size > 0)).all():
            raise ValueError(f"unit must be finite and not zero (by default it is at_most): {size}")
        if not isinstance(expression, cp.Expression):
            raise ValueError(f"expression must be a CVXPY expression, got {type(expression)}")
        if not expression.is_convex():
            raise ValueError(f"expression for {name!r} is not convex by CVXPY's rules")
        self.constraints[name] = cp.multiply(1 / size, expression - np.asarray(at_most)) <= 0
        self._units[name] = size

    def price(self, name: str) -> Array:
        """The joules saved by one SI unit more room in a constraint: its dual value, unscaled.

        Beside those that you added there are ``"deadline"``, ``"rate"`` (for the devices that
        can send) and, with DFS, ``"map_frequency"`` and ``"reduce_frequency"``. Where the split
        is chosen, ``"split"`` gives the water level: the joules that one more bit costs.
        """
        if name not in self._units:
            raise ValueError(f"name must be one of {list(self._units)}, got {name!r}")
        if (dual := self.constraints[name].dual_value) is None:
            raise ValueError(f"{name!r} has no price before the model is solved")
        return np.asarray(dual) * self._joules / self._units[name] * (-1 if name == "split" else 1)

    def solve(self, objective: cp.Expression | None = None) -> Plan:
        """Minimise `energy`, or your own `objective` in joules, with Clarabel.

        The plan is always costed, and its gap measured, by the paper's model. Once you have
        changed the model, `gap` thus bounds what the change costs, optimality rests on
        Clarabel's word, and your own expressions have their ``.value``.

        Raises:
            SolverError: No attempt passed the check, or the added constraints cannot be met.
        """
        changed = objective is not None or self.constraints != self._paper
        goal = self.energy if objective is None else objective
        if not (isinstance(goal, cp.Expression) and goal.is_scalar() and goal.is_convex()):
            raise ValueError("objective must be one CVXPY expression that is convex by its rules")
        most_gap, most_residual = LIMITS["cvxpy"]
        outcomes = []
        for settings in _ATTEMPTS:
            self.problem = cp.Problem(
                cp.Minimize(goal / self._joules), [*self.constraints.values()]
            )
            outcomes.append(self._attempt(settings))
            if outcomes[-1] not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
                continue
            plan = self._plan(changed)
            proven = outcomes[-1] == cp.OPTIMAL if changed else plan.gap < most_gap
            if proven and check(plan).worst_constraint < most_residual:
                self.solver_time = self.problem.solver_stats.solve_time or 0.0
                return plan
            outcomes[-1] = "inaccurate"
            self._joules *= abs(self.problem.value) / self._batch.n_devices or 1.0
        if not changed:
            raise SolverError("Clarabel broke down, though a plan exists; use method='exact'")
        endings = " or ".join(dict.fromkeys(outcomes))
        raise SolverError(f"Clarabel ended as {endings}; the added constraints may admit no plan")

    def _attempt(self, settings: dict[str, Any]) -> str:
        with _FILTERS, warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore", UserWarning)  # inaccuracy is judged by the check
            try:
                self.problem.solve(solver=cp.CLARABEL, warm_start=False, **settings)
            except cp.SolverError:
                return "stalled"
        return self.problem.status

    def _plan(self, changed: bool) -> Plan:
        variables = self.load, self.t_map, self.t_shuffle, self.rf_energy, self.t_reduce
        point = InteriorPoint(
            *(np.maximum(np.asarray(variable.value), 0.0) for variable in variables),
            time_price=np.maximum(self.price("deadline"), 0.0),
            level=self.price("split") if "split" in self._units and not changed else None,
        )
        return point.snapped(self._batch, self._given)


def _solve_rows(batch: Batch, instances: Instances, rows: Any) -> Decisions:
    """One model after another, for `fogmr.solve`."""
    plans = []
    for i, row in enumerate(rows):
        fleet = batch.fleet.replace(**{n: getattr(instances, n)[i] for n in batch.fleet.arrays()})
        task = Task(instances.load[i, 0], instances.deadline[i, 0], instances.beta[i, 0])
        shares = None if batch.shares is None else instances.shares[i]
        try:
            plans.append(ConicModel(fleet, task, batch.scheme, shares=shares).solve())
        except SolverError as error:
            raise SolverError(error.args[0], batch.index(row)) from None
    return Decisions(*(np.vstack([getattr(p, name) for p in plans]) for name in Decisions._fields))
