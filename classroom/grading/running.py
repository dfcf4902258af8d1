"""Grade one notebook, in a folder and a process tree of its own."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import psutil

from classroom import kit
from classroom.kit.submission import UngradableError, answer_names, read_notebook


@dataclasses.dataclass(frozen=True)
class Marks:
    """The outcome for one student. Unless `graded`, the notes say why there is none.

    The `doubts` are those of the notes that the instructor should act on.
    """

    graded: bool
    notes: Sequence[str]
    checks: Sequence[Mapping[str, Any]] = ()
    doubts: Sequence[str] = ()

    def score(self, question: str | None = None) -> int:
        """The points earned, in all or for one question."""
        earned = (c for c in self.checks if c["passed"] and question in (None, c["question"]))
        return sum(check["points"] for check in earned)


def read_rubric(autograder: Path) -> dict[str, Any]:
    """The assignment's name, seed, questions and answers' names, from its autograder zip."""
    try:
        with zipfile.ZipFile(autograder) as archive:
            rubric = json.loads(archive.read("rubric.json"))
            tests = [archive.read(n).decode() for n in archive.namelist() if n.startswith("tests/")]
    except (zipfile.BadZipFile, KeyError):
        raise ValueError(f"{autograder} is not an autograder.zip from this kit") from None
    if rubric["format"] != 1:
        raise ValueError(f"{autograder} was built by a later version of this kit")
    return rubric | {"answers": answer_names(tests)}


def run_for(command: Sequence[str], folder: Path, env: Mapping[str, str], seconds: float) -> bool:
    """Run a command, logging to folder/log.txt, and say whether it ended in time.

    The process and its descendants are then killed. They are collected as they appear, because
    a Jupyter kernel leaves its parent's process group, and an orphan leaves the tree.
    """
    with (folder / "log.txt").open("wb") as log:
        root = psutil.Popen(
            command, cwd=folder, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    family, end = {root}, time.monotonic() + seconds
    try:
        while root.poll() is None:
            for process in list(family):
                with contextlib.suppress(psutil.Error):
                    family.update(process.children(recursive=True))
            if time.monotonic() > end:
                return False
            time.sleep(0.25)
        return True
    finally:
        for process in family:
            with contextlib.suppress(psutil.Error):
                process.kill()  # psutil refuses if the number now belongs to another process
        root.wait()


def grade(
    autograder: Path, notebook: Path, student_id: str, timeout: float, aliases: Sequence[str] = ()
) -> Marks:
    """Lay out a folder as Gradescope does, and run the autograder in it.

    The checks, solutions and seed are the zip's. The code that runs them is this kit's, so that a
    stored zip is graded by today's rules.

    Args:
        autograder: An autograder.zip.
        notebook: The file that was handed in.
        student_id: The ID for the personal numbers, or "" for the one typed in the notebook.
        timeout: The limit in seconds.
        aliases: Other IDs that this student may have typed, such as a username.
    """
    try:
        read_notebook(notebook)
    except UngradableError as error:
        return Marks(False, [str(error)])

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        root = Path(scratch)
        for name in ("submission", "results", "tmp"):
            (root / name).mkdir()
        with zipfile.ZipFile(autograder) as archive:
            archive.extractall(root / "source")
        for name, text in kit.autograder_modules().items():
            (root / "source" / name).write_text(text, encoding="utf-8")
        shutil.copyfile(notebook, root / "submission" / "submission.ipynb")
        metadata = json.dumps({"users": [{"sid": student_id, "aliases": list(aliases)}]})
        (root / "submission_metadata.json").write_text(metadata, encoding="utf-8")
        env = os.environ | {
            "CLASSROOM_STEP_SECONDS": str(max(30, timeout / 10)),
            "OMP_NUM_THREADS": "1",
            "PYTHONUTF8": "1",
            "TMPDIR": str(root / "tmp"),
        }
        if not run_for([sys.executable, str(root / "source" / "run_otter.py")], root, env, timeout):
            return Marks(False, [f"Stopped after {timeout:g} s. Does every loop end?"])
        try:
            return Marks(**json.loads((root / "results" / "marks.json").read_bytes()))
        except (OSError, ValueError):
            log = (root / "log.txt").read_text(encoding="utf-8", errors="replace")
            last = log.strip().rpartition("\n")[2][:300]
            return Marks(False, [f"Grading ended without a result. {last}".strip()])
