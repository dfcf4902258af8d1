"""(P2) with the user's own objective or constraints, of which the certificate knows nothing."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.binary_operators import DivExpression, MulExpression
from cvxpy.constraints import Equality, Inequality

from fogmr.plan import Plan
from fogmr.solvers.conic import _clarabel
from fogmr.solvers.conic._units import restated, typical_sizes, unit_of

#: How far a plan may miss the least objective, or a constraint, as a fraction of its size.
_TOLERANCE = 1e-6
#: A variable below this fraction of its typical size may be on its way to zero, which is no unit.
_LEAST = 1e-3


def _without_factor(goal: Any) -> tuple[Any, float]:
    """Split off a positive constant factor, so that it cannot move the plan even by a rounding."""
    if isinstance(goal, MulExpression | DivExpression):
        for rest, constant in (goal.args, goal.args[::-1]):
            if constant.is_constant() and constant.size == 1 and (constant.value or 0) > 0:
                rest, factor = _without_factor(rest)
                value = np.asarray(constant.value).item()
                return rest, factor / value if isinstance(goal, DivExpression) else factor * value
    return goal, 1.0


class Changed:
    """Restates the problem in the units of its last answer, and judges each new one."""

    def __init__(
        self,
        goal: cp.Expression,
        constraints: dict[str, Any],
        added: list[str],
        scaled: dict[str, tuple[cp.Variable, Any]],
    ) -> None:
        """`scaled` holds the model's own variables, each with its unit, by what they stand for."""
        self._goal, self._factor = _without_factor(goal)
        self._constraints, self._scaled = constraints, scaled
        # A cone that the user put in by hand is passed on as it is.
        self._rows = {
            name: constraints[name].expr
            for name in added
            if isinstance(constraints[name], Equality | Inequality)
        }
        used = cp.Problem(cp.Minimize(goal), [*constraints.values()]).variables()
        ours = {variable.id: variable for variable, _ in scaled.values()}
        theirs = [variable for variable in used if variable.id not in ours]
        self._variables = [*ours.values(), *theirs]
        self._set({variable.id: 1.0 for variable in self._variables})
        sizes = typical_sizes(theirs, [*self._rows.values()])
        self._typical = dict.fromkeys(ours, 1.0)
        self._typical |= {variable.id: size for variable, size in zip(theirs, sizes, strict=True)}
        self._point: dict[int, Any] = self._typical

    def _set(self, point: dict[int, Any]) -> None:
        for variable in self._variables:
            variable.save_value(np.full(variable.shape, point[variable.id]))

    def restate(self) -> cp.Problem:
        """The problem with its objective and every row near one."""
        self._set(self._point)
        goal, size = restated(self._goal)
        self._unit = unit_of(size).item()
        self._stated, self._row_units = dict(self._constraints), {}
        for name, row in self._rows.items():
            expression, size = restated(row)
            unit = self._row_units[name] = unit_of(size, np.nan_to_num(row.value, posinf=0.0))
            self._stated[name] = type(self._stated[name])(
                cp.multiply(1 / unit, expression), cp.Constant(0)
            )
        self._problem = cp.Problem(cp.Minimize(goal / self._unit), [*self._stated.values()])
        return self._problem

    def read_duals(self) -> float:
        """Hand the dual values to the given constraints. Returns the objective's unit."""
        for name, unit in self._row_units.items():
            self._constraints[name].save_dual_value(self._stated[name].dual_value / unit)
        return self._factor * self._unit

    def fault(self, plan: Plan) -> str:
        """Why this plan, made from the last answer, will not do; nothing if it will.

        The variables are left at the plan, where the solver may have left slack in them.
        """
        found: dict[int, Any] = {variable.id: variable.value for variable in self._variables}
        for name, (variable, unit) in self._scaled.items():
            value = plan.power * plan.t_shuffle if name == "rf_energy" else getattr(plan, name)
            found[variable.id] = np.where(unit > 0, value / unit, 1.0)

        guessed = self._point is self._typical
        least = {key: _LEAST * size for key, size in self._typical.items()}
        self._point = {k: np.where(np.abs(v) > least[k], v, least[k]) for k, v in found.items()}
        self._set(self._point)
        size = unit_of(restated(self._goal).size).item()
        row_sizes = {name: restated(row).size for name, row in self._rows.items()}
        self._set(found)

        if guessed or not plan.feasible or not 0.01 < size / self._unit < 100:
            return "inaccurate"
        for name, row_size in row_sizes.items():
            if not np.all(self._constraints[name].violation() <= _TOLERANCE * row_size):
                return f"a plan that breaks {name!r}"
        lowest = self._problem.solution.opt_val * self._unit
        rounding = 1e-14 * abs(lowest)  # of a large constant term
        if not abs(self._goal.value - lowest) <= _TOLERANCE * size + rounding:
            return "a plan that misses the objective which Clarabel reported"
        return ""

    def is_infeasible(self) -> bool:
        """Whether every plan misses an added row. Near the edge, Clarabel finds the least miss
        more surely than it finds that there is no plan."""
        miss, relaxed = cp.Variable(nonneg=True), dict(self._stated)
        for name in self._rows:
            row = relaxed[name].expr
            relaxed[name] = (cp.abs(row) if isinstance(relaxed[name], Equality) else row) <= miss
        problem = cp.Problem(cp.Minimize(miss), [*relaxed.values()])
        for settings in _clarabel.ATTEMPTS:
            if _clarabel.attempt(problem, settings) in (cp.OPTIMAL, cp.INFEASIBLE):
                return bool(problem.value > _TOLERANCE)
        return False
