"""NoDFS against what the authors' own 2019 solver returned."""

import json
from importlib.resources import files

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fogmr

STORED = json.loads((files("fogmr") / "data" / "authors-2019.json").read_text("utf-8"))
THEIR_TOLERANCE = 1e-7  # their bisection stops when the loads add up to L within this fraction


def solve(instance, **changes):
    fleet = fogmr.Fleet(**instance["fleet"] | changes, p_max=np.inf, p_circuit=0)
    return fogmr.solve(fleet, fogmr.Task(**instance["task"]), "nodfs")


@pytest.fixture(params=range(8))
def instance(request):
    return STORED["instances"][request.param]


def test_the_same_devices_get_the_same_loads(instance):
    plan, theirs = solve(instance), np.array(instance["answer"]["load"])
    assert_array_equal(plan.load > 0, theirs > 0)
    assert_allclose(plan.load, theirs, rtol=0, atol=THEIR_TOLERANCE * plan.task.load)


def test_the_energies_differ_only_by_the_bits_that_their_bisection_leaves_over(instance):
    plan, theirs = solve(instance), instance["answer"]
    assert_allclose(plan.energy, theirs["energy"], rtol=1e-6)
    surplus = sum(theirs["load"]) - plan.task.load
    assert_allclose(plan.energy + plan.water_level * surplus, theirs["energy"], rtol=1e-11)


def test_a_rate_in_nats_would_not_pass(instance):
    radio, ln2 = instance["fleet"], np.log(2)
    plan = solve(
        instance, bandwidth=radio["bandwidth"] * ln2, noise_density=radio["noise_density"] / ln2
    )
    assert plan.energy > (1 + 1e-4) * instance["answer"]["energy"]
