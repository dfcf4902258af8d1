"""Read a device file: find the table, keep its devices, and question whatever else is in it."""

from __future__ import annotations

import itertools
import re
from array import array
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from fogmr.files._header import Header, find_header, near_misses
from fogmr.files._names import SUMMARY, unguard
from fogmr.files._source import UNPAIRED_QUOTE, Source
from fogmr.files._tables import FileError, StrPath, quoted
from fogmr.files._values import decimal_mark, read_column
from fogmr.files._workbook import UNCOMPUTED
from fogmr.model import Fleet

_BLOCK = 512
_NUMBER = re.compile(r"\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?(?: ?[kMGm]?(?:Hz|W|dB[mW]?))?\s*")


def _check_length(header: Header, row: int, cells: list[str]) -> None:
    """Refuse a line of text whose cells may have slipped into the wrong columns."""
    named = max(i for i, cell in enumerate(header.cells) if cell.strip()) + 1
    if len(cells) < named:
        cause = "a value is missing, or the file was cut short"
        raise FileError(
            f"the row has {len(cells)} cells and the header {named}: {cause}",
            row,
            header.cells[len(cells)].strip(),
        )
    # A surplus empty cell is harmless, unless a slip would have pushed an unread cell into it.
    last_is_read = any(column.position == named - 1 for column in header.columns.values())
    if "".join(cells[named:]).strip() or (len(cells) > len(header.cells) and not last_is_read):
        cause = f"put quotation marks around a cell with {header.table.separator!r} in it"
        raise FileError(f"the row has {len(cells)} cells and the header {named}: {cause}", row)


def _check_first_row(header: Header, row: int, cells: list[str]) -> None:
    read = [cells[c.position].strip() for name, c in header.columns.items() if name != "name"]
    if any(read) and not any(re.search(r"\d|^[=#]", cell) for cell in read if "^" not in cell):
        reason = "the row has no numbers: if it gives units, move each into its heading"
        raise FileError(f"{reason}, as in 'f_max (GHz)'", row)


def _device_rows(header: Header, rows: array[int], notes: list[FileError]) -> Iterator[list[str]]:
    """The cells of each device. Their row numbers go to `rows`."""
    width, hidden, commented = len(header.cells), [], []
    label = header.columns["name"].position if "name" in header.columns else 0
    for row, cells in header.table.rows:
        if cells is None:
            raise FileError(UNPAIRED_QUOTE, row)
        if (line := "".join(cells).strip()) in ("", "```"):  # the fence of a pasted table
            continue
        if not rows and "---" in line and not line.strip("-: "):  # the rule under its header
            continue
        first = cells[0].strip()
        if first[:1] == "#" and not first[1:2].isdigit():
            if not any(_NUMBER.fullmatch(cell) for cell in cells[1:]):
                continue
            commented.append(row)
        if SUMMARY.match((cells[label].strip() if label < len(cells) else "") or first):
            reason = "this looks like a summary row: delete it, or rename it if it is a device"
            raise FileError(reason, row)
        if line == first:
            reason = f"{quoted(first)} stands alone in its row: fill the row in, or delete it"
            raise FileError(f"{reason}, or start it with # if it is a note", row)
        if len(cells) != width:
            if header.table.separator:
                _check_length(header, row, cells)
            cells = (cells + [""] * width)[:width]
        if not rows:
            _check_first_row(header, row, cells)
        if row in header.table.hidden_rows:
            hidden.append(row)
        rows.append(row)
        yield cells
    for found, what in ((hidden, "is hidden"), (commented, "starts with #")):
        if found:
            more = f" (as were {len(found) - 1:,} more such rows)" * (len(found) > 1)
            notes.append(FileError(f"the row {what}, but was read as a device{more}", found[0]))


def _gather(header: Header, devices: Iterator[list[str]]) -> tuple[list[str], dict[str, str]]:
    """The names, and each column of numbers as one string with a cell on each line."""
    names: list[str] = []
    pieces: dict[str, list[str]] = {name: [] for name in header.columns if name != "name"}
    while block := list(itertools.islice(devices, _BLOCK)):
        columns = list(zip(*block, strict=True))
        if "name" in header.columns:
            names += columns[header.columns["name"].position]
        for name, piece in pieces.items():
            cells = columns[header.columns[name].position]
            piece.append("\n".join(cells))
            if piece[-1].count("\n") >= len(cells):
                piece[-1] = "\n".join(cell.replace("\n", "\r") for cell in cells)
    return names, {name: "\n".join(piece) for name, piece in pieces.items()}


def _check_last_row(values: dict[str, Any], rows: Sequence[int], notes: list[FileError]) -> None:
    """Catch a summary by its numbers, whatever its label and language."""
    table = np.stack([values[name] for name in ("kappa", "cycles_per_bit", "f_max")], axis=1)
    above, last = table[:-1], table[-1]
    if len(above) < 2 or (above == above[0]).all(axis=0).any():
        return
    for statistic in ("sum", "mean", "min", "max"):
        with np.errstate(all="ignore"):
            matches = np.allclose(last, getattr(above, statistic)(axis=0), rtol=3e-3, atol=0)
        reason = f"kappa, cycles_per_bit and f_max are each the {statistic} of the rows above"
        if matches and statistic == "sum":
            raise FileError(f"{reason}: delete the row, or move it up if it is a device", rows[-1])
        if matches and not (above == last).all(axis=1).any():
            notes.append(FileError(f"{reason}, but the row was read as a device", rows[-1]))


def _arguments(header: Header, decimal: str | None, notes: list[FileError]) -> dict[str, Any]:
    """What the table says of the arguments of `Fleet`."""
    notes += near_misses(header)
    rows = array("q")
    names, texts = _gather(header, _device_rows(header, rows, notes))
    if not rows:
        raise FileError("there are no devices below the header", header.row)
    decimal = decimal or decimal_mark(texts.values(), header.table.separator)
    values: dict[str, Any] = {
        name: read_column(name, header.columns[name], texts.pop(name), rows, decimal, notes)
        for name in list(texts)
    }
    _check_last_row(values, rows, notes)
    for name in values.keys() & {"bandwidth", "noise_density"}:
        if (differs := values[name] != values[name][0]).any():
            reason = (
                f"the model has one {name} for all devices, but this differs from row {rows[0]}"
            )
            raise FileError(reason, rows[int(differs.argmax())], header.columns[name].heading)
        values[name] = values[name][0]
    names = ["" if cell == UNCOMPUTED else unguard(cell) for cell in names]
    if any(names):
        values["names"] = [name or str(number) for number, name in enumerate(names, 1)]
    return values


def read_fleet(
    source: StrPath | BinaryIO,
    *,
    bandwidth: float | None = None,
    noise_density: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Fleet:
    """Read a CSV, TSV or xlsx file that has one row for each device.

    The columns are `kappa`, `cycles_per_bit`, `f_max`, `gain`, `p_max`, `p_circuit` and,
    optionally, `name`. Bare numbers are SI; a unit may stand in the heading or in the cell.

    Args:
        source: A path or an open binary file. Its content tells the format.
        bandwidth: In Hz. By default the file's column of that name, or else Table I's value.
        noise_density: In W/Hz, with the same defaults.
        encoding: The encoding of a text file with no byte-order mark, such as ``"cp1251"``.
        decimal: ``"."`` or ``","``: the decimal mark, where the file leaves ``1,000`` in doubt.
        sheet: The name of the worksheet, where several list devices.

    Raises:
        FileError: The file is wrong, ambiguous or too large.
        OSError: The file cannot be opened.

    Warns:
        UserWarning: Something was assumed, such as a code page, or looks like a mistake.

    >>> import io
    >>> text = b"name;kappa;c;f_max (GHz);gain;p_max;p_circuit\\nphone;2e-28;600;1,2;-30 dB;20 mW;0"
    >>> fleet = read_fleet(io.BytesIO(text))
    >>> fleet.names, fleet.f_max, fleet.p_max
    (('phone',), array([1.2e+09]), array([0.02]))
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
    file = Source(source, encoding, sheet)
    with file.reporting():
        header = find_header(file.tables())
        file.settle_on(header.table)
        arguments = _arguments(header, decimal, file.notes)
    given = {"bandwidth": bandwidth, "noise_density": noise_density}
    arguments |= {name: value for name, value in given.items() if value is not None}
    return Fleet(**arguments)
