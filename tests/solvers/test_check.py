import copy
import dataclasses
import pickle

import numpy as np
import pytest

import fogmr


def variables(plan):
    return {n: getattr(plan, n) for n in ("load", "t_map", "t_shuffle", "power", "t_reduce")}


@pytest.mark.parametrize(
    ("name", "factor", "constraint", "residual"),
    [
        ("load", 0.9, "split", 0.1),
        ("t_map", 0.5, "map_frequency", 0.5),
        ("t_reduce", 0.5, "reduce_frequency", 0.5),
        ("t_shuffle", 0.5, "rate", 0.5),
        ("power", 2.0, "power", 0.5),
    ],
)
def test_each_constraint_is_measured(fleet, task, name, factor, constraint, residual):
    task = task.replace(load=fogmr.max_load(fleet, 0.1, 1e-4))  # where all of them are tight
    values = variables(fogmr.solve(fleet, task))
    plan = fogmr.make_plan(fleet, task, **values | {name: factor * values[name]})
    report = fogmr.check(plan)
    assert not plan.feasible
    assert not report.passes()
    broken = {key: value for key, value in report.constraints.items() if value > 1e-9}
    assert broken == pytest.approx({constraint: residual})


def test_a_late_plan(fleet, task):
    values = variables(fogmr.solve(fleet, task))
    late = fogmr.make_plan(fleet, task.replace(deadline=0.09), **values)
    assert fogmr.check(late).constraints["deadline"] == pytest.approx(0.1)


def test_the_gap_of_another_schemes_plan_is_what_opt_saves(fleet, task, scheme):
    other = fogmr.solve(fleet, task, scheme)
    plan = fogmr.make_plan(fleet, task, "opt", **variables(other))
    assert plan.feasible
    assert plan.gap == pytest.approx(1 - fogmr.solve(fleet, task).energy / plan.energy, abs=1e-12)
    assert (fogmr.check(plan).worst_kkt > 0.1) == (scheme != "opt")


def test_a_plan_must_keep_its_schemes_rules(fleet, task):
    values = variables(fogmr.solve(fleet, task.replace(load=2e4)))
    report = fogmr.check(fogmr.make_plan(fleet, task.replace(load=2e4), "noopt", **values))
    assert min(report.constraints[name] for name in ("split", "map_frequency", "power")) > 0.01


@pytest.mark.parametrize(
    ("name", "factor", "group", "condition"),
    [
        ("energy", 0.9, "constraints", "accounting"),
        ("t_shuffle", -1, "constraints", "non_negative"),
        ("water_level", 1.1, "kkt", "load"),
        ("time_price", 1.1, "kkt", "map_time"),
        ("power", 0.9, "kkt", "power"),
        ("rate_price", 1.1, "kkt", "shuffle_time"),
        ("t_reduce", 1.1, "kkt", "reduce_time"),
        ("t_map", 0.9, "kkt", "deadline_slackness"),
        ("t_shuffle", 1.1, "kkt", "rate_slackness"),
        ("time_price", -1, "kkt", "non_negative_prices"),
    ],
)
def test_nothing_in_a_plan_is_trusted(fleet, task, name, factor, group, condition):
    plan = fogmr.solve(fleet, task)
    assert getattr(fogmr.check(plan), group)[condition] < 1e-12
    forged = dataclasses.replace(plan, **{name: factor * getattr(plan, name)})
    assert getattr(fogmr.check(forged), group)[condition] > 0.01


def test_unsolved_instances_do_not_pass(fleet, task):
    report = fogmr.check(fogmr.solve(fleet, task.replace(load=[0, 1e5, 1e9]), on_infeasible="nan"))
    assert report.passes().tolist() == [True, True, False]
    assert np.isnan(report.worst_constraint[2])
    assert "worst of the batch" in repr(report)


def test_any_prices_give_a_lower_bound(fleet, task, scheme):
    plan = fogmr.solve(fleet, task, scheme)
    prices = 10 ** np.random.default_rng(0).uniform(-6, 1, (500, 4))
    assert (fogmr.dual_bound(fleet, task, prices, scheme) < plan.energy).all()
    assert fogmr.dual_bound(fleet, task, plan.time_price, scheme) == pytest.approx(plan.energy)


def test_a_response_is_the_cheapest_on_a_grid(fleet):
    price, alpha = 2e-3, 3e-4
    speed = np.linspace(1e-4, 1, 20_000)[:, None] * fleet.f_max / fleet.cycles_per_bit
    power = np.linspace(1e-4, 1, 20_000)[:, None] * fleet.p_max
    mapping = fleet.kappa * fleet.cycles_per_bit**3 * speed**2 + price / speed
    sending = alpha * (fleet.p_circuit + price + power) / fleet.rate(power)
    low, at, high = (fogmr.respond(fleet, 1e-4, price + step) for step in (-1e-7, 0, 1e-7))
    np.testing.assert_allclose(at.cost, mapping.min(axis=0) + sending.min(axis=0), rtol=1e-6)
    np.testing.assert_allclose(at.time_per_bit, (high.cost - low.cost) / 2e-7, rtol=1e-6)


def test_misuse(fleet, task):
    values = variables(fogmr.solve(fleet, task))
    with pytest.raises(ValueError, match="t_map"):
        fogmr.make_plan(fleet, task, **values | {"t_map": [1, 2]})
    with pytest.raises(ValueError, match="time_price"):
        fogmr.dual_bound(fleet, task, -1)
    with pytest.raises(ValueError, match="plan must be"):
        fogmr.check(values)


@pytest.mark.parametrize(
    "clone", [lambda x: x, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_reports_and_responses_can_be_copied_and_stay_immutable(fleet, task, clone):
    report = clone(fogmr.check(fogmr.solve(fleet, task.replace(load=[1e4, 2e4]))))
    assert report.passes().all()
    with pytest.raises(TypeError):
        report.constraints["split"] = 1.0
    for array in (report.gap, report.kkt["load"], clone(fogmr.respond(fleet, 1e-4, 1.0)).cost):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1.0


def test_a_response_shows_as_a_table(fleet):
    _, header, *rows = repr(fogmr.respond(fleet, 1e-4, 1.0)).splitlines()
    assert (header.split()[:3], len(rows)) == (["device", "speed", "power"], 4)
    assert "<th>median</th>" in fogmr.respond(fleet, [0, 1e-4], 1.0)._repr_html_()


def test_noopt_has_no_prices_at_infinite_power(fleet, task):
    fleet = fleet.replace(p_max=np.inf)
    with pytest.raises(ValueError, match="p_max is inf"):
        fogmr.respond(fleet, task.beta, 1.0, "noopt")
    with pytest.raises(ValueError, match="p_max is inf"):
        fogmr.dual_bound(fleet, task, 1.0, "noopt")


def test_a_reduce_time_for_each_device_is_refused_clearly(fleet, task):
    values = variables(fogmr.solve(fleet, task)) | {"t_reduce": np.ones(4)}
    with pytest.raises(ValueError, match=r"t_reduce has shape \(4,\).* need \(\)"):
        fogmr.make_plan(fleet, task, **values)


@pytest.mark.parametrize("tolerance", [-1.0, np.nan, "1e-8"])
def test_bad_tolerances(fleet, task, tolerance):
    with pytest.raises(ValueError, match="tolerance"):
        fogmr.check(fogmr.solve(fleet, task)).passes(tolerance)
