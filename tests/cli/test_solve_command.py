import csv
import io
import json
import os
import re
import sys
from pathlib import Path

import pytest

import fogmr
from fogmr.files import read_fleet, write_fleet

TASK = fogmr.Task(load=1e6, deadline=0.1, beta=1e-4)


def edit(old, new):
    path = Path("devices.csv")
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def statuses(result):
    return [row["status"] for row in json.loads(result.out)["schemes"]]


def test_the_plan_is_readable(solve):
    result, plan = solve(), fogmr.solve(read_fleet("devices.csv"), TASK)
    assert (result.code, result.err) == (0, "")
    assert f"Total energy: {1e3 * plan.energy:.4g} mJ" in result.out
    assert "duality gap" in result.out
    laptop = next(line for line in result.out.splitlines() if line.startswith("laptop"))
    energy = plan.e_map + plan.e_shuffle + plan.e_reduce
    shown = (plan.load / 1e4, plan.load / 1e3, plan.frequency / 1e9, 1e3 * plan.power)
    shown += (1e3 * plan.t_map, 1e3 * plan.t_shuffle, 1e3 * energy)
    assert laptop.split()[1:] == [f"{column[0]:.2f}" for column in shown]
    assert max(map(len, result.out.splitlines())) <= 80


@pytest.mark.parametrize("scheme", fogmr.Scheme)
def test_json_and_csv_are_the_solvers_numbers(solve, scheme):
    options = ["--scheme", scheme.label, "--bandwidth", "20kHz", "--noise", "-70dBm/Hz"]
    fleet = read_fleet("devices.csv", bandwidth=2e4, noise_density=1e-10)
    plan = fogmr.solve(fleet, TASK, scheme)
    stored = json.loads(solve("--json", *options).out)
    assert stored["energy"] == plan.energy
    for devices in (stored["devices"], [*csv.DictReader(solve("--csv", *options).out.split("\n"))]):
        assert tuple(device["name"] for device in devices) == fleet.names
        for name in ("load", "t_map", "t_shuffle", "power", "frequency", "e_map", "e_reduce"):
            assert [float(device[name]) for device in devices] == getattr(plan, name).tolist()


def test_the_limits_of_an_infeasible_task_work_when_typed_in(solve):
    result = solve("--load=1MB", "--out=plan.json", "--timeline=plan.png")
    assert (result.code, result.out, os.listdir()) == (3, "", ["devices.csv"])
    load, deadline = re.findall(r"is ([\d.e+-]+ (?:bits|s))", result.err)
    assert solve("--load", load).code == 0
    assert solve("--load=1MB", "--deadline", deadline).code == 0


def test_the_limits_in_the_comparison_work_when_typed_in(solve):
    for line in solve("--compare").out.splitlines()[-5:]:
        scheme, *_, load, deadline = re.split(" {2,}", line)
        assert solve("--scheme", scheme, "--load", load).code == 0
        assert solve("--scheme", scheme, "--deadline", deadline).code == 0


def test_comparison_shows_infeasible_schemes(solve):
    assert statuses(solve("--compare", "--json")) == ["solved"] * 5
    edit("-31", "-inf")
    result = solve("--compare", "--json")
    assert result.code == 0
    assert statuses(result) == ["solved", "infeasible", "solved", "infeasible", "infeasible"]
    assert re.search(r"Blind +infeasible +0 b +none", solve("--compare").out)
    assert "zero gain" in solve("--scheme=blind").err
    assert re.search(r"doorbell +idle", solve().out)
    result = solve("--compare", "--csv", "--load=1Gb")
    assert (result.code, result.out.count('"infeasible"')) == (3, 5)


def test_comparison_survives_an_infinite_p_max(solve):
    edit("0.022", "inf")
    assert statuses(solve("--compare", "--json")) == ["solved"] * 4 + ["undefined"]
    assert "NoOpt: p_max is inf" in solve("--compare").out
    assert solve("--scheme=noopt").code == 2


@pytest.mark.parametrize("options", [["--load=0"], ["--beta=0"], ["--load=0", "--compare"]])
def test_edges_of_the_task(solve, options):
    result = solve(*options)
    assert (result.code, result.err) == (0, "")
    assert "nan" not in result.out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--load=1mb"], "--load: .*Mb or MB"),
        (["--load", "-1Mb"], "--load must be zero or more"),
        (["--deadline=1GHz"], "--deadline: 'GHz' is not a unit"),
        (["--deadline=0"], "--deadline must be positive"),
        (["--beta=inf"], "--beta must be .*finite"),
        (["--noise", "-174"], "dBm/Hz"),
        (["--scheme=best"], "--scheme"),
        (["--json", "--csv"], "not allowed"),
        (["--encoding=klingon"], "encoding"),
        (["--out=plan.txt"], "must end in"),
        (["--out=plan.csv", "--json"], "does not match"),
        (["--out=absent/plan.csv", "--timeline=plan.png"], "absent: No such folder"),
        (["--out=plan.csv", "--timeline=plan.doc"], "must end in"),
        (["--out=a.png", "--json", "--timeline=a.png"], "the same file"),
        (["--out=.", "--json"], "Not a regular file"),
        (["--out=./devices.csv"], "is the input file"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(solve, options, cause):
    before = Path("devices.csv").read_bytes()
    result = solve(*options)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert re.search(cause, result.err)
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_the_input_is_safe_under_another_name(solve, monkeypatch):
    os.link("devices.csv", "alias.csv")
    assert "is the input file" in solve("--out=alias.csv").err
    with open("devices.csv", encoding="utf-8") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        assert "is the input file" in solve("--out=devices.csv", file="-").err


def test_redirected_output_is_added_to_and_not_replaced(solve, monkeypatch):
    with open("log.csv", "w", encoding="utf-8") as log, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", log)
        print("earlier")
        assert solve("--out=log.csv").code == 0
    assert Path("log.csv").read_text("utf-8").startswith("earlier\nname,share,")


def test_a_bad_file_is_named(solve):
    assert "absent.csv" in solve(file="absent.csv").err
    edit("f_max (GHz)", "f_max")
    result = solve()
    assert result.code == 2
    assert "devices.csv, row 2, column 'f_max': '3.0' reads as 3 Hz" in result.err


def test_notes_stay_out_of_the_json(solve):
    Path("devices.csv").write_bytes(Path("devices.csv").read_bytes().replace(b"laptop", b"caf\xe9"))
    result = solve("--json")
    assert json.loads(result.out)["devices"][0]["name"] == "café"
    assert result.err.startswith("fogmr: note: devices.csv, row 2")
    assert solve("--encoding=cp1252").err == ""


def test_names_stay_text_on_a_terminal_and_in_a_picture(solve, monkeypatch):
    edit("laptop", "\x1b[31m$\\nope$ <b>手机")
    result = solve("--timeline=plan.svg", "--out=plan.json")
    assert result.code == 0
    assert r"\x1b[31m$\nope$ <b>手机" in result.out
    assert result.err.count("\n") <= 1
    assert "<svg" in Path("plan.svg").read_text("utf-8")
    assert json.loads(Path("plan.json").read_bytes())["devices"][0]["name"][0] == "\x1b"
    monkeypatch.setattr(sys, "stdout", terminal := io.StringIO())
    terminal.isatty = lambda: True
    solve("--csv")
    assert r'"\x1b[31m' in terminal.getvalue()


def test_a_huge_fleet_gets_a_summary(solve):
    write_fleet(fogmr.Fleet.random(5000, rng=0), "many.csv")
    result = solve(file="many.csv")
    assert "The other 4,980 devices" in result.out
    assert result.out.count("\n") < 40


@pytest.mark.parametrize(
    ("error", "code"),
    [(fogmr.SolverError("stuck"), 4), (KeyboardInterrupt(), 130), (MemoryError(), 1)],
)
def test_trouble_has_its_own_exit_code(solve, monkeypatch, error, code):
    def fail(*_):
        raise error

    monkeypatch.setattr(fogmr, "solve", fail)
    for result in (solve(), solve("--compare")):
        assert (result.code, result.err.count("\n")) == (code, 1)


def test_an_unused_column_is_named_even_when_the_task_is_infeasible(run, tmp_path):
    path = tmp_path / "noisy.csv"
    path.write_text("kappa,c,f_max,gain,p_max,p_circuit,sigma2\n1e-28,1000,2e9,1e-3,0.02,0,4e-21\n")
    result = run("solve", str(path), "--load", "1Gb", "--deadline", "1s", "--beta", "1e-4")
    assert result.code == 3
    assert "'sigma2' was ignored" in result.err
