"""The exact solver and its certificate. The CVXPY model is in :mod:`fogmr.solvers.conic`."""

from fogmr.solvers._check import Report, check, dual_bound, make_plan
from fogmr.solvers._prices import Response, respond
from fogmr.solvers._solve import solve

__all__ = ["Report", "Response", "check", "dual_bound", "make_plan", "respond", "solve"]
