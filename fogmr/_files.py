"""Write a file whole or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path


def _scratch_name() -> str:
    return f".fogmr-{uuid.uuid4().hex[:12]}"


@contextlib.contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """An empty folder in `parent`, removed afterwards.

    Not from `tempfile`: on Windows, that retries almost for ever where it may not write, and
    files moved out of its folders stay closed to other users.
    """
    folder = parent / _scratch_name()
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path with the same suffix, which becomes `path` only if the block succeeds."""
    scratch = path.with_name(_scratch_name() + path.suffix)
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)
