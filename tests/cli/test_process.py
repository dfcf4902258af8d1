"""What only a real process shows: imports, pipes, signals and consoles."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import fogmr
from fogmr.files import write_fleet

FOGMR = [sys.executable, "-m", "fogmr"]
TASK = ["--load=100kb", "--deadline=100ms", "--beta=1e-4"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX pipes and signals")


@pytest.fixture(autouse=True)
def find_the_package(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(fogmr.__file__).parents[1]))


@pytest.mark.parametrize("words", [["--version"], ["--help"], ["solve", "--help"], []])
def test_help_and_version_import_nothing_heavy(words):
    command = [sys.executable, "-X", "importtime", "-m", "fogmr", *words]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (fogmr.__version__ if "--version" in words else "usage: fogmr") in result.stdout
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "fogmr.cli" in imported
    assert not imported & {"cvxpy", "sympy", "pandas", "matplotlib", "openpyxl", "scipy"}


@pytest.mark.parametrize("name", ["devices.csv", "devices.xlsx"])
def test_a_file_may_come_through_a_pipe(name, tmp_path):
    write_fleet(fogmr.Fleet.random(5, rng=0), path := tmp_path / name)
    out = subprocess.check_output([*FOGMR, "solve", "-", *TASK, "--json"], input=path.read_bytes())
    assert len(json.loads(out)["devices"]) == 5


def test_a_console_that_cannot_encode_a_name(tmp_path, monkeypatch):
    write_fleet(
        fogmr.Fleet.random(2, rng=0).replace(names=["手机", "b"]), path := tmp_path / "a.csv"
    )
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert rb"\u624b" in subprocess.check_output([*FOGMR, "solve", path, *TASK])
    assert "手机".encode() in subprocess.check_output([*FOGMR, "solve", path, *TASK, "--csv"])


@posix
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_closed_pipe_ends_quietly(options, tmp_path):
    write_fleet(fogmr.Fleet.random(100, rng=0), path := tmp_path / "devices.csv")
    with subprocess.Popen([*FOGMR, "solve", "-", *TASK, *options], **PIPES) as process:
        process.stdout.close()
        process.stdin.write(path.read_bytes())
        process.stdin.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 141)


@posix
def test_notes_stay_out_of_the_result_when_standard_error_is_closed():
    devices = b"kappa,c,f_max,gain,p_max,p_circuit,colour\n1e-28,1000,2e9,1e-3,0.02,0,red\n"
    command = ["sh", "-c", 'exec "$@" 2>&-', "sh", *FOGMR, "solve", "-", *TASK, "--json"]
    assert json.loads(subprocess.check_output(command, input=devices))["feasible"]


@posix
def test_ctrl_c_ends_quietly(tmp_path):
    os.mkfifo(pipe := tmp_path / "slow.csv")
    # A test run in the background would hand down an ignored SIGINT.
    start = "import signal, sys, fogmr.cli; signal.signal(2, signal.default_int_handler)"
    command = [sys.executable, "-c", f"{start}; sys.exit(fogmr.cli.main())", "solve", pipe, *TASK]
    with subprocess.Popen(command, **PIPES) as process:
        with open(pipe, "wb"):  # returns once the command has opened the other end
            process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=60)
    assert (err, process.returncode) == (b"fogmr: stopped: interrupted\n", 130)
