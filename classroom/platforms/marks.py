"""Write the marks in the form that the class list's own platform imports."""

from __future__ import annotations

import csv
import dataclasses
import html
import io
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from classroom.kit.identity import normalise
from classroom.platforms.clues import words
from classroom.platforms.roster import Roster, Student

#: The headings of graded work: the title, and perhaps the most points that it can earn.
_GRADED = {
    "Canvas": r"(?P<title>.*) \(\d+\)",
    "Blackboard": r"(?P<title>.*?) ?(\[[^\d\]]*(?P<most>[\d.,]+)[^\]]*\])? ?\|\d+",
    "Brightspace": r"(?P<title>.*) Points Grade( <\w+ MaxPoints:(?P<most>[\d.,]+).*>)?",
    "Moodle": r"(?P<title>Grade)",
}
#: Totals, which the platform works out.
_CALCULATED = re.compile(r"(Weighted )?Total \[|.*\[Total Pts: up to|.*<Calculated", re.IGNORECASE)
#: A cell with no mark. A letter, "complete" or "85%" is one.
_UNMARKED = re.compile(r"|-|EX|N/A|Needs (Grading|Marking)|In Progress", re.IGNORECASE)
#: The columns that tell the platform whose row it is, and a reader too.
_IDENTITY = {
    "Blackboard": ("lastname", "firstname", "username", "studentid"),
    "Brightspace": ("orgdefinedid", "username"),
    "Moodle": ("identifier", "fullname", "idnumber", "emailaddress"),
}


def as_text(value: str) -> str:
    """A cell that no spreadsheet takes for a formula, and that fits in one of Excel's."""
    value = re.sub(r"[\x00-\x08\x0b-\x1f]", " ", value).strip()[:32_000]
    return f"'{value}" if value.startswith(("=", "+", "-", "@")) else value


@dataclasses.dataclass(frozen=True)
class Column:
    """Where the marks go, and any `doubt` about that. With no `index` it is a new column."""

    heading: str
    index: int | None = None
    doubt: str = ""


def _number(text: str | None) -> float | None:
    ungrouped = re.sub(r"[., ](?=\d{3}[.,])", "", text or "")  # 1,000.00
    found = re.fullmatch(r"\d+([.,]\d+)?", ungrouped)
    return float(found[0].replace(",", ".")) if found else None


def _graded(roster: Roster, heading: str) -> re.Match[str] | None:
    return re.fullmatch(_GRADED[roster.platform], heading, re.IGNORECASE)


def _titles(roster: Roster) -> dict[int, str]:
    found = (_graded(roster, cell) for cell in roster.heading)
    return {i: f["title"] for i, f in enumerate(found) if f and not _CALCULATED.match(f[0])}


def find_column(roster: Roster, name: str, wanted: str | None) -> Column | None:
    """The column for the assignment `name`, or None if the list is from no platform that imports.

    Unless one is `wanted`, a column that holds marks is taken only if it bears that name.
    """
    if roster.platform not in _GRADED:
        if wanted:
            raise ValueError("--column needs a class list that a platform exported")
        return None
    titles = _titles(roster)
    choices = ", ".join(repr(title) for title in titles.values()) or "none"
    if wanted:
        key = normalise(wanted)
        found = [i for i in titles if key in (normalise(titles[i]), normalise(roster.heading[i]))]
        if len(found) != 1:
            raise ValueError(f"--column {wanted!r} must name one of the roster's: {choices}")
        return Column(roster.heading[found[0]], found[0])

    students = [student for student in roster.students if not student.left_out]
    empty = [i for i in titles if all(_UNMARKED.fullmatch(s.cells[i]) for s in students)]
    number = [word for word in words(name) if word.isdigit()]
    topic = {word for word in words(name) if not word.isdigit()}
    for found in (
        [i for i in titles if roster.platform == "Moodle"],  # a worksheet is for one assignment
        [i for i in titles if topic and topic <= set(words(titles[i]))],
        [i for i in empty if len(titles) == 1],
        [i for i in empty if words(titles[i]) == ["assignment", *number]],
    ):
        if len(found) == 1:
            heading, is_safe = roster.heading[found[0]], found[0] in empty
            doubt = f"The import would replace marks in {heading!r}; --column confirms that."
            return Column(heading, found[0], "" if is_safe else doubt)
    doubt = f"The marks to import are in a new column; --column chooses one of {choices}."
    heading = f"{name} Points Grade" if roster.platform == "Brightspace" else name
    return Column(heading, None, doubt if titles else "")


def _cell(roster: Roster, student: Student, key: str) -> str:
    keys = [normalise(cell) for cell in roster.heading]
    return student.cells[keys.index(key)] if key in keys else ""


def most_points(roster: Roster, column: Column, possible: float) -> float:
    """What the platform's column is out of."""
    if column.index is None:
        return possible
    found = _graded(roster, column.heading)
    in_heading = found.groupdict().get("most") if found else None
    in_rows = [_cell(roster, student, "maximumgrade") for student in roster.students]
    stated = map(_number, [in_heading, roster.points[column.index], *in_rows])
    return next(filter(None, stated), possible)


def _identity_columns(roster: Roster) -> list[int]:
    keys = [normalise(cell) for cell in roster.heading]
    if roster.platform == "Canvas":  # it finds them by position, up to Section
        return list(range(keys.index("section" if "section" in keys else "id") + 1))
    return [keys.index(key) for key in _IDENTITY[roster.platform] if key in keys]


def import_file(
    roster: Roster,
    column: Column,
    rubric: Mapping[str, Any],
    marks: Mapping[Student, tuple[int, str]],
) -> bytes:
    """A CSV file for the platform, from each graded student's score and feedback.

    Scores are scaled to the column's points. Other students keep the cells that they had, and no
    other assignment's column is included.
    """
    possible = sum(question["points"] for question in rubric["questions"])
    most = most_points(roster, column, possible)

    def mark(student: Student) -> str:
        if student in marks:
            return f"{round(marks[student][0] * most / possible, 2):g}"
        return "" if column.index is None else copied(column.index)(student)

    def comment(student: Student) -> str:
        if student in marks:  # Moodle shows this as HTML
            return html.escape(marks[student][1]).replace("\n", "<br>")
        return _cell(roster, student, "feedbackcomments")

    def copied(index: int) -> Callable[[Student], str]:
        # A lone dash is Moodle's "never", and no formula.
        return lambda s: "-" if s.cells[index] == "-" else as_text(s.cells[index])

    columns = {roster.heading[index]: copied(index) for index in _identity_columns(roster)}
    columns[column.heading] = mark
    for index, heading in enumerate(roster.heading):
        if normalise(heading) in ("maximumgrade", "lastmodifiedgrade"):
            columns[heading] = copied(index)
        elif normalise(heading) == "feedbackcomments":
            columns[heading] = lambda student: as_text(comment(student))
    if roster.platform == "Brightspace":
        columns["End-of-Line Indicator"] = lambda _: "#"

    rows: list[Sequence[str]] = [list(columns)]
    if roster.platform == "Canvas" and (column.index is None or roster.points[column.index]):
        points = str(possible) if column.index is None else roster.points[column.index]
        rows.append(["    Points Possible", *[""] * (len(columns) - 2), points])
    rows += [[cell(s) for cell in columns.values()] for s in roster.students if not s.left_out]
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if roster.platform == "Blackboard" else csv.QUOTE_MINIMAL
    csv.writer(text, quoting=quoting).writerows(rows)  # type: ignore[arg-type]
    return text.getvalue().encode(errors="replace")
