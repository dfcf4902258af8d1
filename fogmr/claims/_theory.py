"""Sections II to IV: the model, Lemmas 1 to 5, duality and water-filling."""

from __future__ import annotations

import numpy as np

from fogmr.claims._estimates import mean
from fogmr.claims._evidence import SIZES, TASK, Evidence
from fogmr.claims._numerics import at, values_of
from fogmr.claims._rules import EXACT, OPTIMUM, PLAIN, VARIABLES, Outcome, claim
from fogmr.symbolic import printed
from fogmr.symbolic import symbols as s

NUMBERS_AGREE = "the numerical check passes to within 5 %."
_SEARCH = (
    "SymPy derives the printed formulas from the model; and at random multipliers their answer "
    "is feasible and no point of a grid beats it, to 1e-9."
)


def agreement(e: Evidence, name: str, tolerance: float, what: str = "error") -> Outcome:
    """Judge by a numerical check's largest error."""
    worst, cases = e.errors[name].max(), e.errors[name].size
    measured = f"Largest relative {what} in {cases} cases: {worst:.2g}."
    return Outcome(worst <= tolerance, worst <= PLAIN, measured)


def lemma(e: Evidence, title: str, tolerance: float) -> Outcome:
    """Judge by a derivation and a numerical check together."""
    proofs = [step.holds for step in e.derivations[title].steps if step.holds is not None]
    close, near, error = agreement(e, title, tolerance, "numerical error")
    measured = f"{sum(proofs)} of {len(proofs)} steps proved. {error}"
    return Outcome(all(proofs) and close, near, measured)


@claim(
    "Section II-B",
    "At the optimum all devices take the same time for Reduce.",
    "when CVXPY may give each device its own Reduce time, the longest exceeds the shortest by "
    "under 1e-3 of it.",
    "by under 5 %.",
)
def common_reduce_time(e: Evidence) -> Outcome:
    return agreement(e, "own Reduce times", VARIABLES, "spread")


@claim(
    "Section III-A, Lemma 1",
    "A task is feasible exactly when its load is at most the given sum over the devices.",
    "SymPy derives the formula from the model, and it matches a linear program to 1e-5.",
    NUMBERS_AGREE,
    note="As a test of a given load the lemma is exact. Its formula has L on both sides, so its "
    "value is not quite the largest load for a fixed beta; see the errata.",
)
def lemma_1(e: Evidence) -> Outcome:
    return lemma(e, "Lemma 1", OPTIMUM)


@claim(
    "Section III-A, equation 12",
    "At capacity, Map and Shuffle share the time according to their top speeds.",
    "the times of (12) differ from a linear program's by under 1e-3 of them.",
    "by under 5 %.",
)
def times_at_capacity(e: Evidence) -> Outcome:
    return agreement(e, "times at capacity", VARIABLES)


@claim(
    "Section IV, Lemma 2",
    "Problem (P2) is convex.",
    "SymPy proves each energy and constraint convex, and none rises above a chord between random "
    "points, to 1e-9.",
    NUMBERS_AGREE,
)
def lemma_2(e: Evidence) -> Outcome:
    return lemma(e, "Lemma 2", EXACT)


@claim(
    "Section IV, after Lemma 2",
    "Strong duality holds when the task is strictly feasible.",
    "the gap between the dual bound and the optimum that CVXPY finds is under 1e-5 of it.",
    "under 5 %.",
)
def strong_duality(e: Evidence) -> Outcome:
    return agreement(e, "duality", OPTIMUM, "gap")


@claim("Section IV-A, Lemma 3", "(18) to (21) solve the Map subproblem.", _SEARCH, NUMBERS_AGREE)
def lemma_3(e: Evidence) -> Outcome:
    return lemma(e, "Lemma 3", EXACT)


@claim(
    "Section IV-A, Lemma 4", "(22) to (25) solve the Shuffle subproblem.", _SEARCH, NUMBERS_AGREE
)
def lemma_4(e: Evidence) -> Outcome:
    return lemma(e, "Lemma 4", EXACT)


@claim(
    "Section IV-A, Lemma 5",
    "(26) solves the Reduce subproblem, for any multipliers.",
    _SEARCH,
    "the same is true of (26) once it is capped at the deadline.",
    note="At very small multipliers (26) exceeds the deadline. No optimal plan has such "
    "multipliers; see the errata.",
)
def lemma_5(e: Evidence) -> Outcome:
    plain, capped = lemma(e, "Lemma 5", EXACT), lemma(e, "Lemma 5, capped", EXACT)
    measured = f"As printed, {plain.measured} Capped, {capped.measured}"
    return Outcome(plain.as_written, capped.as_written, measured)


@claim(
    "Section IV-B",
    "A device with a larger kappa c^3 gets fewer bits, other things being equal.",
    "doubling one device's kappa lowers its load whenever it then works below its top frequency.",
    "it lowers the mean load.",
)
def costly_processors_get_less(e: Evidence) -> Outcome:
    before, after = e.plans["opt", 10], e.what_if["double kappa", "opt"]
    free = (before.load > 0) & (after.frequency < (1 - EXACT) * after.fleet.f_max)
    lower = (after.load < before.load)[:, 0][free[:, 0]]
    change = mean(after.load[:, 0] - before.load[:, 0]) * 1e-3
    measured = f"Lower in {lower.sum()} of {lower.size} fleets; mean change {change} kb."
    return Outcome(lower, change.value < 0, measured)


@claim(
    "Section IV-B",
    "A bad enough channel, or a weak enough radio, leaves a device with no load.",
    "with a millionth of its gain, or of its top power, a device gets exactly nothing.",
    "it gets under 5 % of an equal share.",
)
def bad_links_get_nothing(e: Evidence) -> Outcome:
    loads = np.array([e.what_if[change, "opt"].load for change in ("bad channel", "weak radio")])
    shares = loads[..., 0] / loads.mean(axis=-1)
    measured = f"Idle in {(shares == 0).sum()} of {shares.size} cases."
    return Outcome(shares == 0, shares < PLAIN, measured)


@claim(
    "Section IV-B, and the abstract",
    "The split is a water-filling: one level for the fleet, a base and a pressure for each device.",
    "in optimal plans each Map speed is that of (19) at the plan's level and bases, to 1e-5 of "
    "the top speed.",
    "to 5 %.",
    note="The level sets a device's speed. Its load is that speed times its own Map time.",
)
def water_filling(e: Evidence) -> Outcome:
    errors = []
    for n in SIZES:
        plan = e.plans["opt", n]
        fleet, prices = plan.fleet, {s.level: plan.water_level[:, None], s.mu: plan.rate_price}
        speed = at(printed.speed, values_of(fleet, TASK) | prices)
        errors.append(abs(speed * fleet.cycles_per_bit - plan.frequency) / fleet.f_max)
    error = np.hstack(errors)
    measured = f"Largest error over {error.size:,} devices: {error.max():.2g}."
    return Outcome(error <= OPTIMUM, error <= PLAIN, measured)


@claim(
    "Section IV-B",
    "The base of a device's vessel depends mainly on its channel and top power.",
    "in a fleet, the top rate explains on average over half of the variance of the bases, both in "
    "logarithms, with 10, 50 and 100 devices.",
    "it does so at one of those sizes.",
)
def base_depends_on_link(e: Evidence) -> Outcome:
    def explained(n: int) -> np.ndarray:
        plan = e.plans["opt", n]
        logs = np.log([plan.rate_price, plan.fleet.rate(plan.fleet.p_max)])
        base, rate = logs - logs.mean(axis=-1, keepdims=True)
        return (base * rate).sum(1) ** 2 / ((base**2).sum(1) * (rate**2).sum(1))

    share = mean([explained(n) for n in SIZES])
    measured = f"It explains {share[0] * 100}, {share[1] * 100} and {share[2] * 100} %."
    return Outcome(share.value > 0.5, share.value.max() > 0.5, measured)
