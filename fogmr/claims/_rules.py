"""From the paper's words to thresholds, and from two criteria to one of three verdicts."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fogmr.claims._estimates import Estimate
from fogmr.claims._evidence import Evidence

# One scale serves every claim, so that no threshold can be fitted to a result. Each is the
# fraction by which the larger of two values may exceed the smaller. A claim's words pick a rung,
# and its substance is judged on the next.
EXACT = 1e-9  # "the same", "equal"
PLAIN = 0.05  # read off a plot: "constant", "hidden"
HEDGED = 0.25  # "roughly", "not much"
LOOSE = 1.0
# What stands for EXACT in the answers of a general optimiser: its optimum, and its variables.
OPTIMUM, VARIABLES = 1e-5, 1e-3

EVERY_STEP = "it does so at every step.", "it does so from the first point to the last."


@dataclasses.dataclass(frozen=True)
class Finding:
    """One entry of the ledger. Every field is plain text.

    Attributes:
        id: The claim's permanent name, such as ``"lemma-5"``.
        where: Where the paper makes the claim.
        claim: Our paraphrase of it.
        criterion: What must be measured for it to be true as written, and in substance.
        measured: What was measured. A ``±`` gives the half-width of a 95 % interval.
        verdict: ``"holds"``, ``"holds with a caveat"`` or ``"does not hold"``.
        note: What else a reader needs to weigh the verdict; may be empty.
    """

    id: str
    where: str
    claim: str
    criterion: str
    measured: str
    verdict: str
    note: str


class Outcome(NamedTuple):
    """Whether each criterion is met, and the measurements that decided it."""

    as_written: Any
    in_substance: Any
    measured: str

    @property
    def verdict(self) -> str:
        if not np.all(self.in_substance):
            return "does not hold"
        return "holds" if np.all(self.as_written) else "holds with a caveat"


@dataclasses.dataclass(frozen=True)
class Check:
    """A claim, and the function that tests it. The function's name is the claim's id."""

    test: Callable[[Evidence], Outcome]
    where: str
    claim: str
    criterion: str
    note: str

    @property
    def id(self) -> str:
        return self.test.__name__.replace("_", "-")

    def judge(self, evidence: Evidence) -> Finding:
        outcome = self.test(evidence)
        words = self.where, self.claim, self.criterion
        return Finding(self.id, *words, outcome.measured, outcome.verdict, self.note)

    def source(self) -> str:
        code = inspect.getsource(self.test)
        return f"# {self.test.__module__.replace('.', '/')}.py" + code[code.index("\ndef ") : -1]


def claim(
    where: str, paraphrase: str, as_written: str, in_substance: str, *, note: str = ""
) -> Callable[[Callable[[Evidence], Outcome]], Check]:
    """Enter the function below in the ledger."""
    criterion = f"As written: {as_written} In substance: {in_substance}"
    return lambda test: Check(test, where, paraphrase, criterion, note)


def apart(ratio: Any) -> Any:
    """By what fraction the larger of two values exceeds the smaller, given their ratio."""
    return np.maximum(ratio, 1 / ratio) - 1


def rises(curves: Estimate) -> tuple[Any, Any]:
    """The two criteria of `EVERY_STEP`, along the last axis."""
    return np.diff(curves.value) > 0, curves.value[..., -1] > curves.value[..., 0]


def falls(curves: Estimate) -> tuple[Any, Any]:
    return rises(curves * -1)
