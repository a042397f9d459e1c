"""GeoJSON files (RFC 7946): one layer, with the record of its runs in an extra member, `runs`."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry import shape

from geoitu.errors import InputError
from geoitu.stores.files import replacing
from geoitu.stores.layers import Box, Change, Key, Layer, Row, Styling
from geoitu.stores.runs import RUNS


def _dumps(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _common_kind(kinds: set[type]) -> type:
    """The type of a field whose values have these types."""
    if len(kinds) == 1:
        return next(iter(kinds))
    return float if kinds == {int, float} else str


def _field_kinds(features: Iterable[dict[str, Any]]) -> dict[str, type]:
    """The type of each field, judged by its values, since GeoJSON declares none."""
    kinds_of: dict[str, set[type]] = {}
    for feature in features:
        for name, value in (feature.get("properties") or {}).items():
            kinds = kinds_of.setdefault(name, set())
            if value is not None:
                kinds.add(type(value))
    return {name: _common_kind(kinds) for name, kinds in kinds_of.items()}


def _without_geometry(row: Row) -> Row:
    return {name: value for name, value in row.items() if name != "geometry"}


class GeoJson:
    """A `Store` in a GeoJSON file, which need not exist yet. Each commit writes the whole file anew."""

    single_layer = True

    def __init__(self, path: Path, styling: Styling) -> None:
        self._path = path
        self._styling = styling
        self.label = str(path)

    def _read(self) -> bytes:
        return self._path.read_bytes()

    @cached_property
    def _features(self) -> dict[str, list[dict[str, Any]]]:
        """The features of the file's layer, and its runs as features too, by layer name. The file is read once."""
        if not self._path.exists() or not self._path.stat().st_size:
            return {}
        text = self._read()
        try:
            document = json.loads(text)
            crs = document.get("crs")
            if crs and not re.search("CRS84|4326", json.dumps(crs)):
                raise InputError(f"{self.label}: has been moved out of EPSG:4326; convert it back")
            features = {str(document.get("name")): list(document["features"])}
            runs = [{"properties": run} for run in document.get(RUNS.name, [])]
            if runs:
                features[RUNS.name] = runs
            return features
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{self.label}: exists, and is not a GeoJSON feature collection") from error

    def _forget_features(self) -> None:
        """Have the file read again when it is next needed."""
        self.__dict__.pop("_features", None)

    def check_writable(self, names: Collection[str]) -> None:
        """Nothing to check: a file in another coordinate system is refused when it is read."""

    def locked(self) -> AbstractContextManager[object]:
        """Takes no lock, since the run's journal has one. Another run may have written before that, so read again."""
        self._forget_features()
        return nullcontext()

    def layers(self) -> dict[str, dict[str, type]]:
        """The type of each field of each layer."""
        return {name: _field_kinds(features) for name, features in self._features.items()}

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        """A layer's rows: these `fields`, or else all and the geometry. There is no index, so `at` is ignored."""
        for feature in self._features[name]:
            values = feature["properties"]
            if fields is not None:
                yield {field: values.get(field) for field in fields}
            elif feature.get("geometry"):
                yield values | {"geometry": shape(feature["geometry"])}
            else:
                yield dict(values)

    def _rows_after(self, change: Change) -> Iterator[Row]:
        """The layer's rows once the change is made. A row that is written again keeps the fields that a user added."""
        layer = change.layer
        stale_keys = set(change.stale)
        our_fields = (*layer.fields, "geometry")
        stored_rows = self.rows(layer.name) if layer.name in self._features else ()

        def identity(row: Row) -> Key:
            return tuple(map(row.get, layer.identity))

        kept_rows = []
        users_fields: dict[Key, Row] = {}
        for row in stored_rows:
            if change.replace or layer.key_of(row) in stale_keys:
                added = {name: value for name, value in row.items() if name not in our_fields}
                if added:
                    users_fields[identity(row)] = added
            else:
                kept_rows.append(row | change.patches.get(layer.key_of(row), {}))
        yield from kept_rows
        for row in change.rows:
            yield {name: row.get(name) for name in our_fields} | users_fields.get(identity(row), {})

    def commit(self, changes: Sequence[Change]) -> None:
        """Make the first change, which is to the file's one layer, and any to the runs. Others are ignored."""
        runs: list[Row] = []
        for change in changes:
            if change.layer.name == RUNS.name:
                runs += map(_without_geometry, self._rows_after(change))
        with replacing(self._path) as scratch:
            self._write(scratch, changes[0].layer, self._rows_after(changes[0]), runs)
        self._forget_features()

    def _text(self, layer: Layer, rows: Iterable[Row], runs: Sequence[Row]) -> Iterator[str]:
        """The GeoJSON document, piece by piece, with a line for each feature."""
        yield f'{{"type": "FeatureCollection", "name": {_dumps(layer.name)},\n"runs": {_dumps(runs)},\n"features": ['
        separator = "\n"
        for row in rows:
            properties = _dumps(_without_geometry(row))
            geometry = shapely.to_geojson(row.get("geometry")) or "null"
            yield f'{separator}{{"type": "Feature", "properties": {properties}, "geometry": {geometry}}}'
            separator = ",\n"
        yield "\n]}\n"

    def _write(self, path: Path, layer: Layer, rows: Iterable[Row], runs: Sequence[Row]) -> None:
        with path.open("w", encoding="utf-8") as file:
            file.writelines(self._text(layer, rows, runs))
