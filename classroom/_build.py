"""Build what an instructor needs: the handout, the solution and the autograder."""

from __future__ import annotations

import importlib.metadata
import json
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from classroom._handout import (
    handout,
    notebook,
    support_files,
    test_files,
    write_handout_zip,
    write_zip,
)
from classroom._source import KIT, Assignment

_CHECKOUT = Path(__file__).resolve().parents[1]
#: Pinned in the autograder to the versions that it was built with.
_PINNED = ("clarabel", "cvxpy", "ipykernel", "matplotlib", "numpy", "scipy", "sympy")


def _write(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


def _wheel(folder: Path) -> Path:
    """fogmr is on no package index, so the autograder carries it."""
    from hatchling.builders.wheel import WheelBuilder

    builder = WheelBuilder(str(_CHECKOUT))
    return Path(next(builder.build(directory=str(folder), versions=["standard"])))


def _autograder(assignment: Assignment, seed: int, wheel: Path, work: Path, path: Path) -> None:
    from otter.generate import main as generate

    pins = [f"{name}=={importlib.metadata.version(name)}" for name in _PINNED]
    settings = {"show_hidden": True, "logo": False, "print_summary": False}
    _write(work, test_files(assignment, grading=True))
    _write(work, {"pins.txt": "\n".join([*pins, f"/autograder/source/{wheel.name}"])})
    _write(work, {"config.json": json.dumps(settings)})
    generate(
        tests_dir=str(work / "tests"),
        output_path=str(work / "otter.zip"),
        config=str(work / "config.json"),
        requirements=str(work / "pins.txt"),
        no_environment=True,
        python_version=f"{sys.version_info.major}.{sys.version_info.minor}",
    )
    with zipfile.ZipFile(work / "otter.zip") as archive:
        files: dict[str, bytes | str] = {name: archive.read(name) for name in archive.namelist()}
    support = support_files(assignment, seed, grading=True)
    support["solutions.txt"] = "\n\n".join(c.text for c in assignment.cells if c.kind == "code")
    files |= {f"files/{name}": text for name, text in support.items()}
    questions = [
        {"name": q.name, "title": q.title, "points": q.points} for q in assignment.questions
    ]
    rubric = {"format": 1, "name": assignment.name, "seed": seed, "questions": questions}
    files["rubric.json"] = json.dumps(rubric)
    files["run_otter.py"] = (KIT / "run_otter.py").read_bytes()
    files[wheel.name] = wheel.read_bytes()
    write_zip(path, dict(sorted(files.items())), scripts=("setup.sh", "run_autograder"))


def build(assignments: Sequence[Assignment], out: Path, seed: int) -> None:
    """Write student/, NAME.zip, solution/ and autograder.zip in out/NAME for each assignment."""
    with tempfile.TemporaryDirectory() as scratch:
        wheel = _wheel(Path(scratch))
        for assignment in assignments:
            folder, files = out / assignment.name, handout(assignment, seed)
            solved = {f"{assignment.name}.ipynb": notebook(assignment, solved=True)}
            for name, content in (("student", files), ("solution", files | solved)):
                if (folder / name).exists():
                    shutil.rmtree(folder / name)
                _write(folder / name, content)
            write_handout_zip(assignment.name, files, folder)
            work = Path(scratch, assignment.name)
            _autograder(assignment, seed, wheel, work, folder / "autograder.zip")
