"""From a download and a class list to the gradebook's rows. No student's code is run here."""

from __future__ import annotations

import collections
import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from classroom.kit.identity import normalise
from classroom.platforms.attempts import choose, problem_with
from classroom.platforms.clues import stem, words
from classroom.platforms.download import File
from classroom.platforms.layout import Place, places
from classroom.platforms.owners import Owners, Verdict, listed
from classroom.platforms.patterns import Origin
from classroom.platforms.roster import Roster, Student, is_test_student

_Origins = dict[File, Origin | None]
_UNASSIGNED = "unassigned: "


@dataclasses.dataclass
class Row:
    """A row of the gradebook, before grading.

    Attributes:
        student: Whose it is.
        file: The file to grade, if they have one.
        problem: Why there is nothing to grade, though something was or may have been handed in.
        aliases: What else they may type as their ID.
        notes: What the gradebook should say.
        doubts: Those of the notes that the instructor should act on.
    """

    student: Student
    file: File | None = None
    problem: str = ""
    aliases: list[str] = dataclasses.field(default_factory=list)
    notes: list[str] = dataclasses.field(default_factory=list)
    doubts: list[str] = dataclasses.field(default_factory=list)

    @property
    def is_unassigned(self) -> bool:
        """Whether this is no student's row, but that of a file which was given to no one."""
        return self.student.id.startswith(_UNASSIGNED)

    def note(self, text: str, *, sure: bool = False) -> None:
        if text and text not in self.notes:
            self.notes.append(text)
            if not sure:
                self.doubts.append(text)


def _stranger(origin: Origin | None, parts: Sequence[str]) -> Student:
    """The owner of a file who is on no class list."""
    if not origin:
        return Student(stem(parts[0]), number=stem(parts[0]))
    is_test = any(map(is_test_student, [origin.name, *origin.ids]))
    left_out = "test student" if is_test else ""
    return Student(origin.who or parts[0], origin.name, left_out=left_out)


def _fill(row: Row, files: _Origins, rubric: Mapping[str, Any]) -> None:
    """Choose the row's file, and note what can be seen of it without running it."""
    row.file, note, sure = choose(files, rubric)
    row.note(note, sure=sure)
    row.problem = row.problem or problem_with(row.file, rubric)
    origin, notebook = files[row.file], row.file.notebook
    if origin and origin.late:
        row.note(f"{origin.platform} marks it late.", sure=True)
    stamp = notebook.stamp if notebook and not row.problem else None
    if stamp and stamp != (rubric["name"], rubric["seed"]):
        row.note(
            f"It was made from the handout {stamp[0]} with course seed {stamp[1]}, "
            "so the student worked with other numbers."
        )


def _check_typed_ids(rows: Sequence[Row], roster: Roster | None) -> None:
    """Settle which typed IDs are the students' own, and point out those that are shared."""
    graded = [(row, row.file.typed_id) for row in rows if row.file and not row.problem]
    taken = {normalise(one) for row in rows for one in row.student.ids}
    users = collections.defaultdict(list)
    for row, typed in graded:
        users[normalise(typed)].append(row.student)
    for row, typed in graded:
        student, key = row.student, normalise(typed)
        row.aliases = student.ids
        if key == student.account and key not in taken:
            row.aliases.append(typed)
        elif not (roster and student in roster.students) and key not in taken:
            # A file's name stands in for the ID, but "Ann Lee" or "hw1_s123" is not that ID.
            is_name = not any(map(str.isdigit, student.id)) and any(map(str.isdigit, typed))
            if is_name or key in map(normalise, words(student.id)):
                row.aliases.append(typed)
        if not key or key in map(normalise, row.aliases):
            continue
        if student.number:
            row.note(f"The notebook gives the ID {typed!r}; it was graded with {student.number!r}.")
        elif key in taken:
            student.number = student.id
            row.note(f"The notebook gives the ID {typed!r}; it was graded with {student.id!r}.")
        elif others := set(users[key]) - {student}:
            row.note(f"The ID typed, {typed!r}, is also in the notebook of {listed(others)}.")


def _rows(
    verdicts: Mapping[File, Verdict],
    placed: Mapping[File, Place],
    students: Sequence[Student],
    rubric: Mapping[str, Any],
) -> list[Row]:
    """Gather each owner's files into a row."""
    rows: dict[object, Row] = {student: Row(student) for student in students}
    gathered: dict[object, _Origins] = collections.defaultdict(dict)
    for file, (origin, path) in placed.items():
        verdict, stranger = verdicts.get(file, Verdict()), _stranger(origin, path)
        key: object = verdict.owner
        if verdict.suspects and not stranger.left_out:
            key, problem = file, f"This file was given to no one. {verdict.reason}"
            rows[key] = Row(Student(f"{_UNASSIGNED}{file}"), problem=problem)
        else:
            # Without a roster to vouch for it, "Jose" may be another student than "José".
            key = key or stranger.id.casefold()
            rows.setdefault(key, Row(stranger)).note(verdict.reason)
        gathered[key][file] = origin
    for key, files in gathered.items():
        _fill(rows[key], files, rubric)
    for file, verdict in verdicts.items():
        for row in (rows[suspect] for suspect in verdict.suspects if file in rows):
            if row.file:
                row.note(f"{file} may be theirs too, but was given to no one.")
            else:
                row.problem = "A file that may be theirs was given to no one."
                row.note(f"See {file}.", sure=True)
    return list(rows.values())


def match(
    files: Sequence[File],
    roster: Roster | None,
    rubric: Mapping[str, Any],
    assignments: Sequence[Sequence[str]] = (),
) -> tuple[list[Row], list[Student]]:
    """Give each file to its owner.

    Args:
        files: The download.
        roster: The class list. Without one, the files' names are the IDs.
        rubric: That of the assignment being graded.
        assignments: Pairs of a file's name and a student's ID, which settle whose that file is.

    Returns:
        A row for each student on the list, then for each stranger and each file that went to no
        one; and the people who get no row.
    """
    students = roster.students if roster else []
    placed = places(files, roster)
    verdicts = Owners(roster).of_all(placed, assignments) if roster else {}
    rows = _rows(verdicts, placed, students, rubric)

    # Where others have a student ID, someone with neither that nor a file is likely staff.
    if any(student.number for student in students):
        for row in rows:
            if not (row.student.number or row.student.left_out or row.file or row.problem):
                row.student.left_out = "no student ID, and nothing handed in"
    kept = [row for row in rows if not row.student.left_out]
    _check_typed_ids(kept, roster)
    return kept, [row.student for row in rows if row.student.left_out]
