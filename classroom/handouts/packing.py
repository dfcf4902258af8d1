"""What travels with a notebook or an autograder: the checks, their helpers and fogmr."""

from __future__ import annotations

import io
import json
import zipfile
from collections.abc import Container, Mapping
from pathlib import Path

import fogmr
from classroom import kit
from classroom.handouts.source import Assignment, Question
from fogmr.files.output import replacing


def zipped(files: Mapping[str, str | bytes], scripts: Container[str] = ()) -> bytes:
    """An archive in which `scripts` are executable. The same input gives the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name in scripts else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def save(path: Path, content: str | bytes) -> Path:
    """Write a file, whole or not at all, and the folders above it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def _module(*parts: str) -> str:
    return "\n\n\n".join(part.strip() for part in parts if part) + "\n"


def _visible_checks(assignment: Assignment, question: Question) -> str:
    checks = [check for check in question.checks if not check.hidden]
    return _module(
        "from coursework import expect",
        assignment.tools,
        *(check.code for check in checks),
        f"CHECKS = [{', '.join(check.function for check in checks)}]",
    )


def _all_checks(assignment: Assignment, question: Question) -> str:
    before = assignment.questions[: assignment.questions.index(question)]
    earlier = [function for done in before for function in done.functions]
    return _module(
        "from otter.test_files import test_case\n\n"
        "from coursework import expect, run\nfrom marking import mark, reference",
        f'OK_FORMAT = False\nname = "{question.name}"',
        assignment.tools,
        assignment.hidden_tools,
        *(
            f"{check.code}\n\n\n"
            f"@test_case(name={check.title!r}, points={check.points}, hidden={check.hidden})\n"
            f"def test_{check.function}(env):\n    mark({check.function}, env, {earlier})"
            for check in question.checks
        ),
    )


def otter_tests(assignment: Assignment) -> dict[str, str]:
    """Every check, the hidden ones too, in Otter's format and by relative path."""
    return {f"tests/{q.name}.py": _all_checks(assignment, q) for q in assignment.questions}


def course_file(assignment: Assignment, seed: int, *, grading: bool) -> str:
    """The text of course.json, which tells the kit's modules where they are."""
    course = {"format": 1, "assignment": assignment.name, "seed": seed, "grading": grading}
    return json.dumps(course, indent=2) + "\n"


def _package() -> dict[str, bytes]:
    """The fogmr package as it is, since it is on no package index."""
    root = Path(fogmr.__file__).parents[1]
    paths = (path.relative_to(root) for path in root.glob("fogmr/**/*") if path.is_file())
    return {
        path.as_posix(): (root / path).read_bytes()
        for path in paths
        if not any(part == "__pycache__" or part.startswith(".") for part in path.parts)
    }


def carried(assignment: Assignment, seed: int) -> dict[str, str | bytes]:
    """All that a student's notebook unpacks, by relative path."""
    return {
        **{f"tests/{q.name}.py": _visible_checks(assignment, q) for q in assignment.questions},
        **kit.handout_modules(),
        **_package(),
        "course.json": course_file(assignment, seed, grading=False),
    }
