"""GeoJSON files (RFC 7946): one layer, with the runs as a foreign member."""

import json
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry import shape

from geoitu.errors import InputError
from geoitu.io.files import replacing
from geoitu.io.output.layers import Change, Row
from geoitu.io.output.schema import RUNS


def _dumps(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


class GeoJson:
    single_layer = True

    def __init__(self, path: Path) -> None:
        self._path, self.label = path, str(path)

    @cached_property
    def _held(self) -> dict[str, list[dict[str, Any]]]:
        """The features of each layer."""
        if not self._path.exists() or not self._path.stat().st_size:
            return {}
        try:
            document = json.loads(self._path.read_bytes())
            runs = [{"properties": run} for run in document.get(RUNS.name, [])]
            return {str(document.get("name")): list(document["features"])} | ({RUNS.name: runs} if runs else {})
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{self.label}: exists, and is not a GeoJSON feature collection") from error

    def layers(self) -> dict[str, dict[str, type]]:
        return {
            name: {key: type(value) for feature in features for key, value in (feature["properties"] or {}).items()}
            for name, features in self._held.items()
        }

    def rows(self, name: str, fields: Sequence[str] | None = None) -> Iterator[Row]:
        for feature in self._held[name]:
            values = feature["properties"]
            if fields is not None:
                yield {field: values.get(field) for field in fields}
            else:
                yield values | ({"geometry": shape(feature["geometry"])} if feature.get("geometry") else {})

    def _after(self, change: Change) -> Iterator[Row]:
        layer, stale = change.layer, set(change.stale)
        held = () if change.replace or layer.name not in self._held else self.rows(layer.name)
        new = ({name: row.get(name) for name in (*layer.fields, "geometry")} for row in change.rows)
        return chain((row for row in held if layer.key_of(row) not in stale), new)

    def commit(self, changes: Sequence[Change]) -> None:
        runs = [row for change in changes if change.layer.name == RUNS.name for row in self._after(change)]
        runs = [{name: value for name, value in run.items() if name != "geometry"} for run in runs]
        with replacing(self._path) as scratch, scratch.open("w", encoding="utf-8") as file:
            file.write(f'{{"type": "FeatureCollection", "name": {_dumps(changes[0].layer.name)},\n')
            file.write(f'"runs": {_dumps(runs)},\n"features": [')
            for index, row in enumerate(self._after(changes[0])):
                geometry = shapely.to_geojson(row.pop("geometry", None)) or "null"
                file.write(f'{"," * bool(index)}\n{{"type": "Feature", "properties": {_dumps(row)}, ')
                file.write(f'"geometry": {geometry}}}')
            file.write("\n]}\n")
        self.__dict__.pop("_held", None)
