"""From the bytes of an xlsx file to rows of cells."""

from __future__ import annotations

import contextlib
import functools
import io
import itertools
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from fogmr.files._tables import BYTE_LIMIT, ROW_LIMIT, FileError, Table, too_large
from fogmr.files._units import STORED

#: Stands for a formula whose result the workbook does not hold.
UNCOMPUTED = "=(formula)"

_FORMULA = re.compile(rb"</(?:\w+:)?f>")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="(\d+)"')


@contextlib.contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (FileError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        raise FileError(f"the workbook is damaged or cut short ({error})") from error


@functools.lru_cache(maxsize=256)
def _shown_unit(number_format: str) -> str:
    """The unit in a format such as ``0.0 "GHz"``, which the user sees as part of the cell."""
    found = re.fullmatch(r"[0#.,]*[0#] *([^\W\d_]+)", re.sub(r'["\\]', "", number_format))
    return f" {found[1]}" if found else ""


def _text(cell: Any) -> str:
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format):
        return f"{STORED}{cell.value:0{len(cell.number_format)}}"  # an ID with leading zeros
    if type(cell.value) in (int, float):
        return f"{STORED}{cell.value!r}{_shown_unit(cell.number_format)}"
    return "" if cell.value is None else str(cell.value)


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs understate the size, which would drop devices
    return sheet.iter_rows()


def _rows(sheet: Any, formulas: Any, stale: bool) -> Iterator[tuple[int, list[str] | None]]:
    with _damage_reported():
        sources = _cells(formulas) if formulas else itertools.repeat(())
        for row, (cells, source) in enumerate(zip(_cells(sheet), sources, strict=False), 1):
            if row > ROW_LIMIT:
                raise too_large()
            texts = [_text(cell) for cell in cells]
            for i, (cell, written) in enumerate(zip(cells, source, strict=False)):
                # Libraries that cannot calculate leave no result, or a zero.
                missing = cell.data_type == "n" and (
                    cell.value is None or (stale and not cell.value)
                )
                if written.data_type == "f" and missing:
                    texts[i] = UNCOMPUTED
            yield row, texts


def _raw_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    """Each sheet's title and XML. The workbook names the part by the id of a relationship."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = posixpath.normpath(posixpath.join("/xl", targets.get(link, ""))).lstrip("/")
        if part in archive.namelist():
            yield sheet.attrib["name"], archive.read(part)


def workbook_tables(data: bytes, sheet: str | None) -> Iterator[Table]:
    """The sheet of that name, or else every visible one."""
    with _damage_reported(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise FileError("this is an .ods file or another archive: save it as xlsx or CSV")
        if sum(member.file_size for member in archive.infolist()) > BYTE_LIMIT:
            raise too_large()
        # One look at the raw XML tells what openpyxl would take minutes to, or leaves out.
        hidden, calculated = {}, set()
        for title, xml in _raw_sheets(archive):
            if xml.count(b"row>") - xml.count(b"<row>") > ROW_LIMIT:
                raise too_large()
            hidden[title] = {*map(int, _HIDDEN_ROW.findall(xml))} if b"hidden" in xml else set()
            if b"f>" in xml and _FORMULA.search(xml):
                calculated.add(title)
            del xml
        stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))

        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formulas = load_workbook(io.BytesIO(data), read_only=True) if calculated else {}
    titles = [page.title for page in book.worksheets]
    if sheet is not None and sheet not in titles:
        raise FileError(f"there is no sheet {sheet!r}, only {', '.join(map(repr, titles))}")
    for page in book.worksheets:
        if page.title == sheet or (sheet is None and page.sheet_state == "visible"):
            rows = _rows(page, formulas[page.title] if page.title in calculated else None, stale)
            yield Table(rows, sheet=page.title, hidden_rows=hidden.get(page.title, ()))
