"""From a fleet and a task to a plan that is proved to be the best.

Each layer imports only from those below it:

- `_solve` is the front door.
- `_exact` (water-filling) and :mod:`~fogmr.solvers.conic` (CVXPY) each find a plan their own way.
- `_certificate` costs a plan, checks its constraints and bounds its distance from the best.
"""

from fogmr.solvers._certificate.prices import Response, dual_bound, respond
from fogmr.solvers._certificate.report import Report, check
from fogmr.solvers._solve import make_plan, solve

__all__ = ["Report", "Response", "check", "dual_bound", "make_plan", "respond", "solve"]
