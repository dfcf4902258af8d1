"""The whole round for each assignment, from its source to the gradebook.

submissions/NAME.toml describes each trial submission as changes to the solution: `edits` replace
text, and `qNN` replaces a question's answer. In `delegation`, an answer is left empty where the
trial does not call on fogmr for it.
"""

import dataclasses
import json
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import numpy
import pytest

pytest.importorskip("otter")

from classroom.__main__ import main
from classroom.grading.running import grade
from classroom.handouts.notebook import notebook
from classroom.handouts.source import read, sources
from classroom.kit.submission import read_notebook

each_assignment = pytest.mark.parametrize("name", sources())


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    out = tmp_path_factory.mktemp("assignments")
    assert main(["build", "--seed", "2718", "--out", str(out)]) == 0
    return out


def trial(name, kind):
    path = Path(__file__).parent / "submissions" / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))[kind]


def submission(name, kind, folder):
    assignment, changes = read(sources()[name]), trial(name, kind)
    cells = []
    for cell in assignment.cells:
        text = cell.text
        if "SOLUTION" in text:
            text = changes.get(cell.question.name, text)
            for old, new in changes.get("edits", []):
                text = text.replace(old, new)
        if cell.kind != "demo":
            cells.append(dataclasses.replace(cell, text=text))
    for old, _ in changes.get("edits", []):
        assert any(old in cell.text for cell in assignment.cells), old
    changed = dataclasses.replace(assignment, cells=cells)
    folder.mkdir(exist_ok=True)
    path = folder / f"{kind}.ipynb"
    path.write_text(notebook(changed, 2718, solved=True), encoding="utf-8")
    return path


def failures(marks):
    return [check for check in marks.checks if not check["passed"]]


@each_assignment
def test_the_solution_passes_every_check(built, name):
    solution = built / name / "solution" / f"{name}.ipynb"
    marks = grade(built / name / "autograder.zip", solution, "s1234567", 600)
    assert (marks.score(), marks.notes, failures(marks)) == (100, [], [])


@each_assignment
def test_the_untouched_handout_passes_none(built, name):
    handout = built / name / "student" / f"{name}.ipynb"
    marks = grade(built / name / "autograder.zip", handout, "s1234567", 600)
    assert marks.graded
    assert marks.score() == 0
    assert all("yet" in check["advice"] for check in marks.checks)


@each_assignment
def test_typical_mistakes_lose_their_own_points_and_are_named(built, name, tmp_path, gradebook):
    path, expected = submission(name, "mistakes", tmp_path / "in"), trial(name, "mistakes")
    row = gradebook(built / name / "autograder.zip", path.parent, "--timeout", 600)["mistakes"]
    lost = {q.name: q.points - int(row[q.name]) for q in read(sources()[name]).questions}
    assert {q: points for q, points in lost.items() if points} == expected["lost"], row["feedback"]
    assert int(row["total"]) == 100 - sum(expected["lost"].values())
    assert [words for words in expected["advice"] if words not in row["feedback"]] == []


@each_assignment
def test_calling_fogmr_earns_nothing(built, name, tmp_path):
    path = submission(name, "delegation", tmp_path)
    marks = grade(built / name / "autograder.zip", path, "s1234567", 600)
    assert marks.graded
    assert [c["title"] for c in marks.checks if c["passed"] and c["points"]] == []
    assert "switched off" in " ".join([*marks.notes, *(c["advice"] for c in marks.checks)])


@each_assignment
def test_other_correct_answers_earn_full_marks(built, name, tmp_path):
    path = submission(name, "alternative", tmp_path)
    marks = grade(built / name / "autograder.zip", path, "Zoë Müller", 600)
    assert (marks.score(), marks.notes, failures(marks)) == (100, [], [])


@each_assignment
def test_the_autograder_carries_what_gradescope_needs(built, name):
    with zipfile.ZipFile(built / name / "autograder.zip") as archive:
        assert {"setup.sh", "run_autograder", "run_otter.py"} <= set(archive.namelist())
        (wheel,) = (entry for entry in archive.namelist() if entry.endswith(".whl"))
        assert f"/autograder/source/{wheel}" in archive.read("environment.yml").decode()
        assert "fogmr/model.py" in zipfile.ZipFile(archive.open(wheel)).namelist()
        course = json.loads(archive.read("files/course.json"))
    assert course["seed"] == 2718


#: Runs cells where the scientific libraries are installed, as in Colab, but not fogmr or Otter.
#: Python's -I and -S keep the checkout off the path.
BARE = """
import json, os, sys
sys.path.append(sys.argv[1])
sys.modules.update(otter=None, classroom=None, jupytext=None)
os.environ["MPLBACKEND"] = "Agg"
notebook = {}
for cell in json.load(sys.stdin):
    exec(cell, notebook)
assert "coursework-" in sys.modules["fogmr"].__file__
"""


def run_alone(path, folder, *more):
    cells = [cell for cell in read_notebook(path).cells if not cell.startswith("grader.check")]
    command = [sys.executable, "-I", "-S", "-c", BARE, Path(numpy.__file__).parents[1]]
    cells = json.dumps([*cells, "import fogmr", *more]).encode()
    done = subprocess.run(command, input=cells, cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()[-2000:]
    assert not list(folder.iterdir())


@each_assignment
def test_a_notebook_needs_nothing_beside_it(built, name, tmp_path):
    assert [path.name for path in (built / name / "student").iterdir()] == [f"{name}.ipynb"]
    checks = ["outcome = grader.check_all()", "assert outcome.passed, outcome"]
    if name == "1-feasibility":
        checks += [
            "assert np.allclose(rate(trio, 0.01), trio.rate(0.01))",
            "rate = fogmr.Fleet.rate",
            "assert 'write this step yourself' in repr(grader.check('q02'))",
            "assert not grader.check_all().passed",
            "a, b, c = (coursework.personal(i)(0, 1, 5) for i in ('S-12', ' s12', 's13'))",
            "assert (a == b).all() and (a != c).any()",
            "assert coursework.COURSE['seed'] == 2718",
            "coursework.COURSE['seed'] += 1",
            "assert (a != coursework.personal('s12')(0, 1, 5)).any()",
        ]
    run_alone(built / name / "solution" / f"{name}.ipynb", tmp_path, *checks)
