"""The two ways in which a well-formed problem goes unsolved."""

from __future__ import annotations

import decimal
import math

__all__ = ["InfeasibleError", "SolverError"]


def _rounded(value: float, towards: str) -> str:
    """Seven digits, rounded to the safe side so that the printed number works when typed in."""
    return f"{float(decimal.Context(7, towards).create_decimal(repr(value))):.7g}"


def _at(index: tuple[int, ...]) -> str:
    return f" (instance {', '.join(map(str, index))} of the batch)" if index else ""


class InfeasibleError(ValueError):
    """No plan meets the deadline.

    Attributes:
        max_load: The largest load that would work with this deadline, in bits.
        min_deadline: The shortest deadline that would work with this load, in seconds.
        index: The first infeasible instance of a batch; ``()`` for a single one.
    """

    def __init__(self, max_load: float, min_deadline: float, index: tuple[int, ...] = ()) -> None:
        super().__init__(max_load, min_deadline, index)
        self.max_load, self.min_deadline, self.index = float(max_load), float(min_deadline), index

    def __str__(self) -> str:
        start = f"the task is infeasible{_at(self.index)}"
        if self.max_load == 0 and math.isinf(self.min_deadline):
            return f"{start}: a device that must send has zero gain, so no load or deadline works"
        return (
            f"{start}: the largest load for this deadline is "
            f"{_rounded(self.max_load, decimal.ROUND_FLOOR)} bits, and the shortest deadline for "
            f"this load is {_rounded(self.min_deadline, decimal.ROUND_CEILING)} s"
        )


class SolverError(RuntimeError):
    """The solver found no plan that it could certify. This says nothing about feasibility.

    Attributes:
        index: The first such instance of a batch; ``()`` for a single one.
    """

    def __init__(self, reason: str, index: tuple[int, ...] = ()) -> None:
        super().__init__(reason, index)
        self.index = index

    def __str__(self) -> str:
        return f"no certified plan was found{_at(self.index)}: {self.args[0]}"
