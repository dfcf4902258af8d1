"""The derived formulas, evaluated at a solver's multipliers, give back that solver's plan."""

import math

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import fogmr
from fogmr import formulas, symbolic
from fogmr.solvers.conic import ConicModel
from fogmr.symbolic import symbols as s

DEADLINE, BETA = 0.1, 1e-4


@pytest.fixture(scope="module")
def lemma():
    return {k: getattr(symbolic, f"lemma_{k}")() for k in (1, 3, 4, 5, 6)}


def evaluator(fleet, load, level=0.0, time_price=(0.0,), rate_price=0.0):
    """Evaluates an expression for each device. The paper counts what is sent in nats."""
    values = {
        s.kappa: fleet.kappa,
        s.c: fleet.cycles_per_bit,
        s.f_max: fleet.f_max,
        s.h: fleet.gain,
        s.p_max: fleet.p_max,
        s.p_circuit: fleet.p_circuit,
        s.r_max: fleet.rate(fleet.p_max) * math.log(2),
        s.B: fleet.bandwidth,
        s.N0: fleet.noise_density,
        s.N: fleet.n_devices,
        s.L: load,
        s.tau: DEADLINE,
        s.beta: BETA,
        s.alpha: formulas.shuffle_ratio(fleet.n_devices, BETA) * math.log(2),
        s.slowest: np.max(fleet.cycles_per_bit / fleet.f_max),
        s.A: np.sum(fleet.kappa * fleet.cycles_per_bit**3),
        s.level: level,
        s.nu: time_price,
        s.V: np.sum(time_price),
        s.mu: rate_price / math.log(2),
    }

    def evaluate(expression, extra=None):
        known = values | (extra or {})
        with np.errstate(invalid="ignore"):  # an idle device's free speed is imaginary
            return sp.lambdify(list(known), expression)(*known.values())

    return evaluate


def instance(seed, fraction):
    fleet = fogmr.Fleet.random(6, rng=seed)
    fleet = fleet.replace(gain=fleet.gain * [1, 1, 1, 1, 100, 0.01])
    return fleet, fogmr.Task(fraction * fogmr.max_load(fleet, DEADLINE, BETA), DEADLINE, BETA)


def assert_lemmas_give(plan, lemma, evaluate, rtol):
    fleet, busy = plan.fleet, plan.load > 0
    top_speed = evaluate(lemma[3]["speed (19), flat out"])
    speed = np.minimum(np.nan_to_num(evaluate(lemma[3]["speed (19), free"])), top_speed)
    assert_allclose(speed[busy], (plan.frequency / fleet.cycles_per_bit)[busy], rtol)
    assert_allclose(speed[~busy], 0)
    power = np.clip(evaluate(lemma[4]["power (23), free"]), 0, fleet.p_max)
    assert_allclose(power[busy], plan.power[busy], rtol)
    reduce = max(evaluate(lemma[5][f"time (26), {case}"]) for case in ("free", "flat out"))
    assert_allclose(reduce, plan.t_reduce, rtol)

    # A time strictly between 0 and the deadline needs a profit of zero.
    for k, free, scale in (
        (3, speed < top_speed, plan.time_price),
        (4, power < fleet.p_max, plan.time_price + fleet.p_circuit),
    ):
        profit = np.where(free, *(evaluate(lemma[k][f"profit, {c}"]) for c in ("free", "flat out")))
        assert_allclose(profit[busy] / scale[busy], 0, atol=rtol)


@pytest.mark.parametrize("fraction", [0.01, 0.3, 0.99])
@pytest.mark.parametrize("seed", range(3))
def test_lemmas_3_to_5_at_the_exact_solvers_multipliers(lemma, seed, fraction):
    fleet, task = instance(seed, fraction)
    plan = fogmr.solve(fleet, task)
    evaluate = evaluator(fleet, task.load, plan.water_level, plan.time_price, plan.rate_price)
    assert_lemmas_give(plan, lemma, evaluate, rtol=1e-7)


def test_those_instances_reach_every_case():
    plans = [fogmr.solve(*instance(seed, part)) for seed in range(3) for part in (0.01, 0.3, 0.99)]
    for used in (
        np.array([plan.frequency / plan.fleet.f_max for plan in plans]),
        np.array([plan.power / plan.fleet.p_max for plan in plans]),
    ):
        assert {*np.where(used == 0, "off", np.where(used < 0.999999, "free", "top")).flat} == {
            "off",
            "free",
            "top",
        }


@pytest.mark.parametrize("fraction", [0.3, 0.9])
@pytest.mark.parametrize("seed", range(3))
def test_lemmas_3_to_5_at_cvxpys_dual_values(lemma, seed, fraction):
    fleet, task = instance(seed, fraction)
    model = ConicModel(fleet, task)
    model.solve()
    evaluate = evaluator(fleet, task.load, *map(model.price, ("split", "deadline", "rate")))
    # An interior point's multipliers have about half the digits of its objective.
    assert_lemmas_give(fogmr.solve(fleet, task), lemma, evaluate, rtol=5e-3)


def test_the_speed_limits_multiplier_is_cvxpys(lemma):
    fleet, task = instance(0, 0.9)
    model = ConicModel(fleet, task)
    model.solve()
    evaluate = evaluator(fleet, task.load, *map(model.price, ("split", "deadline", "rate")))
    derived = np.maximum(evaluate(lemma[3]["multiplier (21), flat out"]), 0)
    dual = model.price("map_frequency") * fleet.cycles_per_bit / fleet.f_max  # (4) is in seconds
    assert derived.max() > 0
    assert_allclose(derived, dual, atol=1e-3 * model.price("split"))


@pytest.mark.parametrize("seed", range(3))
def test_lemmas_1_and_6_give_capacity_and_max_load(lemma, seed):
    fleet, task = instance(seed, 0.5)
    evaluate = evaluator(fleet, task.load)
    speeds = evaluate(lemma[1]["device speed"])
    for scheme, k, pool, pooled in (
        ("opt", 1, np.sum, speeds.sum()),
        ("blind", 6, np.min, fleet.n_devices * speeds.min()),
    ):
        assert_allclose(pool(evaluate(lemma[k]["capacity"])), fogmr.capacity(fleet, task, scheme))
        largest = evaluate(lemma[k]["largest load"], {s.S: pooled})
        assert_allclose(largest, fogmr.max_load(fleet, DEADLINE, BETA, scheme))


def test_the_times_of_12_are_the_solvers_at_max_load(lemma):
    fleet, task = instance(0, 1.0)
    plan, evaluate = fogmr.solve(fleet, task), evaluator(fleet, task.load)
    assert_allclose(evaluate(lemma[1]["Map time (12)"]), plan.t_map, 1e-6)
    assert_allclose(evaluate(lemma[1]["Shuffle time (12)"]), plan.t_shuffle, 1e-6)
