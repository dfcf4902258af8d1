import numpy as np
import pytest
from scipy import integrate

import fogmr
from fogmr.beyond import channels

TASK = fogmr.Task(2e5, 1.0, 1e-4)
MEAN = fogmr.Fleet.random(5, rng=0).replace(gain=1e-3)


def cautious(miss, scheme="opt", task=TASK):
    return fogmr.solve(MEAN.replace(gain=channels.quantile_gain(MEAN, miss)), task, scheme)


@pytest.mark.parametrize("power", [0, 1e-7, 2.9e-5, 3.1e-5, 0.015, 10])
def test_expected_rate_is_the_integral(power):
    def weighted(x):
        return 15e3 * np.log1p(power * 1e-3 * x / 15e-6) / np.log(2) * np.exp(-x)

    expected, _ = integrate.quad(weighted, 0, np.inf, epsabs=0, epsrel=1e-11)
    np.testing.assert_allclose(channels.expected_rate(MEAN, power), expected, rtol=1e-9)


def test_equivalent_gain_is_exact_at_full_power_and_safe_below():
    fixed = MEAN.replace(gain=channels.equivalent_gain(MEAN))
    np.testing.assert_allclose(fixed.rate(MEAN.p_max), channels.expected_rate(MEAN, MEAN.p_max))
    lower = np.geomspace(1e-6, 0.99, 30)[:, None] * MEAN.p_max
    assert (fixed.rate(lower) < channels.expected_rate(MEAN, lower)).all()


@pytest.mark.parametrize("scheme", list(fogmr.Scheme))
def test_without_fading_the_replay_is_the_papers_plan(scheme):
    fleets = fogmr.Fleet.random(5, size=50, rng=1)
    load = np.array([[0.01], [0.5], [1.0]]) * fogmr.max_load(fleets, 0.1, 1e-4, scheme)
    plan = fogmr.solve(fleets, fogmr.Task(load, 0.1, 1e-4), scheme)
    run = channels.replay(plan, fleets.gain)
    assert not run.missed.any()
    np.testing.assert_allclose(run.energy, plan.energy, rtol=1e-9)
    np.testing.assert_allclose(run.power, plan.power, rtol=1e-6)


def test_energy_tends_to_the_papers_as_fading_vanishes():
    paper, errors = fogmr.solve(MEAN, TASK).energy, []
    for spread in (1e-1, 1e-2, 1e-3):
        gains = 1e-3 * np.random.default_rng(0).uniform(1 - spread, 1 + spread, (500, 5))
        run = channels.replay(fogmr.solve(MEAN.replace(gain=1e-3 * (1 - spread)), TASK), gains)
        assert not run.missed.any()
        errors.append(abs(run.energy.mean() / paper - 1))
    assert errors[2] < errors[1] < errors[0]
    assert errors[2] < 1e-4


@pytest.mark.parametrize("scheme", ["opt", "blind", "nodfs", "noopt"])
@pytest.mark.parametrize("miss", [0.05, 0.5])
def test_miss_rate_matches_its_closed_form(scheme, miss):
    plan, draws = cautious(miss, scheme), 50_000
    run = channels.replay(plan, np.random.default_rng(2).exponential(1e-3, (draws, 5)))
    chance = channels.miss_probability(plan, 1e-3)
    assert 0 < chance <= miss
    assert abs(run.missed.mean() - chance) < 4 * np.sqrt(chance * (1 - chance) / draws)


def test_the_target_is_met_exactly_only_without_slack_or_idle_devices():
    assert channels.miss_probability(cautious(0.05, "blind"), 1e-3) == pytest.approx(0.05)
    plan = cautious(0.5, "nodfs")
    assert (plan.load == 0).any()
    assert channels.miss_probability(plan, 1e-3) < 0.4
    assert not channels.replay(plan, np.where(plan.load > 0, 1e-3, 0.0)).missed


def test_no_finished_job_beats_the_clairvoyant_plan():
    gains = np.random.default_rng(3).exponential(1e-3, (2000, 5))
    run = channels.replay(cautious(0.3), gains)
    bound = fogmr.solve(MEAN.replace(gain=gains), TASK, on_infeasible="nan").energy
    assert 0 < run.missed.sum() < 2000
    assert (bound <= run.energy)[~run.missed].all()


def test_a_missed_job_pays_for_map_and_a_full_window_but_not_reduce():
    plan = cautious(0.3)
    run = channels.replay(plan, 0.0)
    window = 1.0 - plan.t_reduce - plan.t_map
    assert run.missed
    assert run.energy == pytest.approx(plan.e_map.sum() + window @ (MEAN.p_max + MEAN.p_circuit))


def test_a_job_is_late_exactly_when_it_is_missed():
    plan, gains = cautious(0.3), np.random.default_rng(3).exponential(1e-3, (2000, 5))
    late = channels.lateness(plan, gains)
    assert late.min() == 0 < late.max()
    np.testing.assert_array_equal(late > 0, channels.replay(plan, gains).missed)
    assert channels.lateness(plan, 0.0) == np.inf


def test_at_half_the_rate_a_job_is_late_by_its_longest_shuffle():
    plan = fogmr.solve(MEAN, fogmr.Task(5e5, 0.1, 1e-4))
    np.testing.assert_array_equal(plan.power, MEAN.p_max)
    noise = 15e-6 / MEAN.p_max
    halved = noise * (np.sqrt(1 + MEAN.gain / noise) - 1)
    assert channels.lateness(plan, halved) == pytest.approx(plan.t_shuffle.max())


def test_a_bandwidth_for_each_device():
    widths, gains = [5e3, 1e4, 2e4, 4e4, 8e4], np.random.default_rng(0).exponential(1e-3, (9999, 5))
    fleet = MEAN.replace(bandwidth=widths)
    one_by_one = [channels.equivalent_gain(MEAN.replace(bandwidth=width)) for width in widths]
    np.testing.assert_allclose(channels.equivalent_gain(fleet), np.diag(one_by_one))
    plan = fogmr.solve(fleet.replace(gain=channels.quantile_gain(fleet, 0.3)), TASK, "blind")
    assert channels.miss_probability(plan, 1e-3) == pytest.approx(0.3)
    assert (channels.lateness(plan, gains) > 0).mean() == pytest.approx(0.3, abs=0.02)
    assert channels.replay(plan, plan.fleet.gain).energy == pytest.approx(plan.energy)


def test_with_nothing_to_send_nothing_is_missed():
    plan = cautious(0.3, task=TASK.replace(beta=0))
    assert channels.miss_probability(plan, 0.0) == 0
    assert channels.replay(plan, 0.0)[:2] == (pytest.approx(plan.energy), False)


def test_bad_input_is_named():
    for miss in (0, 1, np.nan):
        with pytest.raises(ValueError, match="miss"):
            channels.quantile_gain(MEAN, miss)
    with pytest.raises(ValueError, match="p_max"):
        channels.equivalent_gain(MEAN.replace(p_max=np.inf))
    with pytest.raises(ValueError, match="gain"):
        channels.replay(cautious(0.3), [1e-3] * 4)
    with pytest.raises(ValueError, match="infeasible"):
        channels.replay(fogmr.solve(MEAN, TASK.replace(load=1e9), on_infeasible="nan"), 1e-3)


def test_a_column_of_mean_gains_warns():
    plan = fogmr.solve(fleet := fogmr.Fleet.example(), fogmr.Task(2e5, 0.1, 1e-4))
    with pytest.warns(UserWarning, match="batch of 4"):
        channels.miss_probability(plan, fleet.gain[:, None])
