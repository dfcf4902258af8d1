"""The paper's six lemmas, derived with SymPy from the lines of :mod:`fogmr.formulas`.

Each ``lemma_k()`` derives its result from the model, subtracts what the paper prints, and
returns every step. Pass a formula of your own to test that instead:

>>> from fogmr.symbolic import lemma_3, printed
>>> lemma_3().holds
True
>>> lemma_3(map_profit=-printed.map_profit).failures
('profit of a second (20)',)

:mod:`fogmr.symbolic.symbols` holds the symbols and the model, and
:mod:`fogmr.symbolic.printed` the paper's formulas.
"""

from fogmr.symbolic import printed, symbols
from fogmr.symbolic._capacity import lemma_1, lemma_6
from fogmr.symbolic._convexity import Curvature, curvature, lemma_2
from fogmr.symbolic._lagrangian import lagrangian
from fogmr.symbolic._steps import Derivation, Step
from fogmr.symbolic._subproblems import lemma_3, lemma_4, lemma_5

__all__ = [
    "Curvature",
    "Derivation",
    "Step",
    "curvature",
    "lagrangian",
    "lemma_1",
    "lemma_2",
    "lemma_3",
    "lemma_4",
    "lemma_5",
    "lemma_6",
    "printed",
    "symbols",
]
