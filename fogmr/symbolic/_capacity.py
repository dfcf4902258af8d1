"""Lemmas 1 and 6, as linear programs solved with a certificate."""

from __future__ import annotations

from typing import Any

import sympy as sp

from fogmr.symbolic import printed
from fogmr.symbolic import symbols as s
from fogmr.symbolic._lagrangian import lagrangian
from fogmr.symbolic._steps import Derivation, Step, compare, expression, signed


def _flat_out(objective: Any) -> tuple[dict[Any, Any], list[Step]]:
    """One device's corner with every constraint tight, and the proof that it is the maximum."""
    variables = (s.load, s.t_map, s.t_shuffle, s.t_reduce)
    limits = {name: excess for name, excess in s.constraints.items() if name != "power"}
    limits["rate"] = limits["rate"].subs(s.carried, s.t_shuffle * s.r_max)
    (corner,) = sp.solve(list(limits.values()), variables, dict=True)

    # Positive weights that cancel every variable turn the constraints into an upper bound.
    weights = sp.symbols("y_1:5")
    relaxed = lagrangian(-objective, dict(zip(weights, limits.values(), strict=True)))
    (found,) = sp.solve([relaxed.diff(x) for x in variables], weights, dict=True)
    return corner, [
        signed("more power gives more rate", s.rate.diff(s.p), "positive"),
        *(
            signed(f"positive weight on {name.replace('_', ' ')}", found[weight], "positive")
            for name, weight in zip(limits, weights, strict=True)
        ),
        compare("upper bound", sp.factor(-relaxed.subs(found)), objective.subs(corner)),
    ]


def _solved_for_load(most: Any) -> list[Step]:
    """The fleet's bound is one device's with the pooled speed S in place of its own."""
    speed = sp.factor(most.diff(s.tau))
    spare = sp.cancel(most / speed) * s.S - s.L
    (largest,) = sp.solve(spare, s.L)
    return [
        Step("device speed", speed),
        signed("spare capacity falls with L", spare.diff(s.L), "negative"),
        Step("largest load", largest),
    ]


def lemma_1(
    *,
    device_capacity: Any = printed.device_capacity,
    full_map_time: Any = printed.full_map_time,
    full_shuffle_time: Any = printed.full_shuffle_time,
) -> Derivation:
    """Derive the most that one device can take, which Lemma 1 sums over the fleet.

    The bounds add up because all devices reach theirs at the same Reduce time. The step
    ``"largest load"`` solves the lemma for L. The arguments are the formulas to test; see
    :mod:`fogmr.symbolic.printed`.
    """
    corner, steps = _flat_out(s.load)
    claims = {
        "Map time (12)": (s.t_map, expression("full_map_time", full_map_time)),
        "Shuffle time (12)": (s.t_shuffle, expression("full_shuffle_time", full_shuffle_time)),
        "capacity": (s.load, expression("device_capacity", device_capacity)),
    }
    steps += [compare(name, sp.factor(corner[x]), claim) for name, (x, claim) in claims.items()]
    return Derivation("Lemma 1", (*steps, *_solved_for_load(corner[s.load])))


def lemma_6(*, blind_capacity: Any = printed.blind_capacity) -> Derivation:
    """Derive the most that N equal shares can add up to, given one device's limits.

    Every device gives such a bound, and can take any smaller share too, so the least of the
    bounds is reached: that is the minimum in Lemma 6. The argument is the formula to test.
    """
    corner, steps = _flat_out(s.N * s.load)
    claim = expression("blind_capacity", blind_capacity)
    steps.append(compare("capacity", sp.factor(s.N * corner[s.load]), claim))
    return Derivation("Lemma 6", (*steps, *_solved_for_load(corner[s.load])))
