import json
import re
import sys
import zipfile
from pathlib import Path

import pytest

pytest.importorskip("jupytext")

import classroom
from classroom._handout import handout
from classroom._source import read, sources, without_solutions

PAGES = Path(__file__).parents[2] / "book" / "classroom"
each_assignment = pytest.mark.parametrize("name", sources())


def test_the_site_gets_the_student_versions_without_otter(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "otter", None)
    paths = classroom.student_files(tmp_path / "handouts")
    page = (PAGES / "assignments.md").read_text(encoding="utf-8")
    assert [path.name for path in paths] == re.findall(r'"\.\./\.\./handouts/(.+?)"', page)
    for path in paths:
        with zipfile.ZipFile(path) as archive:
            files = {n.partition("/")[2]: archive.read(n).decode() for n in archive.namelist()}
        assert files == handout(read(sources()[path.stem]), seed=0)


@each_assignment
def test_a_handout_holds_no_solution_and_no_hidden_check(name):
    assignment = read(sources()[name])
    files = handout(assignment, seed=0)
    cells = json.loads(files.pop(f"{name}.ipynb"))["cells"]
    assert not any(cell.get("outputs") for cell in cells)
    everything = "\n".join([*files.values(), *("".join(cell["source"]) for cell in cells)])
    secrets = [c.code for q in assignment.questions for c in q.checks if c.hidden]
    secrets += ["SOLUTION", "hidden=True", "reference.", assignment.hidden_tools.strip()]
    for cell in assignment.cells:
        if cell.kind == "code":
            removed = set(cell.text.splitlines()) - set(without_solutions(cell.text).splitlines())
            lines = (line.removesuffix("# SOLUTION").strip() for line in removed)
            # A line that only calls a given helper, or names a result, gives nothing away.
            secrets += [line for line in lines if re.search(r" [-+*/] |\*\*", line)]
    secrets = [secret for secret in secrets if not secret.startswith("minimise(")]
    assert [secret for secret in secrets if secret in everything] == []


@each_assignment
def test_checks_are_ascii(name):
    """Otter opens them in the system's default encoding."""
    files = handout(read(sources()[name]), seed=0)
    assert all(text.isascii() for path, text in files.items() if path.startswith("tests/"))


@each_assignment
def test_the_rubric_on_the_instructors_page_is_the_sources(name):
    questions = read(sources()[name]).questions
    assert sum(question.points for question in questions) == 100
    rows = ["| Question | Points | Earned by |", "| --- | --- | --- |"]
    for number, question in enumerate(questions, 1):
        parts = [f"{c.title.rstrip('.')} ({c.points})." for c in question.checks if c.hidden]
        rows.append(f"| {number}. {question.title} | {question.points} | {' '.join(parts)} |")
    table = "\n".join(rows) + "\n\n"
    assert table in (PAGES / "instructors.md").read_text(encoding="utf-8"), f"Paste:\n{table}"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("    # END SOLUTION\n", "", "unpaired"),
        ("answer = 2 * mine", "answer, other = 2 * mine", "misplaced"),
        ('["checks"]', '["check"]', "unknown"),
        ("@hidden(points=3)", "@hidden", "@hidden"),
        ("@hidden(points=3)", "@visible", "q01 needs"),
        ("Question 2", "Question 1", "its own number"),
    ],
)
def test_a_slip_in_a_source_stops_the_build(tmp_path, old, new, words):
    text = (Path(__file__).parent / "submissions" / "tiny.md").read_text(encoding="utf-8")
    (tmp_path / "mine.md").write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(ValueError, match=rf"mine\.md.*{words}"):
        read(tmp_path / "mine.md")
