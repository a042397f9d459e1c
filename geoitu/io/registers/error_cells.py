"""A workbook's failed formulas, such as #DIV/0!, which calamine reads as empty cells."""

import re
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

from geoitu.errors import warn

_ERROR_TYPE = re.compile(rb"""\st=["']e["']""")


def _sheet_xml(archive: zipfile.ZipFile, sheet: str) -> bytes:
    book, links = (ElementTree.fromstring(archive.read(f"xl/{n}")) for n in ("workbook.xml", "_rels/workbook.xml.rels"))
    attributes = {node.get("name"): node.attrib for node in book.iterfind(".//{*}sheet")}[sheet]
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    target = targets[next((value for key, value in attributes.items() if key.endswith("}id")), "")]
    return archive.read(str(PurePosixPath("/xl", target)).lstrip("/"))


def _restore(xml: bytes, rows: list[list[Any]]) -> None:
    number = 0
    for row in ElementTree.fromstring(xml).iterfind(".//{*}row"):
        number, column = int(row.get("r", number + 1)), 0
        for cell in row.iterfind("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789").upper()
            column = sum((ord(c) - ord("@")) * 26**i for i, c in enumerate(reversed(letters))) or column + 1
            if cell.get("t") == "e":
                rows[number - 1][column - 1] = cell.findtext("{*}v") or "#N/A"


def show_errors(path: Path, sheet: str, rows: list[list[Any]]) -> None:
    """Put an XLSX sheet's errors back into `rows` as text, and warn of those in ODS. XLS and XLSB hide theirs."""
    if not zipfile.is_zipfile(path):
        return
    advice = "read as empty cells; correct them, or save the sheet as CSV"
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if "xl/workbook.xml" in names and _ERROR_TYPE.search(xml := _sheet_xml(archive, sheet)):
                _restore(xml, rows)
            elif "content.xml" in names and b'value-type="error"' in archive.read("content.xml"):
                warn(f"{path}: holds errors such as #DIV/0!, which are {advice}")
    except (LookupError, ValueError, ElementTree.ParseError, zipfile.BadZipFile):
        warn(f"{path}: could not be searched for errors such as #DIV/0!. Any are {advice}")
