"""Grade the one notebook in ../submission with Otter, on Gradescope or on your own machine.

It reads the student's ID from Gradescope's submission_metadata.json. It writes Gradescope's
results/results.json, and results/marks.json for the gradebook.
"""

from __future__ import annotations

import json
import os
import shutil
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]

_FIRST = "import coursework"
_LAST = "import os, marking; os.chdir(marking.HERE)"


class UngradableError(Exception):
    """The submission cannot be graded; the message is the note for the student."""


def read_code(path: Path) -> list[str]:
    """The code cells of a notebook. Its outputs, metadata and choice of kernel are dropped."""
    data = path.read_bytes()
    if not data.strip():
        raise UngradableError("The file is empty.")
    try:
        cells = json.loads(data)["cells"]
        return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise UngradableError("The file is not a Jupyter notebook.") from None


def _student_id() -> str:
    """The roster's student ID, or else the email address; of the first member of a group."""
    metadata = json.loads((ROOT / "submission_metadata.json").read_text(encoding="utf-8"))
    user = (metadata.get("users") or [{}])[0]
    return str(user.get("sid") or user.get("email") or "")


def _prepare() -> None:
    """Leave only a clean notebook in the submission, and give it this Python as its kernel."""
    folder = ROOT / "submission"
    found = [
        path
        for path in folder.rglob("*.ipynb")
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    if len(found) != 1:
        raise UngradableError(f"Hand in one notebook (.ipynb); {len(found)} were found.")
    code = read_code(found[0])

    import nbformat

    cells = [nbformat.v4.new_code_cell(text) for text in (_FIRST, *code, _LAST)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    for path in folder.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, folder / "submission.ipynb")

    spec = ROOT / "jupyter" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True, exist_ok=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec.write_text(json.dumps(kernel | {"argv": argv}), encoding="utf-8")
    os.environ.update(
        JUPYTER_PATH=str(ROOT / "jupyter"),
        IPYTHONDIR=str(ROOT / "ipython"),
        MPLBACKEND="Agg",
        CLASSROOM_STUDENT_ID=_student_id(),
    )


def _notes(notebook: Any) -> list[str]:
    notes = []
    for cell in notebook.cells:
        for output in cell.outputs:
            if output.output_type == "error":
                start = cell.source.strip().partition("\n")[0][:40]
                reason = f"{output.ename}: {output.evalue}".partition("\n")[0][:160]
                if output.ename == "KeyboardInterrupt":
                    reason = "an interrupt, as it ran too long"
                notes.append(f"The cell that starts `{start}` stopped with {reason}.")
    if len(notes) > 5:
        notes[5:] = [f"Further cells that stopped with an error: {len(notes) - 5}."]
    if (path := ROOT / "submission" / "note.txt").exists():
        notes.append(path.read_text(encoding="utf-8"))
    return notes


def _grade() -> dict[str, Any]:
    _prepare()

    import dill
    from nbclient.exceptions import DeadKernelError
    from otter.run.run_autograder import main as run_autograder

    try:
        run_autograder(str(ROOT))
    except DeadKernelError:
        raise UngradableError("The notebook crashed Python, or ran out of memory.") from None
    results = dill.loads((ROOT / "results" / "results.pkl").read_bytes())
    notes = _notes(results.notebook)
    if results.has_catastrophic_failure():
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
    return {"graded": True, "notes": notes, "checks": checks}


def main() -> None:
    """Write both result files, whatever the submission is."""
    results = ROOT / "results" / "results.json"
    try:
        marks = _grade()
        gradescope = json.loads(results.read_text(encoding="utf-8"))
    except UngradableError as error:
        marks, gradescope = {"graded": False, "notes": [str(error)], "checks": []}, {"score": 0}
    gradescope["output"] = "\n".join(marks["notes"])
    results.write_text(json.dumps(gradescope), encoding="utf-8")
    results.with_name("marks.json").write_text(json.dumps(marks), encoding="utf-8")


if __name__ == "__main__":
    main()
