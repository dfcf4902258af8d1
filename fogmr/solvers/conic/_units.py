"""Restate the user's own expressions in units that suit the solver.

Dividing a whole objective by its size is not enough. CVXPY gives each function inside it, such as
a maximum or a square, a hidden variable in that function's own units, and a solver cannot tell a
variable near 1e-8 from zero. So each function is rewritten to act on numbers near one.

The variables' present values say what is typical. An expression's *size* is how much of it
depends on them, with no term cancelling another.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.elementwise.elementwise import Elementwise
from scipy import sparse

from fogmr._arguments import Array

# CVXPY's classes go by these names in lower case, without underscores or a final "approx".
_EXTREMES = {"max": np.argmax, "min": np.argmin}
_DEGREE_ONE = {
    *("max", "min", "maximum", "minimum", "sumlargest", "cummax", "dotsort"),
    *("abs", "norm1", "norminf", "pnorm", "geomean", "relentr", "kldiv"),
}


class Sized(NamedTuple):
    expression: Any
    size: Array


def _value(expression: Any) -> Array:
    value = expression.value
    if value is None:
        raise ValueError(f"{expression} has no value: set each of its parameters first")
    return np.nan_to_num(value.toarray() if sparse.issparse(value) else value, posinf=0, neginf=0)


def unit_of(*sizes: Any) -> Array:
    """The largest of some magnitudes, or one where they are all zero."""
    largest = np.abs(np.broadcast_arrays(*sizes)).max(axis=0)
    return np.where(largest > 0, largest, 1.0)


def restated(whole: Any) -> Sized:
    """An equal expression whose functions act on numbers near one, and its size."""
    if whole.is_constant():
        return Sized(whole, np.zeros(whole.shape))
    if isinstance(whole, cp.Variable):
        return Sized(whole, np.abs(_value(whole)))
    args, sizes = zip(*map(restated, whole.args), strict=True)
    if not issubclass(type(whole), AffAtom):
        return _function(whole, args, sizes, [_value(arg) for arg in whole.args])
    constants = [np.abs(_value(a)) if a.is_constant() else np.zeros(a.shape) for a in args]
    moved = [constant + size for constant, size in zip(constants, sizes, strict=True)]
    size = np.abs(whole.numeric(moved) - whole.numeric(constants))
    return Sized(whole.copy(list(args)), size.reshape(whole.shape))


def _function(whole: Any, args: Any, sizes: Any, values: list[Array]) -> Sized:
    kind = type(whole).__name__.lower().replace("_", "").removesuffix("approx")
    if kind in _EXTREMES and whole.size == 1:
        # Only the entry that is extreme matters, and only how it moves.
        at = _EXTREMES[kind](values[0])
        centre, unit = np.ravel(values[0])[at], unit_of(sizes[0].flat[at] or sizes[0].max())
        moved = whole.copy([(args[0] - centre) / unit])
        return Sized(centre + unit * moved, np.full(whole.shape, unit))

    units = [unit_of(size, value) for size, value in zip(sizes, values, strict=True)]
    if not isinstance(whole, Elementwise):
        units, sizes = [unit.max() for unit in units], [size.max() for size in sizes]
    factor: Array | float
    shift: Array | float = 0.0
    if kind == "power":
        factor = units[0] ** float(whole.p.value)
    elif kind == "quadoverlin":  # which includes sum_squares
        factor = units[0] ** 2 / units[1]
    elif kind == "quadform":
        factor = units[0] ** 2 * units[1]
    elif kind == "log":
        factor, shift = 1.0, np.log(units[0])
    elif kind in _DEGREE_ONE:
        factor = unit_of(*sizes, *(v if np.ndim(units[0]) else np.abs(v).max() for v in values))
        units = [factor] * len(args)
    else:  # such as exp, whose argument has a natural unit
        return Sized(whole.copy(list(args)), unit_of(_value(whole)))
    inner = whole.copy([cp.multiply(1 / unit, arg) for arg, unit in zip(args, units, strict=True)])
    moving = sum(size / unit for size, unit in zip(sizes, units, strict=True))
    return Sized(cp.multiply(factor, inner) + shift, np.full(whole.shape, factor * moving))


def typical_sizes(variables: list[cp.Variable], rows: Sequence[Any]) -> list[float]:
    """For each of the user's variables, the size at which it rivals the other terms in `rows`."""

    def sizes_with(chosen: cp.Variable | None) -> Array:
        for variable in variables:
            variable.save_value(np.full(variable.shape, float(variable is chosen)))
        return np.concatenate([[], *(restated(row).size.ravel() for row in rows)])

    others, found = sizes_with(None), []
    for variable in variables:
        ratios = others / (sizes_with(variable) - others)
        ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
        found.append(float(np.median(ratios)) if ratios.size else 1.0)
    return found
