"""Read an assignment's one source: its text, its solutions and its checks."""

from __future__ import annotations

import ast
import dataclasses
import re
from pathlib import Path
from typing import Literal

_SOURCES = Path(__file__).parents[1] / "assignments"

_LIBRARIES = {"cvxpy", "matplotlib", "numpy", "pandas", "scipy", "sympy"}
_HEADING = re.compile(r"## Question (\d+): (.+)")
_BLOCK = re.compile(r"^( *)# BEGIN SOLUTION\n.*?^ *# END SOLUTION$", re.MULTILINE | re.DOTALL)
_LINE = re.compile(r"^( *\w+ = ).+# SOLUTION$", re.MULTILINE)


@dataclasses.dataclass(frozen=True)
class Check:
    """One check. Only hidden ones carry points, so copying a visible number earns nothing."""

    function: str
    title: str
    code: str
    hidden: bool
    points: int


@dataclasses.dataclass(frozen=True)
class Question:
    """A heading, the functions that the student writes under it, and their checks."""

    name: str
    title: str
    functions: list[str] = dataclasses.field(default_factory=list)
    checks: list[Check] = dataclasses.field(default_factory=list)

    @property
    def points(self) -> int:
        return sum(check.points for check in self.checks)


@dataclasses.dataclass(frozen=True)
class Cell:
    """A cell of the notebook. A demo is code that only shows a result."""

    kind: Literal["markdown", "code", "demo", "checks"]
    text: str
    question: Question | None


@dataclasses.dataclass(frozen=True)
class Assignment:
    """A parsed source. `tools` and `hidden_tools` are code that its checks share."""

    name: str
    cells: list[Cell]
    questions: list[Question]
    tools: str
    hidden_tools: str

    @property
    def libraries(self) -> list[str]:
        """The scientific libraries that its cells or visible checks import, and NumPy."""
        code = [self.tools, *(cell.text for cell in self.cells if cell.kind != "markdown")]
        code += [c.code for question in self.questions for c in question.checks if not c.hidden]
        imported = re.findall(r"(?m)^ *(?:import|from) (\w+)", "\n".join(code))
        return sorted({"numpy", *imported} & _LIBRARIES)


def without_solutions(code: str) -> str:
    """The code as the student gets it."""
    blank = _LINE.sub(r"\1...", _BLOCK.sub(r"\1...  # your code here", code))
    if re.search(r"#.*SOLUTION", blank):
        raise ValueError(f"a SOLUTION marker is unpaired or misplaced in:\n{code}")
    ast.parse(blank)
    return blank


def _checks(code: str) -> list[Check]:
    checks = []
    for node in ast.parse(code).body:
        marks = " ".join(map(ast.unparse, getattr(node, "decorator_list", [])))
        mark = re.fullmatch(r"visible|hidden\(points=(\d+)\)", marks)
        if not (isinstance(node, ast.FunctionDef) and mark and (title := ast.get_docstring(node))):
            raise ValueError(
                "a checks cell holds only functions with a docstring, marked @visible or "
                f"@hidden(points=N), but has: {code.splitlines()[node.lineno - 1]}"
            )
        text = "\n".join(code.splitlines()[node.lineno - 1 : node.end_lineno])
        checks.append(Check(node.name, title, text, mark[1] is not None, int(mark[1] or 0)))
    return checks


def _parse(name: str, source: str) -> Assignment:
    import jupytext  # optional, and slow to import

    cells: list[Cell] = []
    questions: list[Question] = []
    shared = {"tools": "", "hidden-tools": ""}
    for cell in jupytext.reads(source, {"extension": ".md", "split_at_heading": True}).cells:
        text, (tag, *_) = cell.source, cell.metadata.get("tags") or [""]
        question = questions[-1] if questions else None
        if cell.cell_type != "code":
            if heading := _HEADING.match(text):
                questions.append(Question(f"q{int(heading[1]):02}", heading[2]))
            cells.append(Cell("markdown", text, questions[-1] if heading else None))
        elif tag in shared:
            shared[tag] += text + "\n"
        elif tag == "checks" and question:
            question.checks.extend(_checks(text))
            cells.append(Cell("checks", "", question))
        elif tag in ("", "demo"):
            if without_solutions(text) != text and question:
                nodes = ast.parse(text).body
                question.functions.extend(n.name for n in nodes if isinstance(n, ast.FunctionDef))
            cells.append(Cell("demo" if tag else "code", text, question))
        else:
            raise ValueError(f"the cell tag {tag!r} is unknown, or comes before any question")
    if not questions or len({question.name for question in questions}) < len(questions):
        raise ValueError("it needs headings '## Question N: Title', each with its own number")
    for question in questions:
        if not question.points or all(check.hidden for check in question.checks):
            raise ValueError(f"{question.name} needs a visible check and a hidden one with points")
    return Assignment(name, cells, questions, shared["tools"], shared["hidden-tools"])


def read(path: Path) -> Assignment:
    """Parse a source, or raise a ValueError that names it."""
    try:
        return _parse(path.stem, path.read_text(encoding="utf-8-sig"))
    except (ValueError, SyntaxError) as error:
        raise ValueError(f"{path}: {error}") from None


def sources() -> dict[str, Path]:
    """The assignments' sources, by name."""
    return {path.stem: path for path in sorted(_SOURCES.glob("*.md"))}
