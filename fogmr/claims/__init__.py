"""The paper's lemmas and claims, each as a check with a computed verdict.

Every claim has two criteria, a strict one for its words as written and a weaker one for their
substance. It *holds* if it meets both, *holds with a caveat* if it meets only the weaker, and
otherwise *does not hold*. The criteria are ours, and follow the paper's text and captions, not
its plotted curves.
"""

from __future__ import annotations

from concurrent.futures import Executor

from fogmr._arguments import choice
from fogmr.claims import _capacity, _deadline, _energy, _participation, _phases, _theory
from fogmr.claims._evidence import gather
from fogmr.claims._rules import Check, Finding

__all__ = ["Finding", "evaluate", "source"]

_CHECKS = {
    check.id: check
    for section in (_theory, _capacity, _energy, _phases, _deadline, _participation)
    for check in vars(section).values()
    if isinstance(check, Check)
}


def evaluate(
    *, seed: int = 0, executor: Executor | None = None, progress: bool | None = False
) -> list[Finding]:
    """Derive the lemmas, run the experiments, and judge every claim, section by section.

    Args:
        seed: Fixes the draws. It moves the measured values within their uncertainty.
        executor: Where to run the experiments of Figures 4 to 8; threads by default.
        progress: Whether to show their progress on standard error.
    """
    evidence = gather(seed, executor, progress)
    return [check.judge(evidence) for check in _CHECKS.values()]


def source(id: str) -> str:
    """The Python code that judges the claim with this `id`, under the name of its file.

    >>> print(source("lemma-2"))  # doctest: +ELLIPSIS
    # fogmr/claims/_theory.py
    def lemma_2(e: Evidence) -> Outcome:
    ...
    """
    return _CHECKS[choice("id", id, tuple(_CHECKS))].source()
