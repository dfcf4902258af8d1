import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest

import fogmr
from fogmr import experiments
from fogmr.experiments import _capacity, _draws, _running, _schemes

SMALL = {
    "capacity": partial(experiments.capacity_and_outage, deadlines=[0.2, 1], samples=60_001),
    "devices": partial(experiments.energy_against_devices, n_devices=[10, 20], samples=20),
    "deadline": partial(experiments.energy_against_deadline, deadlines=[0.1, 1], samples=20),
    "participation": partial(experiments.participation, load_fractions=[0.01, 1], samples=20),
}
each_experiment = pytest.mark.parametrize("experiment", SMALL.values(), ids=SMALL)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@each_experiment
def test_only_the_seed_changes_a_table(experiment, processes):
    table = experiment()
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(5) as five:
        for executor in (one, five, processes):
            pd.testing.assert_frame_equal(experiment(executor=executor), table, check_exact=True)
    assert not experiment(seed=1).equals(table)


@each_experiment
def test_columns_and_intervals(experiment):
    table = experiment()
    assert tuple(table.columns.drop("feasible_share", errors="ignore")) == experiments.COLUMNS
    assert ((table.ci_low <= table["mean"]) & (table["mean"] <= table.ci_high)).all()
    assert (table.load_fraction.notna() == (table.quantity == "participation")).all()
    assert (table.samples == experiment.keywords["samples"]).all()


def test_capacity_table_is_the_lemmas_on_its_draws(monkeypatch):
    seen, draw = [], _draws.Block.draw

    def recording(block, rng):
        draw(block, rng)
        seen.append({name: values.T.copy() for name, values in block.parameters.items()})

    monkeypatch.setattr(_draws.Block, "draw", recording)
    monkeypatch.setattr(_capacity, "_BLOCKS_IN_A_JOB", 2)
    with ThreadPoolExecutor(1) as one:
        table = experiments.capacity_and_outage(
            n_devices=[10, 50], deadlines=[0.11, 0.5], samples=4321, executor=one
        )
    drawn = {name: np.vstack([block[name] for block in seen])[:4321] for name in seen[0]}
    assert len(np.unique(drawn["gain"][:, 0])) == 4321
    assert len(table) == 16
    for row in table.itertuples():
        first = {name: values[:, : row.n_devices] for name, values in drawn.items()}
        fleets = fogmr.Fleet(kappa=1e-28, p_circuit=0.01, **first)
        if row.quantity == "max_load":
            largest = fogmr.max_load(fleets, row.deadline, 1e-5, row.scheme)
            expected = experiments.mean_interval(largest)
        else:
            printed = fogmr.capacity(fleets, fogmr.Task(1e7, row.deadline, 1e-5), row.scheme)
            expected = experiments.wilson_interval((printed <= 1e7).sum(), 4321)
        np.testing.assert_allclose([row.mean, row.ci_low, row.ci_high], expected, rtol=1e-11)


def test_capacity_memory_does_not_grow_with_samples():
    peaks = []
    for samples in (50_000, 500_000):
        with ThreadPoolExecutor(1) as one:
            tracemalloc.start()
            experiments.capacity_and_outage(deadlines=1, samples=samples, executor=one)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("same_fleets", [False, True])
def test_energy_is_the_solver_on_the_sampled_fleets(same_fleets, monkeypatch):
    monkeypatch.setattr(_schemes, "_DEVICES_IN_A_PLAN", 70)
    table = SMALL["deadline"](same_fleets=same_fleets, seed=3).query("deadline == 1")
    task = fogmr.Task(1e6, 1, 1e-4)
    screen = task.replace(deadline=0.1) if same_fleets else task
    fleets, share = experiments.feasible_fleets(10, screen, samples=20, seed=3)
    assert (table.feasible_share == share).all()
    means = table.set_index(["scheme", "quantity"])["mean"]
    for scheme in fogmr.Scheme:
        plan, found = fogmr.solve(fleets, task, scheme), 1e6 * means[scheme.value]
        assert found["energy_per_bit"] == pytest.approx(plan.energy.mean())
        for phase in ("map", "shuffle", "reduce"):
            expected = getattr(plan, f"e_{phase}").sum() / 20
            assert found[f"{phase}_energy_per_bit"] == pytest.approx(expected)


def test_figures_6_and_8_share_their_first_point():
    pd.testing.assert_frame_equal(
        SMALL["devices"]().query("n_devices == 10"), SMALL["deadline"]().query("deadline == 0.1")
    )


def test_participation_runs_from_one_device_to_all():
    table = experiments.participation(load_fractions=[1e-9, 1], n_devices=4, samples=50)
    shares = table.groupby("scheme")["mean"].agg(list).to_dict()
    assert shares == {"opt": [0.25, 1], "nodfs": [0.25, 1], "blind": [1, 1]}


def test_progress_shows_when_asked_or_on_a_terminal(capsys, monkeypatch):
    SMALL["participation"]()
    assert capsys.readouterr() == ("", "")
    SMALL["participation"](progress=True)
    assert "100%" in capsys.readouterr().err
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    SMALL["participation"](progress=False)
    assert capsys.readouterr().err == ""
    SMALL["participation"]()
    assert "100%" in capsys.readouterr().err


def test_long_queues_keep_their_order():
    assert list(_running.run(abs, range(1000), None, False, "")) == list(range(1000))


def test_rare_fleets_are_reported_from_another_process(processes):
    with pytest.raises(ValueError, match="too rare"):
        experiments.energy_against_devices(n_devices=100, load=1e9, executor=processes)


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        *((name, {"samples": 1}) for name in SMALL),
        *((name, {"seed": -1}) for name in SMALL),
        *((name, {"beta": np.nan}) for name in SMALL),
        *((name, {"n_devices": 2.5}) for name in SMALL),
        ("capacity", {"n_devices": 10**9}),
        ("capacity", {"deadlines": []}),
        ("capacity", {"executor": 2}),
        ("devices", {"load": 0}),
        ("devices", {"deadline": [1, 2]}),
        ("deadline", {"deadlines": [[1.0]]}),
        ("participation", {"load_fractions": [0.5, 1.1]}),
    ],
)
def test_bad_settings_are_named(name, bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        SMALL[name](**bad)
