"""Read a GeoPackage in one SQLite transaction."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakSet

import shapely

from geoitu.errors import InputError
from geoitu.stores import _gpkg_sql
from geoitu.stores._gpkg_sql import quoted
from geoitu.stores.crs import in_wgs84
from geoitu.stores.layers import Box, Row

WGS84_SRS_ID = 4326
_KINDS = {"REAL": float, "DOUBLE": float, "FLOAT": float, "INTEGER": int, "MEDIUMINT": int, "BOOLEAN": bool}


class GeometryColumn(NamedTuple):
    """A layer's column of geometry, with its coordinate system and the table of its spatial index, if any."""

    name: str
    srs_id: int
    crs_code: str  # such as EPSG:4326
    crs_wkt: str
    rtree: str | None


@contextmanager
def _read_errors(label: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        if "locked" in str(error):
            raise _gpkg_sql.locked_error(label) from error
        raise InputError(f"{label}: is not a readable GeoPackage ({error})") from error


def _where_overlapping(column: GeometryColumn | None, box: Box | None) -> str:
    """The SQL clause that picks, by the spatial index, the rows that may meet the box. Empty if that cannot be done."""
    if not (box and column and column.rtree and column.srs_id == WGS84_SRS_ID):
        return ""
    west, south, east, north = map(float, box)
    overlaps = f"maxx >= {west!r} AND maxy >= {south!r} AND minx <= {east!r} AND miny <= {north!r}"
    return f"WHERE rowid IN (SELECT id FROM {quoted(column.rtree)} WHERE {overlaps})"


class Reader:
    """One state of a GeoPackage. Without a `database`, it is that of a file which does not exist yet."""

    def __init__(self, label: str, database: sqlite3.Connection | None = None) -> None:
        self._label = label
        self._database = database
        self._cursors: WeakSet[sqlite3.Cursor] = WeakSet()

    def close(self) -> None:
        # A query that was abandoned half-way would keep the file locked, even after its connection is closed.
        for cursor in list(self._cursors):
            cursor.close()

    def _query(self, sql: str) -> Iterator[tuple[Any, ...]]:
        if self._database is None:
            return
        with _read_errors(self._label):
            cursor = self._database.execute(sql)
            self._cursors.add(cursor)
            yield from iter(cursor.fetchone, None)

    @cached_property
    def is_version_1_4(self) -> bool:
        """Whether it follows version 1.4 of the standard, or a later one."""
        return any(version >= 10400 for (version,) in self._query("PRAGMA user_version"))

    @cached_property
    def geometry_columns(self) -> dict[str, GeometryColumn]:
        """The geometry column of each layer that has one."""
        if not list(self._query("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'")):
            return {}
        records = self._query(
            "SELECT lower(table_name), column_name, srs_id, organization || ':' || organization_coordsys_id,"
            " definition, (SELECT name FROM sqlite_master WHERE name = 'rtree_' || table_name || '_' || column_name)"
            " FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
        )
        return {table: GeometryColumn(*values) for table, *values in records}

    @cached_property
    def _layers(self) -> dict[str, dict[str, type]]:
        layers: dict[str, dict[str, type]] = {}
        for table, column, sql_type, is_primary_key in self._query(
            "SELECT lower(table_name), name, type, pk FROM gpkg_contents, pragma_table_info(table_name)"
        ):
            fields = layers.setdefault(table, {})
            is_geometry = table in self.geometry_columns and column == self.geometry_columns[table].name
            if not (is_primary_key or is_geometry):
                fields[column] = _KINDS.get(sql_type, str)
        return layers

    def layers(self) -> dict[str, dict[str, type]]:
        """The type of each field of each layer, apart from the feature id and the geometry."""
        return {name: dict(fields) for name, fields in self._layers.items()}

    def rows(self, name: str, fields: Sequence[str] | None, at: Box | None) -> Iterator[Row]:
        if name not in self._layers:
            return
        kinds = self._layers[name]
        shapes = self.geometry_columns.get(name)
        column_of = {field: quoted(field) for field in kinds}
        if shapes:
            column_of["geometry"] = quoted(shapes.name)
        names = list(column_of if fields is None else fields)
        columns = ", ".join(column_of.get(field, "NULL") for field in names) or "NULL"
        boolean_fields = [field for field in names if kinds.get(field) is bool]
        query = f"SELECT {columns} FROM {quoted(name)} {_where_overlapping(shapes, at)} ORDER BY rowid"
        for values in self._query(query):
            row: Row = dict(zip(names, values, strict=False))
            for field in boolean_fields:  # SQLite stores them as 0 and 1
                if row[field] is not None:
                    row[field] = bool(row[field])
            if shapes and "geometry" in row:
                row["geometry"] = self._geometry_in_wgs84(name, shapes, row["geometry"])
            yield row

    def _geometry_in_wgs84(self, name: str, column: GeometryColumn, blob: bytes | None) -> shapely.Geometry | None:
        """Decode a geometry of the layer `name`, which a user may have reprojected."""
        geometry = _gpkg_sql.geometry_of(blob)
        if geometry is None or column.srs_id == WGS84_SRS_ID:
            return geometry
        crs = column.crs_code if column.crs_code.upper().startswith("EPSG:") else column.crs_wkt
        try:
            return in_wgs84(geometry, crs)
        except InputError:
            raise InputError(f"{self._label}: its layer {name!r} has no known coordinate system") from None


def _connect(path: Path) -> sqlite3.Connection:
    """Open the file for reading, also in a folder that is read-only."""
    path = path.resolve()
    database = _gpkg_sql.connect(path)
    if os.access(path.parent, os.W_OK):
        return database
    try:
        database.execute("PRAGMA schema_version")
    except sqlite3.OperationalError as error:
        database.close()
        if error.sqlite_errorname != "SQLITE_READONLY_DIRECTORY":
            raise
        # QGIS leaves a file in WAL mode, and SQLite would create its log. As there is none, nobody has the file open.
        return sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True, isolation_level=None)
    return database


@contextmanager
def open_reader(path: Path, *, is_being_written: bool) -> Iterator[Reader]:
    """Begin to read an existing file. If it `is_being_written` by another run, wait longer for that run's commit."""
    with _read_errors(str(path)):
        database = _connect(path)
    with closing(database), closing(Reader(str(path), database)) as reader:
        if is_being_written:
            _gpkg_sql.wait_longer(database)
        database.execute("BEGIN")
        yield reader
