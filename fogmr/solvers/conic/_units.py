"""Restate the user's own expressions in units that suit the solver.

Dividing a whole objective by its size is not enough. CVXPY gives each function inside it, such as
a maximum or a square, a hidden variable in that function's own units, and a solver cannot tell a
variable near 1e-8 from zero. So each function is rewritten to act on numbers near one.

The variables' present values say what is typical. An expression's *size* is how much of it
depends on them, with no term cancelling another. Its *weight* counts each term for no more than
its value, so that a large penalty which is not incurred cannot hide the terms beside it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.add_expr import AddExpression
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.affine.wraps import nonneg_wrap, nonpos_wrap
from cvxpy.atoms.elementwise.elementwise import Elementwise
from scipy import sparse

from fogmr._arguments import Array

# CVXPY's classes go by these names in lower case, without underscores or a final "approx".
_EXTREMES = {"max": np.argmax, "min": np.argmin}
_DEGREE_ONE = {
    *("max", "min", "sumlargest", "cummax", "dotsort"),
    *("abs", "norm1", "norminf", "pnorm", "geomean", "relentr", "kldiv"),
}
# A function below this fraction of its size counts as zero.
_VANISHED = 1e-6


class Sized(NamedTuple):
    expression: Any
    size: Array
    weight: Array

    @property
    def scale(self) -> Array:
        """What an error is to be small against: the weight, unless every term has vanished."""
        return np.where(self.weight > 0, self.weight, self.size)


def _value(expression: Any) -> Array:
    value = expression.value
    if value is None:
        raise ValueError(f"{expression} has no value: set each of its parameters first")
    return np.nan_to_num(value.toarray() if sparse.issparse(value) else value, posinf=0, neginf=0)


def unit_of(*sizes: Any) -> Array:
    """The largest of some magnitudes, or one where they are all zero."""
    largest = np.abs(np.broadcast_arrays(*sizes)).max(axis=0)
    return np.where(largest > 0, largest, 1.0)


def restated(whole: Any, variables: Mapping[int, Sized]) -> Sized:
    """An equal expression whose functions act on numbers near one, with its size and weight.

    `variables` holds the same for each variable, by its id.
    """
    if whole.is_constant():
        return Sized(whole, np.zeros(whole.shape), np.zeros(whole.shape))
    if isinstance(whole, cp.Variable):
        return variables[whole.id]
    args, sizes, weights = zip(*(restated(arg, variables) for arg in whole.args), strict=True)
    if issubclass(type(whole), AffAtom):
        return Sized(whole.copy(list(args)), _combined(whole, sizes), _combined(whole, weights))
    function, size = _function(whole, args, sizes, [_value(arg) for arg in whole.args])
    value = np.abs(_value(whole))
    weight = np.minimum(size, value) * (value > _VANISHED * size)
    return Sized(signed_like(whole, function), size, weight)


def signed_like(given: Any, equal: Any) -> Any:
    """`equal`, with the sign that CVXPY knows of `given`. Its rules of convexity may need that."""
    if given.is_nonneg() and not equal.is_nonneg():
        return nonneg_wrap(equal)
    if given.is_nonpos() and not equal.is_nonpos():
        return nonpos_wrap(equal)
    return equal


def _combined(affine: Any, amounts: Sequence[Array]) -> Array:
    """How far an affine function moves when its arguments move by `amounts`."""
    if isinstance(affine, AddExpression):  # a large constant would round the amounts away
        return np.full(affine.shape, sum(amounts))
    constants = [np.abs(_value(a)) if a.is_constant() else np.zeros(a.shape) for a in affine.args]
    moved = [constant + amount for constant, amount in zip(constants, amounts, strict=True)]
    change = np.abs(affine.numeric(moved) - affine.numeric(constants))
    return np.nan_to_num(change, posinf=0).reshape(affine.shape)  # from a division by inf


def _slope(whole: Any, sizes: Sequence[Array], values: list[Array]) -> Array:
    """The size of any function, from a small step to either side. Rounding sets a floor."""
    here, size = _value(whole), 1e-9 * np.abs(_value(whole))
    for step in (-1e-3, 1e-3):
        moved = [value + step * amount for value, amount in zip(values, sizes, strict=True)]
        size = np.fmax(size, np.nan_to_num(np.abs((whole.numeric(moved) - here) / step), posinf=0))
    return size


def _function(whole: Any, args: Any, sizes: Any, values: list[Array]) -> tuple[Any, Array]:
    """A function that is not affine, restated, and its size."""
    kind = type(whole).__name__.lower().replace("_", "").removesuffix("approx")
    if kind in _EXTREMES and whole.size == 1:
        # Only the entry that is extreme matters, and only how it moves.
        at = _EXTREMES[kind](values[0])
        centre, unit = np.ravel(values[0])[at], unit_of(sizes[0].flat[at] or sizes[0].max())
        moved = whole.copy([(args[0] - centre) / unit])
        return centre + unit * moved, np.full(whole.shape, unit)
    if kind in ("maximum", "minimum"):  # likewise, entry by entry
        centre = _value(whole)
        size = sum(amount * (value == centre) for amount, value in zip(sizes, values, strict=True))
        unit = unit_of(np.where(size > 0, size, sum(sizes)))
        moved = whole.copy([cp.multiply(1 / unit, arg - centre) for arg in args])
        return centre + cp.multiply(unit, moved), unit

    units = [unit_of(size, value) for size, value in zip(sizes, values, strict=True)]
    if not isinstance(whole, Elementwise):
        units = [unit.max() for unit in units]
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
        factor = unit_of(*(x if np.ndim(units[0]) else np.abs(x).max() for x in (*sizes, *values)))
        units = [factor] * len(args)
    else:  # such as exp, whose argument has a natural unit
        return whole.copy(list(args)), _slope(whole, sizes, values)
    inner = whole.copy([cp.multiply(1 / unit, arg) for arg, unit in zip(args, units, strict=True)])
    if not isinstance(whole, Elementwise):
        sizes = [size.max() for size in sizes]
    moving = sum(size / unit for size, unit in zip(sizes, units, strict=True))
    return cp.multiply(factor, inner) + shift, np.full(whole.shape, factor * moving)


def rival_sizes(
    theirs: list[cp.Variable], rows: Sequence[Any], ours: Mapping[int, Sized]
) -> dict[int, Array]:
    """For each of the user's variables, the sizes at which it rivals the other terms of `rows`.

    A variable that meets only others of the user's is sized after them, or else left out.
    """

    def sized(variable: cp.Variable, size: Any) -> dict[int, Sized]:
        return {variable.id: Sized(variable, *[np.full(variable.shape, size)] * 2)}

    def sizes_of(rows: Sequence[Any], variables: Mapping[int, Sized]) -> Array:
        return np.concatenate([[], *(restated(row, variables).size.ravel() for row in rows)])

    known, found = dict(ours), {}
    for variable in theirs:
        known |= sized(variable, 0.0)
    members = [{variable.id for variable in row.variables()} for row in rows]
    for _ in theirs:
        for variable in (v for v in theirs if v.id not in found):
            own = [row for row, ids in zip(rows, members, strict=True) if variable.id in ids]
            others, probe = sizes_of(own, known), unit_of(_value(variable)).max()
            ratios = probe * others / (sizes_of(own, known | sized(variable, probe)) - others)
            if (ratios := ratios[np.isfinite(ratios) & (ratios > 0)]).size:
                found[variable.id] = ratios
                known |= sized(variable, np.median(ratios))
    return found
