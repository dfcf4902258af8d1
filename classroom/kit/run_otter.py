"""Grade the one notebook in ../submission with Otter, on Gradescope or on your own machine.

It reads who handed it in from Gradescope's submission_metadata.json. It writes Gradescope's
results/results.json, and results/marks.json for the gradebook.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
from pathlib import Path
from typing import Any

from submission import Notebook, UngradableError, answer_names, read_notebook, require_assignment

ROOT = Path(__file__).resolve().parents[1]

_FIRST = "import coursework"
_LAST = "import marking; marking.finish()"


def _rubric() -> dict[str, Any]:
    tests = (path.read_text(encoding="utf-8") for path in ROOT.glob("source/tests/*.py"))
    rubric = json.loads((ROOT / "source" / "rubric.json").read_bytes())
    return rubric | {"answers": answer_names(tests)}


def _student_ids() -> list[str]:
    """The student's ID, or "" if there is none, then whatever else names them or their group.

    Gradescope documents no ``sid``. Only the grade command gives ``aliases``.
    """
    metadata = json.loads((ROOT / "submission_metadata.json").read_bytes())
    users = metadata.get("users") or [{}]
    ids = [user.get("sid") for user in users]
    for user in users:
        email = user.get("email") or ""
        ids += [email, email.partition("@")[0], *user.get("aliases", [])]
    return [str(one or "") for one in ids]


def _find_notebook(rubric: dict[str, Any]) -> Notebook:
    folder, notebooks, errors = ROOT / "submission", [], []
    for path in sorted(folder.rglob("*.ipynb")):
        if not any(part.startswith(".") for part in path.relative_to(folder).parts):
            try:
                notebook = read_notebook(path)
                require_assignment(notebook, rubric)
                notebooks.append(notebook)
            except UngradableError as error:
                errors.append(error)
    if len(notebooks) == 1:
        return notebooks[0]
    if errors and not notebooks:
        raise errors[0]
    raise UngradableError(f"Hand in one notebook (.ipynb); {len(notebooks)} were found.")


def _prepare(notebook: Notebook) -> None:
    """Leave only a clean notebook in the submission, and give it this Python as its kernel."""
    import nbformat

    folder = ROOT / "submission"
    # %%time would run its cell as one statement; half an emoji cannot be written.
    texts = (re.sub(r"\A\s*%%time\b.*\n|[\ud800-\udfff]", "", text) for text in notebook.cells)
    cells = [nbformat.v4.new_code_cell(text) for text in (_FIRST, *texts, _LAST)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    for path in folder.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    clean = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(clean, folder / "submission.ipynb")

    spec = ROOT / "jupyter" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True, exist_ok=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec.write_text(json.dumps(kernel | {"argv": argv}), encoding="utf-8")
    os.environ.update(
        JUPYTER_PATH=str(ROOT / "jupyter"),
        IPYTHONDIR=str(ROOT / "ipython"),
        MPLBACKEND="Agg",
        CLASSROOM_STUDENT_IDS=json.dumps(_student_ids()),
    )


def _error_notes(errors: list[list[str]]) -> list[str]:
    notes = []
    for cell, kind, message in errors[:5]:
        start = cell.strip().partition("\n")[0][:40]
        reason = f"{kind}: {message}".partition("\n")[0][:160]
        if kind == "KeyboardInterrupt":
            reason = "an interrupt, as it ran too long"
        notes.append(f"The cell that starts `{start}` met {reason}.")
    if len(errors) > 5:
        notes.append(f"Further cells that met an error: {len(errors) - 5}.")
    return notes


def _remarks(report: dict[str, Any], lost_points: bool) -> tuple[list[str], list[str]]:
    """The notes on the kernel's report, and those of them that the instructor should act on."""
    notes, doubts = _error_notes(report["errors"]), []
    typed, used = report["typed"], report["id"]
    for key, words in {
        "reused": "Used again later, and graded as defined before that",
        "early": "Used above the cell that defines it, and taken from there",
    }.items():
        if names := ", ".join(f"`{name}`" for name in report[key]):
            notes.append(f"{words}: {names}.")
    if typed and typed != used:
        doubts.append(f"The notebook gives the ID {typed!r}; it was graded with {used!r}.")
    elif used is not None and not _student_ids()[0]:
        whose = f"those of the ID typed, {typed!r}" if typed else "for practice, as no ID is typed"
        notes.append(f"The personal numbers are {whose}.")
    if lost_points and report["lacking"]:
        lacking = ", ".join(report["lacking"])
        doubts.append(f"The grader lacks {lacking}, which may have cost points.")
    if lost_points and any(kind == "SyntaxError" for _, kind, _ in report["errors"]):
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        doubts.append(f"A cell is not valid in Python {version}, which may have cost points.")
    return notes + doubts, doubts


def _grade() -> dict[str, Any]:
    _prepare(_find_notebook(_rubric()))

    import dill
    from nbclient.exceptions import DeadKernelError
    from otter.run.run_autograder import main as run_autograder

    try:
        run_autograder(str(ROOT))
    except DeadKernelError:
        raise UngradableError("The notebook crashed Python, or ran out of memory.") from None
    results = dill.loads((ROOT / "results" / "results.pkl").read_bytes())
    report = json.loads((ROOT / "submission" / "report.json").read_bytes())
    if results.has_catastrophic_failure():
        notes = _error_notes(report["errors"])
        raise UngradableError(" ".join(["The checks could not run after the notebook.", *notes]))
    checks = [
        {
            "question": name,
            "title": outcome.test_case.name,
            "points": outcome.test_case.points,
            "passed": outcome.passed,
            "advice": outcome.message.partition("\nAssertionError: ")[2][:600],
        }
        for name, question in results.results.items()
        for outcome in question.test_case_results
    ]
    notes, doubts = _remarks(report, lost_points=results.total < results.possible)
    return {"graded": True, "notes": notes, "checks": checks, "doubts": doubts}


def main() -> None:
    """Write both result files, whatever the submission is."""
    results = ROOT / "results" / "results.json"
    try:
        marks = _grade()
        gradescope = json.loads(results.read_text(encoding="utf-8"))
    except UngradableError as error:
        marks, gradescope = {"graded": False, "notes": [str(error)], "checks": []}, {"score": 0}
    gradescope["output"] = "\n".join(marks["notes"])
    gradescope["output_format"] = gradescope["test_output_format"] = "text"
    results.write_text(json.dumps(gradescope), encoding="utf-8")
    results.with_name("marks.json").write_text(json.dumps(marks), encoding="utf-8")


if __name__ == "__main__":
    main()
