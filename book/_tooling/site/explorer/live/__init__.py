"""The explorer's Python in the reader's browser: ``worker.js`` passes it every request.

This folder is copied into the site, and imported there as a package of its own. So it uses
relative imports, and nothing but NumPy and fogmr.
"""

from __future__ import annotations

import io
import json
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import fogmr
from fogmr import files

from .answers import answer
from .form import fleet_of, task_of, texts_of


def _solve(form: dict[str, Any]) -> dict[str, Any]:
    task = task_of(form)
    return answer(fleet_of(form), task, fogmr.Scheme(form["scheme"]))


def _read(name: str, content: bytes, options: dict[str, str]) -> dict[str, Any]:
    source = io.BytesIO(content)
    source.name = name
    given: dict[str, Any] = {option: value for option, value in options.items() if value}
    return texts_of(files.read_fleet(source, **given))


def _write(form: dict[str, Any], name: str) -> str:
    """The text of ``devices.csv``, ``plan.csv`` or ``plan.json``."""
    fleet = fleet_of(form)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        if path.stem == "devices":
            files.write_fleet(fleet, path)
        else:
            files.write_plan(fogmr.solve(fleet, task_of(form), form["scheme"]), path)
        return path.read_bytes().decode()


_ACTIONS: dict[str, Callable[..., Any]] = {"solve": _solve, "read": _read, "write": _write}


def handle(action: str, arguments: str, content: Any = None) -> str:
    """Do one of the actions. JSON comes in, and goes out with `notes` and a `result` or `error`.

    `content` is the bytes of a file to read.
    """
    given = json.loads(arguments) | ({} if content is None else {"content": bytes(content)})
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        try:
            reply = {"result": _ACTIONS[action](**given)}
        except (ValueError, fogmr.SolverError) as error:
            reply = {"error": str(error), "box": getattr(error, "box", None)}
    return json.dumps(reply | {"notes": [str(note.message) for note in notes]}, allow_nan=False)
