"""Whose is each file? The answer comes from its name and the roster, never from its content."""

from __future__ import annotations

import codecs
import csv
import dataclasses
import io
import re
import unicodedata
from pathlib import Path

from classroom.kit.identity import normalise

#: Headings, normalised, in order of preference.
_COLUMNS = {
    "id": ("studentid", "sid", "idnumber", "studentnumber", "id"),
    "name": ("name", "fullname", "studentname", "student"),
    "first": ("firstname",),
    "last": ("lastname", "surname"),
    "file": ("file", "filename"),
}
_LITTER = ("__MACOSX", "Thumbs.db", "desktop.ini")


@dataclasses.dataclass
class Student:
    """A row of the gradebook. `file` is the name that the roster gives the submission, if any."""

    id: str
    name: str = ""
    file: str = ""
    files: list[Path] = dataclasses.field(default_factory=list)
    notes: list[str] = dataclasses.field(default_factory=list)


def _decode(path: Path, encoding: str) -> str:
    data = path.read_bytes()
    if data.startswith(b"PK\x03\x04"):
        raise ValueError(f"{path} is a workbook; save it as 'CSV UTF-8'")
    marks = {
        codecs.BOM_UTF32_LE: "utf-32",
        codecs.BOM_UTF16_LE: "utf-16",
        codecs.BOM_UTF16_BE: "utf-16",
        codecs.BOM_UTF8: "utf-8-sig",
    }
    encoding = next((name for mark, name in marks.items() if data.startswith(mark)), encoding)
    advice = "save it as 'CSV UTF-8', or give --encoding (such as cp1252 or utf-16-le)"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(f"--encoding {encoding!r} is unknown") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"{path}, line {line}, is not {encoding}; {advice}") from None
    if "\0" in text:
        raise ValueError(f"{path} is not {encoding}; {advice}")
    return unicodedata.normalize("NFC", text).rstrip("\x1a")


def _table(path: Path, text: str) -> list[tuple[int, dict[str, str]]]:
    """The line number and known fields of each row below the heading, wherever that is."""
    tables = []
    for delimiter in ",;\t|":
        lines = io.StringIO(text, newline=None)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        rows = [(reader.line_num, [" ".join(cell.split()) for cell in row]) for row in reader]
        for start, (_, row) in enumerate(rows):
            if set(map(normalise, row)) & set(_COLUMNS["id"]):
                tables.append(rows[start:])
                break
    if not tables:
        raise ValueError(f"{path} has no column headed 'id', 'student id', 'SID' or 'ID number'")
    (_, heading), *rows = max(tables, key=lambda table: len(table[0][1]))
    keys = [normalise(cell) for cell in heading]
    known = {name: field for field, names in _COLUMNS.items() for name in reversed(names)}
    columns = {field: keys.index(name) for name, field in known.items() if name in keys}
    for line, row in rows:
        if any(row[len(heading) :]):
            raise ValueError(f"{path}, line {line}, has more cells than the heading; quote names")
    return [
        (line, {field: row[i] for field, i in columns.items() if i < len(row)})
        for line, row in rows
        if any(row) and row != heading
    ]


def read_roster(path: Path, encoding: str = "utf-8") -> list[Student]:
    """Read a CSV file with a column of IDs, and perhaps names and file names."""
    try:
        table = _table(path, _decode(path, encoding))
    except csv.Error as error:
        raise ValueError(f"{path} is not a CSV file: {error}") from None
    students: dict[str, Student] = {}
    for line, row in table:
        given, where = row.get("id", ""), f"{path}, line {line}"
        if not (key := normalise(given)):
            raise ValueError(f"{where}, has no ID")
        if re.fullmatch(r"\d+[.,](0+|\d+E\+\d+)", given, re.IGNORECASE):
            raise ValueError(
                f"{where}: a spreadsheet made a number of the ID {given}; save as text"
            )
        if key in students:
            raise ValueError(f"{where}: the ID {given!r} is the same as {students[key].id!r}")
        name = row.get("name") or f"{row.get('first', '')} {row.get('last', '')}".strip()
        students[key] = Student(given, name, row.get("file", ""))
    if not students:
        raise ValueError(f"{path} lists no students")
    return list(students.values())


def _owners(entry: Path, label: str, roster: list[Student]) -> list[Student]:
    """The students whom a file's name fits, by the first rule that fits any."""
    whole, parts = normalise(label), {normalise(part) for part in re.split(r"[_\s()]|--", label)}
    return (
        [s for s in roster if s.file and normalise(s.file) in (whole, normalise(entry.name))]
        or [s for s in roster if normalise(s.id) == whole]
        or [s for s in roster if s.name and normalise(s.name) == whole]
        or [s for s in roster if normalise(s.id) in parts]
    )


def _is_litter(path: Path) -> bool:
    return any(part.startswith(".") or part in _LITTER for part in path.parts)


def match(folder: Path, roster: list[Student] | None, ignore: set[Path]) -> list[Student]:
    """The roster's students with their files, then whoever else has a file or a subfolder."""
    others: dict[str, Student] = {}
    for entry in sorted(folder.iterdir()):
        if _is_litter(Path(entry.name)) or entry.resolve() in ignore:
            continue
        label, files = entry.stem, [entry]
        if entry.is_dir():
            inside = [p for p in entry.rglob("*") if not _is_litter(p.relative_to(entry))]
            label, files = entry.name, sorted(path for path in inside if path.is_file())
        label = unicodedata.normalize("NFC", label)
        # Browsers mark a second download with " (1)".
        label = re.sub(r"(\.ipynb)?( ?\(\d{1,2}\))?$", "", label) or label
        owners = _owners(entry, label, roster or [])
        if len(owners) == 1:
            owners[0].files += files
            continue
        # Without a roster to vouch for it, "Jose" may be another student than "José".
        student = others.setdefault(label.casefold(), Student(label))
        student.files += files
        if roster:
            fits = "fits several students" if owners else "is not"
            student.notes = [f"This file name {fits} on the roster; it was taken as the ID."]
    return [*(roster or []), *others.values()]


def choose(student: Student) -> Path | None:
    """The file to grade: the newest notebook. Any other is named in the student's notes."""
    if not student.files:
        return None
    *rest, chosen = sorted(
        student.files,
        key=lambda path: (path.suffix.lower() == ".ipynb", path.lstat().st_mtime, path),
    )
    if rest:
        names = ", ".join(path.name for path in rest)
        student.notes.append(f"Several files: took the newest notebook, and left {names}.")
    return chosen
