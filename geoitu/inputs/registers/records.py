"""A table's rows as cells under our names and in our units."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from geoitu.errors import InputError, choices_hint, listed
from geoitu.inputs.registers import spellings
from geoitu.inputs.registers.claims import Claim, Key, Settled, settle
from geoitu.inputs.registers.headers import (
    BACKWARD,
    CUT,
    ENDS,
    ORBIT_LONGITUDES,
    PER_HERTZ,
    SAME,
    Unit,
    Vocabulary,
    hemispheres_of,
    named_unit,
    squeeze,
    unit_names,
    units_of,
)
from geoitu.inputs.registers.mapping import Layout
from geoitu.inputs.registers.named import LICENCE_KEY, REGISTER_NAME
from geoitu.inputs.registers.sources import Opened
from geoitu.stations.pattern_table import PatternTable

# Marks cells whose density was given per hertz or kilohertz
IS_SPECTRAL = "is_spectral"
_RESERVED = (
    "fid",
    "geom",
    "geometry",
    "run_id",
    "fingerprint",
    REGISTER_NAME,
    LICENCE_KEY,
    "pattern_table",
    "filled_in",
)
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,]+)")
_NOTHING = frozenset(["n/a", "na", "null", "<null>", "-", "\u2013", "\u2014"])
# Cells repeat down a column, so each is converted, and held in memory, once.
_REMEMBERED = 8192
# From a row to one column's value, and the unit that it was given in
_ValueReader = Callable[[list[Any]], tuple[Any, Unit]]


class Entry(NamedTuple):
    """One row of a table."""

    row: int
    # By end of the link ("" for the row as a whole), then by column. A cell that is not understood stays text.
    cells: dict[str, dict[str, Any]]
    # As they stand in the table
    raw: list[Any]
    faults: dict[Key, str]
    # The cells of the columns that are carried through
    extras: tuple[Any, ...]
    shape: Any = None
    # The same row under other spellings of its columns, for the cells that it leaves blank
    fallback: "Entry | None" = None
    # The licence that it belongs to, where that is not its own id
    licence: str | None = None


def row_id(cells: Mapping[str, Mapping[str, Any]]) -> str:
    """The id of a whole row, or else those of its ends, joined. `cells` are by end, then by column."""
    return cells.get("", {}).get("id") or "-".join(cells[end]["id"] for end in ENDS if "id" in cells.get(end, ()))


class ColumnReading(NamedTuple):
    """`names` are headers, or column numbers where there are none. `read_as` is a key of a mapping."""

    names: list[str | int]
    read_as: str
    unit: str | None
    unit_column: str | int | None = None
    # Whether the header leaves room for another reading
    is_guessed: bool = False


class Sheet(NamedTuple):
    """A table whose header has been understood. Its `entries` can be gone through once."""

    label: str
    format: str
    layout: Layout
    entries: Iterable[Entry]
    # About how many rows it has
    size: int
    # Where each of our columns stands in a row
    places: dict[Key, list[int]]
    # The names for an entry's `extras`
    extra_names: list[str]
    readings: list[ColumnReading]
    unused: list[str]
    has_shapes: bool = False
    is_link: bool = False
    # Why it cannot be read as it stands
    errors: Sequence[str] = ()
    # By column, what the mapping says that it assumes
    assumes: Mapping[str, str] = {}
    # The columns that `errors` are about
    unsettled: Collection[str] = ()
    # The option that messages name as the way to give it a mapping
    mapping_option: str = "mapping"
    # By row, the pattern files that were read already
    pattern_tables: Mapping[int, PatternTable] = {}
    is_frame: bool = False
    # Licences that the source mentions, among them all that have no entry. They can be gone through once.
    licences: Iterable[str] = ()
    # Which register of geoitu's own layer `sites` the entries are
    register_name: str = ""

    def lacking_text(self, absent: Iterable[str]) -> str:
        unknown = f" (not recognised: {listed(self.unused)})" if self.unused else ""
        return f"has no column {', '.join(absent)}{unknown}"

    def check(self) -> None:
        if self.errors:
            raise InputError("\n".join(f"{self.label}: {error}" for error in self.errors))

    def typed(self, entry: Entry, end: str, column: str) -> str | None:
        """A cell as its author typed it."""
        places = self.places.get((end, column)) or self.places.get(("", column), [])
        return " ".join(spellings.as_text(entry.raw[place]) for place in places).strip() or None


def free_names(names: Iterable[str], columns: Iterable[str]) -> list[str]:
    """Names for carried columns that a GeoPackage, which ignores case, can hold beside ours."""
    taken = {*_RESERVED, *columns}
    result = []
    for name in names:
        free, count = name, 0
        while free.lower() in taken:
            count += 1
            free = f"{name}_{count}"
        taken.add(free.lower())
        result.append(free)
    return result


def _convert(value: Any, column: str, unit: Unit, marks: str) -> float:
    """A cell as a number in our own unit. `marks` are the file's decimal marks."""
    if column in ORBIT_LONGITUDES:
        with_unit = _WITH_UNIT.fullmatch(value) if isinstance(value, str) else None
        if with_unit and named_unit("_deg", with_unit[2]):  # as in `-97 deg`
            value = with_unit[1]
        return _convert(value, "lon", unit, marks)
    if hemispheres := hemispheres_of(column):
        degrees = spellings.coordinate(value, hemispheres)
        return -abs(degrees) if unit == BACKWARD else degrees
    if isinstance(value, str) and not value[-1:].isdigit() and (match := _WITH_UNIT.fullmatch(value)):
        stated = named_unit(column, match[2])
        if stated not in (None, unit):
            raise ValueError("is in another unit than its column")
        value = match[1] if stated else value
    return unit.convert(spellings.number(value, marks))


def typed_constants(constants: Mapping[str, Any], vocabulary: Vocabulary) -> dict[str, Any]:
    """The values for all rows, under our names and in our units."""
    cells: dict[str, Any] = {}
    for name, value in constants.items():
        meaning = vocabulary.meaning(name)
        if meaning is None or meaning.unit is None or meaning.end:
            raise InputError(f"cannot set {name!r}: {choices_hint(name, vocabulary.columns)}")
        try:
            is_text = vocabulary.columns[meaning.column] is str
            cells[meaning.column] = str(value).strip() if is_text else _convert(value, meaning.column, meaning.unit, "")
            if meaning.unit in PER_HERTZ:
                cells[IS_SPECTRAL] = True
        except ValueError as error:
            raise InputError(f"cannot set {name} to {value!r}: it {error}") from None
    return cells


def _joined(row: list[Any], group: list[Claim]) -> str:
    """A coordinate that is spread over columns, as one cell. An empty part in the middle counts as 0."""
    parts = {meaning.part: spellings.as_text(row[place]) for place, meaning in group}
    sizes = [parts["deg"], parts.get("min", ""), parts.get("sec", "")]
    while len(sizes) > 1 and not sizes[-1]:
        sizes.pop()
    return " ".join([*(size or "0" for size in sizes), parts.get("hemisphere", "")])


def _value_reader(column: str, kind: type, group: list[Claim], layout: Layout, marks: str) -> _ValueReader:
    place, meaning = group[0]
    # The register's own words for ours
    words = {squeeze(theirs): ours for theirs, ours in layout.values.get(column, {}).items()}

    @lru_cache(maxsize=_REMEMBERED, typed=True)
    def converted(value: Any, unit_cell: Any = None) -> tuple[Any, Unit]:
        if kind is str:
            text = spellings.as_text(value)
            return words.get(squeeze(text), text) if words else text, SAME
        unit = meaning.unit if unit_cell is None else units_of(column).get(squeeze(str(unit_cell)))
        if unit is None:
            stated = f"the unit {unit_cell!r}" if unit_cell else "no unit"
            raise ValueError(f"has {stated}, not one of {', '.join(unit_names(column).values())}")
        return _convert(value, column, unit, marks), unit

    if len(group) > 1 and kind is str:
        return lambda row: ("-".join(spellings.as_text(row[part.place]) for part in group), SAME)
    if len(group) > 1:
        return lambda row: converted(_joined(row, group))
    if (unit_place := meaning.unit_place) is not None:
        return lambda row: converted(row[place], row[unit_place])
    return lambda row: converted(row[place])


def _reading(names: list[str], key: Key, group: list[Claim]) -> ColumnReading:
    def name_or_number(place: int) -> str | int:
        return names[place] if names[place] and names.count(names[place]) == 1 else place + 1

    end, column = key
    meaning = group[0].meaning
    unit_column = None if meaning.unit_place is None else name_or_number(meaning.unit_place)
    return ColumnReading(
        names=[name_or_number(claim.place) for claim in group],
        read_as=f"{end}_{column}" if end else column,
        unit=None if unit_column else unit_names(column).get(meaning.unit or SAME),
        unit_column=unit_column,
        is_guessed=meaning.rank == CUT,
    )


def _unread_places(names: list[str], groups: Iterable[list[Claim]]) -> list[int]:
    """The places of the headers that give none of these claims a value or a unit."""
    read = {place for group in groups for claim in group for place in (claim.place, claim.meaning.unit_place)}
    return [place for place, name in enumerate(names) if name and place not in read]


def _entries(opened: Opened, settled: Settled, columns: Mapping[str, type], carried: list[int]) -> Iterator[Entry]:
    """`carried` are the places of the columns that are kept as text."""
    table, layout = opened.table, opened.layout
    numeric = [group[0].place for (_, column), group in settled.winners.items() if columns[column] is float]
    numbers = (row[place] for _, row in table.rows() for place in numeric if place < len(row))
    marks = layout.decimal or spellings.decimal_marks(numbers)
    readers = [
        (end, column, group[0].place, _value_reader(column, columns[column], group, layout, marks))
        for (end, column), group in settled.winners.items()
    ]
    ends = {"", *(end for end, _ in settled.winners)}
    width = len(opened.names)
    shared_text = lru_cache(maxsize=_REMEMBERED)(lambda text: text or None)
    for number, row in table.rows():
        row += [""] * (width - len(row))
        cells: dict[str, dict[str, Any]] = {end: {} for end in ends}
        faults = {("", "row"): "has more cells than the header"} if any(row[width:]) else {}
        for end, column, place, value_of in readers:
            if (value := row[place]) == "":
                continue
            try:
                cells[end][column], unit = value_of(row)
                if unit is not SAME and unit in PER_HERTZ:
                    cells[end][IS_SPECTRAL] = True
            except (ValueError, TypeError) as error:
                if str(value).lower() not in _NOTHING:
                    cells[end][column] = str(value)
                    is_list = isinstance(error, TypeError)
                    faults[end, column] = "must be one value, not a list" if is_list else str(error)
        extras = tuple([shared_text(spellings.as_text(row[place])) for place in carried])
        yield Entry(number, cells, row, faults, extras, table.shapes.get(number))


def _left_out_ids(opened: Opened, settled: Settled) -> Iterator[str]:
    """The ids of the rows that the layout's `keep` leaves out."""
    readers = [
        (end, group[0].place, _value_reader(column, str, group, opened.layout, ""))
        for (end, column), group in settled.winners.items()
        if column == "id"
    ]
    for _, row in opened.left_out():
        row += [""] * (len(opened.names) - len(row))
        if name := row_id({end: {"id": id_of(row)[0]} for end, place, id_of in readers if row[place] != ""}):
            yield name


def sheet_of(opened: Opened, vocabulary: Vocabulary, also_carried: Collection[str] = ()) -> Sheet:
    """The rows under a header, wherever they came from. Columns `also_carried` are read, and kept as they are too."""
    table, names = opened.table, opened.names
    settled = settle(opened, vocabulary)
    winners = settled.winners
    carried = _unread_places(names, [group for (_, column), group in winners.items() if column not in also_carried])
    our_names = [name for name in vocabulary.columns if name not in also_carried]
    return Sheet(
        label=table.label,
        format=table.format,
        layout=opened.layout,
        entries=_entries(opened, settled, vocabulary.columns, carried),
        size=table.size,
        places={key: [claim.place for claim in group] for key, group in winners.items()},
        extra_names=free_names([names[place] for place in carried], our_names),
        readings=[_reading(names, key, group) for key, group in winners.items()],
        unused=[names[place] for place in _unread_places(names, winners.values())],
        has_shapes=bool(table.shapes),
        is_link=settled.is_link,
        errors=[error for errors in settled.errors.values() for error in errors],
        assumes=settled.assumes,
        unsettled=tuple(settled.errors),
        licences=_left_out_ids(opened, settled),
    )
