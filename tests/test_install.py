"""The set-up's choice between uv and pip, with the installers replaced by a record of calls."""

import sys

import pytest

from tools import install


@pytest.fixture
def set_up(tmp_path, monkeypatch):
    def run(broken=(), settings=None):
        calls = []

        def succeeds(*command, variables=None):
            tool = "uv" if "--python" in command else command[2]
            calls.append((tool, variables))
            return tool not in broken

        monkeypatch.setattr(install, "succeeds", succeeds)
        monkeypatch.setattr(install.shutil, "which", lambda name: name)
        monkeypatch.setattr(install, "pip_settings", lambda python: settings or {})
        monkeypatch.setattr(sys, "argv", ["install.py", str(tmp_path)])
        install.main()
        return calls

    return run


@pytest.mark.parametrize(
    ("conditions", "tools"),
    [
        ({}, ["venv", "uv", "uv"]),
        ({"broken": ["uv"]}, ["venv", "uv", "pip", "pip"]),
        ({"settings": {"no-index": "true"}}, ["venv", "pip", "pip"]),
    ],
)
def test_pip_takes_over_where_uv_cannot_work(set_up, tmp_path, conditions, tools):
    assert [tool for tool, _ in set_up(**conditions)] == tools
    assert (tmp_path / "installed").exists()


def test_a_failed_set_up_is_not_marked_as_done(set_up, tmp_path):
    with pytest.raises(SystemExit, match="pip could not install"):
        set_up(broken=["uv", "pip"])
    assert not (tmp_path / "installed").exists()


def test_uv_uses_the_index_that_pip_is_set_to(set_up, tmp_path, monkeypatch):
    (file := tmp_path / "pip.conf").write_text("[global]\nindex-url = file:///from-file\n")
    monkeypatch.setenv("PIP_CONFIG_FILE", str(file))
    monkeypatch.setenv("PIP_INDEX_URL", "file:///from-variable")
    settings = install.pip_settings(sys.executable)
    assert set_up(settings=settings)[1][1]["UV_DEFAULT_INDEX"] == "file:///from-variable"
