"""A workbook's failed formulas, such as #DIV/0!, which calamine reads as empty cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

from geoitu.errors import warn

# The row and the column, from 0, and the error's text
Errors = Iterator[tuple[int, int, str | None]]

_XLSX_ERROR = re.compile(rb"""\st=["']e["']|</f>\s*(<v\s*/>|<v></v>|</c>)""")
_UNIT_FORMAT = re.compile(rb'formatCode="[^"]*?[0#] ?(&quot;|\\) ?((?:ft|feet|dBd|(?:\xc2\xb0)? ?[SW])\b)')
_ODS_ERROR = re.compile(rb"""value-type=["']error["']""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> Errors:
    book, links = (ElementTree.fromstring(archive.read(f"xl/{n}")) for n in ("workbook.xml", "_rels/workbook.xml.rels"))
    attributes = {node.get("name"): node.attrib for node in book.iterfind(".//{*}sheet")}[sheet]
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    target = targets[next((value for key, value in attributes.items() if key.endswith("}id")), "")]
    xml = archive.read(str(PurePosixPath("/xl", target)).lstrip("/"))
    if not _XLSX_ERROR.search(xml):
        return
    number = 0
    for row in ElementTree.fromstring(xml).iterfind(".//{*}row"):
        number, column = int(row.get("r", number + 1)), 0
        for cell in row.iterfind("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789").upper()
            column = sum((ord(c) - ord("@")) * 26**i for i, c in enumerate(reversed(letters))) or column + 1
            if cell.get("t") == "e":
                yield number - 1, column - 1, cell.findtext("{*}v")
            elif cell.find("{*}f") is not None and cell.get("t") != "str" and not cell.findtext("{*}v"):
                yield number - 1, column - 1, f"={cell.findtext('{*}f')} (never calculated)"


def _in_ods(xml: bytes, sheet: str) -> Errors:
    if not _ODS_ERROR.search(xml):
        return
    table = {node.get(f"{_TABLE}name"): node for node in ElementTree.fromstring(xml).iter(f"{_TABLE}table")}[sheet]
    rows = range(0)
    for row in table.iter(f"{_TABLE}table-row"):
        rows, columns = range(rows.stop, rows.stop + int(row.get(f"{_TABLE}number-rows-repeated", 1))), range(0)
        for cell in row:
            columns = range(columns.stop, columns.stop + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            if cell.get(_VALUE_TYPE) == "error":
                yield from product(rows, columns, [cell.findtext("{*}p")])


def _in_xls(path: Path, sheet: str) -> Errors:
    import xlrd

    try:
        with xlrd.open_workbook(str(path), logfile=io.StringIO(), on_demand=True, ragged_rows=True) as book:
            cells = book.sheet_by_name(sheet)
    except Exception as error:  # a damaged file can raise anything there
        raise ValueError(error) from error
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code.get(cells.cell_value(row, column))


def is_zipped(path: Path) -> bool:
    """By its first bytes. `zipfile.is_zipfile` looks at the last, where an XLS file may hold a zipped theme."""
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def _errors(path: Path, sheet: str) -> Errors:
    if not is_zipped(path):
        yield from _in_xls(path, sheet)
        return
    with zipfile.ZipFile(path) as archive:
        is_ods = "content.xml" in archive.namelist()
        if "xl/styles.xml" in archive.namelist() and (unit := _UNIT_FORMAT.search(archive.read("xl/styles.xml"))):
            warn(f"{path}: a cell's format shows {unit[2].decode()!r}, which is not read. Put the unit in its header")
        yield from _in_ods(archive.read("content.xml"), sheet) if is_ods else _in_xlsx(archive, sheet)


def show_errors(path: Path, sheet: str, rows: list[list[Any]]) -> None:
    """Put a sheet's errors back into `rows` as text. Warn where they cannot be found, as in XLSB."""
    try:
        for row, column, text in _errors(path, sheet):
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text or "#N/A"
    except (LookupError, ValueError, ElementTree.ParseError, zipfile.BadZipFile):
        warn(
            f"{path}: could not be searched for errors such as #DIV/0!, and any were read as empty cells."
            " Save the sheet as XLSX or CSV"
        )
