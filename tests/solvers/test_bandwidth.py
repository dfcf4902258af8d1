"""A bandwidth for each device, through feasibility, both solvers and the certificate."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fogmr

BANDS = np.array([2e3, 5e3, 30e3, 60e3])


def test_max_load_by_hand(fleet):
    rate = BANDS * np.log2(1 + fleet.p_max * fleet.gain / (1e-9 * BANDS))
    mapping = fleet.cycles_per_bit / fleet.f_max
    speeds = 1 / (mapping + 3e-4 / rate)
    for scheme, pooled in (("opt", speeds.sum()), ("blind", 4 * speeds.min())):
        found = fogmr.max_load(fleet.replace(bandwidth=BANDS), 0.1, 1e-4, scheme)
        assert found == pytest.approx(0.1 / (1 / pooled + 1e-4 * mapping.max()), rel=1e-13)


def test_equal_bandwidths_give_the_plan_of_one_number(fleet, task, scheme):
    listed = fogmr.solve(fleet.replace(bandwidth=[15e3] * 4), task, scheme)
    assert listed.to_frame().equals(fogmr.solve(fleet, task, scheme).to_frame())


def test_the_two_methods_agree_on_a_batch(fleet, task, scheme):
    fleets = fleet.replace(bandwidth=[BANDS, BANDS[::-1]])
    exact, conic = (fogmr.solve(fleets, task, scheme, method) for method in ("exact", "cvxpy"))
    assert_allclose(conic.energy, exact.energy, rtol=1e-6)
    assert_allclose(fogmr.dual_bound(fleets, task, exact.time_price, scheme), exact.energy)
    assert exact[1].fleet.bandwidth.tolist() == BANDS[::-1].tolist()
    assert exact[1].energy == fogmr.solve(fleets[1], task, scheme).energy != exact[0].energy


def test_the_certificate_sees_a_narrower_band(fleet, task):
    plan = fogmr.solve(fleet.replace(bandwidth=BANDS), task)
    narrower = dataclasses.replace(plan, fleet=fleet.replace(bandwidth=BANDS * [1, 0.5, 1, 1]))
    assert fogmr.check(plan).passes()
    assert fogmr.check(narrower).constraints["rate"] > 0.1
