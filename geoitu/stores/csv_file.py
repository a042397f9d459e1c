"""CSV that a spreadsheet can open without running anything."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from geoitu.stores.files import replacing
from geoitu.stores.layers import Layer, Row

# What a spreadsheet takes for the start of a formula: =, +, - or @, also in their full-width forms
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NEGATIVE_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I | re.A)


def _cell(value: Any) -> Any:
    """The value, with an apostrophe before any text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and _FORMULA.match(value) and not _NEGATIVE_NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def write_csv(path: Path, layer: Layer, rows: Iterable[Row]) -> None:
    """Write a layer's fields, and its geometry in a last column, `WKT`."""
    # Without a byte-order mark, Excel would read the file in a legacy code page.
    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8-sig") as file:
        # With text in quotes, a spreadsheet that splits at semicolons finds no formula after one.
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        header = [_cell(name) for name in layer.fields]
        if layer.geometry:
            header.append("WKT")
        writer.writerow(header)
        for row in rows:
            cells = [_cell(row.get(name)) for name in layer.fields]
            if layer.geometry:
                shape = row.get("geometry")
                cells.append(None if shape is None else shape.wkt)
            writer.writerow(cells)
