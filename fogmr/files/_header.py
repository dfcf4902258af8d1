"""The columns of a device file, and how to find them."""

from __future__ import annotations

import itertools
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fogmr.files._tables import FileError, Table
from fogmr.files._units import UNITS, Unit, find_unit
from fogmr.model import _DEVICE_FIELDS


class Field(NamedTuple):
    #: The headings that name it, once letter case, spacing and TeX are gone.
    pattern: str
    si: str
    #: Outside this range, in SI, a number is more likely in another unit than true.
    plausible: tuple[float, float]
    #: The likely mistake.
    hint: str
    zero: bool = False
    inf: bool = False


_POWER = "if it is in mW or dBm, say so in the heading or the cell"
_FREQUENCY = "if it is in GHz, MHz or kHz, say so in the heading or the cell"
FIELDS = {
    "kappa": Field("(kappa|κ)n?", "W/Hz^3", (1e-34, 1e-18), "a usual value is 1e-28"),
    "cycles_per_bit": Field(
        "cn?|(cpu)?cycles(per)?bit", "cycles/bit", (2, 1e8), "a usual value is 1000"
    ),
    # Linux reports clock rates in kHz, which puts a fast processor at 5e6.
    "f_max": Field("fn?maxn?", "Hz", (6e6, 1e12), _FREQUENCY),
    "gain": Field(
        "hn?|(channel|power)?gain",
        "linear",
        (0, 10),
        "if it is in dB, say so in the heading or the cell; a loss of 30 dB is a gain of -30 dB",
        zero=True,
    ),
    "p_max": Field("pn?maxn?", "W", (1e-7, 5), _POWER, inf=True),
    "p_circuit": Field("pn?c(irc(uit)?)?n?", "W", (0, 5), _POWER, zero=True),
    "bandwidth": Field("bandwidth", "Hz", (100, math.inf), _FREQUENCY),
    "noise_density": Field(
        "noisedensity", "W/Hz", (0, 1e-4), "if it is in nW/Hz or dBm/Hz, say so in the heading"
    ),
}
_NAMES = ("name", "devicename", "device")
#: Headings that may mean an optional column, but are too common to be taken for it.
_NEAR_MISSES = {"bandwidth": "bw?", "noise_density": "n0|noise(psd|(power)?spectraldensity)?"}
_MOST_TITLE_ROWS = 100
_NO_UNIT = ("", "-", "/", "1", "SI")


class Column(NamedTuple):
    position: int
    heading: str
    #: None when the heading gives none.
    unit: Unit | None = None


class Header(NamedTuple):
    """A row of headings, and its table with the rows below it still to be read."""

    table: Table
    row: int
    cells: list[str]
    columns: dict[str, Column]


def _key(heading: str) -> str:
    heading = unicodedata.normalize("NFKC", heading).casefold()
    return re.sub(r"\\(text|mathrm|rm)|[\s_^{}$\\\-./()#\ufeff\u200b]", "", heading)


def _field(heading: str) -> tuple[str, str] | None:
    """The field that a heading names, and the symbol of its unit."""
    heading = " ".join(unicodedata.normalize("NFKC", heading[:100]).split())
    bracketed = re.fullmatch(r"(.+?) ?[(\[](?:in )?([^(\[]*)[)\]]", heading)
    # As in "f_max_GHz", "f_max / GHz" and "f_max in GHz".
    suffixed = re.fullmatch(r"(.+?)(?: in |[ _/,]+)([A-Za-zμ]+(?:/Hz)?)", heading)
    for name, field in FIELDS.items():
        if re.fullmatch(field.pattern, _key(heading)):
            return name, ""
        if bracketed and re.fullmatch(field.pattern, _key(bracketed[1])):
            return name, bracketed[2].strip()
        if suffixed and re.fullmatch(field.pattern, _key(suffixed[1])):
            units = {symbol.lower() for symbol in UNITS[field.si]}
            if suffixed[2].lower().replace("μ", "u") in units:
                return name, suffixed[2]
    return None


def _columns(row: int, cells: list[str]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    keys = [_key(re.sub(r"\(.*", "", cell[:100])) for cell in cells]
    label = next((key for key in _NAMES if key in keys), None)
    for position, cell in enumerate(cells):
        if found := ("name", "") if keys[position] == label else _field(cell):
            (name, symbol), heading = found, cell.strip()
            if name in columns:
                other = columns[name]
                reason = f"column {other.position + 1}, {other.heading!r}, also gives {name}"
                raise FileError(f"{reason}: remove or rename one of the two", row, heading)
            try:
                unit = None if symbol in _NO_UNIT else find_unit(symbol, FIELDS[name].si)
            except ValueError as error:
                raise FileError(str(error), row, heading) from None
            columns[name] = Column(position, heading, unit)
    return columns


def near_misses(header: Header) -> Iterator[FileError]:
    """A note for each ignored column that seems meant to replace one of Table I's values."""
    for cell in header.cells:
        key = _key(re.sub(r"[(\[].*", "", cell[:100]))
        for name, pattern in _NEAR_MISSES.items():
            if name not in header.columns and re.fullmatch(pattern, key):
                reason = f"the column was ignored; to have it read, call it {name}"
                yield FileError(reason, header.row, cell.strip())


def find_header(tables: Iterable[Table]) -> Header:
    """The one row, near the top of one of `tables`, that names every column."""
    complete = []
    nearest: tuple[int, set[str]] = (0, set())
    for table in tables:
        filled = ((n, cells) for n, cells in table.rows if cells and "".join(cells).strip())
        for row, cells in itertools.islice(filled, _MOST_TITLE_ROWS + 1):
            named = {found[0] for found in map(_field, cells[:1000]) if found} & {*_DEVICE_FIELDS}
            if len(named) == len(_DEVICE_FIELDS):
                complete.append(Header(table, row, cells, _columns(row, cells)))
                break
            if len(named) > len(nearest[1]):
                nearest = row, named
        if complete and table.separator:
            break
    if len(complete) > 1:
        sheets = ", ".join(repr(header.table.sheet) for header in complete)
        raise FileError(f"the sheets {sheets} each list devices: pick one with --sheet (sheet=)")
    if complete:
        return complete[0]
    row, named = nearest
    if len(named) > 1:
        missing = ", ".join(name for name in _DEVICE_FIELDS if name not in named)
        raise FileError(f"the header has no column for {missing}", row)
    raise FileError(
        f"no header was found: one row must name the columns {', '.join(_DEVICE_FIELDS)}, "
        "in cells of their own or separated by commas, semicolons or tabs. "
        "'fogmr example' writes such a file"
    )
