"""Whatever is handed in, its owner gets a row and the others are still graded."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("otter")

import psutil

from classroom import _gradebook, _grading
from classroom.__main__ import main
from classroom._grading import Marks, grade, run_for
from classroom._roster import Student

DOUBLE = "def double(x):\n    return x + x"


def write(path, *cells):
    cells = [{"cell_type": "code", "source": text} for text in cells]
    metadata = {"kernelspec": {"name": "some-other-kernel"}}
    path.write_text(json.dumps({"cells": cells, "metadata": metadata}), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    out, source = tmp_path_factory.mktemp("tiny"), Path(__file__).parent / "submissions/tiny.md"
    assert main(["build", str(source), "--out", str(out)]) == 0
    return out / "tiny" / "autograder.zip"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "handed in").mkdir()
    return tmp_path / "handed in"


def test_a_folder_of_troubles(tiny, folder, tmp_path, gradebook):
    write(folder / "crash.ipynb", DOUBLE, "import os; os._exit(1)")
    (folder / "empty.ipynb").touch()
    (folder / "=1+1.ipynb").write_text("[1, 2]")
    (folder / "essay.pdf").write_bytes(b"%PDF-1.7 \xff\xfe")
    (folder / ".DS_Store").touch()
    write(
        folder / "Zoë Müller.ipynb",
        "import sys; sys.exit(3)",
        "exit()",
        "input('Your name?')",
        "def broken(:",
        "import os; os.chdir('..')",
        DOUBLE,
        "answer = 2 * coursework.personal('s9')(0, 1, 4)",
    )
    roster = tmp_path / "roster.csv"
    roster.write_text("id,name\ns7,Zoë Müller\ns8,@home\ncrash,-\nempty,+\n", encoding="utf-8")
    rows = gradebook(tiny, folder, "--roster", roster)

    assert {key: (row["name"], row["status"], row["total"]) for key, row in rows.items()} == {
        "s7": ("Zoë Müller", "graded", "10"),
        "s8": ("'@home", "missing", "0"),
        "crash": ("'-", "not graded", "0"),
        "empty": ("'+", "not graded", "0"),
        "'=1+1": ("", "not graded", "0"),
        "essay": ("", "not graded", "0"),
    }
    for words in ("SystemExit", "Stdin", "SyntaxError", "ID 's9'; it was graded with 's7'"):
        assert words in rows["s7"]["notes"]
    assert "crashed" in rows["crash"]["feedback"]
    assert "is empty" in rows["empty"]["feedback"]
    assert "not a Jupyter notebook" in rows["essay"]["feedback"]
    assert "not on the roster" in rows["essay"]["notes"]
    assert (tmp_path / "grades.csv").read_bytes().startswith(b"\xef\xbb\xbfid,name,")


def test_loops_cost_only_their_own_points_and_copied_numbers_earn_none(tiny, folder, monkeypatch):
    def hurried(command, root, env, seconds):
        return run_for(command, root, env | {"CLASSROOM_STEP_SECONDS": "4"}, seconds)

    monkeypatch.setattr(_grading, "run_for", hurried)
    code = "import coursework; print((2 * coursework.personal('ann')(0, 1, 4)).tolist())"
    anns = subprocess.check_output([sys.executable, "-c", code], cwd=tiny.parent / "student")
    path = write(
        folder / "x.ipynb",
        "import time\nwhile True: print('hello'); time.sleep(0.05)",
        "def double(x):\n    while x == 2: time.sleep(0.05)\n    return 2 * x",
        f"answer = {anns.decode()}",
    )
    ann, bob = (grade(tiny, path, student, 300) for student in ("ANN", "bob"))
    assert (ann.score(), bob.score()) == (10, 3)
    assert "ran too long" in ann.notes[0]
    assert "Does every loop end?" in ann.checks[0]["advice"]


def test_a_notebook_out_of_time_gets_a_note(tiny, folder, gradebook):
    write(folder / "slow.ipynb", "while True: pass")
    row = gradebook(tiny, folder, "--timeout", 0.3)["slow"]
    assert (row["status"], row["total"]) == ("not graded", "0")
    assert "Stopped after 0.3 s" in row["feedback"]


def test_a_time_out_kills_the_whole_tree_and_nothing_else(tmp_path):
    sleeper = [sys.executable, "-c", "import time; time.sleep(120)"]
    parent = (
        f"import subprocess; child = subprocess.Popen({sleeper}, start_new_session=True); "
        "print(child.pid, flush=True); child.wait()"
    )
    bystander = subprocess.Popen(sleeper)
    try:
        assert not run_for([sys.executable, "-c", parent], tmp_path, os.environ, 4)
        assert bystander.poll() is None
    finally:
        bystander.kill()
        bystander.wait()
    try:
        child = psutil.Process(int((tmp_path / "log.txt").read_text()))
        _, alive = psutil.wait_procs([child], timeout=3)
        assert not alive or child.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        pass


def test_a_failed_write_keeps_the_old_gradebook(tmp_path):
    path = tmp_path / "grades.csv"
    path.write_text("old")
    rows = [(Student("a"), "a.ipynb", Marks(True, [])), (Student("b"), "b.ipynb", None)]
    with pytest.raises(AttributeError):
        _gradebook.write_gradebook(path, [], rows)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["build", "9-nothing"], "there are 1-feasibility"),
        (["grade", "1-feasibility", "."], "classroom build"),
        (["grade", "TINY", "nowhere"], "not a folder"),
        (["grade", "TINY", "."], "no submissions"),
        (["grade", "TINY", ".", "--timeout", "nan"], "--timeout"),
        (["grade", "TINY", ".", "--out", "nowhere/grades.csv"], "--out"),
        (["grade", "TINY", ".", "--out", "a.csv", "--roster", "a.csv"], "overwrite the roster"),
        (["grade", "TINY", ".", "--roster", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_arguments_get_a_message(arguments, words, tiny, folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    assert main([str(tiny) if argument == "TINY" else argument for argument in arguments]) == 2
    assert words in capsys.readouterr().err
    assert not list(folder.iterdir())


def test_a_missing_otter_gets_a_message(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "otter", None)
    assert main(["build"]) == 2
    assert 'pip install ".[classroom]"' in capsys.readouterr().err
