import numpy as np
import pytest

import fogmr
from benchmarks import draws, hard, soak


def test_the_soak_counts_each_failure():
    fleets = fogmr.Fleet.random(3, size=5, rng=0)
    task = fogmr.Task([1e3, 1e12, 1e3, 1e12, 1e3], 0.1, 1e-4)
    tally = soak.examine(fleets, task, fogmr.Scheme.OPT, "exact")
    assert (tally.instances, len(tally.failures)) == (5, 2)


def test_hard_instances_span_the_stated_range():
    fleets, task = hard.draw(3, 5000, fogmr.Scheme.OPT, np.random.default_rng(0))
    assert fleets.f_max.min() < 1.1e7 < 2.9e11 < fleets.f_max.max()
    assert fleets.bandwidth.min() < 160 < 1.4e6 < fleets.bandwidth.max()
    assert task.deadline.min() < 1.1e-3 < 90 < task.deadline.max()
    assert (task.beta.min(), task.beta.max(), task.load.min()) == (0, 0.5, 0)
    assert (fleets.gain.min(), fleets.p_circuit.min(), fleets.p_max.max()) == (0, 0, np.inf)
    assert (task.load == fogmr.max_load(fleets, task.deadline, task.beta)).mean() > 0.05


def test_draws_are_counted_by_kind():
    counts = draws.count(lambda: fogmr.Fleet.random(10, size=7, rng=0))
    assert counts == {"random": 350, "standard_exponential": 70}


def test_the_cvxopt_model_is_the_same_problem():
    pytest.importorskip("cvxopt", reason="cvxopt is installed by `make bench` only")
    from benchmarks.cvxopt_model import least_energy

    fleet, task = fogmr.Fleet.random(10, rng=0), fogmr.Task(1e6, 0.1, 1e-4)
    assert least_energy(fleet, task) == pytest.approx(fogmr.solve(fleet, task).energy, rel=1e-6)
