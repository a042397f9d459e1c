"""The records of the FCC's licence tables (ULS). Nothing in them is quoted, so free text can split or shift one."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from geoitu.errors import listed, warn
from geoitu.inputs.registers.delimited import lines_of
from geoitu.inputs.registers.folders import Folder
from geoitu.inputs.text import decode

# By field. "line" is its line in the file, and "fault" says why its fields cannot be trusted.
Row = dict[str, str]

_PATH = {"path": 6, "location": 7, "antenna": 8, "to_location": 9, "to_antenna": 10}
# The fields that are used, by position from 0
FIELDS = {
    "HD": {"status": 5},
    "LO": {"location": 8, "ground": 18, "name": 42}
    | {name: 19 + i for i, name in enumerate(f"{axis}_{part}" for axis in ("lat", "lon") for part in "dmsh")},
    "AN": {"antenna": 6, "location": 7, "kind": 9, "height": 11, "tilt": 14, "beamwidth": 16, "gain": 17, "azimuth": 18}
    | {"diversity_height": 20, "diversity_gain": 21, "reflector_height": 23, "reflector_width": 24}
    | {"out_gain": 27, "in_gain": 28, "path": 32},
    "PA": _PATH | {"is_repeated": 13},
    "FR": {"call_sign": 4, "location": 6, "antenna": 7, "mhz": 10, "upper_mhz": 11, "eirp": 20, "sequence": 26},
    "EM": {"location": 5, "antenna": 6, "mhz": 7, "code": 9, "sequence": 12},
    "SG": _PATH | {"segment": 11, "km": 12},
}
# Each table's published number of fields, and those that hold free text
_SHAPES = {"LO": (51, (11, 12, 13, 42)), "AN": (36, (12, 13, 29)), "PA": (22, (12, 16)), "FR": (29, (21, 22))}
_SHAPES |= {"EM": (16, (11,)), "SG": (15, ())}
_NUMBERS = {"ground", "height", "tilt", "beamwidth", "gain", "azimuth", "mhz", "upper_mhz", "eirp", "segment"}
_NUMBERS |= {"diversity_height", "diversity_gain", "reflector_height", "reflector_width", "out_gain", "in_gain"}
_NUMBERS |= {f"{axis}_{part}" for axis in ("lat", "lon") for part in "dms"}
_LETTERS = {"lat_h": "NS", "lon_h": "EW", "is_repeated": "YN"}


def number(row: Row, field: str) -> float | None:
    try:
        value = float(row.get(field, "").replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) and "_" not in row[field] else None


def _text(folder: Folder, table: str, encoding: str | None) -> str:
    data = folder.read(f"{table}.dat")
    if encoding is None and b"\0" not in data[:100]:
        try:
            data.decode()
        except UnicodeError:
            encoding = "latin-1"
    return decode(data, f"{folder.path}: {table}.dat", encoding)


def _records(text: str, table: str) -> Iterator[tuple[int, list[str]]]:
    """Each with its first line's number. A title above the first is skipped; any later odd line continues a record."""
    start = re.compile(rf'\s*"?{table}"?([|,;\t])', re.IGNORECASE)
    first = 0
    record = mark = ""

    def fields() -> list[str]:
        return record.split("|") if mark == "|" and record[0] != '"' else next(csv.reader([record], delimiter=mark))

    for line_number, line in enumerate(lines_of(text), 1):
        if match := start.match(line):
            if record:
                yield first, fields()
            first = line_number
            record = line.strip("\n").lstrip()
            mark = match[1]
        elif record and line.strip():
            record += " " + line.strip("\n")
    if record:
        yield first, fields()


def _row(table: str, parts: list[str]) -> Row:
    row = {field: parts[at].strip() if at < len(parts) else "" for field, at in FIELDS[table].items()}
    return {field: text if field == "name" else text.upper() for field, text in row.items()} | {
        "licence": parts[1].strip()
    }


def _garbled(row: Row) -> list[str]:
    return [row[field] for field in row.keys() & _NUMBERS if row[field] and number(row, field) is None]


def _mended(table: str, parts: list[str], width: int) -> Row | None:
    """With its stray bars put back into free text, if only one reading of it then makes sense."""
    readings = []
    for at in _SHAPES[table][1] if len(parts) > width else ():
        end = at + len(parts) - width + 1
        row = _row(table, [*parts[:at], "|".join(parts[at:end]), *parts[end:]])
        if not _garbled(row) and all(row.get(field, "") in letters for field, letters in _LETTERS.items()):
            readings.append(row)
    return readings[0] if len({tuple((row | {"name": ""}).values()) for row in readings}) == 1 else None


def read_table(folder: Folder, table: str, encoding: str | None) -> Iterator[Row]:
    text = _text(folder, table, encoding)
    garbled = []
    # Later editions add fields at the end, so a record is compared with the others of its file.
    widths = Counter(len(parts) for _, parts in islice(_records(text, table), 10_000))
    published = _SHAPES[table][0] if table in _SHAPES else 0
    width = max(widths, key=lambda size: (widths[size], size == published, -size), default=0)
    width = published if published in widths and widths[width] < 3 else width
    for line, parts in _records(text, table):
        row = _row(table, parts)
        if len(parts) != width and table in _SHAPES:
            fault = f"{table}.dat, line {line}, has {len(parts)} fields for {width}"
            row = _mended(table, parts, width) or row | {"fault": fault}
        if "fault" not in row:
            garbled += [f"{value[:20]!r} in line {line}" for value in _garbled(row)]
        row["line"] = str(line)
        yield row
    if garbled:
        warn(f"{folder.path}: {table}.dat: these are not numbers, and were read as empty: {listed(garbled)}")
