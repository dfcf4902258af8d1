import pickle
import re

import numpy as np
import pytest

import fogmr


@pytest.mark.parametrize(
    ("load", "chosen", "equal"), [(2e5, 744_292.82, 363_577.20), (2e4, 744_367.86, 363_613.85)]
)
def test_lemmas_as_printed(fleet, task, scheme, load, chosen, equal):
    found = fogmr.capacity(fleet, task.replace(load=load), scheme)
    assert found == pytest.approx(chosen if scheme.chooses_split else equal, abs=0.01)


def test_max_load_is_the_fixed_point_of_capacity(scheme):
    fleets = fogmr.Fleet.random(7, size=200, rng=0)
    largest = fogmr.max_load(fleets, 0.3, 0.01, scheme)
    found = fogmr.capacity(fleets, fogmr.Task(largest, 0.3, 0.01), scheme)
    np.testing.assert_allclose(found, largest, rtol=1e-13)


def test_min_deadline_is_just_enough(scheme):
    fleets = fogmr.Fleet.random(7, size=500, rng=1)
    shortest = fogmr.min_deadline(fleets, 1e6, 1e-3, scheme)
    task = fogmr.Task(1e6, shortest, 1e-3)
    assert fogmr.solve(fleets, task, scheme).feasible.all()
    hurried = task.replace(deadline=shortest * (1 - 1e-14))
    assert not fogmr.solve(fleets, hurried, scheme, on_infeasible="nan").feasible.any()


def test_the_error_gives_numbers_that_work_as_printed(fleet, task, scheme):
    with pytest.raises(fogmr.InfeasibleError, match="instance 1 of") as caught:
        fogmr.solve(fleet, task.replace(load=[1e3, 1e6]), scheme)
    error = pickle.loads(pickle.dumps(caught.value))
    load, deadline = map(float, re.findall(r"is ([\d.e+]+) (?:bits|s)", str(error)))
    assert (load, deadline) == pytest.approx((error.max_load, error.min_deadline), rel=1e-6)
    assert fogmr.solve(fleet, fogmr.Task([load, 1e6], [0.1, deadline], 1e-4), scheme).feasible.all()


def test_a_zero_gain_idles_its_device_or_blocks_an_equal_split(fleet, task):
    deaf = fleet.replace(gain=[1e-3, 0, 5e-4, 2e-5], p_max=[0.02, np.inf, 0.01, 0.015])
    plan = fogmr.solve(deaf, task)
    assert plan.load[1] == 0 < plan.e_reduce[1]
    assert fogmr.max_load(deaf, 0.1, 1e-4, "blind") == 0
    with pytest.raises(fogmr.InfeasibleError, match="zero gain"):
        fogmr.solve(deaf, task, "blind")
    assert fogmr.solve(deaf, task.replace(beta=0), "blind").load[1] == 5e4
    assert fogmr.solve(deaf, task, "blind", shares=[2, 0, 1, 1]).load[0] == 1e5
