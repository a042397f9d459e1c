"""CSV that a spreadsheet can open without running anything."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from geoitu.stores.files import replacing
from geoitu.stores.layers import Layer, Row

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NEGATIVE = re.compile(r"-(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I | re.A)


def _cell(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) and not _NEGATIVE.fullmatch(value) else value


def write_csv(path: Path, layer: Layer, rows: Iterable[Row]) -> None:
    # Excel takes UTF-8 without a mark for a legacy code page.
    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8-sig") as file:
        # With text in quotes, a spreadsheet that splits at semicolons finds no formula after one.
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow([*map(_cell, layer.fields), *(["WKT"] if layer.geometry else [])])
        for row in rows:
            shape = [getattr(row.get("geometry"), "wkt", None)] if layer.geometry else []
            writer.writerow([*(_cell(row.get(name)) for name in layer.fields), *shape])
