"""GeoJSON files (RFC 7946): one layer, with the runs as a foreign member."""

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
from geoitu.stores.layers import Box, Change, Layer, Row, Styling
from geoitu.stores.runs import RUNS


def _dumps(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _kinds(features: Iterable[dict[str, Any]]) -> dict[str, type]:
    seen: dict[str, set[type]] = {}
    for feature in features:
        for name, value in (feature.get("properties") or {}).items():
            seen.setdefault(name, set()).update(() if value is None else [type(value)])
    return {name: s.pop() if len(s) == 1 else float if s == {int, float} else str for name, s in seen.items()}


class GeoJson:
    single_layer = True

    def __init__(self, path: Path, styling: Styling) -> None:
        self._path = path
        self._styling = styling
        self.label = str(path)

    def _read(self) -> bytes:
        return self._path.read_bytes()

    @cached_property
    def _held(self) -> dict[str, list[dict[str, Any]]]:
        """The features of each layer."""
        if not self._path.exists() or not self._path.stat().st_size:
            return {}
        text = self._read()
        try:
            document = json.loads(text)
            if (crs := document.get("crs")) and not re.search("CRS84|4326", json.dumps(crs)):
                raise InputError(f"{self.label}: has been moved out of EPSG:4326; convert it back")
            runs = [{"properties": run} for run in document.get(RUNS.name, [])]
            return {str(document.get("name")): list(document["features"])} | ({RUNS.name: runs} if runs else {})
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{self.label}: exists, and is not a GeoJSON feature collection") from error

    def check_writable(self, names: Collection[str]) -> None:
        """Reading it has refused another coordinate system."""

    def locked(self) -> AbstractContextManager[object]:
        """The journal's lock keeps other runs off, but one may have ended since the last look."""
        self.__dict__.pop("_held", None)
        return nullcontext()

    def layers(self) -> dict[str, dict[str, type]]:
        return {name: _kinds(features) for name, features in self._held.items()}

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        for feature in self._held[name]:
            values = feature["properties"]
            if fields is not None:
                yield {field: values.get(field) for field in fields}
            else:
                yield values | ({"geometry": shape(feature["geometry"])} if feature.get("geometry") else {})

    def _after(self, change: Change) -> Iterator[Row]:
        layer, stale = change.layer, set(change.stale)
        kept, added = [], {}
        for row in self.rows(layer.name) if layer.name in self._held else ():
            if not (change.replace or layer.key_of(row) in stale):
                kept.append(row | change.patches.get(layer.key_of(row), {}))
            elif own := {name: value for name, value in row.items() if name not in (*layer.fields, "geometry")}:
                added[tuple(map(row.get, layer.identity))] = own
        yield from kept
        for row in change.rows:
            yield {name: row.get(name) for name in (*layer.fields, "geometry")} | added.get(
                tuple(map(row.get, layer.identity)), {}
            )

    def commit(self, changes: Sequence[Change]) -> None:
        runs = [row for change in changes if change.layer.name == RUNS.name for row in self._after(change)]
        runs = [{name: value for name, value in run.items() if name != "geometry"} for run in runs]
        with replacing(self._path) as scratch:
            self._write(scratch, changes[0].layer, self._after(changes[0]), runs)
        self.__dict__.pop("_held", None)

    def _text(self, layer: Layer, rows: Iterable[Row], runs: Sequence[Row]) -> Iterator[str]:
        yield f'{{"type": "FeatureCollection", "name": {_dumps(layer.name)},\n"runs": {_dumps(runs)},\n"features": ['
        for index, row in enumerate(rows):
            values = {name: value for name, value in row.items() if name != "geometry"}
            yield f'{"," * bool(index)}\n{{"type": "Feature", "properties": {_dumps(values)}, '
            yield f'"geometry": {shapely.to_geojson(row.get("geometry")) or "null"}}}'
        yield "\n]}\n"

    def _write(self, path: Path, layer: Layer, rows: Iterable[Row], runs: Sequence[Row]) -> None:
        with path.open("w", encoding="utf-8") as file:
            file.writelines(self._text(layer, rows, runs))
