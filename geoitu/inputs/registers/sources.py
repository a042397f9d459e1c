"""Open whatever holds a register: find its kind, its layout, its header and the rows that count."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from geoitu._urls import is_database
from geoitu.errors import InputError, counted, listed, warn
from geoitu.inputs.registers.delimited import read_delimited
from geoitu.inputs.registers.folders import Folder
from geoitu.inputs.registers.frame_tables import frame_table
from geoitu.inputs.registers.headers import Vocabulary, is_unit, squeeze
from geoitu.inputs.registers.mapping import Join, Layout, Name, sources_of
from geoitu.inputs.registers.regulators import first_record, named_layout, recognised, regulators
from geoitu.inputs.registers.spellings import as_text
from geoitu.inputs.registers.tables import HEADER_WITHIN_ROWS, MOST_ROWS, Numbered, Rows, Score, Table, too_large
from geoitu.inputs.registers.vector import read_layer
from geoitu.inputs.registers.workbooks import read_workbook
from geoitu.inputs.text import check_size, decode, read_text
from geoitu.options.option import Location, TableSource, is_frame
from geoitu.stores.address import parse_address

_TEXT = ("", ".csv", ".tsv", ".txt", ".tab", ".dat", ".psv")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class Opened(NamedTuple):
    """`table` holds only the rows under the header. `units` is any row of units between them."""

    table: Table
    names: list[str]
    units: list[str]
    layout: Layout
    # Headers that are only carried through, unless the mapping names them
    unread: Collection[str] = ()
    # Goes through the rows that the layout's `keep` leaves out
    left_out: Callable[[], Iterable[Numbered]] = tuple


def places_of(names: Sequence[str], name: Name) -> list[int]:
    """The places, from 0, of the headers with this name, or of the column with this number."""
    return [
        place
        for place, header in enumerate(names)
        if name == place + 1 or (header and squeeze(header) == squeeze(str(name)))
    ]


def _member(folder: Folder, name: str, layout: Layout, score: Score) -> Table:
    label = str(folder.path / folder.member(name))
    return read_delimited(label, decode(folder.read(name), label, layout.encoding), score)


def _main_table(folder: Folder, layout: Layout) -> str | None:
    """The member of a folder or a zip that holds the rows, unless GDAL is to read it whole."""
    if folder.names and layout.table:
        return layout.table
    for regulator in regulators().values():
        if regulator.table in folder.names:
            return regulator.table
    texts = [name for name in folder.names if name.endswith((".csv", ".tsv"))]
    is_zip_of_one_table = len(texts) == 1 and folder.path.is_file() and not _shapefiles(folder)
    return texts[0] if is_zip_of_one_table else None


def _shapefiles(folder: Folder) -> list[str]:
    return [name for name in folder.names if name.endswith(".shp")]


def _read_table(source: Location, layout: Layout, score: Score) -> Table:
    if is_database(source):
        address = parse_address(str(source))  # first, as it says when psycopg is missing
        from geoitu.inputs.registers.database import read_database

        return read_database(address, layout.crs)
    path = Path(source)
    suffix = path.suffix.lower()
    folder = Folder(path)
    if name := _main_table(folder, layout):
        return _member(folder, name, layout, score)
    if not (path.is_dir() and suffix == ".gdb"):
        check_size(path)
    if suffix in _WORKBOOKS:
        return read_workbook(path, layout.layer, score)
    is_mapinfo = suffix == ".tab" and path.with_suffix(".map").exists()
    if suffix not in _TEXT or is_mapinfo:
        shapefiles = _shapefiles(folder)
        if len(shapefiles) == 1 and "/" in (member := folder.member(shapefiles[0])):  # GDAL looks in no subfolder
            return read_layer(f"/vsizip/{path}/{member}", None, layout.encoding, layout.crs, score)
        return read_layer(path, layout.layer, layout.encoding, layout.crs, score)
    if layout.layer is not None:
        raise InputError(f"{path}: is a text file, and has no sheet or layer {layout.layer!r}")
    return read_delimited(str(path), read_text(path, layout.encoding), score)


def _header_place(head: Rows, layout: Layout, score: Score) -> int | None:
    """Which of a table's first rows is its header. None if it has none."""
    has_field_names = head[0][0] == 0
    if layout.header_row:
        return sum(number < layout.header_row for number, _ in head[:-1])
    if has_field_names:
        return 0
    if layout.header_row == 0:
        return None
    scores = [score(row) for _, row in head[:HEADER_WITHIN_ROWS]]
    return scores.index(max(scores))


def _is_row_of_units(row: list[Any]) -> bool:
    words = [str(cell) for cell in row if squeeze(str(cell))]
    return 2 * sum(map(is_unit, words)) > len(words)


def _under_header(table: Table, layout: Layout, score: Score) -> Opened:
    """Split a table into its header, any row of units, and the rows below. Repeats of the header are dropped."""
    head = list(islice(table.rows(), max(HEADER_WITHIN_ROWS, layout.header_row or 0) + 1))
    if not head:
        return Opened(table._replace(size=0), [], [], layout)
    header = None
    units = []
    if (place := _header_place(head, layout, score)) is None:
        names = [""] * max(len(row) for _, row in head)
        start = first_record(layout, head) or 0
    else:
        header = head[place][1]
        names = [" ".join(as_text(cell).split()) for cell in header]
        start = place + 1
        if start < len(head) and _is_row_of_units(head[start][1]):
            units = [str(cell) for cell in head[start][1]]
            start += 1

    def rows() -> Iterator[Numbered]:
        return (row for row in islice(table.rows(), start, None) if row[1] != header)

    return Opened(table._replace(rows=rows, size=table.size - start), names, units, layout)


def _key(cell: Any) -> str:
    """A cell in the form in which it is compared: 7.0 is 7, and case does not matter."""
    return re.sub(r"^(\d+)\.0+$", r"\1", as_text(cell)).casefold()


def _joined(opened: Opened, folder: Folder, join: Join) -> Opened:
    """Add another table's columns. A row with no match gets empty cells. An absent table adds nothing."""
    table, names, layout = opened.table, opened.names, opened.layout
    wanted = [name for name in join.take if not places_of(names, name)]
    key_places = places_of(names, join.on)
    if not wanted or not key_places or join.table.lower() not in folder.names:
        return opened
    known = {squeeze(name) for name in (join.on, *join.take)}

    def score(row: Sequence[Any]) -> int:
        return 2 * sum(squeeze(str(cell)) in known for cell in row)

    other = _under_header(_member(folder, join.table, layout, score), Layout(), score)
    if not (other_key_places := places_of(other.names, join.on)):
        raise InputError(f"{other.table.label}: has no column {join.on!r}")
    taken = {name: places[0] for name in wanted if (places := places_of(other.names, name))}
    cells_by_key = {}
    for _, row in other.table.rows():
        padded = row + [""] * len(other.names)
        cells_by_key[_key(padded[other_key_places[0]])] = [padded[place] for place in taken.values()]
    width = len(names)
    blanks = [""] * len(taken)

    def rows() -> Iterator[Numbered]:
        for number, row in table.rows():
            row += [""] * (width - len(row))
            yield number, [*row[:width], *cells_by_key.get(_key(row[key_places[0]]), blanks), *row[width:]]

    return opened._replace(table=table._replace(rows=rows), names=[*names, *taken])


def _kept(opened: Opened) -> Opened:
    """Only the rows whose cells `keep` lists. An empty cell says nothing against a row."""
    table, names, layout = opened.table, opened.names, opened.layout
    tests = []
    for name, values in layout.keep.items():
        if places := places_of(names, int(name) if name.isdecimal() else name):
            tests.append((places[0], {*map(_key, values), "", "-"}))
        elif name not in layout.optional:
            raise InputError(f"{table.label}: has no column {name!r}, which the mapping's keep names")

    def why_left_out(row: list[Any]) -> str | None:
        for place, kept in tests:
            if place < len(row) and _key(row[place]) not in kept:
                header = names[place] or f"column {place + 1}"
                return f"{header} {as_text(row[place])!r}"
        return None

    def rows() -> Iterator[Numbered]:
        return ((number, row) for number, row in table.rows() if not why_left_out(row))

    def left_out_rows() -> Iterator[Numbered]:
        return ((number, row) for number, row in table.rows() if why_left_out(row))

    counts = Counter(why_left_out(row) for _, row in table.rows())
    size = counts.pop(None, 0)
    if counts:
        causes = listed((f"{count:,} with {cause}" for cause, count in counts.most_common()), 8)
        left_out = counted(counts.total(), "row that is", "rows that are")
        warn(f"{table.label}: left out {left_out} not in force, or of another service: {causes}")
        opened = opened._replace(left_out=left_out_rows)
    return opened._replace(table=table._replace(rows=rows, size=size))


def _scorer(vocabulary: Vocabulary, layouts: Sequence[Layout]) -> Score:
    """A function that counts the cells of a row that look like headers. The first layout is the user's."""
    named = {squeeze(header) for layout in layouts for header in layout.headers}
    for sources in sources_of(layouts[0], vocabulary.columns).values():
        named |= {squeeze(name) for source in sources for name in source.names if isinstance(name, str)}

    @cache
    def is_header(cell: str) -> bool:
        return len(cell) < 100 and (squeeze(cell) in named or vocabulary.meaning(cell.strip('" ')) is not None)

    return lambda row: sum(isinstance(cell, str) and is_header(cell) for cell in row)


def open_source(source: TableSource, vocabulary: Vocabulary, layout: Layout, *, of_sites: bool) -> Opened:
    """Open a table at its header. A register `of_sites` may have a regulator's layout, which `layout` overrides."""
    score = _scorer(vocabulary, [layout, *(regulators().values() if of_sites else ())])
    table = frame_table(source, vocabulary, layout) if is_frame(source) else _read_table(source, layout, score)
    if of_sites:
        head = list(islice(table.rows(), HEADER_WITHIN_ROWS))
        regulator = named_layout(layout.format) if layout.format else recognised(head, score)
        if regulator:
            layout = regulator.overridden_by(layout)
            table = table._replace(format=str(regulator.format))
    opened = _under_header(table, layout, score)
    if layout.join and not is_frame(source) and not is_database(source):
        folder = Folder(Path(source))
        if not folder.names:  # a plain file, with the other tables beside it
            folder = Folder(Path(source).parent)
        for join in layout.join:
            opened = _joined(opened, folder, join)
    opened = _kept(opened) if layout.keep else opened
    # The count of lines is quick, and only one past the limit needs to be made sure of.
    if opened.table.size > MOST_ROWS and next(islice(opened.table.rows(), MOST_ROWS, None), None):
        raise too_large(table.label)
    return opened
