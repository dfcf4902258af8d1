"""Section V-C: energy against the deadline, in Figure 8."""

from __future__ import annotations

import numpy as np

from fogmr.claims._estimates import by_scheme, curves, mean
from fogmr.claims._evidence import TASK, TUNED, Evidence
from fogmr.claims._rules import HEDGED, Outcome, apart, claim, falls, rises

_DOUBLINGS = (
    "on the same fleets, this is so at each doubling from 0.1 to 0.8 s.",
    "it is so overall.",
)


@claim(
    "Section V-C, Figure 8",
    "A longer deadline has roughly the same effect as more devices.",
    "Figures 6a and 8a agree within 25 % wherever N times the deadline is the same.",
    "there they rank the schemes alike, and the same schemes fall by over 25 % in both.",
    note="More devices mean more to shuffle and more time does not, so with DFS time is the "
    "better buy. The paper names no rate of exchange; N times the deadline is ours.",
)
def deadline_acts_like_devices(e: Evidence) -> Outcome:
    crowd, wait = (curves(t, "energy_per_bit", TUNED) for t in (e.devices, e.deadline))
    ratio = crowd / wait
    ranked = crowd.value.argsort(axis=0) == wait.value.argsort(axis=0)
    fall = [x.value[:, 0] > (1 + HEDGED) * x.value[:, -1] for x in (crowd, wait)]
    alike = ranked.all() and np.array_equal(*fall)
    measured = (
        f"Energy with ten times the devices over that with ten times the deadline: "
        f"{by_scheme(TUNED, ratio[:, -1])}. Ranked alike at {ranked.all(axis=0).sum()} of "
        f"{ranked.shape[1]} points."
    )
    return Outcome(apart(ratio.value) <= HEDGED, alike, measured)


@claim(
    "Section V-C", "With DFS, a longer deadline lowers frequencies and saves energy.", *_DOUBLINGS
)
def deadline_slows_processors(e: Evidence) -> Outcome:
    plans = [e.what_if["deadlines", scheme] for scheme in TUNED[:2]]
    megahertz = [(plan.frequency * plan.load).sum(axis=-1) / TASK.load / 1e6 for plan in plans]
    found = mean(megahertz + [plan.energy for plan in plans])
    measured = f"Mean frequency for a bit, in MHz, at 0.1 s: {by_scheme(TUNED[:2], found[:, 0])}. "
    return Outcome(*falls(found), measured + f"At 0.8 s: {by_scheme(TUNED[:2], found[:, -1])}.")


@claim(
    "Section V-C",
    "Under NoDFS, a longer deadline moves bits to the most efficient device and saves energy.",
    *_DOUBLINGS,
)
def deadline_concentrates_load(e: Evidence) -> Outcome:
    plan = e.what_if["deadlines", "nodfs"]
    cost = plan.fleet.kappa * plan.fleet.cycles_per_bit * plan.fleet.f_max**2
    share = 100 * plan.load[:, range(len(cost)), cost.argmin(axis=1)] / TASK.load
    found = mean([share, -plan.energy])
    measured = f"That device has {found[0, 0]} % of the load at 0.1 s, and {found[0, -1]} at 0.8 s."
    return Outcome(*rises(found), measured)
