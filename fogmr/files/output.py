"""Write files whole or not at all."""

from __future__ import annotations

import contextlib
import csv
import errno
import math
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from fogmr.files._tables import StrPath

__all__ = ["replacing", "scratch_folder"]

_SCRATCH = ".fogmr-"
_BLOCK = 4096


def suffix_of(path: StrPath, formats: Sequence[str]) -> str:
    """Which of `formats` the name of a file asks for."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the name of a file, got {path!r}")
    if (suffix := Path(path).suffix[1:].lower()) not in formats:
        endings = " or ".join(f".{ending}" for ending in formats)
        raise ValueError(f"{os.fspath(path)!r} must end in {endings}, to tell the format")
    return suffix


def writable(path: StrPath) -> Path:
    """The file that `path` leads to, if it can be replaced."""
    target = Path(os.path.realpath(path))
    if os.path.exists(path) and not os.path.isfile(path):
        raise OSError(errno.EINVAL, "Not a regular file", os.fspath(path))
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "No such folder", os.path.dirname(path))
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))
    return target


def _scratch_name() -> str:
    return _SCRATCH + uuid.uuid4().hex[:12]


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
def replacing(path: StrPath) -> Iterator[Path]:
    """A scratch path with the same suffix, which becomes `path` only if the block succeeds.

    An older file keeps its permissions, and errors name `path`, not the scratch file.
    """
    target = writable(path)
    scratch = target.with_name(_scratch_name() + target.suffix)
    try:
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        if error.errno and (error.filename is None or _SCRATCH in str(error.filename)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        scratch.unlink(missing_ok=True)


def replace_all(out: Path, files: Mapping[str, bytes]) -> None:
    """Put all of `files` in the folder `out`, in order, or leave it as it was."""
    with scratch_folder(out) as scratch:
        new, old = scratch / "new", scratch / "old"
        new.mkdir()
        old.mkdir()
        for name, content in files.items():
            (new / name).write_bytes(content)
            if os.path.lexists(out / name):
                shutil.copy2(out / name, old / name, follow_symlinks=False)
        try:
            for name in files:
                os.replace(new / name, out / name)
        except BaseException:
            for name in files:
                if (new / name).exists():
                    break
                if os.path.lexists(old / name):
                    os.replace(old / name, out / name)
                else:
                    (out / name).unlink()
            raise


@contextlib.contextmanager
def text_output(target: StrPath | TextIO, *, mark: bool = False) -> Iterator[TextIO]:
    """An open stream as it is, or a UTF-8 file, with a byte-order mark if `mark`."""
    if isinstance(target, str | os.PathLike):
        encoding = "utf-8-sig" if mark else "utf-8"
        with (
            replacing(target) as scratch,
            scratch.open("w", encoding=encoding, newline="") as stream,
        ):
            yield stream
    elif hasattr(target, "write"):
        yield target
    else:
        raise ValueError(f"target must be a path or a text file, got {target!r}")


def rows_of(columns: Mapping[str, Any]) -> Iterator[tuple[Any, ...]]:
    """Rows of Python values from lists and arrays, without a second copy of the whole."""
    for start in range(0, len(next(iter(columns.values()))), _BLOCK):
        block = (column[start : start + _BLOCK] for column in columns.values())
        yield from zip(*(c.tolist() if hasattr(c, "tolist") else c for c in block), strict=True)


def write_text_table(
    target: StrPath | TextIO, columns: Mapping[str, Any], separator: str = ","
) -> None:
    """Named columns as CSV, or with another `separator`."""
    # Excel takes a file for UTF-8 only if it has the mark, which other programs trip over.
    accents = not all(map(str.isascii, columns.get("name", ())))
    with text_output(target, mark=accents) as stream:
        stream.write(separator.join(columns) + "\n")
        # Names are always quoted, so that no spreadsheet's own separator can cut a formula loose.
        writer = csv.writer(
            stream, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC
        )
        writer.writerows(rows_of(columns))


def write_workbook(path: StrPath, columns: Mapping[str, Any]) -> None:
    """Named columns as a worksheet, with every digit of the numbers."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        # Given a float, openpyxl would drop its seventeenth digit.
        made = WriteOnlyCell(sheet, str(value))
        made.data_type = "n" if not isinstance(value, str) and math.isfinite(value) else "s"
        return made

    with replacing(path) as scratch, scratch.open("wb") as stream:
        book = Workbook(write_only=True)
        sheet = book.create_sheet("Devices")
        for letter in "ABCDEFGHI":
            sheet.column_dimensions[letter].width = 24
        sheet.append(list(columns))
        for row in rows_of(columns):
            sheet.append([cell(value) for value in row])
        book.save(stream)
