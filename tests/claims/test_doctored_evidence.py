"""Every check can fail, and every exception could have held."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

from fogmr import claims, symbolic
from fogmr.claims import _evidence
from fogmr.symbolic import printed
from fogmr.symbolic import symbols as s


def errors(name, value=0.1):
    return lambda e: replace(e, errors=e.errors | {name: np.array([0.0, value])})


def table(name, quantity, schemes, means):
    """Replace some of a table's means by an expression in its columns."""

    def doctor(e):
        rows = getattr(e, name).copy()
        chosen = (rows.quantity == quantity) & rows.scheme.isin(schemes.split())
        rows.loc[chosen, "mean"] = rows.eval(means)
        return replace(e, **{name: rows})

    return doctor


def capacity(scheme, means):
    return table("capacity", "max_load", scheme, means)


def outage(scheme, means):
    return table("capacity", "outage", scheme, means)


def energy(schemes, means, phase=""):
    return table("devices", f"{phase}_energy_per_bit".lstrip("_"), schemes, means)


def share(scheme, means):
    return table("participation", "participation", scheme, means)


def plans(group, key, **changes):
    """Change the arrays of each plan whose key holds `key`."""

    def doctor(e):
        found = {
            name: replace(plan, **{field: change(plan) for field, change in changes.items()})
            for name, plan in getattr(e, group).items()
            if key in name
        }
        return replace(e, **{group: getattr(e, group) | found})

    return doctor


def what_if(key, **changes):
    return plans("what_if", key, **changes)


def paired(scheme, change):
    return lambda e: replace(e, paired=e.paired | {scheme: change(e.paired[scheme])})


def loads(change):
    return lambda e: replace(e, blind_loads=change(e.blind_loads))


def shares_kept(value):
    return lambda e: replace(e, devices=e.devices.assign(feasible_share=value))


def backwards(array):
    return array[::-1]


FALSE = {
    **{f"lemma-{k}": errors(f"Lemma {k}") for k in (1, 2, 3, 4, 6)},
    "lemma-5": errors("Lemma 5, capped"),
    "common-reduce-time": errors("own Reduce times"),
    "times-at-capacity": errors("times at capacity"),
    "strong-duality": errors("duality"),
    "costly-processors-get-less": what_if("double kappa", load=lambda p: 2 * p.load),
    "bad-links-get-nothing": what_if("weak radio", load=lambda p: p.load + 1e4),
    "water-filling": plans("plans", "opt", water_level=lambda p: 2 * p.water_level),
    "base-depends-on-link": plans("plans", "opt", rate_price=lambda p: p.fleet.kappa),
    "shared-capacity": errors("shared capacity"),
    "capacity-grows-with-deadline": capacity("blind", "1 / deadline"),
    "opt-capacity-grows-faster": capacity("opt", "mean / 3"),
    "devices-help-opt-more": capacity("blind", "mean * n_devices"),
    "opt-gain-is-constant": capacity("opt", "mean * n_devices"),
    "blind-gain-saturates": capacity("blind", "1e6 * n_devices"),
    "figure-4-overlap": capacity("opt", "mean * 2"),
    "opt-outage-is-lower": outage("opt", "0.99"),
    "devices-raise-blind-outage": outage("blind", "1 / n_devices"),
    "blind-lower-tail-grows": loads(backwards),
    "blind-capacity-skews": loads(backwards),
    "blind-outage-saturates": outage("blind", "1 - deadline / 3"),
    "saturation-starts-at-mode": loads(lambda x: np.random.default_rng(0).exponential(1, x.shape)),
    "blind-nodfs-equals-noopt": table("deadline", "energy_per_bit", "noopt", "mean * 1.1"),
    "rate-constraint-is-tight": errors("rate slack"),
    "full-power": plans("plans", "nodfs", power=lambda p: 0.99 * p.power),
    "reason-for-full-power": what_if("no circuit power", power=lambda p: p.fleet.p_max),
    "unoptimised-energy-is-flat": energy("noopt", "mean * n_devices"),
    **{f"{x}-energy-falls": paired(x, backwards) for x in ("nodfs", "blind", "opt")},
    "diversity-explains-nodfs-fall": what_if("10 identical", energy=lambda p: 9 * p.energy),
    "blind-beats-nodfs": energy("blind", "mean * 10"),
    "two-orders-of-magnitude": energy("opt", "mean * 10"),
    "opt-saves-energy": energy("opt", "mean * 3"),
    "gains-come-from-diversity": what_if("blind", energy=lambda p: 2 * p.energy),
    "feasible-draws-are-likely": shares_kept(1e-4),
    "map-dominates": energy("opt", "mean * 1000", "shuffle"),
    "shuffle-scales-with-beta": what_if("half beta", e_shuffle=lambda p: 1.5 * p.e_shuffle),
    "map-lead-shrinks": energy("nodfs", "mean * n_devices", "map"),
    "shuffle-energy-grows": energy("opt", "1 / n_devices", "shuffle"),
    "little-to-gain-in-shuffle": energy("blind-nodfs", "mean / 2", "shuffle"),
    "opt-reduce-falls": energy("opt", "mean * n_devices", "reduce"),
    "blind-reduce-falls": energy("blind", "mean * n_devices", "reduce"),
    "reduce-falls-slower-than-map": energy("opt", "mean / n_devices**2", "reduce"),
    "reduce-grows-without-dfs": energy("nodfs", "1 / n_devices", "reduce"),
    "same-reduce-without-dfs": energy("nodfs", "mean * 1.1", "reduce"),
    "deadline-acts-like-devices": table("deadline", "energy_per_bit", "opt", "1e-9"),
    "deadline-slows-processors": what_if("deadlines", energy=lambda p: p.energy[::-1]),
    "deadline-concentrates-load": what_if("deadlines", load=lambda p: p.load[::-1]),
    "blind-uses-everyone": share("blind", "0.9"),
    "opt-participation-starts": share("opt", "0.1"),
    "opt-participation-reaches-one": share("opt", "load_fraction"),
    "nodfs-participation-follows-load": share("nodfs", "1.0"),
    "map-energy-is-cubic": what_if("one device", e_map=lambda p: p.load**2),
    "map-energy-is-linear": what_if("one device", e_map=lambda p: p.load**2),
    "opt-spreads-load": what_if("opt", load=lambda p: p.load**20),
}
TRUE = {
    "diversity-explains-dfs-fall": what_if("100 identical", energy=lambda p: 30 * p.energy),
    "opt-gain-is-constant": capacity("opt", "1e6 * n_devices"),
    "figure-4-overlap": capacity("opt", "mean * 1.03"),
    "two-orders-of-magnitude": energy("opt", "mean / 2"),
    "opt-energy-falls": paired("opt", lambda x: x / np.arange(1, 11)[:, None]),
    "blind-reduce-falls": energy("blind", "1e-6 / n_devices", "reduce"),
    "feasible-draws-are-likely": shares_kept(0.5),
}


def verdict(name, evidence):
    return claims._CHECKS[name].judge(evidence).verdict


def test_every_check_is_doctored():
    assert {*FALSE, *TRUE} == set(claims._CHECKS)


@pytest.mark.parametrize("name", FALSE)
def test_contrary_evidence_fails_a_claim(name, evidence):
    assert verdict(name, evidence) != verdict(name, FALSE[name](evidence)) == "does not hold"


@pytest.mark.parametrize("name", TRUE)
def test_better_evidence_clears_an_exception(name, evidence):
    assert verdict(name, evidence) != verdict(name, TRUE[name](evidence)) == "holds"


def test_a_lemma_needs_both_its_proof_and_its_numbers(evidence):
    unproved = {"Lemma 6": symbolic.lemma_6(blind_capacity=printed.device_capacity)}
    for doctored in (replace(evidence, derivations=unproved), errors("Lemma 6", 1e-3)(evidence)):
        assert verdict("lemma-6", doctored) == "holds with a caveat"
    assert verdict("lemma-6", errors("Lemma 6", np.nan)(evidence)) == "does not hold"


@pytest.mark.parametrize(
    ("module", "name", "wrong", "check"),
    [
        (printed, "device_capacity", printed.device_capacity.subs(s.slowest, 0), "Lemma 1"),
        (printed, "blind_capacity", printed.blind_capacity.subs(s.alpha, s.beta), "Lemma 6"),
        (printed, "full_map_time", printed.full_shuffle_time, "times at capacity"),
        (s, "e_shuffle", sp.sqrt(s.E), "Lemma 2"),
        (printed, "speed", printed.speed.subs(s.kappa, 1.1 * s.kappa), "Lemma 3"),
        (printed, "map_profit", printed.map_profit.subs(s.gamma[1], 0), "Lemma 3"),
        (printed, "power", printed.power.subs(s.h, 1.1 * s.h), "Lemma 4"),
        (printed, "shuffle_profit", printed.shuffle_profit + s.p_circuit, "Lemma 4"),
        (printed, "reduce_time", printed.reduce_time.subs(s.A, s.A / 2), "Lemma 5, capped"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_numerical_checks_catch_a_wrong_formula(module, name, wrong, check, monkeypatch):
    monkeypatch.setattr(module, name, wrong)
    searched = check.startswith(("Lemma 2", "Lemma 3", "Lemma 4", "Lemma 5"))
    gather = _evidence._lemma_errors if searched else _evidence._capacity_errors
    assert gather(np.random.default_rng(0))[check].max() > 1e-4


def test_wrong_prices_open_a_duality_gap(evidence, monkeypatch):
    monkeypatch.setattr(_evidence, "_CONIC_FLEETS", 1)
    best = evidence.plans["opt", 10]
    wrong = replace(best, time_price=2 * best.time_price)
    assert _evidence._conic_errors(wrong)["duality"].min() > 0.05


def test_paired_fleets_estimate_figure_6(evidence):
    rows = evidence.devices.query("quantity == 'energy_per_bit'")
    for scheme, energies in evidence.paired.items():
        figure = rows[rows.scheme == scheme]
        # Three half-widths are over four standard errors of the difference.
        allowed = 3 * (figure.ci_high - figure["mean"])
        assert (abs(energies.mean(axis=1) - figure["mean"]) < allowed).all()
