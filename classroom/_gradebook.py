"""Write the gradebook, with each student's feedback in its last column."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from classroom._grading import Marks
from classroom._roster import Student
from fogmr.files.output import replacing


def as_text(value: str) -> str:
    """A cell that no spreadsheet takes for a formula, and that fits in one of Excel's."""
    value = re.sub(r"[\x00-\x08\x0b-\x1f]", " ", value).strip()[:32_000]
    return f"'{value}" if value.startswith(("=", "+", "-", "@")) else value


def feedback(marks: Marks, questions: Sequence[Mapping[str, Any]]) -> str:
    """For each question that lost points: the score, and what the failed checks said."""
    lines = []
    for question in questions if marks.graded else ():
        if (score := marks.score(question["name"])) < question["points"]:
            lines.append(f"{question['name']} {question['title']}: {score}/{question['points']}")
            failed = [
                c for c in marks.checks if c["question"] == question["name"] and not c["passed"]
            ]
            # Several checks often fail with the same words; say them once.
            advice = {check["advice"]: check["title"] for check in reversed(failed)}
            lines += [f"  {title} {words}" for words, title in reversed(advice.items())]
    return "\n".join(lines) or ("Full marks." if marks.graded else " ".join(marks.notes))


def write_gradebook(
    path: Path,
    questions: Sequence[Mapping[str, Any]],
    rows: Sequence[tuple[Student, str, Marks]],
) -> None:
    """Write a row for each student, file name and marks; the whole file or nothing."""
    names = [question["name"] for question in questions]
    possible = sum(question["points"] for question in questions)
    heading = ["id", "name", "file", "status", "total", "possible", *names, "notes", "feedback"]
    # Excel reads UTF-8 only after a byte-order mark. A file name may not be valid Unicode.
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(heading)
        for student, name, marks in rows:
            status = "graded" if marks.graded else "not graded" if name else "missing"
            scores = [marks.score(), possible, *map(marks.score, names)]
            words = [" ".join([*student.notes, *marks.notes]), feedback(marks, questions)]
            who = [student.id, student.name, name]
            writer.writerow([*map(as_text, who), status, *scores, *map(as_text, words)])
