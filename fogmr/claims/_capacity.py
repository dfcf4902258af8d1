"""Section V-A: Lemma 6, and Figures 4 and 5."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, stats

from fogmr.claims._estimates import Estimate, curves, mean
from fogmr.claims._evidence import CAPACITY_SIZES, LARGE_TASK, Evidence
from fogmr.claims._rules import (
    EVERY_STEP,
    HEDGED,
    LOOSE,
    OPTIMUM,
    PLAIN,
    Outcome,
    apart,
    claim,
    falls,
    rises,
)
from fogmr.claims._theory import NUMBERS_AGREE, agreement, lemma

_FIGURE_4, _FIGURE_5 = "Section V-A, Figure 4", "Section V-A, Figure 5"
_OUR_BETA = "This depends on beta, which the paper does not give for this figure."
# Statistics with no simple interval get theirs from their spread over this many batches.
_BATCHES = 10


def _surface(e: Evidence, quantity: str, scheme: str) -> Estimate:
    """A row for each fleet size and a column for each deadline."""
    flat, shape = curves(e.capacity, quantity, scheme), (len(CAPACITY_SIZES), -1)
    return Estimate(flat.value.reshape(shape), flat.error.reshape(shape))


def _slopes(e: Evidence, scheme: str) -> Estimate:
    """The slopes of Figure 4's lines, in Mb/s."""
    return _surface(e, "max_load", scheme)[:, -1] * (1e-6 / e.capacity.deadline.max())


@claim(
    "Section V-A",
    "NoDFS has Opt's capacity, and Blind-NoDFS and NoOpt have Blind's.",
    "linear programs with each scheme's own rules differ by under 1e-5 of their value.",
    "by under 5 %.",
)
def shared_capacity(e: Evidence) -> Outcome:
    return agreement(e, "shared capacity", OPTIMUM, "difference")


@claim(
    "Section V-A, Lemma 6",
    "Blind's capacity is N times that of the weakest device.",
    "SymPy derives the formula from the model, and it matches a linear program to 1e-5.",
    NUMBERS_AGREE,
    note="Like Lemma 1, the formula has L on both sides; see the errata.",
)
def lemma_6(e: Evidence) -> Outcome:
    return lemma(e, "Lemma 6", OPTIMUM)


@claim(_FIGURE_4, "Capacity grows with the deadline, under Opt and Blind.", *EVERY_STEP)
def capacity_grows_with_deadline(e: Evidence) -> Outcome:
    both = [rises(_surface(e, "max_load", scheme)) for scheme in ("opt", "blind")]
    measured = f"Opt by {_slopes(e, 'opt').span()} Mb/s, Blind by {_slopes(e, 'blind').span()}."
    return Outcome([steps for steps, _ in both], [ends for _, ends in both], measured)


@claim(
    _FIGURE_4,
    "Opt's capacity grows much faster with the deadline than Blind's.",
    "Opt's slope is at least twice Blind's, at every fleet size.",
    "it is the larger at every size.",
    note=_OUR_BETA,
)
def opt_capacity_grows_faster(e: Evidence) -> Outcome:
    ratio = _slopes(e, "opt") / _slopes(e, "blind")
    measured = f"{ratio[0]} times with 10 devices, {ratio[1]} with 20 and {ratio[-1]} with 50."
    return Outcome(ratio.value >= 2, ratio.value > 1, measured)


@claim(
    _FIGURE_4,
    "More devices always add more capacity under Opt than under Blind.",
    "this is so for every ten devices added.",
    "it is so from 10 devices to 50.",
)
def devices_help_opt_more(e: Evidence) -> Outcome:
    lead = _slopes(e, "opt") - _slopes(e, "blind")
    return Outcome(*rises(lead), f"Ten devices add {lead.steps().span()} Mb/s more under Opt.")


@claim(
    _FIGURE_4,
    "Under Opt, the capacity gained from more devices stays constant.",
    "the gains from each ten devices are within 5 % of each other.",
    "within 25 %.",
    note=f"Every device sends more in a larger fleet, so the gain sags a little. {_OUR_BETA}",
)
def opt_gain_is_constant(e: Evidence) -> Outcome:
    gains = _slopes(e, "opt").steps()
    spread = apart((gains.most() / gains.least()).value)
    measured = f"{gains[0]} Mb/s from 10 devices to 20, and {gains[-1]} from 40 to 50."
    return Outcome(spread <= PLAIN, spread <= HEDGED, measured)


@claim(
    _FIGURE_4,
    "Under Blind, the capacity gained from more devices soon saturates.",
    "the last ten devices add under a quarter of what the best ten add.",
    "under half.",
    note=_OUR_BETA,
)
def blind_gain_saturates(e: Evidence) -> Outcome:
    gains = _slopes(e, "blind").steps()
    left = (gains[-1] / gains.most()).value
    measured = f"{gains[-1]} Mb/s from 40 devices to 50, against {gains.most()} at best."
    return Outcome(left < 1 / 4, left < 1 / 2, measured)


@claim(
    "Section V-A, caption of Figure 4",
    "Opt's line for 10 devices is hidden by Blind's for 30, 40 and 50.",
    "it lies within 5 % of one of the three.",
    "within 25 %.",
    note="Opt's line runs between Blind's and misses the strict limit only just; a wide plotted "
    "line could well hide it. This is no independent test: we chose beta to give the overlap.",
)
def figure_4_overlap(e: Evidence) -> Outcome:
    opt, blind = _slopes(e, "opt")[0], _slopes(e, "blind")[2:]
    nearest = apart((blind / opt).value).min()
    measured = f"Opt {opt} Mb/s; Blind {blind[0]}, {blind[1]} and {blind[2]}."
    return Outcome(nearest <= PLAIN, nearest <= HEDGED, measured)


@claim(
    "Section V-A, Figure 5 and the abstract",
    "Opt is more likely than Blind to finish a demanding task in time.",
    "its outage is nowhere higher, and is lower at some deadline for every fleet size.",
    "it is lower on average over the deadlines.",
)
def opt_outage_is_lower(e: Evidence) -> Outcome:
    opt, blind = _surface(e, "outage", "opt"), _surface(e, "outage", "blind")
    lead = (blind - opt).value
    measured = (
        f"Higher at {(lead < 0).sum()} of {lead.size} points. At 2 s Opt fails on at most "
        f"{100 * (opt.value + 2 * opt.error)[:, -1].max():.1g} % of fleets, and Blind on "
        f"{(blind[:, -1] * 100).span()} %."
    )
    return Outcome((lead.min(1) >= 0) & (lead.max(1) > 0), lead.mean(1) > 0, measured)


@claim(_FIGURE_5, "At a loose deadline, Blind's outage rises with more devices.", *EVERY_STEP)
def devices_raise_blind_outage(e: Evidence) -> Outcome:
    outage = _surface(e, "outage", "blind")[:, -1] * 100
    return Outcome(*rises(outage), f"At 2 s, {outage[0]} % with 10 devices, {outage[-1]} with 50.")


@claim(
    _FIGURE_5,
    "With more devices, the lower tail of Blind's capacity grows.",
    "the share of fleets below half of the mean rises at every step.",
    "it rises from 10 devices to 50.",
)
def blind_lower_tail_grows(e: Evidence) -> Outcome:
    tail = mean(e.blind_loads < e.blind_loads.mean(axis=1, keepdims=True) / 2) * 100
    return Outcome(*rises(tail), f"{tail[0]} % with 10 devices, and {tail[-1]} with 50.")


@claim(
    _FIGURE_5,
    "With more devices, Blind's capacity is ever more skewed towards small values.",
    "its skewness falls at every step.",
    "it falls from 10 devices to 50.",
    note="The lower tail does grow. But once it holds many of the fleets it is no longer a tail, "
    f"and the skewness turns back towards zero. {_OUR_BETA}",
)
def blind_capacity_skews(e: Evidence) -> Outcome:
    skew = mean(stats.skew(e.blind_loads.reshape(len(CAPACITY_SIZES), _BATCHES, -1), axis=-1))
    listed = ", ".join(f"{skew[i]} with {n}" for i, n in enumerate(CAPACITY_SIZES))
    return Outcome(*falls(skew), f"Skewness of {listed} devices.")


@claim(
    _FIGURE_5,
    "The benefit of a looser deadline for Blind's outage saturates.",
    "at every fleet size, the last 0.1 s removes under a quarter of the outage that the best "
    "0.1 s removes.",
    "under half.",
    note="The benefit shrinks, but there is no floor: outage keeps falling, in the end as one "
    "over the deadline.",
)
def blind_outage_saturates(e: Evidence) -> Outcome:
    outage = _surface(e, "outage", "blind")[:, 9::10]
    gains = outage.steps() * -1
    left = gains[:, -1] * (1 / gains.value.max(axis=1))
    measured = (
        f"At most {left.most() * 100} % of it. Going from 1 s to 2 s still divides the outage "
        f"by {(outage[:, 9] / outage[:, -1]).span()}."
    )
    return Outcome(left.value < 1 / 4, left.value < 1 / 2, measured)


def _peak(samples: np.ndarray) -> float:
    """The mode of a smoothed histogram."""
    counts, edges = np.histogram(samples, 300, (0, 3 * np.median(samples)))
    return edges[ndimage.gaussian_filter1d(1.0 * counts, 4).argmax()] + edges[1] / 2


@claim(
    _FIGURE_5,
    "Blind's outage starts to saturate when the mode of its capacity passes the load.",
    "at every fleet size, the deadline that puts the mode at the load is within 25 % of the one "
    "at which outage falls fastest.",
    "within a factor of two.",
)
def saturation_starts_at_mode(e: Evidence) -> Outcome:
    batches = e.blind_loads.reshape(len(CAPACITY_SIZES), _BATCHES, -1)
    at_mode = LARGE_TASK.load / np.apply_along_axis(_peak, -1, batches)
    # Outage falls fastest at the commonest of the fleets' shortest feasible deadlines.
    fastest = np.apply_along_axis(_peak, -1, LARGE_TASK.load / batches)
    ratio = mean(at_mode / fastest)
    off = apart(ratio.value)
    return Outcome(off <= HEDGED, off <= LOOSE, f"The first is {ratio.span()} times the second.")
