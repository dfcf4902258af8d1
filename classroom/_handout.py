"""Turn an assignment into files: the notebook, its checks and the modules that they need."""

from __future__ import annotations

import json
import zipfile
from collections.abc import Container, Mapping
from pathlib import Path

from classroom._source import KIT, Assignment, Question, read, sources, without_solutions
from fogmr.files.output import replacing

_SETUP = """\
import coursework  # first, before fogmr
import otter

grader = otter.Notebook(tests_dir="tests")"""

_RULES = """\
## How to work

- Keep this notebook in its folder, beside `coursework.py` and `tests/`.
- Replace each `...` and run the check below it. A failed check says what is likely wrong.
- The points come from hidden checks on other inputs, so write functions that work in general.
  Keep their names and arguments. Add any cells and helper functions that you like.
- `fogmr.Fleet` and `fogmr.Task` hold the data. **The rest of `fogmr` (its formulas, capacities
  and solvers, `Fleet.rate` and `Fleet.random`) raises an error during grading.** Compare your
  results with it as much as you like, but in cells of their own."""

_HAND_IN = """\
## Hand in

Choose *Kernel > Restart Kernel and Run All Cells*, read the summary below and save. Hand in this
notebook alone. Unless your instructor says otherwise, name it after your ID: `s1234567.ipynb`."""


def notebook(assignment: Assignment, *, solved: bool = False, demos: bool = True) -> str:
    """The notebook's JSON, without outputs."""
    import nbformat

    code, markdown = nbformat.v4.new_code_cell, nbformat.v4.new_markdown_cell
    cells = []
    for cell in assignment.cells:
        if cell.kind == "checks" and cell.question:
            cells.append(code(f'grader.check("{cell.question.name}")'))
        elif cell.kind == "markdown":
            title, newline, rest = cell.text.partition("\n")
            points = f" ({cell.question.points} points)" if cell.question else ""
            cells.append(markdown(title + points + newline + rest))
        elif demos or cell.kind == "code":
            cells.append(code(cell.text if solved else without_solutions(cell.text)))
    cells[1:1] = [markdown(_RULES), code(_SETUP)]
    cells += [markdown(_HAND_IN), code("grader.check_all()")]
    for number, made in enumerate(cells):
        made.id = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}))


def _test_file(assignment: Assignment, question: Question, grading: bool) -> str:
    """A question's checks in Otter's format."""
    parts = [
        "from otter.test_files import test_case\n\nfrom coursework import expect, run"
        + ("\nfrom marking import mark, reference" if grading else ""),
        f'OK_FORMAT = False\nname = "{question.name}"',
        assignment.tools,
        assignment.hidden_tools if grading else "",
    ]
    before = assignment.questions[: assignment.questions.index(question)]
    earlier = [function for done in before for function in done.functions]
    for check in question.checks:
        if grading or not check.hidden:
            call = f"mark({check.function}, env, {earlier})"
            if not grading:
                call = f"run({check.function}, env)"
            parts += [
                check.code,
                f"@test_case(name={check.title!r}, points={check.points}, hidden={check.hidden})\n"
                f"def test_{check.function}(env):\n    {call}",
            ]
    return "\n\n\n".join(part.strip() for part in parts if part) + "\n"


def test_files(assignment: Assignment, *, grading: bool) -> dict[str, str]:
    """The tests folder by relative path; with the hidden checks only for `grading`."""
    return {f"tests/{q.name}.py": _test_file(assignment, q, grading) for q in assignment.questions}


def support_files(assignment: Assignment, seed: int, *, grading: bool) -> dict[str, str]:
    """What the notebook and its checks import, by relative path."""
    modules = ["coursework.py", "guard.py", "identity.py", *(["marking.py"] if grading else [])]
    files = {name: (KIT / name).read_text(encoding="utf-8") for name in modules}
    course = {"format": 1, "assignment": assignment.name, "seed": seed, "grading": grading}
    return files | {"course.json": json.dumps(course, indent=2) + "\n"}


def handout(assignment: Assignment, seed: int) -> dict[str, str]:
    """Everything that a student gets, by relative path."""
    return (
        {f"{assignment.name}.ipynb": notebook(assignment)}
        | support_files(assignment, seed, grading=False)
        | test_files(assignment, grading=False)
    )


def write_zip(path: Path, files: Mapping[str, str | bytes], scripts: Container[str] = ()) -> None:
    """Write an archive in which `scripts` are executable. The same input gives the same bytes."""
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name in scripts else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def write_handout_zip(name: str, files: Mapping[str, str], folder: Path) -> Path:
    """Write a handout's `files` as NAME.zip, which unpacks to a folder NAME."""
    path = folder / f"{name}.zip"
    write_zip(path, {f"{name}/{inside}": text for inside, text in files.items()})
    return path


def student_files(destination: Path) -> list[Path]:
    """Write each assignment's student version, with course seed 0, as NAME.zip.

    This runs no solution and does not need Otter.

    Args:
        destination: The folder to write to; it is made if need be.

    Returns:
        The files written, in the order of the assignments.
    """
    destination.mkdir(parents=True, exist_ok=True)
    return [
        write_handout_zip(name, handout(read(path), 0), destination)
        for name, path in sources().items()
    ]
