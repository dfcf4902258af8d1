"""What differs inside the kernel when a notebook is graded. Students do not get this file."""

from __future__ import annotations

import _thread
import functools
import os
import sys
import threading
import types
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import coursework
import guard
import otter
from identity import normalise
from IPython.core.getipython import get_ipython

HERE = Path(__file__).resolve().parent
_STEP_SECONDS = float(os.environ.get("CLASSROOM_STEP_SECONDS", 30))
_clocks: list[threading.Timer] = []


def official_id(typed: object) -> str:
    """The instructor's ID for this submission; under a plain ``otter run``, its file name."""
    official = os.environ.get("CLASSROOM_STUDENT_ID")
    if official is None:
        official = next(HERE.glob("*.ipynb")).stem
    if normalise(typed) not in ("", normalise(official)):
        note = f"The notebook gives the ID {typed!r}; it was graded with {official!r}."
        (HERE / "note.txt").write_text(note, encoding="utf-8")
    return official


def _stop_clock(*_: object) -> None:
    while _clocks:
        _clocks.pop().cancel()


def _start_clock(*_: object) -> None:
    """Interrupt a cell or check that runs too long, so that the other answers still count."""
    _stop_clock()
    _clocks.append(threading.Timer(_STEP_SECONDS, _thread.interrupt_main))
    _clocks[0].daemon = True
    _clocks[0].start()


def begin() -> None:
    """Prepare the kernel, before the student's first cell."""
    guard.closed = True
    # Every check runs once, on the notebook's final state.
    otter.Notebook.check = otter.Notebook.check_all = lambda *_, **__: None
    if shell := get_ipython():
        shell.user_ns.update(exit=sys.exit, quit=sys.exit)  # IPython's own would end the kernel
        shell.events.register("pre_run_cell", _start_clock)
        shell.events.register("post_run_cell", _stop_clock)
    # A loop that prints must not fill the grader's memory.
    sys.stdout = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115


@functools.cache
def _solutions() -> types.ModuleType:
    module = sys.modules["solutions"] = types.ModuleType("solutions")
    vars(module)["coursework"] = coursework
    with guard.switched(off=False):
        exec((HERE / "solutions.txt").read_text(encoding="utf-8"), vars(module))
    return module


class _Reference:
    """The model solutions for this student's numbers, run on first use."""

    def __getattr__(self, name: str) -> Any:
        return getattr(_solutions(), name)


reference = _Reference()


def mark(check: Callable[..., None], env: dict[str, Any], earlier: Sequence[str]) -> None:
    """Run a check. If it fails, try again with the `earlier` questions' functions put right.

    One slip thus costs its own question, and not every question that builds on it.
    """
    own = {name: env.get(name) for name in earlier}
    _start_clock()
    try:
        try:
            coursework.run(check, env)
        except AssertionError:
            if not earlier:
                raise
            env.update({name: getattr(reference, name) for name in earlier})
            coursework.run(check, env)
    except KeyboardInterrupt:
        raise AssertionError(f"Stopped after {_STEP_SECONDS:g} s. Does every loop end?") from None
    finally:
        _stop_clock()
        env.update(own)
