"""A table's rows as cells under our names and in our units."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from geoitu.errors import InputError, choices_hint, listed, warn
from geoitu.io.registers import spellings
from geoitu.io.registers.headers import (
    PARTS,
    PER_HERTZ,
    SAME,
    Meaning,
    Vocabulary,
    hemispheres_of,
    is_unit,
    squeeze,
    units_of,
)
from geoitu.io.registers.mapping import Layout, mapped_columns
from geoitu.io.registers.tables import HEADER_WITHIN_ROWS, Rows, read_table
from geoitu.stations.site import REQUIRED

Key = tuple[str, str]  # end of the link, column
# Marks cells whose density was given per hertz or kilohertz
IS_SPECTRAL = "is_spectral"
_RESERVED = ("fid", "geom", "geometry", "run_id", "fingerprint", "pattern_table", "filled_in")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,]+)")
_NOTHING = frozenset(["n/a", "na", "null", "-", "\u2013", "\u2014"])


class Entry(NamedTuple):
    """One row. `cells` are by end of the link, "" for the row as a whole; a cell that is not understood stays text."""

    row: int
    cells: dict[str, dict[str, Any]]
    raw: list[Any]
    faults: dict[Key, str]
    extras: dict[str, Any]
    shape: Any = None


class Sheet(NamedTuple):
    entries: Iterable[Entry]
    places: dict[Key, list[int]]
    extra_names: list[str]
    has_shapes: bool = False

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


def _convert(value: Any, column: str, unit: tuple[float, float, float], marks: str) -> float:
    if hemispheres := hemispheres_of(column):
        return spellings.coordinate(value, hemispheres)
    if isinstance(value, str) and not value[-1:].isdigit() and (match := _WITH_UNIT.fullmatch(value)):
        stated = units_of(column).get(squeeze(match[2]) or "?")
        if stated not in (None, unit):
            raise ValueError("is in another unit than its column")
        value = match[1] if stated else value
    size = spellings.number(value, marks)
    return size if unit == SAME else size * unit[0] / unit[1] + unit[2]


def typed_constants(constants: Mapping[str, Any], vocabulary: Vocabulary) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, value in constants.items():
        meaning = vocabulary.meaning(name)
        if meaning is None or meaning.unit is None or meaning.end:
            raise InputError(f"cannot set {name!r}: {choices_hint(name, vocabulary.columns)}")
        try:
            is_text = vocabulary.columns[meaning.column] is str
            cells[meaning.column] = str(value).strip() if is_text else _convert(value, meaning.column, meaning.unit, "")
        except ValueError as error:
            raise InputError(f"cannot set {name} to {value!r}: it {error}") from None
    return cells


def _split_header(rows: Rows, scores: list[int], header_row: int | None) -> tuple[list[str], list[str], Rows]:
    """The header, any row of units under it, and the data."""
    if header_row == 0:
        return [""] * max(len(row) for _, row in rows), [], rows
    at = scores.index(max(scores)) if header_row is None else sum(number < header_row for number, _ in rows[:-1])
    header, data = rows[at][1], rows[at + 1 :]
    units = [str(cell) for cell in data[0][1]] if data else []
    if sum(bool(squeeze(cell)) and is_unit(cell) for cell in units) * 2 > sum(bool(squeeze(cell)) for cell in units):
        data = data[1:]
    else:
        units = []
    return [" ".join(spellings.as_text(cell).split()) for cell in header], units, [r for r in data if r[1] != header]


def _claims(
    path: Path, names: list[str], units: list[str], layout: Layout, vocabulary: Vocabulary
) -> list[tuple[int, Meaning]]:
    """Every place in the header that could give one of our columns."""
    full = [
        f"{name} ({unit})" if squeeze(unit) else name
        for name, unit in zip(names, units + [""] * len(names), strict=False)
    ]
    meanings = [vocabulary.meaning(name) for name in names]
    for place, name in enumerate(full):
        old, new = meanings[place], vocabulary.meaning(name)
        if new and (old is None or old.rank > 1):
            meanings[place] = new
    claims = []
    for source, meaning in mapped_columns(layout, vocabulary.columns):
        places = [i for i, name in enumerate(names) if source == i + 1 or squeeze(name) == squeeze(str(source))]
        if len(places) != 1:
            count = "several columns" if places else "no column"
            raise InputError(f"{path}: has {count} {source!r}, which the mapping names; it has {listed(names)}")
        stated = squeeze(full[places[0]].replace("[", "(").partition("(")[2])
        own = meanings[places[0]]
        if meaning.rank == -1:
            unit = own.unit if own and own.column == meaning.column else None
            meaning = meaning._replace(unit=unit or units_of(meaning.column).get(stated, SAME))
        claims.append((places[0], meaning._replace(rank=-1)))
    mapped = {place for place, _ in claims}
    return claims + [(place, meaning) for place, meaning in enumerate(meanings) if meaning and place not in mapped]


def _without_strays(
    path: Path, names: list[str], claims: list[tuple[int, Meaning]], columns: Mapping[str, type]
) -> list[tuple[int, Meaning]]:
    """Drop the claims of a layer's own fields that only look like ours. What a mapping names always stays."""
    exact = {meaning.column for _, meaning in claims if meaning.rank == 0}
    is_whole = all(name in exact for name in REQUIRED if name in columns)
    is_whole &= not any(meaning.end and meaning.rank < 0 for _, meaning in claims)
    given = {meaning.column for _, meaning in claims if meaning.unit and not meaning.end}
    given |= {"eirp_dbw"} if "eirp_density_dbw_mhz" in given else set()
    squeezed = {squeeze(name) for name in names}
    kept = []
    for place, meaning in claims:
        if meaning.rank > 0:
            if meaning.part == "min" and squeeze(names[place]).replace("min", "max") in squeezed:
                continue  # a bound, not minutes of arc
            if meaning.unit is None and not meaning.end and meaning.column == "eirp_dbw" and "eirp_dbw" in given:
                continue
            if is_whole and meaning.end:
                if meaning.column not in given and meaning.end in ("tx", "rx"):
                    warn(f"{path}: {names[place]!r} is only carried through; drop its {meaning.end!r} to use it")
                continue
        kept.append((place, meaning))
    return kept


def _settle(
    path: Path, names: list[str], claims: list[tuple[int, Meaning]], is_link: bool
) -> dict[Key, list[tuple[int, Meaning]]]:
    """The one header, or the parts of a coordinate, that gives each column."""
    rivals: dict[Key, list[tuple[int, Meaning]]] = {}
    for place, meaning in claims:
        if is_link or meaning.end not in ("a", "b"):
            rivals.setdefault((meaning.end if is_link else "", meaning.column), []).append((place, meaning))
    settled = {}
    for key, group in rivals.items():
        column = key[1]
        best = min(meaning.rank for _, meaning in group)
        group = [claim for claim in group if claim[1].rank == best or (best >= 0 and claim[1].part != "deg")]
        group.sort(key=lambda claim: PARTS.index(claim[1].part))
        headers = " and ".join(repr(names[place]) for place, _ in group)
        if len({meaning.part for _, meaning in group}) < len(group):
            raise InputError(f"{path}: {headers} both give {column}; rename one, or choose with `mapping`")
        if group[0][1].unit is None:
            if squeeze(names[group[0][0]]) == "elevation":
                warn(
                    f"{path}: {headers} is only carried through; name it elevation_deg or ground_elevation_m to use it"
                )
                continue
            raise InputError(
                f"{path}: column {headers} has no known unit; name it {column}, add the unit in brackets "
                f"({listed(filter(None, units_of(column)), 5)}), or give it with `mapping`"
            )
        if group[0][1].part == "deg":
            settled[key] = group
    return settled


def _joined(row: list[Any], group: list[tuple[int, Meaning]]) -> str:
    """A coordinate that is spread over columns, as one cell. An empty part in the middle counts as 0."""
    parts = {meaning.part: spellings.as_text(row[place]) for place, meaning in group}
    sizes = [parts["deg"], parts.get("min", ""), parts.get("sec", "")]
    while len(sizes) > 1 and not sizes[-1]:
        sizes.pop()
    return " ".join([*(size or "0" for size in sizes), parts.get("hemisphere", "")])


def read_sheet(path: Path, vocabulary: Vocabulary, layout: Layout) -> Sheet:
    mapped = {squeeze(str(name)) for name, _ in mapped_columns(layout, vocabulary.columns)}

    @cache
    def is_header(cell: str) -> bool:
        return len(cell) < 100 and (squeeze(cell) in mapped or vocabulary.meaning(cell.strip('" ')) is not None)

    def score(row: Sequence[Any]) -> int:
        return sum(isinstance(cell, str) and is_header(cell) for cell in row)

    rows, shapes = read_table(path, score, layout.layer, layout.encoding)
    if not rows:
        return Sheet([], {}, [])
    scores = [0] if rows[0][0] == 0 else [score(row) for _, row in rows[:HEADER_WITHIN_ROWS]]
    return sheet_of(path, *_split_header(rows, scores, layout.header_row), shapes, vocabulary, layout)


def sheet_of(
    path: Path,
    names: list[str],
    units: list[str],
    data: Rows,
    shapes: Mapping[int, Any],
    vocabulary: Vocabulary,
    layout: Layout,
) -> Sheet:
    """The rows under a header, wherever they came from."""
    columns = vocabulary.columns
    claims = _claims(path, names, units, layout, vocabulary)
    if shapes:
        claims = [(place, m) for place, m in claims if m.column not in ("lat", "lon") or m.rank < 2]
    is_line = "role" in columns and any("Line" in shape.geom_type for shape in shapes.values())
    if not is_line:
        claims = _without_strays(path, names, claims, columns)
    is_link = is_line or len({meaning.end for _, meaning in claims if meaning.column == "lat"} - {""}) > 1
    settled = _settle(path, names, claims, is_link)
    places = {key: [place for place, _ in group] for key, group in settled.items()}
    used = {place for group in places.values() for place in group}
    carried = [place for place, name in enumerate(names) if name and place not in used]
    extras = list(zip(free_names((names[place] for place in carried), columns), carried, strict=True))
    numeric = [group[0] for (_, column), group in places.items() if columns[column] is float]
    marks = layout.decimal or spellings.decimal_marks({r[i] for _, r in data for i in numeric if i < len(r)})
    plan = [(*key, *group[0], group if len(group) > 1 else None, columns[key[1]]) for key, group in settled.items()]
    ends, width = {"", *(end for end, _ in settled)}, len(names)

    def entries() -> Iterator[Entry]:
        for number, row in data:
            row += [""] * (width - len(row))
            cells: dict[str, dict[str, Any]] = {end: {} for end in ends}
            faults = {("", "row"): "has more cells than the header"} if any(row[width:]) else {}
            for end, column, place, meaning, group, kind in plan:
                if (value := row[place]) == "":
                    continue
                if kind is str:
                    cells[end][column] = spellings.as_text(value)
                    continue
                try:
                    cells[end][column] = _convert(
                        _joined(row, group) if group else value, column, meaning.unit or SAME, marks
                    )
                    if column == "eirp_density_dbw_mhz" and meaning.unit in PER_HERTZ:
                        cells[end][IS_SPECTRAL] = True
                except ValueError as error:
                    if str(value).lower() not in _NOTHING:
                        cells[end][column], faults[end, column] = str(value), str(error)
            others = {name: spellings.as_text(row[place]) or None for name, place in extras}
            yield Entry(number, cells, row, faults, others, shapes.get(number))

    return Sheet(entries() if data else [], places, [name for name, _ in extras], bool(shapes))
