"""The grade command: match, run, write, and say what needs the instructor's attention."""

from __future__ import annotations

import argparse
import math
import re
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from classroom.grading.gradebook import Result, feedback, write_gradebook
from classroom.grading.pages import write_pages
from classroom.grading.running import Marks, grade, read_rubric
from classroom.platforms.download import list_files
from classroom.platforms.marks import Column, find_column, import_file, most_points
from classroom.platforms.matching import Row, match
from classroom.platforms.roster import Roster, Student, read_roster
from fogmr.files.output import replacing

_PLATFORMS = ("blackboard", "brightspace", "canvas", "moodle")


def _say(text: str) -> None:
    """Print a line. Students name files, so no control character gets to the terminal."""
    print(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text), flush=True)


def _import_path(out: Path, platform: str) -> Path:
    return out.with_name(f"{out.stem}-{platform.lower()}.csv")


def _pages_path(out: Path) -> Path:
    return out.with_name(f"{out.stem}-feedback")


def _require_writable(out: Path, roster: Path | None) -> None:
    """Learn now, not after the last notebook, that the folder is read-only or Excel has a file."""
    if out.suffix.lower() != ".csv" or out.is_dir() or not out.parent.is_dir():
        raise ValueError(f"--out must be a .csv file in a folder that exists, got {out}")
    if _pages_path(out).is_file():
        raise ValueError(f"the file {_pages_path(out)} is where the feedback's folder must go")
    for path in (out, *(_import_path(out, platform) for platform in _PLATFORMS)):
        if roster and path.resolve() == roster.resolve():
            raise ValueError(f"--out would overwrite the roster, {roster}")
        with path.open("ab") if path.exists() else tempfile.TemporaryFile(dir=out.parent):
            pass


def _roster(options: argparse.Namespace) -> Roster | None:
    if not options.roster:
        if options.assign or options.column:
            raise ValueError("--assign and --column need --roster")
        return None
    with warnings.catch_warnings(record=True) as assumed:
        warnings.simplefilter("always", UserWarning)
        roster = read_roster(options.roster, options.encoding)
    for warning in assumed:
        _say(f"note: {warning.message}")
    return roster


def _marks(row: Row, autograder: Path, timeout: float) -> Marks:
    if row.problem or not (row.file and row.file.location):
        return Marks(False, [row.problem or "Nothing was handed in."])
    return grade(autograder, row.file.location, row.student.number, timeout, row.aliases)


def _preview(row: Row) -> str:
    return str(row.file or ("no file" if row.problem else "missing"))


def _doubts(row: Row, marks: Marks | None) -> list[str]:
    """What the instructor should look at. There are no marks in a preview."""
    doubts = [row.problem, *row.doubts]
    if marks and row.file:
        doubts += marks.doubts if marks.graded else marks.notes
        if marks.graded and not marks.score():
            doubts.append("It earned no points.")
    return list(dict.fromkeys(filter(None, doubts)))


def _summarise(
    rows: Sequence[Row], marks: Sequence[Marks | None], left_out: Sequence[Student], doubt: str
) -> int:
    """Print the summary, and return how many things need attention."""
    print()
    if left_out:
        _say("Left out: " + "; ".join(f"{student}: {student.left_out}" for student in left_out))
    if missing := [str(row.student) for row in rows if not (row.file or row.problem)]:
        _say(f"Nothing handed in ({len(missing)}): {'; '.join(missing)}")
    lines = [doubt] if doubt else []
    for row, mark in zip(rows, marks, strict=True):
        if doubts := _doubts(row, mark):
            is_named = not row.file or str(row.file) in row.student.id
            where = str(row.student) if is_named else f"{row.student}, {row.file}"
            lines.append(f"{where}: {' '.join(doubts)}")
    _say(f"Needs your attention ({len(lines)}):" if lines else "Nothing needs your attention.")
    for line in lines:
        _say(f"- {line}")
    if any(row.problem and not row.file for row in rows):
        _say("To say whose a file is, add --assign FILE ID.")
    return len(lines)


def _write(
    out: Path,
    rubric: Mapping[str, Any],
    results: Sequence[Result],
    roster: Roster | None,
    column: Column | None,
) -> None:
    questions = rubric["questions"]
    write_gradebook(out, questions, results)
    _say(f"Wrote {out}")
    if roster and column:
        graded = (result for result in results if result.marks.graded)
        marks = {r.row.student: (r.marks.score(), feedback(r.marks, questions)) for r in graded}
        with replacing(path := _import_path(out, roster.platform)) as scratch:
            scratch.write_bytes(import_file(roster, column, rubric, marks))
        _say(f"Wrote {path}, to import into {roster.platform}")
    write_pages(_pages_path(out), rubric, [r for r in results if not r.row.is_unassigned])
    _say(f"Wrote {_pages_path(out)}, with a page for each student")


def run(autograder: Path, options: argparse.Namespace) -> int:
    """Grade or preview a class, and return how many things need attention."""
    rubric = read_rubric(autograder)
    out = options.out or Path(f"{rubric['name']}-grades.csv")
    if not 0 < options.timeout < math.inf:
        raise ValueError(f"--timeout must be a positive number of seconds, got {options.timeout}")
    if not options.preview:
        _require_writable(out, options.roster)
    roster = _roster(options)
    column = find_column(roster, rubric["name"], options.column) if roster else None
    own = [out, _pages_path(out), autograder, options.roster]
    own += [_import_path(out, platform) for platform in _PLATFORMS]

    with tempfile.TemporaryDirectory() as scratch:
        files = list_files(options.folder, Path(scratch), {path.resolve() for path in own if path})
        if not files:
            raise ValueError(f"{options.folder} holds no submissions")
        rows, left_out = match(files, roster, rubric, options.assign)
        doing = "Previewing" if options.preview else "Grading"
        _say(f"{doing} {rubric['name']} with course seed {rubric['seed']}")
        if roster and column:
            most = most_points(roster, column, sum(q["points"] for q in rubric["questions"]))
            _say(f"Marks for {roster.platform} go in {column.heading!r}, out of {most:g}")
        results = []
        for number, row in enumerate(rows, 1):
            if options.preview:
                _say(f"[{number}/{len(rows)}] {row.student}: {_preview(row)}")
                continue
            results.append(Result(row, marks := _marks(row, autograder, options.timeout)))
            outcome = f"{marks.score()} points" if marks.graded else marks.notes[0]
            _say(f"[{number}/{len(rows)}] {row.student.id}: {outcome}")
    if not options.preview:
        _write(out, rubric, results, roster, column)
    all_marks = [None] * len(rows) if options.preview else [result.marks for result in results]
    return _summarise(rows, all_marks, left_out, column.doubt if column else "")
