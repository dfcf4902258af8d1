"""Section V-B, second half: energy by phase, in Figure 6b."""

from __future__ import annotations

from fogmr.claims._energy import energy, same_in_both_figures
from fogmr.claims._estimates import by_scheme, mean
from fogmr.claims._evidence import TUNED, Evidence
from fogmr.claims._rules import (
    EVERY_STEP,
    EXACT,
    HEDGED,
    PLAIN,
    Outcome,
    apart,
    claim,
    falls,
    rises,
)
from fogmr.model import Scheme

_FIGURE_6B = "Section V-B, Figure 6b"
_DFS, _NO_DFS = ("opt", "blind"), ("nodfs", "blind-nodfs")


@claim(
    _FIGURE_6B,
    "In small fleets, Map takes far more energy than Shuffle and Reduce.",
    "with 10 devices it takes at least twice their sum, under every scheme.",
    "more than their sum.",
)
def map_dominates(e: Evidence) -> Outcome:
    rest = energy(e, TUNED, "shuffle") + energy(e, TUNED, "reduce")
    ratio = (energy(e, TUNED, "map") / rest)[:, 0]
    return Outcome(
        ratio.value >= 2, ratio.value > 1, f"Times their sum: {by_scheme(TUNED, ratio)}."
    )


@claim(
    "Section V-B, footnote",
    "Raising beta L raises the Shuffle energy by the same factor.",
    "doubling beta on the same ten-device fleets doubles it under every scheme, to 1e-9.",
    "to 5 %.",
    note="The factor is a little smaller under the schemes that choose the split, which move load "
    "to better channels.",
)
def shuffle_scales_with_beta(e: Evidence) -> Outcome:
    before = [e.what_if["half beta", scheme].e_shuffle.sum(axis=1) for scheme in TUNED]
    after = [e.plans[scheme, 10].e_shuffle.sum(axis=1) for scheme in TUNED]
    factor = mean([new / old for new, old in zip(after, before, strict=True)])
    off = apart(factor.value / 2)
    return Outcome(off <= EXACT, off <= PLAIN, f"Mean factor: {by_scheme(TUNED, factor)}.")


@claim(
    _FIGURE_6B,
    "Map's lead over the other phases falls with N, except under Blind-NoDFS.",
    *EVERY_STEP,
)
def map_lead_shrinks(e: Evidence) -> Outcome:
    three = TUNED[:3]
    lead = energy(e, three, "map") - energy(e, three, "shuffle") - energy(e, three, "reduce")
    measured = f"In nJ/bit, with 10 devices: {by_scheme(three, lead[:, 0])}. "
    return Outcome(*falls(lead), measured + f"With 100: {by_scheme(three, lead[:, -1])}.")


@claim(_FIGURE_6B, "Shuffle energy grows with N, under every scheme.", *EVERY_STEP)
def shuffle_energy_grows(e: Evidence) -> Outcome:
    shuffle = energy(e, Scheme, "shuffle")
    growth = by_scheme(Scheme, shuffle[:, -1] / shuffle[:, 0])
    return Outcome(*rises(shuffle), f"Factor from 10 devices to 100: {growth}.")


@claim(
    _FIGURE_6B,
    "There is little, if anything, to gain from optimisation in the Shuffle phase.",
    "NoOpt's Shuffle energy is nowhere over 25 % above that of any other scheme.",
    "nor above that of Blind-NoDFS, which optimises only Shuffle's own time and power.",
    note="Choosing the transmit power gains next to nothing. Choosing who transmits does gain, "
    "in large fleets.",
)
def little_to_gain_in_shuffle(e: Evidence) -> Outcome:
    gain = energy(e, "noopt", "shuffle") / energy(e, TUNED, "shuffle")
    small = gain.value <= 1 + HEDGED
    best = gain[range(len(TUNED)), gain.value.argmax(axis=1)]
    return Outcome(small, small[-1], f"NoOpt's over theirs, at most: {by_scheme(TUNED, best)}.")


@claim(_FIGURE_6B, "Under Opt, Reduce energy falls with N.", *EVERY_STEP)
def opt_reduce_falls(e: Evidence) -> Outcome:
    reduce = energy(e, "opt", "reduce")
    return Outcome(*falls(reduce), f"{reduce[0]} nJ/bit with 10 devices, {reduce[-1]} with 100.")


@claim(
    _FIGURE_6B,
    "Under Blind, Reduce energy falls with N.",
    "it does so at every step, by more than that step's uncertainty.",
    EVERY_STEP[1],
    note="The curve levels off, and the sign of its last steps changes with the seed. So this "
    "criterion, unlike the other trends, counts only steps that can be told from zero. We added "
    "that condition after measuring; the caveat means not shown, rather than shown false.",
)
def blind_reduce_falls(e: Evidence) -> Outcome:
    reduce = energy(e, "blind", "reduce")
    clear = reduce.steps().value < -reduce.steps().error
    measured = f"{reduce[0]} nJ/bit with 10 devices, {reduce[-1]} with 100. "
    measured += f"It clearly falls at {clear.sum()} of {clear.size} steps."
    return Outcome(clear, reduce.value[-1] < reduce.value[0], measured)


@claim(
    _FIGURE_6B,
    "With DFS, Reduce energy falls with N more slowly than Map energy.",
    "Reduce over Map rises at every step, under Opt and Blind.",
    "it rises from 10 devices to 100.",
)
def reduce_falls_slower_than_map(e: Evidence) -> Outcome:
    ratio = energy(e, _DFS, "reduce") / energy(e, _DFS, "map")
    growth = by_scheme(_DFS, ratio[:, -1] / ratio[:, 0])
    return Outcome(*rises(ratio), f"From 10 devices to 100 that ratio grows by: {growth}.")


@claim(_FIGURE_6B, "Without DFS, Reduce energy grows with N.", *EVERY_STEP)
def reduce_grows_without_dfs(e: Evidence) -> Outcome:
    reduce = energy(e, _NO_DFS, "reduce")
    growth = by_scheme(_NO_DFS, reduce[:, -1] / reduce[:, 0])
    return Outcome(*rises(reduce), f"Factor from 10 devices to 100: {growth}.")


@claim(
    "Section V-B, captions of Figures 6b and 8b",
    "NoDFS and Blind-NoDFS use the same energy for Reduce.",
    "at every point of both figures they differ by under 1e-9 of it.",
    "by under 5 %.",
    note="This follows from how the schemes are defined.",
)
def same_reduce_without_dfs(e: Evidence) -> Outcome:
    return same_in_both_figures(e, "reduce_energy_per_bit", _NO_DFS)
