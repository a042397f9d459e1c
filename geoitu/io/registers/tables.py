"""The rows of a text file, a workbook or a vector layer."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from geoitu.errors import InputError, listed
from geoitu.io.registers.error_cells import is_zipped, show_errors
from geoitu.io.text import LARGEST_FILE_BYTES, check_file, read_text

MOST_ROWS = 1_000_000
MOST_COLUMNS = 1000
HEADER_WITHIN_ROWS = 50
_TEXT = ("", ".csv", ".tsv", ".txt", ".tab", ".dat", ".psv")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

Rows = list[tuple[int, list[Any]]]
Score = Callable[[Sequence[Any]], int]  # how much a row looks like the header


class Table(NamedTuple):
    """Filled rows with their numbers; an empty cell is "". A layer's header is row 0, and its shapes are WGS 84."""

    rows: Rows
    shapes: dict[int, Any]


def _filled(path: Path, rows: Iterable[Sequence[Any]], first: int = 1) -> Rows:
    kept: Rows = []
    for number, row in enumerate(rows, first):
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        if cells.count("") < len(cells):
            if len(kept) > MOST_ROWS or any(cells[MOST_COLUMNS:]):
                raise InputError(f"{path}: has over {MOST_ROWS:,} rows or {MOST_COLUMNS:,} columns; split it")
            kept.append((number, cells))
    return kept


def _read_delimited(path: Path, encoding: str | None, score: Score) -> Table:
    text = read_text(path, encoding)
    start = text[:1_000_000].split("\n")[:HEADER_WITHIN_ROWS]

    def fit(delimiter: str) -> tuple[int, int]:
        return max(score(line.split(delimiter)) for line in start), sum(line.count(delimiter) for line in start)

    declared = re.match(r'"?sep=([^"\n])"?.*', text, re.IGNORECASE)
    delimiter = declared[1] if declared else max(",;\t|", key=fit)
    text = text[declared.end() :] if declared else text
    # Strict, or an unclosed quote would swallow the rows below it
    text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)
    try:
        return Table(_filled(path, reader), {})
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: {error}; look for an unclosed quote") from None


def _choose(path: Path, layer: str | None, names: list[str], candidates: Callable[[], list[str]]) -> str:
    if layer is not None:
        if not (found := [name for name in names if name == layer] or [n for n in names if n.lower() == layer.lower()]):
            raise InputError(f"{path}: has no sheet or layer {layer!r}, only {listed(names)}")
        return found[0]
    if len(found := candidates() or names) != 1:
        raise InputError(f"{path}: holds {listed(found) or 'no layer'}; choose one with `layer`")
    return found[0]


def _read_workbook(path: Path, layer: str | None, score: Score) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if is_zipped(path):
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE_BYTES:
                    raise InputError(f"{path}: unpacks to more than {LARGEST_FILE_BYTES >> 30} GB; split it")
        # Given a path, calamine trusts its ending, and programs often write XLSX under the name .xls.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            names = book.sheet_names
            wanted = names if layer is None else [_choose(path, layer, names, list)]
            sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in wanted}
    except (CalamineError, OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: is not a readable workbook ({error})") from None

    def with_header() -> list[str]:
        return [name for name, rows in sheets.items() if any(score(r) > 2 for r in islice(rows, HEADER_WITHIN_ROWS))]

    chosen = _choose(path, layer, wanted, with_header)
    show_errors(path, chosen, sheets[chosen])
    return Table(_filled(path, sheets[chosen]), {})


def _read_layer(path: Path, layer: str | None, encoding: str | None) -> Table:
    import pyogrio

    try:
        kinds = dict(pyogrio.list_layers(path).tolist())
        is_ours = {"sites", "runs"} <= kinds.keys()
        name = _choose(path, layer, list(kinds), lambda: ["sites"] if is_ours else [n for n in kinds if kinds[n]])
        frame = pyogrio.read_dataframe(path, layer=name, encoding=encoding, max_features=MOST_ROWS + 1)
        shapes = {}
        if hasattr(frame, "crs") and frame.geometry.notna().any():
            if frame.crs is None:
                raise InputError(f"{path}: has no coordinate system; assign one")
            points = frame.geometry.to_crs("EPSG:4326")
            shapes = {row: shape for row, shape in enumerate(points, 1) if shape is not None and not shape.is_empty}
    except (RuntimeError, UnicodeError, LookupError) as error:
        raise InputError(f"{path}: is not a table or a vector layer ({error})") from None
    dropped = ["geometry", *(["run_id", "fingerprint"] if is_ours else [])]
    frame = frame.drop(columns=dropped, errors="ignore")
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = dict(_filled(path, [list(frame.columns), *values], 0))
    return Table([(number, rows.get(number, [])) for number in sorted({0, *rows, *shapes})], shapes)


def read_table(path: Path, score: Score, layer: str | None = None, encoding: str | None = None) -> Table:
    if not (path.is_dir() and path.suffix.lower() == ".gdb"):
        check_file(path)
    suffix = path.suffix.lower()
    if suffix in _WORKBOOKS:
        return _read_workbook(path, layer, score)
    if suffix not in _TEXT or (suffix == ".tab" and path.with_suffix(".map").exists()):
        return _read_layer(path, layer, encoding)
    if layer is not None:
        raise InputError(f"{path}: is a text file, and has no sheet or layer {layer!r}")
    return _read_delimited(path, encoding, score)
