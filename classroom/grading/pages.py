"""Write a page of feedback for each student. It names no one else, and runs and fetches nothing."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from classroom.grading.gradebook import Result, advice
from fogmr.files.output import replacing

_MARK = '<meta name="generator" content="fogmr classroom">'
_PAGE = f"""\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
{_MARK}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>%(title)s</title>
<style>
:root {{ color-scheme: light dark; }}
body {{ font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }}
main {{ max-width: 44rem; margin: 2rem auto; padding: 0 0.5rem; }}
table {{ border-collapse: collapse; width: 100%%; }}
tr {{ border-bottom: 1px solid #8886; vertical-align: top; }}
th, td {{ padding: 0.5rem 0; text-align: left; }}
tr > :last-child {{ padding-left: 1rem; text-align: right; white-space: nowrap; }}
ul {{ margin: 0.25rem 0; padding-left: 1.25rem; }}
</style>
<main>
<h1>%(title)s</h1>
%(body)s
</main>
</html>
"""


def _list(items: Sequence[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>" if items else ""


def _page(result: Result, rubric: Mapping[str, Any]) -> str:
    marks, questions = result.marks, rubric["questions"]
    body = [f"<p>For {escape(str(result.row.student))}.</p>"]
    if marks.graded:
        possible = sum(question["points"] for question in questions)
        body.append(f"<h2>{marks.score()} of {possible} points</h2>")
        body.append("<table>\n<tr><th>Question</th><th>Points</th></tr>")
        for question in questions:
            name, score = question["name"], marks.score(question["name"])
            title = f"{name.lstrip('q0')}. {escape(question['title'])}"
            failed = _list(advice(marks, name)) if score < question["points"] else ""
            body.append(f"<tr><td>{title}{failed}</td><td>{score} / {question['points']}</td></tr>")
        body.append("</table>")
    if marks.notes:
        body += [f"<h2>{'Notes' if marks.graded else 'Not graded'}</h2>", _list(marks.notes)]
    if result.row.file:
        body.append(f"<p>File: {escape(result.row.file.parts[-1])}</p>")
    return _PAGE % {"title": f"Feedback on {escape(rubric['name'])}", "body": "\n".join(body)}


def write_pages(folder: Path, rubric: Mapping[str, Any], results: Sequence[Result]) -> None:
    """Write ID.html for each result, and remove the pages that an earlier run left there."""
    folder.mkdir(exist_ok=True)
    pages: dict[str, Path] = {}
    for result in results:
        name = re.sub(r"[^\w@.-]+", "_", result.row.student.id)[:60].strip("._-") or "student"
        while name.casefold() in pages:
            name += "_"
        pages[name.casefold()] = path = folder / f"{name}.html"
        with replacing(path) as scratch:
            scratch.write_text(_page(result, rubric), encoding="utf-8", errors="replace")
    for path in folder.glob("*.html"):
        if path.stem.casefold() not in pages and _MARK.encode() in path.read_bytes():
            path.unlink()
