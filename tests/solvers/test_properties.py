"""What must be true of any optimum, on instances that Hypothesis chooses."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fogmr

MIDDLE = np.array([5e-28, 1000, 2e9, 1e-3, 0.0175, 0.0175])
SLACK = 1 + 2e-8  # two certified gaps
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
schemes = st.sampled_from(fogmr.Scheme)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@st.composite
def fleets(draw):
    device = st.tuples(*[decades(-2, 2)] * 5, decades(-2, 2) | st.just(0.0))
    return fogmr.Fleet(*(MIDDLE * draw(st.lists(device, min_size=1, max_size=8))).T)


@st.composite
def instances(draw, scheme=schemes, fraction=decades(-6, -0.001)):  # noqa: B008
    fleet, scheme = draw(fleets()), draw(scheme)
    deadline, beta = draw(decades(-3, 2)), draw(st.floats(0, 0.5) | decades(-7, -1))
    load = draw(fraction) * fogmr.max_load(fleet, deadline, beta, scheme)
    return fleet, fogmr.Task(load, deadline, beta), scheme


@seeded
@given(instances(st.just("blind")))
def test_more_freedom_never_costs_energy(instance):
    opt, blind, nodfs, blind_nodfs, noopt = (
        fogmr.solve(*instance[:2], scheme).energy for scheme in fogmr.Scheme
    )
    assert opt <= min(blind, nodfs) * SLACK
    assert max(blind, nodfs) <= blind_nodfs * SLACK
    assert blind_nodfs <= noopt * SLACK


@seeded
@given(instances(), st.floats(0.01, 0.99))
def test_energy_grows_with_load_and_falls_with_deadline(instance, factor):
    fleet, task, scheme = instance
    energy = fogmr.solve(fleet, task, scheme).energy
    assert fogmr.solve(fleet, task.replace(load=task.load * factor), scheme).energy < energy
    relaxed = task.replace(deadline=task.deadline / factor)
    assert fogmr.solve(fleet, relaxed, scheme).energy <= energy * SLACK


@seeded
@given(instances(), st.randoms())
def test_reordering_devices_reorders_the_plan(instance, random):
    fleet, task, scheme = instance
    order = random.sample(range(fleet.n_devices), fleet.n_devices)
    shuffled = fleet.replace(**{name: array[order] for name, array in fleet.arrays().items()})
    plan, other = fogmr.solve(fleet, task, scheme), fogmr.solve(shuffled, task, scheme)
    assert other.energy == pytest.approx(plan.energy, rel=1e-10, abs=0)
    np.testing.assert_allclose(other.load, plan.load[order], rtol=1e-6, atol=1e-9 * task.load)
    np.testing.assert_allclose(other.t_map, plan.t_map[order], atol=1e-6 * task.deadline)


@seeded
@given(instances(), decades(-2, 2))
def test_scaling_load_and_deadline_together_scales_energy(instance, factor):
    fleet, task, scheme = instance
    scaled = task.replace(load=task.load * factor, deadline=task.deadline * factor)
    expected = factor * fogmr.solve(fleet, task, scheme).energy
    assert fogmr.solve(fleet, scaled, scheme).energy == pytest.approx(expected, rel=1e-9, abs=0)


@seeded
@given(instances(fraction=st.just(1.0)))
def test_max_load_is_the_exact_edge(instance):
    fleet, task, scheme = instance
    plan = fogmr.solve(fleet, task, scheme)
    assert fogmr.check(plan).passes()
    assert np.isclose(plan.frequency, fleet.f_max, 1e-3).any()
    with pytest.raises(fogmr.InfeasibleError):
        fogmr.solve(fleet, task.replace(load=np.nextafter(task.load, np.inf)), scheme)
