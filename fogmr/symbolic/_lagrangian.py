"""Lagrangians, and the split of (P2)'s into subproblems."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from fogmr.symbolic import symbols as s
from fogmr.symbolic._steps import expression


def lagrangian(objective: Any, constraints: Mapping[Any, Any]) -> Any:
    """The objective plus each constraint times its multiplier.

    Args:
        objective: The SymPy expression to minimise.
        constraints: For each multiplier, an expression that must be at most zero (or zero).

    >>> x, price = sp.symbols("x y")
    >>> lagrangian(x**2, {price: 1 - x})
    x**2 + y*(1 - x)
    """
    if not isinstance(constraints, Mapping):
        raise ValueError(f"constraints must map multipliers to expressions, got {constraints!r}")
    terms = (
        expression("each multiplier", multiplier) * expression("each constraint", excess)
        for multiplier, excess in constraints.items()
    )
    return sp.Add(expression("objective", objective), *terms)


def subproblem(*variables: Any) -> Any:
    """The terms of the partial Lagrangian that hold some of one device's `variables`."""
    # The other devices' terms, their loads in (1) among them, do not hold these variables.
    priced = {s.level: s.L - s.load, s.nu: s.constraints["deadline"], s.mu: s.constraints["rate"]}
    whole = lagrangian(s.e_map + s.e_shuffle + s.e_reduce, priced)
    return sp.expand_mul(whole).as_independent(*variables, as_Add=True)[1]
