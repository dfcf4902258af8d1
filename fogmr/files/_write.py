"""Write tables, whole or not at all."""

from __future__ import annotations

import contextlib
import csv
import errno
import math
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from fogmr._files import replacing
from fogmr.files._header import FIELDS
from fogmr.files._names import guard
from fogmr.files._tables import ROW_LIMIT, StrPath
from fogmr.model import _DEVICE_FIELDS, BANDWIDTH, NOISE_DENSITY, Fleet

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


@contextlib.contextmanager
def whole(path: StrPath) -> Iterator[Path]:
    """A scratch file that becomes `path` on success. Errors name `path`, not the scratch file."""
    target = writable(path)
    try:
        with replacing(target) as scratch:
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
    except OSError as error:
        if error.errno and (error.filename is None or ".fogmr-" in str(error.filename)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise


@contextlib.contextmanager
def text_output(target: StrPath | TextIO, *, mark: bool = False) -> Iterator[TextIO]:
    """An open stream as it is, or a UTF-8 file, with a byte-order mark if `mark`."""
    if isinstance(target, str | os.PathLike):
        encoding = "utf-8-sig" if mark else "utf-8"
        with whole(target) as scratch, scratch.open("w", encoding=encoding, newline="") as stream:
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
    # Excel takes a file for UTF-8 only if it has the mark, which other programs trip over.
    accents = not all(map(str.isascii, columns.get("name", ())))
    with text_output(target, mark=accents) as stream:
        stream.write(separator.join(columns) + "\n")
        # Names are always quoted, so that no spreadsheet's own separator can cut a formula loose.
        writer = csv.writer(
            stream, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC
        )
        writer.writerows(rows_of(columns))


def write_workbook(path: StrPath, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        # Given a float, openpyxl would drop its seventeenth digit.
        made = WriteOnlyCell(sheet, str(value))
        made.data_type = "n" if not isinstance(value, str) and math.isfinite(value) else "s"
        return made

    with whole(path) as scratch, scratch.open("wb") as stream:
        book = Workbook(write_only=True)
        sheet = book.create_sheet("Devices")
        for letter in "ABCDEFGHI":
            sheet.column_dimensions[letter].width = 24
        sheet.append(list(headings))
        for row in rows:
            sheet.append([cell(value) for value in row])
        book.save(stream)


def write_fleet(fleet: Fleet, path: StrPath) -> None:
    """Write a device file that :func:`read_fleet` reads back to the last digit.

    Args:
        fleet: One fleet. A bandwidth or noise density other than Table I's gets a column.
        path: A name that ends in ``.csv``, ``.tsv`` or ``.xlsx``. The file is replaced whole or
            not at all.
    """
    if not isinstance(fleet, Fleet) or fleet.shape:
        raise ValueError("fleet must be one fogmr.Fleet; pick from a batch with fleet[i]")
    if fleet.n_devices >= ROW_LIMIT:
        raise ValueError(f"fleet has {fleet.n_devices:,} devices; a file holds {ROW_LIMIT - 1:,}")
    suffix = suffix_of(path, ("csv", "tsv", "xlsx"))
    values = {name: getattr(fleet, name) for name in _DEVICE_FIELDS}
    for name, default in (("bandwidth", BANDWIDTH), ("noise_density", NOISE_DENSITY)):
        if getattr(fleet, name) != default:
            values[name] = [getattr(fleet, name)] * fleet.n_devices
    columns = {"name": [guard(name) for name in fleet.names]} if fleet.names else {}
    columns |= {f"{name} ({FIELDS[name].si})": value for name, value in values.items()}
    if suffix != "xlsx":
        return write_text_table(path, columns, "," if suffix == "csv" else "\t")
    for name in fleet.names or ():
        if any(c < " " and c not in "\t\n" for c in name):
            raise ValueError(f"names in a workbook cannot hold control characters: {name!r}")
    return write_workbook(path, list(columns), rows_of(columns))
