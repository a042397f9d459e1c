"""GeoPackage files.

GDAL writes the new rows to a scratch file. That becomes the output, or, where one exists and
QGIS may have it open, is copied into it in one SQLite transaction.
"""

import json
import re
import shutil
import sqlite3
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu._lazy import import_lean
from geoitu.errors import InputError
from geoitu.stores import _gpkg_sql
from geoitu.stores._gpkg_reader import WGS84_SRS_ID, Reader, open_reader
from geoitu.stores._gpkg_sql import quoted
from geoitu.stores.file_store import FileStore
from geoitu.stores.files import replacing, scratch_beside
from geoitu.stores.layers import STAMP, Change, Layer, Row

# Rows go to GDAL in batches of about so many vertices, so that a large layer is never in memory whole.
_BATCH_POINTS = 500_000
# A row's fields count as so many vertices.
_POINTS_PER_ROW = 50
# What fills an array in the place of a missing value. A mask makes it NULL.
_BLANKS = {str: None, float: np.nan, int: 0, bool: False}
# With less room than this, a write that fails is put down to the disk.
_NEARLY_FULL_BYTES = 1_000_000
_MAY_BE_FULL = "the disk may be full, or over a quota"

# The table in which QGIS looks for a layer's style
_STYLES = Layer(
    "layer_styles",
    None,
    ("f_table_name",),
    dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName"), str)
    | {"styleQML": str, "styleSLD": str, "useAsDefault": bool}
    | dict.fromkeys(("description", "owner", "ui", "update_time"), str),
)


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
        values = [layer.value_of(row, name) for row in rows]
        filled = [_BLANKS[kind] if value is None else value for value in values]
        columns.append(np.array(filled, dtype=object if kind is str else kind))
        masks.append(np.array([value is None for value in values], dtype=bool))
    return columns, masks


def _write_failure(path: Path, error: Exception) -> OSError:
    """An error of GDAL or SQLite in plain words. Theirs quote the SQL that failed, and often hide the first cause."""
    if "disk is full" in str(error) or shutil.disk_usage(path.parent).free < _NEARLY_FULL_BYTES:
        return OSError("the disk is full")
    if re.search("sqlite3_|SQL|I/O error|no such table|transaction", str(error)):
        return OSError(_MAY_BE_FULL)
    return OSError(str(error))


def _check_complete(path: Path, layer: Layer, row_count: int) -> None:
    """GDAL finishes a layer and its spatial index as it closes the file, and a failure there is not reported."""
    try:
        with closing(_gpkg_sql.connect(path)) as database:
            is_complete = database.execute(f"SELECT count(*) FROM {quoted(layer.name)}").fetchone() == (row_count,)
            if layer.geometry:
                shapes = f"SELECT count(*) FROM {quoted(layer.name)} WHERE NOT ST_IsEmpty(geom)"
                indexed = f"SELECT count(*) FROM {quoted(f'rtree_{layer.name}_geom')}"
                is_complete &= database.execute(shapes).fetchone() == database.execute(indexed).fetchone()
    except sqlite3.Error as error:
        raise _write_failure(path, error) from error
    if not is_complete:
        raise OSError(_MAY_BE_FULL)


def _write_layer(path: Path, layer: Layer, rows: Iterable[Row], version: str) -> None:
    """Have GDAL write the rows as a new layer of the file, in this `version` of the GeoPackage standard."""
    # Results are written last, so nothing needs its data frames afterward.
    pyogrio = import_lean("pyogrio", without=("geopandas", "pandas", "pyarrow"))

    row_count = 0
    for index, batch in enumerate(_batches(rows)):
        row_count += len(batch)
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
                    dataset_options={"VERSION": version},
                )
        except RuntimeError as error:
            raise _write_failure(path, error) from error
    _check_complete(path, layer, row_count)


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


class GeoPackage(FileStore[Reader]):
    """A `Store` in a GeoPackage file, which need not exist yet."""

    single_layer = False

    def _open(self) -> AbstractContextManager[Reader]:
        if not self._exists():
            return nullcontext(Reader(self.label))
        return open_reader(self._path, is_being_written=self._lock.may_be_anothers())

    def main_layer(self) -> str | None:
        return None

    def check_writable(self, layers: Collection[Layer]) -> None:
        """Refuse if one of these layers was written by geoitu and has since been reprojected."""
        names = {layer.name for layer in layers}
        with self._snapshots.reader() as reader:
            for name, column in reader.geometry_columns.items():
                is_reprojected = name in names and column.srs_id != WGS84_SRS_ID
                if is_reprojected and STAMP.keys() <= reader.layers()[name].keys():
                    raise InputError(
                        f"{self.label}: its layer {name!r} has been moved to {column.crs_code}, and geoitu writes"
                        " EPSG:4326. Export it to a new file, which converts it back, and write to that"
                    )

    def _missing_styles(self, changes: Sequence[Change]) -> Iterator[Change]:
        """The change that gives each written layer its QGIS style. A stored style stays, as it may be the user's."""
        unstyled = {change.layer.name for change in changes}
        unstyled -= {row["f_table_name"] for row in self.rows(_STYLES.name, ["f_table_name"])}
        options = _options_of_run(changes)
        styles = {name: self._styling.qml(name, options) for name in sorted(unstyled)}
        rows = [_style_row(name, qml) for name, qml in styles.items() if qml]
        if rows:
            yield Change(_STYLES, rows)

    def commit(self, changes: Sequence[Change]) -> None:
        """Make all the changes, or none."""
        if not changes:
            return
        with self.locked():
            changes = [*changes, *self._missing_styles(changes)]
            if self._exists():
                self._update(changes)
            else:
                self._create(changes)

    def _stage(self, scratch: Path, changes: Sequence[Change]) -> None:
        """Write the new rows to the scratch file, and end our own reading, which would block the commit."""
        with self._snapshots.reader() as reader:
            # Version 1.4 has other triggers for spatial indexes. New files are 1.2, as GDAL before 3.7 warns of newer.
            version = "1.4" if reader.is_version_1_4 else "1.2"
        for change in changes:
            _write_layer(scratch, change.layer, change.rows, version)
        self._snapshots.refresh()

    def _create(self, changes: Sequence[Change]) -> None:
        with replacing(self._path) as scratch:
            self._stage(scratch, changes)
            # A deleted file of this name may have left its journals, which SQLite would apply to the new one.
            for ending in ("-wal", "-shm", "-journal"):
                Path(f"{self._path}{ending}").unlink(missing_ok=True)

    def _update(self, changes: Sequence[Change]) -> None:
        with scratch_beside(self._path) as scratch:
            self._stage(scratch, changes)
            try:
                _gpkg_sql.merge(self._path, scratch, changes)
            except sqlite3.Error as error:
                if "locked" in str(error):
                    raise _gpkg_sql.locked_error(self.label) from error
                raise _write_failure(self._path, error) from error
