import types

import pytest

from fogmr.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in a folder that holds the starter file."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        code = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return types.SimpleNamespace(code=code, out=out, err=err)

    assert command("example").code == 0
    return command


@pytest.fixture
def solve(run):
    def command(*options, file="devices.csv"):
        return run("solve", file, "--load=1Mb", "--deadline=100ms", "--beta=1e-4", *options)

    return command
