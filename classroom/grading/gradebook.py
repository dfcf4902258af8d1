"""Write the gradebook, with each student's feedback in its last column."""

from __future__ import annotations

import csv
import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from classroom.grading.running import Marks
from classroom.platforms.marks import as_text
from classroom.platforms.matching import Row
from fogmr.files.output import replacing

Questions = Sequence[Mapping[str, Any]]


@dataclasses.dataclass(frozen=True)
class Result:
    """A row of the gradebook, with its marks."""

    row: Row
    marks: Marks

    @property
    def status(self) -> str:
        if self.marks.graded:
            return "graded"
        return "not graded" if self.row.file or self.row.problem else "missing"

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys([*self.row.notes, *self.marks.notes]))


def advice(marks: Marks, question: str) -> list[str]:
    """What a question's failed checks said. Several often use the same words; say them once."""
    failed = [c for c in marks.checks if c["question"] == question and not c["passed"]]
    titles = {check["advice"]: check["title"] for check in reversed(failed)}
    return [f"{title} {words}" for words, title in reversed(titles.items())]


def feedback(marks: Marks, questions: Questions) -> str:
    """For each question that lost points: the score, and what the failed checks said."""
    lines = []
    for question in questions if marks.graded else ():
        if (score := marks.score(question["name"])) < question["points"]:
            lines.append(f"{question['name']} {question['title']}: {score}/{question['points']}")
            lines += [f"  {words}" for words in advice(marks, question["name"])]
    return "\n".join(lines) or ("Full marks." if marks.graded else " ".join(marks.notes))


def write_gradebook(path: Path, questions: Questions, results: Sequence[Result]) -> None:
    """Write a row for each result; the whole file or nothing."""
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
        for result in results:
            row, marks = result.row, result.marks
            who = [row.student.id, row.student.name, str(row.file or "")]
            scores = [marks.score(), possible, *map(marks.score, names)]
            words = [" ".join(result.notes), feedback(marks, questions)]
            writer.writerow([*map(as_text, who), result.status, *scores, *map(as_text, words)])
