"""Section V-B, first half: total energy in Figure 6a, and how devices transmit."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from fogmr.claims._estimates import Estimate, by_scheme, curves, mean
from fogmr.claims._evidence import SIZES, TUNED, Evidence
from fogmr.claims._rules import (
    EVERY_STEP,
    EXACT,
    HEDGED,
    LOOSE,
    PLAIN,
    VARIABLES,
    Outcome,
    apart,
    claim,
    falls,
)
from fogmr.claims._theory import agreement
from fogmr.model import Scheme
from fogmr.plan import Plan

_FIGURE_6A = "Section V-B, Figure 6a"
_RIVALS = ("blind", "nodfs", "blind-nodfs", "noopt")
_OUR_AXIS = "The paper's text gives no range for N. Ours is 10 to 100."
_TURNS = (
    f"It turns up again in large fleets, where Shuffle grows by more than Map saves. {_OUR_AXIS}"
)
_DIVERSITY = (
    "with identical devices, each the mean of Table I, it falls by at most 5 % from 10 to 100.",
    "it falls further with diverse devices than with identical ones.",
)


def energy(e: Evidence, schemes: str | Iterable[str], phase: str = "") -> Estimate:
    """Curves of Figure 6, in nJ/bit."""
    return curves(e.devices, f"{phase}_energy_per_bit".lstrip("_"), schemes) * 1e9


def same_in_both_figures(e: Evidence, quantity: str, schemes: tuple[str, ...]) -> Outcome:
    """Judge whether two schemes' curves coincide, in Figures 6 and 8."""
    pairs = [curves(table, quantity, schemes).value for table in (e.devices, e.deadline)]
    off = max(apart(one / other).max() for one, other in pairs)
    return Outcome(off <= EXACT, off <= PLAIN, f"Largest relative difference: {off:.2g}.")


def _at_full_power(plans: Iterable[Plan]) -> Estimate:
    """For each batch of plans, the mean share of a fleet's senders that use their top power."""
    full = [((p.power >= (1 - EXACT) * p.fleet.p_max).sum(1), (p.load > 0).sum(1)) for p in plans]
    return mean([loud / senders for loud, senders in full])


def _falls_with_devices(e: Evidence, scheme: str) -> Outcome:
    total, paired = energy(e, scheme), 1e9 * e.paired[scheme]
    lowest = e.devices.n_devices.unique()[paired.mean(axis=1).argmin()]
    measured = (
        f"{total[0]} nJ/bit with 10 devices and {total[-1]} with 100. On paired fleets it is "
        f"lowest with {lowest}, and changes by {mean(paired[-1] - paired[-2])} from 90 to 100."
    )
    return Outcome(*falls(mean(paired)), measured)


def _fall_from_diversity(e: Evidence, schemes: tuple[str, ...]) -> Outcome:
    total = energy(e, schemes)
    diverse = total[:, 0] / total[:, -1]
    ends = np.array([[e.what_if[f"{n} identical", x].energy for x in schemes] for n in (10, 100)])
    alike = Estimate(ends[0] / ends[1], np.zeros(len(schemes)))
    measured = f"Factor of the fall with diverse devices: {by_scheme(schemes, diverse)}. "
    measured += f"With identical ones: {by_scheme(schemes, alike)}."
    return Outcome(alike.value <= 1 + PLAIN, diverse.value > alike.value, measured)


@claim(
    "Section V-B, Figures 6a and 8a",
    "Blind-NoDFS and NoOpt use the same energy.",
    "at every point of both figures they differ by under 1e-9 of it.",
    "by under 5 %.",
    note="A few devices with good channels save a little by turning their power down. No plot "
    "would show it; see the errata.",
)
def blind_nodfs_equals_noopt(e: Evidence) -> Outcome:
    return same_in_both_figures(e, "energy_per_bit", _RIVALS[2:])


@claim(
    "Section V-B",
    "The rate constraint (13) is tight at the optimum, under every scheme.",
    "CVXPY, given it as an inequality, leaves room for under 1e-3 more bits than are sent.",
    "under 5 % more.",
)
def rate_constraint_is_tight(e: Evidence) -> Outcome:
    return agreement(e, "rate slack", VARIABLES, "slack")


@claim(
    "Section V-B",
    "Devices almost always transmit at full power, under every scheme.",
    "at least 95 % of senders do, under each scheme with 10, 50 and 100 devices.",
    "at least 75 %.",
    note="Most do, but fewer than we take those words to promise. The others have good channels.",
)
def full_power(e: Evidence) -> Outcome:
    shares = [_at_full_power(e.plans[scheme, n] for n in SIZES) * 100 for scheme in TUNED]
    least = Estimate(*np.transpose([(x.least().value, x.least().error) for x in shares]))
    measured = f"At the worst size, in per cent: {by_scheme(TUNED, least)}."
    return Outcome(least.value >= 95, least.value >= 75, measured)


@claim(
    "Section V-B",
    "Full power is best for the reason that makes (13) tight: air time costs circuit energy.",
    "that argument holds for any channel, so at least 75 % of senders still use full power when "
    "gains are 100 times higher.",
    "circuit power is a cause: without it, under 25 % do so under Blind-NoDFS.",
    note="Unlike a tight (13), full power is a trade between circuit and radiated energy. It "
    "wins here because Table I's signals are weak and, with DFS, because time saved on the "
    "air lets Map run more slowly.",
)
def reason_for_full_power(e: Evidence) -> Outcome:
    strong = _at_full_power(e.what_if["strong channels", scheme] for scheme in TUNED) * 100
    free = _at_full_power([e.what_if["no circuit power", "blind-nodfs"]])[0] * 100
    measured = f"With strong channels, in per cent: {by_scheme(TUNED, strong)}. "
    measured += f"Without circuit power: {free}."
    return Outcome(strong.value >= 75, free.value < 25, measured)


@claim(
    _FIGURE_6A,
    "Under Blind-NoDFS and NoOpt, energy per bit is roughly constant in N.",
    "each curve's highest point is within 25 % of its lowest.",
    "within a factor of two.",
)
def unoptimised_energy_is_flat(e: Evidence) -> Outcome:
    total = energy(e, _RIVALS[2:])
    spread = apart(total.value.max(axis=1) / total.value.min(axis=1))
    return Outcome(spread <= HEDGED, spread <= LOOSE, f"From {total.span()} nJ/bit.")


@claim(_FIGURE_6A, "Under NoDFS, energy per bit falls with N.", *EVERY_STEP)
def nodfs_energy_falls(e: Evidence) -> Outcome:
    return _falls_with_devices(e, "nodfs")


@claim(_FIGURE_6A, "Under Blind, energy per bit falls with N.", *EVERY_STEP, note=_TURNS)
def blind_energy_falls(e: Evidence) -> Outcome:
    return _falls_with_devices(e, "blind")


@claim(_FIGURE_6A, "Under Opt, energy per bit falls with N.", *EVERY_STEP, note=_TURNS)
def opt_energy_falls(e: Evidence) -> Outcome:
    return _falls_with_devices(e, "opt")


@claim(_FIGURE_6A, "Under NoDFS, energy falls with N because diversity is exploited.", *_DIVERSITY)
def diversity_explains_nodfs_fall(e: Evidence) -> Outcome:
    return _fall_from_diversity(e, ("nodfs",))


@claim(
    _FIGURE_6A,
    "Under Opt and Blind, energy falls with N because diversity is exploited.",
    *_DIVERSITY,
    note="The fall is real, but it comes from sharing: more devices can each run more slowly, "
    "alike or not. We take diversity to mean differences between devices, as the abstract does; "
    "if it means only their number, the sentence is true. Differences do explain why Opt lies "
    "below Blind.",
)
def diversity_explains_dfs_fall(e: Evidence) -> Outcome:
    return _fall_from_diversity(e, ("opt", "blind"))


@claim(
    _FIGURE_6A,
    "Blind uses less energy than NoDFS.",
    "it does so at every fleet size.",
    "at most sizes.",
)
def blind_beats_nodfs(e: Evidence) -> Outcome:
    ratio = energy(e, "nodfs") / energy(e, "blind")
    wins = ratio.value > 1
    return Outcome(wins, wins.mean() > 0.5, f"NoDFS uses {ratio.span()} times as much.")


@claim(
    _FIGURE_6A,
    "Opt's gain over NoOpt reaches two orders of magnitude at large N.",
    "it reaches a factor of 100.",
    "it is nearer to 100 than to 10 on a logarithmic axis, so above 32.",
    note=f"It is of that order, but peaks a little short of 100. {_OUR_AXIS}",
)
def two_orders_of_magnitude(e: Evidence) -> Outcome:
    gain = energy(e, "noopt") / energy(e, "opt")
    best = gain.value.max()
    measured = f"A factor of {gain[0]} with 10 devices, {gain[4]} with 50, {gain.most()} at best."
    return Outcome(best >= 100, best > 10**1.5, measured)


@claim(
    "Section V-B, and the abstract",
    "Opt saves significant energy over the other schemes.",
    "each of them uses over 25 % more at every point of Figures 6a and 8a.",
    "each uses more.",
)
def opt_saves_energy(e: Evidence) -> Outcome:
    both = [curves(table, "energy_per_bit", Scheme) for table in (e.devices, e.deadline)]
    closest = min(((x[1:] / x[0]).least() for x in both), key=lambda ratio: ratio.value)
    measured = f"The closest rival uses {closest} times as much."
    return Outcome(closest.value > 1 + HEDGED, closest.value > 1, measured)


@claim(
    "Section V-B, and the abstract",
    "Opt's gains come from its use of the devices' diversity.",
    "with 10 or 100 identical devices, no scheme uses over 5 % more energy than Opt.",
    "Blind, which differs from Opt only in ignoring diversity, does not.",
    note="The gain over Blind does come from diversity. Most of the gain over the schemes "
    "without DFS comes from slowing the processors down, which identical devices can do "
    "too.",
)
def gains_come_from_diversity(e: Evidence) -> Outcome:
    spent = np.array([[e.what_if[f"{n} identical", x].energy for x in Scheme] for n in (10, 100)])
    ratio = Estimate((spent[:, 1:] / spent[:, :1]).max(axis=0), np.zeros(4))
    measured = f"With identical devices, energy over Opt's is up to: {by_scheme(_RIVALS, ratio)}."
    return Outcome(ratio.value <= 1 + PLAIN, ratio.value[0] <= 1 + PLAIN, measured)


@claim(
    "Section V-B, captions of Figures 6 and 8",
    "Random fleets are feasible for every scheme with reasonable probability.",
    "at every point at least one draw in 20 is.",
    "at least one in 1,000 is, so that 100 of them are quickly found.",
    note="Large fleets are rarely feasible for Blind, so Figure 6 describes unusually good ones. "
    + _OUR_AXIS,
)
def feasible_draws_are_likely(e: Evidence) -> Outcome:
    points = [t.drop_duplicates(["n_devices", "deadline"]) for t in (e.devices, e.deadline)]
    kept, samples = (np.hstack([p[name] for p in points]) for name in ("feasible_share", "samples"))
    share = Estimate(kept, 1.96 * kept * np.sqrt((1 - kept) / samples)) * 100
    bias = mean(e.what_if["all that Opt can use", "opt"].energy) / mean(e.plans["opt", 10].energy)
    measured = (
        f"{share[0]} % with 10 devices in 100 ms, and {share.least()} % at worst. Over all the "
        f"ten-device fleets that Opt can use, its mean energy is {bias} times that of Figure 6."
    )
    return Outcome(kept >= 1 / 20, kept >= 1 / 1000, measured)
