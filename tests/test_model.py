import dataclasses
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import fogmr
from fogmr import Fleet, Scheme, Task

GOOD = {
    "kappa": [2e-28, 5e-28],
    "cycles_per_bit": [600, 1000],
    "f_max": [1e9, 3e9],
    "gain": [1e-3, 8e-3],
    "p_max": [0.02, 0.025],
    "p_circuit": [0.015, 0.01],
}
TASK = {"load": 1e4, "deadline": 0.1, "beta": 1e-4}


def test_import_loads_no_heavy_library():
    code = "import sys, fogmr; print({'cvxpy', 'sympy', 'matplotlib', 'pandas'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("name", [*GOOD, "bandwidth", "noise_density", *TASK])
@pytest.mark.parametrize("bad", [np.nan, -1.0, 1j, "1", None, True, [1.0, [2.0, 3.0]]])
def test_bad_values_name_their_argument(name, bad):
    build, good = (Task, TASK) if name in TASK else (Fleet, GOOD)
    with pytest.raises(ValueError, match=name):
        build(**good | {name: bad})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"f_max": [1e9, 0]}, r"f_max must be positive and finite, got 0.0 at index 1"),
        ({"kappa": [np.inf, 1]}, "kappa must be positive and finite"),
        ({"gain": [1, 2, 3]}, r"shapes do not match.*gain \(3,\)"),
        ({"gain": [1j, 2j]}, "power gain"),
        ({"gain": np.ma.array([1, 2], mask=[0, 1])}, "gain has masked"),
        (dict.fromkeys(GOOD, ()), "kappa is empty"),
        ({"bandwidth": [1, 2, 3]}, r"shapes do not match.*bandwidth \(3,\)"),
        ({"bandwidth": [1, 0]}, "bandwidth must be positive and finite, got 0.0 at index 1"),
        ({"noise_density": [1, 2]}, "noise_density must be one number"),
        ({"names": ["only one"]}, "names"),
        ({"names": 2}, "names"),
        ({"gain": np.broadcast_to(1.0, (10**9, 2))}, "gain has shape.*limit"),
    ],
)
def test_bad_fleets(changes, message):
    with pytest.raises(ValueError, match=message):
        Fleet(**GOOD | changes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0,), "n_devices"),
        ((2.5,), "n_devices"),
        ((3, -1), "size"),
        ((3, None, -1), "rng"),
        ((10**6, 10**6), "limit"),
    ],
)
def test_bad_draws(arguments, message):
    with pytest.raises(ValueError, match=message):
        Fleet.random(*arguments)


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("kappa", stats.uniform(1e-28, 9e-28)),
        ("cycles_per_bit", stats.uniform(500, 1000)),
        ("f_max", stats.uniform(1e9, 2e9)),
        ("gain", stats.expon(scale=1e-3)),
        ("p_max", stats.uniform(0.01, 0.015)),
        ("p_circuit", stats.uniform(0.01, 0.015)),
    ],
)
def test_random_fleets_follow_table_one(name, law):
    values = getattr(Fleet.random(10, size=5000, rng=0), name)
    assert values.shape == (5000, 10)
    assert stats.kstest(values.ravel(), law.cdf).pvalue > 1e-4


def test_a_count_may_be_a_whole_float():
    assert Fleet.random(3.0, size=1e2).gain.shape == (100, 3)


def test_a_seed_fixes_the_fleet():
    one, same, other = (Fleet.random(3, rng=seed).gain for seed in (1, 1, 2))
    assert one.tolist() == same.tolist() != other.tolist()


def test_objects_are_immutable_even_after_pickling():
    gain = np.array([1e-3, 2e-3])
    fleet = Fleet(**GOOD | {"gain": gain})
    gain[0] = 5
    assert fleet.gain[0] == 1e-3
    task = Task([1e3, 1e4], 0.1, 1e-4)
    for thing, field in ((fleet, "gain"), (task, "load"), (fogmr.solve(fleet, task), "load")):
        for copy in (thing, pickle.loads(pickle.dumps(thing))):
            with pytest.raises(dataclasses.FrozenInstanceError):
                setattr(copy, field, 1)
            with pytest.raises(ValueError, match="read-only"):
                getattr(copy, field)[0] = 1


def test_indexing_picks_instances_and_never_devices():
    fleets = Fleet.random(4, size=(2, 3), rng=0)
    assert fleets[1].shape == (3,)
    assert fleets[..., 0].gain.tolist() == fleets.gain[:, 0].tolist()
    plans = fogmr.solve(fleets, Task([1e3, 2e3, 3e3], 0.1, 1e-4))
    assert plans[1, 2].task.load == 3e3
    assert plans[1, 2].energy == fogmr.solve(fleets[1, 2], plans[1, 2].task).energy
    for single in (fleets[0, 0], plans[0, 0]):
        with pytest.raises(IndexError, match="only a batch"):
            single[0]


def test_schemes():
    labels = ["Opt", "Blind", "NoDFS", "Blind-NoDFS", "NoOpt"]
    assert [Scheme(label.upper()).label for label in labels] == labels
    with pytest.raises(ValueError, match=r"scheme must be one of.*got 'best'"):
        Scheme("best")


def test_tables_keep_names_as_text():
    fleet = Fleet(**GOOD, names=["<b>$x$", "Zoë\x1b[31m"])
    for thing in (fleet, fogmr.solve(fleet, Task(**TASK))):
        assert "Zoë\\x1b[31m" in repr(thing)
        assert "&lt;b&gt;<span>$</span>x" in thing._repr_html_()


def test_large_and_batched_objects_show_briefly():
    assert len(repr(Fleet.random(1000, rng=0)).splitlines()) == 22
    plans = fogmr.solve(Fleet(**GOOD), Task([1e3, 1e9], 0.1, 1e-4), on_infeasible="nan")
    assert "1 feasible" in repr(plans)
    assert "infeasible" in repr(plans[1])
    assert "median" in repr(plans.task)


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        (Fraction(1, 4), 0.25),
        (Decimal("2e5"), 2e5),
        (10**20, 1e20),
        (np.array([1, 2.5], dtype=object), [1.0, 2.5]),
    ],
)
def test_any_real_number_is_taken(load, expected):
    assert Task(load, 0.1, 0).load.tolist() == expected


@pytest.mark.parametrize(
    ("load", "message"),
    [
        (10**400, "load holds a number that is too large"),
        (Fraction(-1, 2), "load must be zero or more"),
        (np.array([1, "2"], dtype=object), "load must be real"),
        (np.array([1, True], dtype=object), "load must be real"),
        (np.ones((10**5, 1)), "task.*limit"),
    ],
    ids=["huge", "negative", "text", "boolean", "oversize"],
)
def test_bad_loads(load, message):
    with pytest.raises(ValueError, match=message):
        Task(load, np.ones(10**5), 0)


@pytest.mark.parametrize("power", [-1.0, "1", 1j, [1, 2, 3]])
def test_a_bad_power_has_no_rate(power):
    with pytest.raises(ValueError, match="power"):
        Fleet(**GOOD).rate(power)


def test_an_unsolved_plans_power_has_an_unknown_rate():
    np.testing.assert_equal(Fleet(**GOOD).rate([np.nan, np.inf]), [np.nan, np.inf])


def test_a_loop_over_one_instance_is_an_error_rather_than_empty():
    plans = fogmr.solve(Fleet.random(4, size=3, rng=0), Task([1e3, 2e3, 3e3], 0.1, 1e-4))
    assert [task.load for task in plans.task] == [1e3, 2e3, 3e3]
    for batch in (plans, plans.fleet, plans.task):
        first, _, _ = batch
        with pytest.raises(TypeError, match="only a batch"):
            list(first)


def test_extreme_values_show_without_warnings():
    assert "1.7e+308" in repr(Task([1e308, 1.7e308], 1, 0))


def test_one_bandwidth_stays_a_float_and_more_broadcast():
    assert type(Fleet(**GOOD, bandwidth=np.array(2e4)).bandwidth) is float
    assert type(Fleet.random(2, size=3, rng=0)[0].bandwidth) is float
    fleets = Fleet(**GOOD, bandwidth=[[1e4], [2e4], [3e4]])
    assert fleets.shape == (3,)
    assert pickle.loads(pickle.dumps(fleets))[1].bandwidth.tolist() == [2e4, 2e4]
    assert "bandwidth [Hz]" in repr(fleets[1])
    assert Fleet(1e-27, 1000, 2e9, 1e-3, 0.02, 0.01, bandwidth=[1e4, 2e4]).n_devices == 2


@pytest.mark.parametrize("name", [*GOOD, "bandwidth"])
def test_a_column_beside_flat_lists_warns_at_the_callers_line(name):
    column = {name: [[0.5], [1.0]]}
    for build in (lambda: Fleet(**GOOD | column), lambda: Fleet(**GOOD).replace(**column)):
        with pytest.warns(UserWarning, match=rf"\(2, 1\) of {name}.*batch of 2") as caught:
            assert build().shape == (2,)
        assert [warning.filename for warning in caught] == [__file__]


def test_a_column_beside_matlabs_rows_warns():
    rows = {name: np.atleast_2d(value) for name, value in GOOD.items()}
    with pytest.warns(UserWarning, match=r"\(2, 1\) of gain, beside parameters shaped \(1, 2\)"):
        Fleet(**rows | {"gain": [[0.5], [1.0]]})


@pytest.mark.filterwarnings("error")
def test_batches_that_look_meant_do_not_warn():
    square = Fleet(**GOOD | {"gain": np.broadcast_to([[1.0], [2.0]], (2, 2))})
    assert square.replace(p_max=[[1.0], [2.0]], f_max=[1e9, 2e9]).shape == (2,)
    assert Fleet(**GOOD | {"gain": np.ones((3, 1))}).shape == (3,)
    assert Fleet.random(1, size=2, rng=0).shape == (2,)
    assert Fleet.random(1, rng=0).replace(gain=[[1.0]]).shape == (1,)


def test_frames_have_a_row_for_each_device():
    fleet = Fleet(**GOOD, bandwidth=[1e4, 2e4], names=["a", "b"])
    plan = fogmr.solve(fleet, Task(**TASK))
    assert list(fleet.to_frame()) == [*GOOD, "bandwidth", "noise_density"]
    for thing in (fleet, plan):
        frame = thing.to_frame()
        assert (frame.index.name, list(frame.index)) == ("device", ["a", "b"])
        for name, column in frame.items():
            np.testing.assert_array_equal(column, getattr(thing, name))
    assert plan.to_frame().filter(regex="^e_").sum().sum() == pytest.approx(plan.energy)


def test_the_frame_of_a_batch_stacks_its_instances():
    fleets = Fleet.random(4, size=3, rng=0)
    plans = fogmr.solve(fleets, Task([[1e4], [1e9]], 0.1, 1e-4), on_infeasible="nan")
    assert fleets.to_frame().index.names == ["instance", "device"]
    assert fleets.to_frame().loc[2].equals(fleets[2].to_frame())
    assert plans.to_frame().index.names == ["instance_0", "instance_1", "device"]
    for index in ((0, 2), (1, 0)):
        assert plans.to_frame().loc[index].equals(plans[index].to_frame())
    assert fleets[:0].to_frame().empty


def test_a_plan_with_unequal_shares_is_not_called_blind(fleet):
    def plan(scheme, shares):
        return fogmr.solve(fleet, Task(**TASK), scheme, shares=shares)

    assert plan("blind", None).label == plan("blind", [2, 2, 2, 2]).label == "Blind"
    assert plan("blind", [1, 2, 3, 4]).label == "Own shares"
    assert "Blind" not in repr(plan("blind-nodfs", [1, 2, 3, 4]))


def test_wide_and_combining_characters_keep_a_table_in_line():
    def rows(*names):
        return repr(fogmr.Fleet.random(2, rng=0).replace(names=names)).splitlines()[1:]

    _, wide, accented = rows("手机", "e\u0301")
    _, *plain = rows("abcd", "e")
    assert [wide.replace("手机", "abcd"), accented.replace("\u0301", "")] == plain
