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
from classroom.platforms.owners import Owners, Verdict, listed, unassigned
from classroom.platforms.patterns import Origin, read_origins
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


def _count_wrappers(files: Sequence[File], owners: Owners | None) -> int:
    """How many folders enclose all the notebooks, and are no student's own."""
    notebooks = [file for file in files if file.notebook] or files
    depth = 0
    while all(f.parts[:-1][: depth + 1] == notebooks[0].parts[: depth + 1] for f in notebooks):
        folder = notebooks[0].parts[depth]
        inside = {stem(file.parts[depth + 1]) for file in notebooks}
        typed = {normalise(file.typed_id) for file in notebooks}
        if owners:
            own = owners.clues.named_by(folder)
            below = {part for file in notebooks for part in file.parts[depth + 1 :]}
            within = {student for part in below for student in owners.clues.named_by(part)}
            is_wrapper = len(within - own) > bool(own)
        else:
            is_one_folder = len(inside) == 1 and len(notebooks[0].parts) > depth + 2
            holds_students = len(inside) > 1 or bool(typed & set(map(normalise, inside)))
            is_wrapper = (holds_students or is_one_folder) and normalise(stem(folder)) not in typed
        if not is_wrapper:
            break
        depth += 1
    return depth


def _plain_paths(origins: _Origins, owners: Owners | None) -> dict[File, tuple[str, ...]]:
    """The paths, less any wrapper folders, of the files that no platform named."""
    files = [file for file, origin in origins.items() if not origin]
    depth = _count_wrappers(files, owners) if files else 0
    return {file: file.parts[min(depth, len(file.parts) - 1) :] for file in files}


def _drop_false_canvas(origins: _Origins, roster: Roster | None) -> None:
    """A student's own lee_20931177_2_final.ipynb looks like a name that Canvas gave."""
    canvas = {f: o for f, o in origins.items() if o and o.platform == "Canvas"}
    for file, origin in canvas.items() if not (roster and roster.platform == "Canvas") else ():
        if normalise(file.typed_id) in [origin.account or None, *map(str, origin.order)]:
            origins[file] = None
        elif not roster and file.notebook:
            raise ValueError(
                f"{file} is from Canvas, whose file names hold no student ID; "
                "give its gradebook export as --roster"
            )


def _called(name: str, files: Sequence[File]) -> list[File]:
    """The files under the one file or folder that has this name or path; none if several do."""
    wanted = name.replace("\\", "/").strip("/").split("/")
    for spell in (str, lambda part: normalise(stem(part))):
        places = collections.defaultdict(list)
        for file in files:
            for end in range(len(wanted), len(file.parts) + 1):
                if [*map(spell, file.parts[end - len(wanted) : end])] == [*map(spell, wanted)]:
                    places[file.parts[: end - 1]].append(file)
                    break
        if places:
            return next(iter(places.values())) if len(places) == 1 else []
    return []


def _given_by_hand(
    files: Sequence[File], roster: Roster, assignments: Sequence[Sequence[str]]
) -> dict[File, Verdict]:
    """The files that the roster's column `file`, or --assign, gives an owner."""
    verdicts: dict[File, Verdict] = {}
    claims: dict[File, set[Student]] = collections.defaultdict(set)
    for student in roster.students:
        for file in _called(student.file, files) if student.file else ():
            claims[file].add(student)
            reason = f"The roster gives it to several students: {listed(claims[file])}."
            shared = len(claims[file]) > 1
            verdicts[file] = unassigned(reason, claims[file]) if shared else Verdict(student)
    for name, student_id in assignments:
        owner = next((s for s in roster.students if normalise(s.id) == normalise(student_id)), None)
        if not owner:
            raise ValueError(f"--assign: no one on the roster has the ID {student_id!r}")
        if not (called := _called(name, files)):
            raise ValueError(f"--assign: no file, or more than one, is called {name!r}")
        verdicts |= dict.fromkeys(called, Verdict(owner))
    return verdicts


def _cross_check(verdicts: dict[File, Verdict], origins: _Origins, owners: Owners) -> None:
    """Withdraw the verdicts that the rest of the class puts in doubt."""
    owned = {file: verdict.owner for file, verdict in verdicts.items() if verdict.owner}
    typed = {file: owners.clues.with_id(file.typed_id) for file in owned}
    uploaders: dict[Student, dict[tuple[str, str], bool]] = collections.defaultdict(dict)
    for file, owner in owned.items():
        if origin := origins[file]:
            key = origin.platform, origin.account or origin.who
            uploaders[owner][key] = uploaders[owner].get(key) or owner in typed[file]
    for file, owner in owned.items():
        origin, absent = origins[file], typed[file] - set(owned.values())
        if origin and len(uploaders[owner]) > 1:
            confirmed = [key for key, is_confirmed in uploaders[owner].items() if is_confirmed]
            if confirmed != [(origin.platform, origin.account or origin.who)]:
                reason = f"More than one {origin.platform} account fits {owner}."
                verdicts[file] = unassigned(reason, {owner})
        elif not origin and absent and owner not in typed[file]:
            # Had that student handed in too, this would be a copy, and marked as one.
            reason = f"Its name fits {owner}, but the ID typed in it is that of {listed(absent)}."
            verdicts[file] = unassigned(reason, {owner}, absent)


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
    origins = read_origins(files, [s.username for s in students if s.username])
    _drop_false_canvas(origins, roster)
    owners = Owners(roster) if roster else None
    paths = _plain_paths(origins, owners)
    verdicts = dict.fromkeys(origins, Verdict())
    if roster and owners:
        by_hand = _given_by_hand(list(origins), roster, assignments)
        verdicts = by_hand | {
            file: owners.of_upload(origin, file.typed_id)
            if origin
            else owners.of_plain(paths[file], file.typed_id)
            for file, origin in origins.items()
            if file not in by_hand
        }
        _cross_check(verdicts, origins, owners)
        verdicts |= by_hand
    rows = _rows(verdicts, origins, paths, students, rubric)

    # Where others have a student ID, someone with neither that nor a file is likely staff.
    if any(student.number for student in students):
        for row in rows:
            if not (row.student.number or row.student.left_out or row.file or row.problem):
                row.student.left_out = "no student ID, and nothing handed in"
    kept = [row for row in rows if not row.student.left_out]
    _check_typed_ids(kept, roster)
    return kept, [row.student for row in rows if row.student.left_out]


def _rows(
    verdicts: Mapping[File, Verdict],
    origins: _Origins,
    paths: Mapping[File, Sequence[str]],
    students: Sequence[Student],
    rubric: Mapping[str, Any],
) -> list[Row]:
    """Gather each owner's files into a row."""
    rows: dict[object, Row] = {student: Row(student) for student in students}
    gathered: dict[object, _Origins] = collections.defaultdict(dict)
    for file, origin in origins.items():
        verdict, stranger = verdicts[file], _stranger(origin, paths.get(file, file.parts))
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
