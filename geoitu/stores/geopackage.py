"""GeoPackage files.

GDAL writes the new rows to a scratch file. That becomes the output, or, where one exists and
QGIS may have it open, is copied into it in one SQLite transaction.
"""

import json
import sqlite3
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu._lazy import import_lean
from geoitu.errors import InputError, OutputError
from geoitu.stores import _gpkg_sql
from geoitu.stores._gpkg_sql import quoted
from geoitu.stores.crs import in_wgs84
from geoitu.stores.files import replacing, scratch_beside
from geoitu.stores.layers import STAMP, Box, Change, Layer, Row, Styling

_BATCH_POINTS = 500_000
_BLANKS = {str: None, float: np.nan, int: 0, bool: False}
_KINDS = {"REAL": float, "DOUBLE": float, "FLOAT": float, "INTEGER": int, "MEDIUMINT": int, "BOOLEAN": bool}


_STYLES = Layer(
    "layer_styles",
    None,
    ("f_table_name",),
    dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName"), str)
    | {"styleQML": str, "styleSLD": str, "useAsDefault": bool}
    | dict.fromkeys(("description", "owner", "ui", "update_time"), str),
)


class _Shape(NamedTuple):
    """A layer's column of geometry, its coordinate system, and its spatial index."""

    column: str
    srs_id: int
    code: str
    definition: str
    rtree: str | None


def _batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """At least one batch, so that an empty layer is made too."""
    batch: list[Row] = []
    points = 0
    for row in rows:
        if points > _BATCH_POINTS:
            yield batch
            batch, points = [], 0
        batch.append(row)
        points += 50 + shapely.get_num_coordinates(row.get("geometry"))
    yield batch


def _write_layer(path: Path, layer: Layer, rows: Iterable[Row]) -> None:
    # Results are written last, so nothing needs its data frames afterward.
    pyogrio = import_lean("pyogrio", without=("geopandas", "pandas", "pyarrow"))

    for index, batch in enumerate(_batches(rows)):
        columns: list[Array] = []
        masks = []
        for name, kind in layer.fields.items():
            values = [row.get(name) for row in batch]
            filled = [_BLANKS[kind] if value is None else value for value in values]
            columns.append(np.array(filled, dtype=object if kind is str else kind))
            masks.append(np.array([value is None for value in values], dtype=bool))
        shapes = np.array([row.get("geometry") for row in batch], dtype=object)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", message=".*(file|filename) extension")
                pyogrio.raw.write(
                    str(path),
                    shapely.to_wkb(shapes) if layer.geometry else None,
                    columns,
                    list(layer.fields),
                    field_mask=masks,
                    layer=layer.name,
                    driver="GPKG",
                    geometry_type=layer.geometry,
                    crs="EPSG:4326" if layer.geometry else None,
                    append=index > 0,
                    # GDAL before 3.7 warns of newer versions.
                    dataset_options={"VERSION": "1.2"},
                )
        except RuntimeError as error:
            raise OSError(str(error)) from error


class GeoPackage:
    single_layer = False

    def __init__(self, path: Path, styling: Styling) -> None:
        self._path = path
        self._styling = styling
        self.label = str(path)

    def _exists(self) -> bool:
        return self._path.exists() and self._path.stat().st_size > 0

    def _query(self, sql: str) -> Iterator[tuple[Any, ...]]:
        try:
            with closing(_gpkg_sql.connect(self._path)) as database:
                yield from database.execute(sql)
        except sqlite3.Error as error:
            if "locked" in str(error):
                raise self._locked() from error
            raise InputError(f"{self.label}: is not a readable GeoPackage ({error})") from error

    def _locked(self) -> OutputError:
        return OutputError(f"{self.label}: is locked by another program. Save or close its edits there, and run again")

    def _shapes(self) -> dict[str, _Shape]:
        if not self._exists() or not list(
            self._query("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'")
        ):
            return {}
        found = self._query(
            "SELECT lower(table_name), column_name, srs_id, organization || ':' || organization_coordsys_id,"
            " definition, (SELECT name FROM sqlite_master WHERE name = 'rtree_' || table_name || '_' || column_name)"
            " FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
        )
        return {name: _Shape(*values) for name, *values in found}

    def layers(self) -> dict[str, dict[str, type]]:
        layers, shapes = dict[str, dict[str, type]](), self._shapes()
        if self._exists():
            for table, name, kind, is_key in self._query(
                "SELECT lower(table_name), name, type, pk FROM gpkg_contents, pragma_table_info(table_name)"
            ):
                fields = layers.setdefault(table, {})
                if not is_key and (table not in shapes or name != shapes[table].column):
                    fields[name] = _KINDS.get(kind, str)
        return layers

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        kinds, shape = self.layers()[name], self._shapes().get(name)
        names, where = list(kinds if fields is None else fields), ""
        if shape and at and shape.rtree and shape.srs_id == 4326:
            box = "maxx >= {!r} AND maxy >= {!r} AND minx <= {!r} AND miny <= {!r}".format(*map(float, at))
            where = f"WHERE rowid IN (SELECT id FROM {quoted(shape.rtree)} WHERE {box})"
        shape = shape if fields is None else None
        columns = ", ".join(map(quoted, [*names, shape.column] if shape else names))
        switches = [key for key in names if kinds[key] is bool]
        for values in self._query(f"SELECT {columns} FROM {quoted(name)} {where} ORDER BY rowid"):
            row: Row = dict(zip(names, values, strict=False))
            row |= {key: bool(row[key]) for key in switches if row[key] is not None}
            yield row | {"geometry": self._in_wgs84(name, shape, values[-1])} if shape else row

    def _in_wgs84(self, name: str, shape: _Shape, blob: bytes | None) -> shapely.Geometry | None:
        if (geometry := _gpkg_sql.geometry_of(blob)) is None or shape.srs_id == 4326:
            return geometry
        try:
            return in_wgs84(geometry, shape.code if shape.code.upper().startswith("EPSG:") else shape.definition)
        except InputError:
            raise InputError(f"{self.label}: its layer {name!r} has no known coordinate system") from None

    def check_writable(self, names: Collection[str]) -> None:
        for name, shape in self._shapes().items():
            if name in names and shape.srs_id != 4326 and STAMP.keys() <= self.layers()[name].keys():
                raise InputError(
                    f"{self.label}: its layer {name!r} has been moved to {shape.code}, and geoitu writes EPSG:4326."
                    " Export it to a new file, which converts it back, and write to that"
                )

    def locked(self) -> AbstractContextManager[object]:
        """A run's journal lies beside the file, and its lock keeps other runs off."""
        return nullcontext()

    def _styles_for(self, changes: Sequence[Change]) -> Iterator[Change]:
        """QGIS opens a layer with the style that its file holds. One that is there already may be the user's."""
        held = self.rows(_STYLES.name, ["f_table_name"]) if _STYLES.name in self.layers() else ()
        names = {change.layer.name for change in changes} - {row["f_table_name"] for row in held}
        runs = [row for own in changes if own.layer.name == "runs" and isinstance(own.rows, list) for row in own.rows]
        options = json.loads(runs[-1]["options"]) if runs else {}
        rows = [
            dict.fromkeys(_STYLES.fields, "")
            | {"f_table_name": name, "f_geometry_column": "geom", "styleName": "geoitu", "update_time": None}
            | {"styleQML": style, "useAsDefault": True}
            for name in sorted(names)
            if (style := self._styling.qml(name, options))
        ]
        if rows:
            yield Change(_STYLES, rows)

    def commit(self, changes: Sequence[Change]) -> None:
        is_new, changes = not self._exists(), [*changes, *self._styles_for(changes)]
        with (replacing if is_new else scratch_beside)(self._path) as scratch:
            for change in changes:
                _write_layer(scratch, change.layer, change.rows)
            if is_new:
                # SQLite would take those of a deleted namesake for the new file's own.
                for ending in ("-wal", "-shm", "-journal"):
                    Path(f"{self._path}{ending}").unlink(missing_ok=True)
                return
            try:
                _gpkg_sql.merge(self._path, scratch, changes)
            except sqlite3.Error as error:
                raise (self._locked() if "locked" in str(error) else OSError(str(error))) from error
