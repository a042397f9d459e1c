"""A table's rows as cells under our names and in our units."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from geoitu.errors import InputError, choices_hint, listed
from geoitu.inputs.registers import spellings
from geoitu.inputs.registers.claims import Claim, Key, settle
from geoitu.inputs.registers.headers import (
    BACKWARD,
    CUT,
    ORBIT_LONGITUDES,
    PER_HERTZ,
    SAME,
    Unit,
    Vocabulary,
    hemispheres_of,
    squeeze,
    unit_names,
    units_of,
)
from geoitu.inputs.registers.mapping import Layout
from geoitu.inputs.registers.sources import Opened
from geoitu.stations.pattern_table import PatternTable

# Marks cells whose density was given per hertz or kilohertz
IS_SPECTRAL = "is_spectral"
_RESERVED = ("fid", "geom", "geometry", "run_id", "fingerprint", "pattern_table", "filled_in")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,]+)")
_NOTHING = frozenset(["n/a", "na", "null", "<null>", "-", "\u2013", "\u2014"])
# Cells repeat down a column, so each is converted, and held in memory, once.
_REMEMBERED = 8192


class Entry(NamedTuple):
    """One row. `cells` are by end of the link, "" for the row as a whole; a cell that is not understood stays text."""

    row: int
    cells: dict[str, dict[str, Any]]
    raw: list[Any]
    faults: dict[Key, str]
    extras: tuple[Any, ...]
    shape: Any = None
    # The same row under other spellings of its columns, for the cells that it leaves blank
    fallback: "Entry | None" = None


class ColumnReading(NamedTuple):
    """`names` are headers, or column numbers where there are none. `read_as` is a key of a mapping."""

    names: list[str | int]
    read_as: str
    unit: str | None
    unit_column: str | int | None = None
    # Whether the header leaves room for another reading
    is_guessed: bool = False


class Sheet(NamedTuple):
    """`errors` say why it cannot be read as it stands, and `unsettled` are the columns that they are about.

    Messages name `mapping_option` as the way to give it a mapping.
    """

    label: str
    format: str
    layout: Layout
    entries: Iterable[Entry]
    size: int
    places: dict[Key, list[int]]
    extra_names: list[str]
    readings: list[ColumnReading]
    unused: list[str]
    has_shapes: bool = False
    is_link: bool = False
    errors: Sequence[str] = ()
    assumes: Mapping[str, str] = {}
    unsettled: Collection[str] = ()
    mapping_option: str = "mapping"
    # By row, the pattern files that were read already
    pattern_tables: Mapping[int, PatternTable] = {}
    is_frame: bool = False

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
    taken, result = {*_RESERVED, *columns}, []
    for name in names:
        free, count = name, 0
        while free.lower() in taken:
            count += 1
            free = f"{name}_{count}"
        taken.add(free.lower())
        result.append(free)
    return result


def _convert(value: Any, column: str, unit: Unit, marks: str) -> float:
    if column in ORBIT_LONGITUDES:
        with_unit = _WITH_UNIT.fullmatch(value) if isinstance(value, str) else None
        if with_unit and (squeeze(with_unit[2]) or "?") in units_of("_deg"):  # as in `-97 deg`
            value = with_unit[1]
        return _convert(value, "lon", unit, marks)
    if hemispheres := hemispheres_of(column):
        degrees = spellings.coordinate(value, hemispheres)
        return -abs(degrees) if unit == BACKWARD else degrees
    if isinstance(value, str) and not value[-1:].isdigit() and (match := _WITH_UNIT.fullmatch(value)):
        stated = units_of(column).get(squeeze(match[2]) or "?")
        if stated not in (None, unit):
            raise ValueError("is in another unit than its column")
        value = match[1] if stated else value
    return unit.of(spellings.number(value, marks))


def typed_constants(constants: Mapping[str, Any], vocabulary: Vocabulary) -> dict[str, Any]:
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


def _reader(
    column: str, kind: type, group: list[Claim], layout: Layout, marks: str
) -> Callable[[list[Any]], tuple[Any, Unit]]:
    """A function from a row to this column's value, and the unit that it was given in."""
    (place, meaning), words = group[0], {squeeze(old): new for old, new in layout.values.get(column, {}).items()}

    @lru_cache(maxsize=_REMEMBERED, typed=True)
    def converted(value: Any, said: Any = None) -> tuple[Any, Unit]:
        if kind is str:
            text = spellings.as_text(value)
            return words.get(squeeze(text), text) if words else text, SAME
        if (unit := meaning.unit if said is None else units_of(column).get(squeeze(str(said)))) is None:
            stated = f"the unit {said!r}" if said else "no unit"
            raise ValueError(f"has {stated}, not one of {', '.join(unit_names(column).values())}")
        return _convert(value, column, unit, marks), unit

    if len(group) > 1 and kind is str:
        return lambda row: ("-".join(spellings.as_text(row[at]) for at, _ in group), SAME)
    if len(group) > 1:
        return lambda row: converted(_joined(row, group))
    if (unit_place := meaning.unit_place) is not None:
        return lambda row: converted(row[place], row[unit_place])
    return lambda row: converted(row[place])


def _reading(names: list[str], key: Key, group: list[Claim]) -> ColumnReading:
    def name(place: int) -> str | int:
        return names[place] if names[place] and names.count(names[place]) == 1 else place + 1

    meaning, read_as = group[0][1], "_".join(filter(None, key))
    unit_column = None if meaning.unit_place is None else name(meaning.unit_place)
    unit = None if unit_column else unit_names(key[1]).get(meaning.unit or SAME)
    return ColumnReading([name(place) for place, _ in group], read_as, unit, unit_column, meaning.rank == CUT)


def sheet_of(opened: Opened, vocabulary: Vocabulary, also_carried: Collection[str] = ()) -> Sheet:
    """The rows under a header, wherever they came from. Columns `also_carried` are read, and kept as they are too."""
    table, names, layout = opened.table, opened.names, opened.layout
    columns = vocabulary.columns
    groups, is_link, errors, assumes = settle(opened, vocabulary)
    places = {key: [place for place, _ in group] for key, group in groups.items()}
    read = {key: {at for place, m in group for at in (place, m.unit_place)} for key, group in groups.items()}
    used, consumed = (set().union(*(read[key] for key in read if key[1] not in apart)) for apart in ((), also_carried))
    carried = [place for place, name in enumerate(names) if name and place not in consumed]
    numeric = [group[0] for (_, column), group in places.items() if columns[column] is float]
    ends, width = {"", *(end for end, _ in groups)}, len(names)
    carry = lru_cache(maxsize=_REMEMBERED)(lambda text: text or None)

    def entries() -> Iterator[Entry]:
        marks = layout.decimal or spellings.decimal_marks(r[i] for _, r in table.rows() for i in numeric if i < len(r))
        plan = [
            (*key, places[key][0], _reader(key[1], columns[key[1]], group, layout, marks))
            for key, group in groups.items()
        ]
        for number, row in table.rows():
            row += [""] * (width - len(row))
            cells: dict[str, dict[str, Any]] = {end: {} for end in ends}
            faults = {("", "row"): "has more cells than the header"} if any(row[width:]) else {}
            for end, column, place, value_of in plan:
                if (value := row[place]) == "":
                    continue
                try:
                    cells[end][column], unit = value_of(row)
                    if unit is not SAME and unit in PER_HERTZ:
                        cells[end][IS_SPECTRAL] = True
                except (ValueError, TypeError) as error:
                    if str(value).lower() not in _NOTHING:
                        cause = str(error) if isinstance(error, ValueError) else "must be one value, not a list"
                        cells[end][column], faults[end, column] = str(value), cause
            extras = tuple([carry(spellings.as_text(row[place])) for place in carried])
            yield Entry(number, cells, row, faults, extras, table.shapes.get(number))

    return Sheet(
        table.label,
        table.format,
        layout,
        entries(),
        table.size,
        places,
        free_names((names[place] for place in carried), (name for name in columns if name not in also_carried)),
        [_reading(names, key, group) for key, group in groups.items()],
        [name for place, name in enumerate(names) if name and place not in used],
        bool(table.shapes),
        is_link,
        [error for own in errors.values() for error in own],
        assumes,
        tuple(errors),
    )
