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

# Rows go to GDAL in batches of about so many vertices, so that a large layer is never in memory whole.
_BATCH_POINTS = 500_000
# A row's fields count as so many vertices.
_POINTS_PER_ROW = 50
# What fills an array in the place of a missing value. A mask makes it NULL.
_BLANKS = {str: None, float: np.nan, int: 0, bool: False}
_KINDS = {"REAL": float, "DOUBLE": float, "FLOAT": float, "INTEGER": int, "MEDIUMINT": int, "BOOLEAN": bool}
_WGS84_SRS_ID = 4326

# The table in which QGIS looks for a layer's style
_STYLES = Layer(
    "layer_styles",
    None,
    ("f_table_name",),
    dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName"), str)
    | {"styleQML": str, "styleSLD": str, "useAsDefault": bool}
    | dict.fromkeys(("description", "owner", "ui", "update_time"), str),
)


class _GeometryColumn(NamedTuple):
    """A layer's column of geometry, with its coordinate system and the table of its spatial index, if any."""

    name: str
    srs_id: int
    crs_code: str  # such as EPSG:4326
    crs_wkt: str
    rtree: str | None


def _batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """Split rows into batches of about `_BATCH_POINTS`. There is always one, so that an empty layer is made too."""
    batch: list[Row] = []
    points = 0
    for row in rows:
        if points > _BATCH_POINTS:
            yield batch
            batch = []
            points = 0
        batch.append(row)
        points += _POINTS_PER_ROW + shapely.get_num_coordinates(row.get("geometry"))
    yield batch


def _as_arrays(layer: Layer, rows: Sequence[Row]) -> tuple[list[Array], list[Array]]:
    """For each field an array of its values, and a mask that is true where a value is missing."""
    columns: list[Array] = []
    masks = []
    for name, kind in layer.fields.items():
        values = [row.get(name) for row in rows]
        filled = [_BLANKS[kind] if value is None else value for value in values]
        columns.append(np.array(filled, dtype=object if kind is str else kind))
        masks.append(np.array([value is None for value in values], dtype=bool))
    return columns, masks


def _write_layer(path: Path, layer: Layer, rows: Iterable[Row]) -> None:
    """Have GDAL write the rows as a new layer of the file."""
    # Results are written last, so nothing needs its data frames afterward.
    pyogrio = import_lean("pyogrio", without=("geopandas", "pandas", "pyarrow"))

    for index, batch in enumerate(_batches(rows)):
        columns, masks = _as_arrays(layer, batch)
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


def _options_of_run(changes: Sequence[Change]) -> dict[str, Any]:
    """The options of the last run that these changes record, or none."""
    runs: list[Row] = []
    for change in changes:
        # Rows that are not a list can be read only once, and that is for writing them.
        if change.layer.name == "runs" and isinstance(change.rows, list):
            runs += change.rows
    return json.loads(runs[-1]["options"]) if runs else {}


def _style_row(layer_name: str, qml: str) -> Row:
    """The row of `layer_styles` that makes `qml` a layer's default style."""
    return dict.fromkeys(_STYLES.fields, "") | {
        "f_table_name": layer_name,
        "f_geometry_column": "geom",
        "styleName": "geoitu",
        "styleQML": qml,
        "useAsDefault": True,
        "update_time": None,
    }


class GeoPackage:
    """A `Store` in a GeoPackage file, which need not exist yet."""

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
                raise self._locked_error() from error
            raise InputError(f"{self.label}: is not a readable GeoPackage ({error})") from error

    def _locked_error(self) -> OutputError:
        return OutputError(f"{self.label}: is locked by another program. Save or close its edits there, and run again")

    def _geometry_columns(self) -> dict[str, _GeometryColumn]:
        """The geometry column of each layer that has one."""
        if not self._exists():
            return {}
        if not list(self._query("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'")):
            return {}
        records = self._query(
            "SELECT lower(table_name), column_name, srs_id, organization || ':' || organization_coordsys_id,"
            " definition, (SELECT name FROM sqlite_master WHERE name = 'rtree_' || table_name || '_' || column_name)"
            " FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
        )
        return {table: _GeometryColumn(*values) for table, *values in records}

    def layers(self) -> dict[str, dict[str, type]]:
        """The type of each field of each layer, apart from the feature id and the geometry."""
        if not self._exists():
            return {}
        geometry_columns = self._geometry_columns()
        layers: dict[str, dict[str, type]] = {}
        for table, column, sql_type, is_primary_key in self._query(
            "SELECT lower(table_name), name, type, pk FROM gpkg_contents, pragma_table_info(table_name)"
        ):
            fields = layers.setdefault(table, {})
            is_geometry = table in geometry_columns and column == geometry_columns[table].name
            if not (is_primary_key or is_geometry):
                fields[column] = _KINDS.get(sql_type, str)
        return layers

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        """A layer's rows: these `fields`, or else all and the geometry. A spatial index skips those outside `at`."""
        kinds = self.layers()[name]
        geometry_column = self._geometry_columns().get(name)
        where = ""
        if at and geometry_column and geometry_column.rtree and geometry_column.srs_id == _WGS84_SRS_ID:
            west, south, east, north = map(float, at)
            overlaps = f"maxx >= {west!r} AND maxy >= {south!r} AND minx <= {east!r} AND miny <= {north!r}"
            where = f"WHERE rowid IN (SELECT id FROM {quoted(geometry_column.rtree)} WHERE {overlaps})"
        names = list(kinds if fields is None else fields)
        wanted_geometry = geometry_column if fields is None else None
        columns = ", ".join(map(quoted, [*names, wanted_geometry.name] if wanted_geometry else names))
        boolean_fields = [field for field in names if kinds[field] is bool]
        for values in self._query(f"SELECT {columns} FROM {quoted(name)} {where} ORDER BY rowid"):
            row: Row = dict(zip(names, values, strict=False))
            for field in boolean_fields:  # SQLite stores them as 0 and 1
                if row[field] is not None:
                    row[field] = bool(row[field])
            if wanted_geometry:
                row["geometry"] = self._geometry_in_wgs84(name, wanted_geometry, values[-1])
            yield row

    def _geometry_in_wgs84(self, name: str, column: _GeometryColumn, blob: bytes | None) -> shapely.Geometry | None:
        """Decode a geometry of the layer `name`, which a user may have reprojected."""
        geometry = _gpkg_sql.geometry_of(blob)
        if geometry is None or column.srs_id == _WGS84_SRS_ID:
            return geometry
        crs = column.crs_code if column.crs_code.upper().startswith("EPSG:") else column.crs_wkt
        try:
            return in_wgs84(geometry, crs)
        except InputError:
            raise InputError(f"{self.label}: its layer {name!r} has no known coordinate system") from None

    def check_writable(self, names: Collection[str]) -> None:
        """Refuse if one of these layers was written by geoitu and has since been reprojected."""
        for name, column in self._geometry_columns().items():
            is_reprojected = name in names and column.srs_id != _WGS84_SRS_ID
            if is_reprojected and STAMP.keys() <= self.layers()[name].keys():
                raise InputError(
                    f"{self.label}: its layer {name!r} has been moved to {column.crs_code}, and geoitu writes"
                    " EPSG:4326. Export it to a new file, which converts it back, and write to that"
                )

    def locked(self) -> AbstractContextManager[object]:
        """Takes no lock: that of the run's journal, which lies beside the file, already keeps other runs off."""
        return nullcontext()

    def _missing_styles(self, changes: Sequence[Change]) -> Iterator[Change]:
        """The change that gives each written layer its QGIS style. A stored style stays, as it may be the user's."""
        unstyled = {change.layer.name for change in changes}
        if _STYLES.name in self.layers():
            unstyled -= {row["f_table_name"] for row in self.rows(_STYLES.name, ["f_table_name"])}
        options = _options_of_run(changes)
        styles = {name: self._styling.qml(name, options) for name in sorted(unstyled)}
        rows = [_style_row(name, qml) for name, qml in styles.items() if qml]
        if rows:
            yield Change(_STYLES, rows)

    def commit(self, changes: Sequence[Change]) -> None:
        """Make all the changes, or none."""
        changes = [*changes, *self._missing_styles(changes)]
        if self._exists():
            self._update(changes)
        else:
            self._create(changes)

    def _create(self, changes: Sequence[Change]) -> None:
        with replacing(self._path) as scratch:
            for change in changes:
                _write_layer(scratch, change.layer, change.rows)
            # A deleted file of this name may have left its journals, which SQLite would apply to the new one.
            for ending in ("-wal", "-shm", "-journal"):
                Path(f"{self._path}{ending}").unlink(missing_ok=True)

    def _update(self, changes: Sequence[Change]) -> None:
        with scratch_beside(self._path) as scratch:
            for change in changes:
                _write_layer(scratch, change.layer, change.rows)
            try:
                _gpkg_sql.merge(self._path, scratch, changes)
            except sqlite3.Error as error:
                if "locked" in str(error):
                    raise self._locked_error() from error
                raise OSError(str(error)) from error
