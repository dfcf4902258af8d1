"""How Clarabel is run."""

from __future__ import annotations

import threading
import warnings
from typing import Any

import cvxpy as cp

from fogmr.errors import SolverError

SOLVED = (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)

# By default Clarabel gives up on its fast step rule for exponential and power cones after one
# short step, and then stalls on most large fleets.
_PATIENT = {"min_switch_step_length": 1e-3, "min_terminate_step_length": 1e-8}
_TOLERANCES = ("tol_gap_abs", "tol_gap_rel", "tol_feas")
_STRICT = dict.fromkeys(_TOLERANCES, 1e-11) | {"max_iter": 500}
#: Settings to try in turn until an answer passes. Shorter steps stay clear of the cones' edges.
ATTEMPTS: tuple[dict[str, Any], ...] = (
    _PATIENT,
    *(
        _PATIENT | _STRICT | {"max_step_fraction": step, "equilibrate_enable": balance}
        for step, balance in ((0.9, True), (0.8, False), (0.7, True), (0.5, False), (0.3, True))
    ),
)
#: With these, even an answer that is called inaccurate meets Clarabel's usual tolerances.
DEMANDING = {f"reduced_{name}": 1e-8 for name in _TOLERANCES}
# Warning filters belong to the whole process: two threads that each set and restore them at once
# would leave them changed.
_FILTERS = threading.Lock()


def attempt(problem: cp.Problem, settings: dict[str, Any]) -> str:
    """Solve, and return CVXPY's status or ``"stalled"``."""
    with _FILTERS, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # inaccuracy is for the caller to judge
        try:
            problem.get_problem_data(cp.CLARABEL)  # CVXPY keeps this for the solve
        except (cp.SolverError, cp.DCPError) as error:
            what = "boolean or integer variables" if problem.is_mixed_integer() else "this model"
            raise SolverError(f"Clarabel cannot take {what}. CVXPY says: {error}") from error
        try:
            problem.solve(solver=cp.CLARABEL, warm_start=False, **settings)
        except cp.SolverError:
            return "stalled"
    return problem.status
