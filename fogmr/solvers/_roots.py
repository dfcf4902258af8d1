"""Newton's method inside a bracket, for many independent equations at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fogmr._arguments import Array

#: How close to zero a residual of order one can be brought: some twenty roundings.
TOLERANCE = 4e-15
#: Bounds for an unknown that has none of its own; they leave floats some room.
LOWEST, HIGHEST = 1e-290, 1e290
_ULP = np.finfo(float).eps
_LONGEST_STEP = 1e4
# Crossing all floats in steps of that length takes 150 and bisecting one of them 55. As every
# step that makes poor progress is followed by one of those, the search ends well within this.
_MOST_STEPS = 600


def find_root(
    equation: Callable[..., tuple[Array, ...]],
    data: Sequence[Array],
    start: Array,
    low: Any,
    high: Any,
    tolerance: float = TOLERANCE,
    steps: int = _MOST_STEPS,
) -> list[Array]:
    """For each row, find the positive x in [low, high] where a decreasing function is zero.

    ``equation(x, *data)`` returns the function's value, its derivative with respect to ln x,
    and whatever else the caller wants to know at the root. That is returned here too: the
    value first, then the rest. A row with no root ends at the nearer bound.

    A row stops moving as soon as it is done, so it takes the same steps in any company.
    """
    x = np.minimum(np.maximum(start, low), high)
    low, high = low + 0 * x, high + 0 * x
    below, above = low * (1 - _ULP), high * (1 + _ULP)
    previous = np.full_like(x, np.inf)
    rows = np.arange(len(x))
    results: list[Array] = []

    for step in range(steps):
        value, slope, *found = equation(x, *data)
        size, too_low = np.abs(value), value > 0
        below, above = np.where(too_low, x, below), np.where(too_low, above, x)
        going = (size > tolerance) & (above > below * (1 + 4 * _ULP))
        left = np.count_nonzero(going) if step < steps - 1 else 0
        # Dropping rows copies all the others, so it waits until a good part is done.
        if shrink := left <= 0.75 * len(x):
            if results:
                for result, new in zip(results, (value, *found), strict=True):
                    result[rows] = new
            else:
                results = [value, *found]
            if not left:
                break

        # Work with ln x, in which the equations of this package are nearly straight lines.
        newton = np.minimum(np.maximum(x * np.exp(value / np.abs(slope)), low), high)
        trusted = (below < newton) & (newton < above) & (size < 0.7 * previous)
        previous = size
        if not trusted.all():
            newton = np.where(trusted, newton, np.sqrt(below) * np.sqrt(above))
            previous = np.where(trusted, size, np.inf)
        np.copyto(
            x, np.minimum(np.maximum(newton, x / _LONGEST_STEP), x * _LONGEST_STEP), where=going
        )

        if shrink:
            keep = going.ravel().nonzero()[0]
            x, low, high, below, above, previous, rows, *data = (
                a.take(keep, axis=0) for a in (x, low, high, below, above, previous, rows, *data)
            )
    return results
