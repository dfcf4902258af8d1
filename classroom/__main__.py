"""Build the assignments, or grade a folder of submissions."""

from __future__ import annotations

import argparse
import importlib.util
import math
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from classroom._source import read, sources

_OUT = Path("_build/assignments")


def _require(*modules: str) -> None:
    if missing := [module for module in modules if importlib.util.find_spec(module) is None]:
        raise ValueError(
            f"this needs the classroom extra ({', '.join(missing)} not found); "
            'in the checkout, run: python -m pip install ".[classroom]"'
        )


def _source(name: str) -> Path:
    if name in sources():
        return sources()[name]
    if name.endswith(".md"):
        return Path(name)
    raise ValueError(f"no assignment is called {name!r}; there are {', '.join(sources())}")


def _build(options: argparse.Namespace) -> None:
    _require("otter", "jupytext", "ipykernel", "hatchling")
    from classroom._build import build

    assignments = [read(_source(name)) for name in options.assignments or sources()]
    build(assignments, options.out, options.seed)
    for assignment in assignments:
        print(f"{options.out / assignment.name} (course seed {options.seed})")


def _grade(options: argparse.Namespace) -> None:
    _require("otter", "ipykernel", "psutil")
    from classroom._gradebook import write_gradebook
    from classroom._grading import Marks, grade, read_rubric
    from classroom._roster import choose, match, read_roster

    autograder = Path(options.assignment)
    if autograder.suffix != ".zip":
        autograder = _OUT / _source(options.assignment).stem / "autograder.zip"
    if not autograder.is_file():
        raise ValueError(f"{autograder} does not exist; `python -m classroom build` makes it")
    rubric = read_rubric(autograder)
    out = options.out or Path(f"{rubric['name']}-grades.csv")
    if not 0 < options.timeout < math.inf:
        raise ValueError(f"--timeout must be a positive number of seconds, got {options.timeout}")
    if not options.folder.is_dir():
        raise ValueError(f"{options.folder} is not a folder")
    if out.suffix.lower() != ".csv" or out.is_dir() or not out.parent.is_dir():
        raise ValueError(f"--out must be a .csv file in a folder that exists, got {out}")
    if options.roster and out.resolve() == options.roster.resolve():
        raise ValueError("--out would overwrite the roster")
    # Learn now, not after the last notebook, that the folder is read-only or Excel has the file.
    with out.open("ab") if out.exists() else tempfile.TemporaryFile(dir=out.parent):
        pass

    roster = read_roster(options.roster, options.encoding) if options.roster else None
    own = {path.resolve() for path in (out, options.roster, autograder) if path}
    students = match(options.folder, roster, own)
    if not any(student.files for student in students):
        raise ValueError(f"{options.folder} holds no submissions")
    print(f"Grading {rubric['name']} with course seed {rubric['seed']}", flush=True)
    rows = []
    for number, student in enumerate(students, 1):
        if path := choose(student):
            marks = grade(autograder, path, student.id, options.timeout)
        else:
            marks = Marks(False, ["Nothing was handed in."])
        rows.append((student, path.relative_to(options.folder).as_posix() if path else "", marks))
        outcome = f"{marks.score()} points" if marks.graded else marks.notes[0]
        print(f"[{number}/{len(students)}] {student.id}: {outcome}", flush=True)
    write_gradebook(out, rubric["questions"], rows)
    print(f"Wrote {out}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m classroom", description=__doc__)
    commands = parser.add_subparsers(required=True)

    build = commands.add_parser("build", help="write handouts, solutions and autograders")
    build.set_defaults(command=_build)
    add = build.add_argument
    add("assignments", nargs="*", help="names, or paths of your own sources (default: all)")
    add("--seed", type=int, default=0, help="the course seed (default: 0, as on the site)")
    add("--out", type=Path, default=_OUT, help="the folder to write to (default: %(default)s)")

    grade = commands.add_parser(
        "grade",
        help="grade a folder of notebooks into a CSV gradebook",
        description="This runs the students' code with your rights.",
    )
    grade.set_defaults(command=_grade)
    add = grade.add_argument
    add("assignment", help=f"a name in {_OUT}, or the path of an autograder.zip")
    add("folder", type=Path, help="a file ID.ipynb, or a subfolder ID, for each student")
    add("--roster", type=Path, help="a CSV file with the column id, and perhaps name and file")
    add("--encoding", default="utf-8", help="the roster's encoding (default: %(default)s)")
    add("--out", type=Path, help="the gradebook (default: NAME-grades.csv)")
    add("--timeout", type=float, default=300, help="seconds for each notebook (default: 300)")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        options.command(options)
    except (ValueError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    # A name that the terminal cannot show must not end the run.
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    sys.exit(main())
