"""Read a class list: one of your own, or a platform's export as it comes."""

from __future__ import annotations

import dataclasses
import re
import unicodedata
from pathlib import Path

from classroom.kit.identity import normalise
from fogmr.files import read_table

#: Headings, normalised, in order of preference.
_COLUMNS = {
    "number": ("sisuserid", "orgdefinedid", "studentid", "sid", "idnumber", "studentnumber", "id"),
    "username": ("username", "sisloginid"),
    "email": ("email", "emailaddress"),
    "account": ("identifier",),
    "name": ("name", "fullname", "studentname", "student"),
    "first": ("firstname",),
    "last": ("lastname", "surname"),
    "role": ("role", "roles"),
    "file": ("file", "filename"),
}
_STAFF = re.compile(
    r"instructor|teach|\bta\b|assistant|grader|reader|tutor|observer|designer|builder|manager|admin",
    re.IGNORECASE,
)
_TEST_STUDENT = re.compile(r"^(studenttest|teststudent)$|previewuser$|^zz(demo|student)")


@dataclasses.dataclass(eq=False)
class Student:
    """Someone on the class list, or the owner of a file who is not on it.

    Attributes:
        id: What the gradebook calls them: `number` if there is one.
        name: Their full name.
        number: The student ID, which they know and which gives their personal numbers.
        username: What they log in with.
        email: Their email address.
        account: Canvas's or Moodle's own number for them, which is no student ID.
        file: The name that the class list gives their submission.
        left_out: Why they get no row: they are staff, or a test student.
        cells: Their row of the class list.
    """

    id: str
    name: str = ""
    number: str = ""
    username: str = ""
    email: str = ""
    account: str = ""
    file: str = ""
    left_out: str = ""
    cells: list[str] = dataclasses.field(default_factory=list)

    @property
    def ids(self) -> list[str]:
        """All that they might give as their ID."""
        ids = [self.number, self.username, self.email, self.email.partition("@")[0]]
        return list(filter(normalise, ids))

    def __str__(self) -> str:
        return f"{self.id} ({self.name})" if self.name not in ("", self.id) else self.id


@dataclasses.dataclass(frozen=True)
class Roster:
    """A class list. `platform` is "" for a plain one; `points` is Canvas's row of maxima."""

    platform: str
    heading: list[str]
    students: list[Student]
    points: list[str]


def is_test_student(name: str) -> bool:
    """Whether a name or username is that of a platform's student view."""
    return bool(_TEST_STUDENT.search(normalise(name)))


def _is_heading(cells: list[str]) -> bool:
    keys = set(map(normalise, cells))
    fields = {field for field, names in _COLUMNS.items() if keys & set(names)}
    has_login = bool(fields & {"username", "email", "account"})
    return "number" in fields or (has_login and len(keys - {""}) > 1)


def _is_points_row(cells: list[str]) -> bool:
    return "pointspossible" in map(normalise, cells)


def _platform(heading: list[str], rows: list[list[str]]) -> str:
    keys = set(map(normalise, heading))
    if "id" in keys and (
        keys & {"sisuserid", "sisloginid"}
        or any(map(_is_points_row, rows))
        or ("section" in keys and any(re.search(r"\(\d+\)$", cell) for cell in heading))
    ):
        return "Canvas"
    if keys & {"orgdefinedid", "endoflineindicator"}:
        return "Brightspace"
    if "username" in keys and (
        keys & {"lastaccess", "availability"} or any(re.search(r"\|\d+$", c) for c in heading)
    ):
        return "Blackboard"
    if {"identifier", "grade"} <= keys or {"firstname", "idnumber"} <= keys:
        return "Moodle"
    return "Gradescope" if {"sid", "role"} <= keys else ""


def _columns(heading: list[str], platform: str) -> dict[str, int]:
    keys = [normalise(cell) for cell in heading]
    if platform == "Canvas":
        keys[keys.index("id")] = "identifier"
    known = {name: field for field, names in _COLUMNS.items() for name in reversed(names)}
    return {field: keys.index(name) for name, field in known.items() if name in keys}


def _student(cells: list[str], columns: dict[str, int], platform: str) -> Student:
    given = dict.fromkeys(_COLUMNS, "") | {field: cells[i] for field, i in columns.items()}
    if platform == "Brightspace":
        given = {field: cell.removeprefix("#") for field, cell in given.items()}
    number, username, email = given["number"], given["username"], given["email"]
    name = given["name"] or f"{given['first']} {given['last']}".strip()
    student = Student(
        id=next(filter(normalise, (number, username, email, given["account"])), ""),
        name=name,
        number=number if normalise(number) else "",
        username=username,
        email=email,
        account=re.sub(r"\D", "", given["account"]),  # Moodle writes "Participant 310442"
        file=given["file"],
        cells=cells,
    )
    if _STAFF.search(given["role"]) and not re.search(r"(?i)\bstudent\s*(,|$)", given["role"]):
        student.left_out = given["role"].lower()
    elif is_test_student(username) or (is_test_student(name) and (platform or not student.number)):
        student.left_out = "test student"
    return student


def read_roster(path: Path, encoding: str | None = None) -> Roster:
    """Read a class list, and tell from its headings which platform wrote it."""
    table = [
        (row, [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in cells])
        for row, cells in read_table(path, _is_heading, encoding=encoding)
    ]
    if not table:
        raise ValueError(f"{path} has no column headed 'id', 'student id', 'SID' or 'ID number'")
    (_, heading), *rows = table
    platform = _platform(heading, [cells for _, cells in rows])
    columns = _columns(heading, platform)
    students: list[Student] = []
    seen: dict[str, str] = {}
    points = [""] * len(heading)
    for row, cells in rows:
        where = f"{path}, row {row}"
        if any(cells[len(heading) :]):
            raise ValueError(f"{where}, has more cells than the heading; quote names")
        cells = (cells + [""] * len(heading))[: len(heading)]
        student = _student(cells, columns, platform)
        if _is_points_row(cells):
            points = cells
        elif student.left_out:
            students.append(student)
        elif cells == heading or not any(map(normalise, cells)):
            continue
        elif student.id:
            _require_sound(student, seen, where)
            students.append(student)
        elif student.name or not platform:  # Canvas has a row of settings, with no name
            raise ValueError(f"{where}, has no ID")
    if not seen:
        raise ValueError(f"{path} lists no students")
    return Roster(platform, heading, students, points)


def _require_sound(student: Student, seen: dict[str, str], where: str) -> None:
    if re.fullmatch(r"\d+([.,]0+|([.,]\d+)?E\+\d+)", student.id, re.IGNORECASE):
        raise ValueError(
            f"{where}: a spreadsheet made a number of the ID {student.id}; save as text"
        )
    if (key := normalise(student.id)) in seen:
        raise ValueError(f"{where}: the ID {student.id!r} is the same as {seen[key]!r}")
    seen[key] = student.id
