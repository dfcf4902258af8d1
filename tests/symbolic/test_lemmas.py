"""The printed formulas are accepted, and wrong ones are not."""

import dataclasses

import pytest
import sympy as sp

from fogmr import symbolic
from fogmr.symbolic import lemma_1, lemma_2, lemma_3, lemma_4, lemma_5, lemma_6, printed
from fogmr.symbolic import symbols as s

WATER = s.level - s.alpha * s.mu


@pytest.mark.parametrize("lemma", [lemma_1, lemma_3, lemma_4, lemma_6])
def test_the_printed_formulas_leave_no_residual(lemma):
    derivation = lemma()
    assert derivation.holds
    assert set(derivation.residuals.values()) == {0}


def test_lemma_2_covers_every_energy_and_constraint():
    derivation = lemma_2()
    assert derivation.holds
    assert len(derivation.steps) == 3 + len(s.constraints) + 1
    assert derivation["Map energy"][0, 0] == 6 * s.kappa * s.c**3 * s.load / s.t_map**2


def test_lemma_5_overshoots_the_deadline_until_it_is_capped():
    derivation = lemma_5()
    assert derivation.failures == ("time (26), at the deadline",)
    assert derivation.residuals["time (26), at the deadline"].is_negative
    assert lemma_5(capped=True).holds


def with_branch(formula, index, *, value=None, condition=None):
    branches = [tuple(branch) for branch in formula.args]
    old_value, old_condition = branches[index]
    branches[index] = (
        old_value if value is None else value,
        old_condition if condition is None else condition,
    )
    return sp.Piecewise(*branches)


WRONG = {
    "Reduce adds time": (
        lemma_1,
        {"device_capacity": printed.device_capacity.subs(s.beta, -s.beta)},
        "capacity",
    ),
    "times swapped": (lemma_1, {"full_map_time": printed.full_shuffle_time}, "Map time (12)"),
    "no Shuffle": (lemma_1, {"full_shuffle_time": 0}, "Shuffle time (12)"),
    "one share short": (
        lemma_6,
        {"blind_capacity": (s.N - 1) * printed.device_capacity},
        "capacity",
    ),
    "the best device alone": (lemma_1, {"over_devices": sp.Max}, "sum over the devices"),
    "the strongest sets the share": (lemma_6, {"over_devices": sp.Max}, "minimum over the devices"),
    "the mean sets the share": (
        lemma_6,
        {"over_devices": lambda one, other: (one + other) / 2},
        "minimum over the devices",
    ),
    "the first device sets the share": (
        lemma_6,
        {"over_devices": lambda first, second: first},
        "minimum over the devices",
    ),
    "(P1)'s energy": (lemma_2, {"e_shuffle": s.t_shuffle * s.p}, "Shuffle energy"),
    "(P1)'s rate": (lemma_2, {"carried": s.t_shuffle * s.rate}, "rate constraint"),
    "cube root for square root": (
        lemma_3,
        {"speed": with_branch(printed.speed, 1, value=sp.cbrt(WATER / (3 * s.kappa * s.c**3)))},
        "speed (19), free",
    ),
    "base above the level": (
        lemma_3,
        {"speed": printed.speed.subs(s.alpha, -s.alpha)},
        "speed (19), free",
    ),
    "threshold too low": (
        lemma_3,
        {"speed": with_branch(printed.speed, 1, condition=s.kappa * s.c * s.f_max**2 > WATER)},
        "speed (19), free",
    ),
    "threshold too high": (
        lemma_3,
        {"speed": with_branch(printed.speed, 1, condition=4 * s.kappa * s.c * s.f_max**2 > WATER)},
        "speed (19), flat out",
    ),
    "no multiplier": (lemma_3, {"speed_multiplier": 0}, "multiplier (21), flat out"),
    "time is paid for": (
        lemma_3,
        {"map_profit": printed.map_profit + 2 * s.nu},
        "profit of a second (20)",
    ),
    "works at a loss": (
        lemma_3,
        {"map_time": printed.map_time.subs(s.rho, -s.rho)},
        "time (20), at a loss",
    ),
    "never works without a profit": (
        lemma_3,
        {"map_time": sp.Piecewise((s.tau, s.rho > 0), (0, True))},
        "time (20), breaking even",
    ),
    "sends for ever when breaking even": (
        lemma_4,
        {"shuffle_time": sp.Piecewise((0, s.rho < 0), (s.tau, True))},
        "time (24), breaking even",
    ),
    "noise adds power": (
        lemma_4,
        {"power": with_branch(printed.power, 1, value=s.B * (s.mu + s.N0 / s.h))},
        "power (23), free",
    ),
    "free circuits": (
        lemma_4,
        {"shuffle_profit": printed.shuffle_profit + s.p_circuit},
        "profit of a second (24)",
    ),
    "square root for cube root": (
        lemma_5,
        {
            "reduce_time": with_branch(
                printed.reduce_time, 1, value=s.beta * s.L * sp.sqrt(2 * s.A / s.V)
            )
        },
        "time (26), free",
    ),
    "factor of two lost": (
        lemma_5,
        {"reduce_time": printed.reduce_time.subs(s.A, s.A / 2), "capped": True},
        "time (26), free",
    ),
}


@pytest.mark.parametrize(("lemma", "claim", "step"), WRONG.values(), ids=WRONG)
def test_a_wrong_formula_fails_at_the_step_that_it_concerns(lemma, claim, step):
    derivation = lemma(**claim)
    assert not derivation.holds
    assert step in derivation.failures


def test_the_weakest_devices_share_leaves_the_others_time_to_spare():
    *tight, spare, rate = lemma_6()["every device can take that share, or less"]
    assert [*tight, rate] == [0, 0, 0]
    symbols = {x.name: x for x in spare.free_symbols}
    # A device twice as fast, on the whole share, needs half of the time that Reduce leaves.
    assert spare.subs({symbols["u"]: 1, symbols["z"]: 0}) == -symbols["v"] / 2


def test_a_right_formula_in_another_form_is_accepted():
    window = s.tau - s.shortest_reduce
    assert lemma_1(device_capacity=window / (s.c / s.f_max + s.alpha / s.r_max)).holds


def test_a_derivation_is_immutable_and_shows_every_step():
    derivation = lemma_5()
    with pytest.raises(dataclasses.FrozenInstanceError):
        derivation.steps = ()
    with pytest.raises(TypeError):
        derivation.residuals["time (26), free"] = 1
    for shown in (repr(derivation), derivation._repr_latex_()):
        assert "Lemma 5: not proved, at time (26), at the deadline" in shown
        assert all(step.name in shown for step in derivation.steps)
    assert "not proved" in derivation.steps[-1]._repr_latex_()


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="speed must be a SymPy expression"):
        lemma_3(speed="sqrt(x)")
    with pytest.raises(KeyError, match="largest load"):
        lemma_1()["largest"]
    with pytest.raises(ValueError, match="constraints must map"):
        symbolic.lagrangian(s.e_map, [s.load])
    with pytest.raises(ValueError, match="each constraint"):
        symbolic.lagrangian(s.e_map, {s.nu: s.t_map <= s.tau})
