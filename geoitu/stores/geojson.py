"""GeoJSON files (RFC 7946). GIS programs see one layer; the others lie in two extra members, `runs` and `geoitu`.

`geoitu` has for each side layer the `types` of its fields, and its `rows`.
"""

import hashlib
import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import shapely
from shapely.geometry import shape

from geoitu.errors import InputError
from geoitu.stores.file_store import FileStore
from geoitu.stores.files import replacing
from geoitu.stores.layers import Box, Change, Layer, Row, rows_after
from geoitu.stores.runs import RUNS

_SIDE_MEMBER = "geoitu"
_KIND_NAMED = {kind.__name__: kind for kind in (str, float, int, bool)}


def _dumps(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _common_kind(kinds: set[type]) -> type:
    """The type of a field whose values have these types."""
    if len(kinds) == 1:
        return next(iter(kinds))
    return float if kinds == {int, float} else str


def _field_kinds(rows: Iterable[Row]) -> dict[str, type]:
    """The type of each field, judged by its values, since GeoJSON declares none."""
    kinds_of: dict[str, set[type]] = {}
    for row in rows:
        for name, value in _without_geometry(row).items():
            kinds = kinds_of.setdefault(name, set())
            if value is not None:
                kinds.add(type(value))
    return {name: _common_kind(kinds) for name, kinds in kinds_of.items()}


def _without_geometry(row: Row) -> Row:
    return {name: value for name, value in row.items() if name != "geometry"}


def _geometry_text(row: Row) -> str:
    return str(shapely.to_geojson(row.get("geometry")) or "null")


class Table(NamedTuple):
    """A layer's fields and rows."""

    fields: Mapping[str, type]
    rows: Iterable[Row]


@dataclass
class Document:
    """A file as it was read. The geometry of its rows is still GeoJSON, since many reads do not need it."""

    label: str
    main_layer: str | None = None
    tables: dict[str, Table] = field(default_factory=dict)

    def layers(self) -> dict[str, dict[str, type]]:
        return {name: dict(table.fields) for name, table in self.tables.items()}

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        """There is no index, so `at` is ignored."""
        if name not in self.tables:
            return
        for number, stored in enumerate(self.tables[name].rows, 1):
            row = dict(stored) if fields is None else {wanted: stored.get(wanted) for wanted in fields}
            if row.get("geometry") is not None:
                try:
                    row["geometry"] = shape(row["geometry"])
                except (shapely.errors.ShapelyError, ValueError, LookupError, TypeError, AttributeError) as error:
                    raise InputError(f"{self.label}: feature {number} of {name!r} has a malformed geometry") from error
            yield row


def _row_of_feature(label: str, number: int, feature: Any) -> Row:
    if not isinstance(feature, dict) or not isinstance(feature.get("properties"), dict | None):
        fault = "null" if feature is None else "not a GeoJSON feature"
        raise InputError(f"{label}: feature {number} is {fault}. Remove it or correct it")
    return {**(feature.get("properties") or {}), "geometry": feature.get("geometry") or None}


def _parse(label: str, text: bytes) -> Document:
    document = Document(label)
    try:
        members = json.loads(text)
        crs = members.get("crs")
        if crs and not re.search("CRS84|4326", json.dumps(crs)):
            raise InputError(f"{label}: has been moved out of EPSG:4326; convert it back")
        rows = [_row_of_feature(label, number, feature) for number, feature in enumerate(members["features"], 1)]
        has_only_side_layers = _SIDE_MEMBER in members and "name" not in members and not rows
        if not has_only_side_layers:
            document.main_layer = str(members.get("name"))
            document.tables[document.main_layer] = Table(_field_kinds(rows), rows)
        if runs := members.get(RUNS.name):
            document.tables[RUNS.name] = Table(_field_kinds(runs), runs)
        for name, side in members.get(_SIDE_MEMBER, {}).items():
            declared = {column: _KIND_NAMED.get(kind, str) for column, kind in side["types"].items()}
            added = {column: kind for column, kind in _field_kinds(side["rows"]).items() if column not in declared}
            document.tables.setdefault(name, Table(declared | added, side["rows"]))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{label}: exists, and is not a GeoJSON feature collection") from error
    return document


class Draft(NamedTuple):
    """A file as it is to be written. Its rows can be read once."""

    name: str | None
    rows: Iterable[Row]
    runs: list[Row]
    sides: dict[str, Table]
    # The main layer, if the commit changes it
    changed_layer: Layer | None


def _draft(stored: Document, changes: Sequence[Change]) -> Draft:
    """What the changes make of a file. The first that is not to the runs or a side layer gives its main layer."""
    change_of = {change.layer.name: change for change in changes}
    shown = [name for name, change in change_of.items() if not change.layer.is_side and name != RUNS.name]
    main_name = shown[0] if shown else stored.main_layer
    is_same_result = stored.main_layer in (None, main_name)
    kept = [name for name in stored.tables if is_same_result or name == RUNS.name]

    tables = {name: Table(stored.tables[name].fields, stored.rows(name)) for name in kept}
    for name, change in change_of.items():
        if name not in shown[1:]:
            before = tables.get(name, Table({}, []))
            tables[name] = Table({**before.fields, **change.layer.fields}, rows_after(change, before.rows))
    runs = list(tables.pop(RUNS.name).rows) if RUNS.name in tables else []
    rows = [] if main_name is None else tables.pop(main_name).rows
    changed_layer = change_of[main_name].layer if main_name in change_of else None
    return Draft(main_name, rows, runs, tables, changed_layer)


def _lines(items: Iterable[str]) -> Iterator[str]:
    """A JSON array, with a line for each item."""
    yield "["
    separator = "\n"
    for item in items:
        yield separator + item
        separator = ",\n"
    yield "\n]"


def _feature_text(row: Row) -> str:
    return f'{{"type": "Feature", "properties": {_dumps(_without_geometry(row))}, "geometry": {_geometry_text(row)}}}'


def _side_row_text(row: Row) -> str:
    return _dumps(row | {"geometry": json.loads(_geometry_text(row))} if "geometry" in row else row)


def text_of(draft: Draft) -> Iterator[str]:
    """The GeoJSON document, piece by piece."""
    yield '{"type": "FeatureCollection",'
    if draft.name is not None:
        yield f' "name": {_dumps(draft.name)},'
    yield f'\n"runs": {_dumps(draft.runs)},\n"features": '
    yield from _lines(map(_feature_text, draft.rows))
    if draft.sides or draft.name is None:
        # After the features, since GDAL tells a file's format by its start
        yield f',\n"{_SIDE_MEMBER}": {{'
        separator = "\n"
        for name, table in draft.sides.items():
            types = {column: kind.__name__ for column, kind in table.fields.items()}
            yield f'{separator}{_dumps(name)}: {{"types": {_dumps(types)}, "rows": '
            yield from _lines(map(_side_row_text, table.rows))
            yield "}"
            separator = ",\n"
        yield "}"
    yield "}\n"


class GeoJson(FileStore[Document]):
    """A `Store` in a GeoJSON file, which need not exist yet. Each commit writes the whole file anew."""

    single_layer = True
    # The digest of the text that was last read, and its document. Parsing takes much longer than reading.
    _parsed: tuple[bytes, Document] | None = None

    def _read(self) -> bytes:
        return self._path.read_bytes()

    def _open(self) -> AbstractContextManager[Document]:
        if not self._exists():
            return nullcontext(Document(self.label))
        text = self._read()
        digest = hashlib.sha256(text).digest()
        parsed = self._parsed
        if parsed is None or parsed[0] != digest:
            parsed = self._parsed = (digest, _parse(self.label, text))
        return nullcontext(parsed[1])

    def main_layer(self) -> str | None:
        with self._snapshots.reader() as document:
            return document.main_layer

    def check_writable(self, layers: Collection[Layer]) -> None:
        """Nothing to check: a file in another coordinate system is refused when it is read."""

    def commit(self, changes: Sequence[Change]) -> None:
        """Make the changes to the main layer, the side layers and the runs. Any others are ignored.

        A main layer of another name takes the place of the old one and of its side layers. The runs stay.
        """
        if not changes:
            return
        with self.locked():
            with self._snapshots.reader() as stored, replacing(self._path) as scratch:
                self._write(scratch, _draft(stored, changes))
            self._snapshots.refresh()

    def _write(self, path: Path, draft: Draft) -> None:
        with path.open("w", encoding="utf-8") as file:
            file.writelines(text_of(draft))
