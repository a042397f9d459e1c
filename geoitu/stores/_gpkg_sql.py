"""Copy layers from one GeoPackage into another in a single transaction, which GDAL's Python bindings cannot."""

import sqlite3
import struct
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import shapely

from geoitu.stores.layers import STAMP, Change, still_referred_to

_LOCK_WAIT_S = 5
# The tables that list layers, each before those that refer to it
_CATALOGUES = ("gpkg_contents", "gpkg_geometry_columns", "gpkg_extensions", "gpkg_ogr_contents")
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def geometry_of(blob: Any) -> shapely.Geometry | None:
    """Decode a geometry (GeoPackage 1.2 §2.1.3): eight bytes, an envelope, then WKB."""
    return None if blob is None else shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])


def _bound(index: int, blob: bytes) -> float:
    """The least x, the greatest x, the least y or the greatest y."""
    if blob[3] & 0b1110:
        return float(struct.unpack_from("<d" if blob[3] & 1 else ">d", blob, 8 + 8 * index)[0])
    return float(shapely.bounds(geometry_of(blob))[(0, 2, 1, 3)[index]])


def connect(path: Path) -> sqlite3.Connection:
    """With the functions that the triggers of a spatial index call."""
    database = sqlite3.connect(path, timeout=_LOCK_WAIT_S, isolation_level=None)
    database.create_function("ST_IsEmpty", 1, lambda blob: blob is None or bool(blob[3] & 0b10000))
    for index, name in enumerate(("ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY")):
        database.create_function(name, 1, partial(_bound, index))
    return database


def _columns(database: sqlite3.Connection, schema: str, table: str) -> dict[str, str]:
    """The type of each column; nothing if there is no such table."""
    return dict(database.execute("SELECT name, type FROM pragma_table_info(?, ?)", (table, schema)))


def _drop(database: sqlite3.Connection, table: str) -> None:
    indexed = "SELECT table_name, column_name FROM main.gpkg_geometry_columns WHERE lower(table_name) = ?"
    if _columns(database, "main", "gpkg_geometry_columns"):
        for name, column in database.execute(indexed, (table,)).fetchall():
            database.execute(f"DROP TABLE IF EXISTS main.{quoted(f'rtree_{name}_{column}')}")
    database.execute(f"DROP TABLE IF EXISTS main.{quoted(table)}")
    for catalogue in ("gpkg_metadata_reference", "gpkg_data_columns", *reversed(_CATALOGUES)):
        if _columns(database, "main", catalogue):
            database.execute(f"DELETE FROM main.{catalogue} WHERE lower(table_name) = ?", (table,))


def _create(database: sqlite3.Connection, table: str) -> None:
    """Make an empty layer as the staged file defines it, with its index and triggers."""
    definitions = "SELECT sql FROM staged.sqlite_master WHERE tbl_name IN (?, ?) AND sql NOT NULL ORDER BY type"
    database.execute(
        "INSERT OR IGNORE INTO main.gpkg_spatial_ref_sys (srs_name, srs_id, organization,"
        " organization_coordsys_id, definition) SELECT srs_name, srs_id, organization,"
        " organization_coordsys_id, definition FROM staged.gpkg_spatial_ref_sys"
    )
    for catalogue in _CATALOGUES:
        if not _columns(database, "staged", catalogue):
            continue
        if not _columns(database, "main", catalogue):
            database.execute(database.execute(definitions, (catalogue, "")).fetchone()[0])
        database.execute(
            f"INSERT INTO main.{catalogue} SELECT * FROM staged.{catalogue} WHERE table_name = ?", (table,)
        )
    for (sql,) in database.execute(definitions, (table, f"rtree_{table}_geom")).fetchall():
        database.execute(sql)


def _refresh_catalogues(database: sqlite3.Connection, table: str, shape: str) -> None:
    database.execute(
        "UPDATE main.gpkg_contents SET last_change = strftime('%Y-%m-%dT%H:%M:%fZ') WHERE table_name = ?",
        (table,),
    )
    if _columns(database, "main", index := f"rtree_{table}_{shape}"):
        extent = f"SELECT min(minx), min(miny), max(maxx), max(maxy) FROM main.{quoted(index)}"
        database.execute(
            f"UPDATE main.gpkg_contents SET (min_x, min_y, max_x, max_y) = ({extent}) WHERE table_name = ?",
            (table,),
        )
    if _columns(database, "main", "gpkg_ogr_contents"):
        count = f"SELECT count(*) FROM main.{quoted(table)}"
        database.execute(f"UPDATE main.gpkg_ogr_contents SET feature_count = ({count}) WHERE table_name = ?", (table,))


def _check_unreferenced(database: sqlite3.Connection, label: str, layer: str, which: str) -> None:
    """`which` selects the rows `t` that are to go. SQLite itself would leave orphans, or cascade."""
    keys = "SELECT m.name, k.id, k.'from', k.'to' FROM main.sqlite_master m, pragma_foreign_key_list(m.name, 'main') k"
    matches: dict[tuple[str, int], list[str]] = {}
    for table, number, own, ours in database.execute(f"{keys} WHERE type = 'table' AND lower(k.'table') = ?", (layer,)):
        matches.setdefault((table, number), []).append(f"r.{quoted(own)} = t.{quoted(ours) if ours else 'rowid'}")
    for (table, _), match in matches.items():
        joined = f"main.{quoted(layer)} t JOIN main.{quoted(table)} r ON {' AND '.join(match)}"
        if database.execute(f"SELECT 1 FROM {joined} WHERE {which}").fetchone():
            raise still_referred_to(label, layer, table)


def _shape_table(database: sqlite3.Connection, label: str, change: Change) -> dict[str, str]:
    """Make the table, or give it the columns that it lacks. Returns its column for each staged one."""
    name = change.layer.name
    held = {column.lower() for column in _columns(database, "main", name)}
    if held and change.replace and not {*change.layer.identity, *STAMP} <= held:  # another's layer of this name
        _check_unreferenced(database, label, name, "1")
        _drop(database, name)
    if not _columns(database, "main", name):
        _create(database, name)
    staged = {column: kind for column, kind in _columns(database, "staged", name).items() if column != "fid"}
    columns = {column: column for column in staged}
    if change.layer.geometry:
        shapes = "SELECT column_name FROM main.gpkg_geometry_columns WHERE lower(table_name) = ?"
        (columns["geom"],) = database.execute(shapes, (name,)).fetchone()
    held = {column.lower() for column in _columns(database, "main", name)}
    for column, kind in staged.items():
        if columns[column].lower() not in held:
            database.execute(f"ALTER TABLE main.{quoted(name)} ADD COLUMN {quoted(column)} {kind}")
    return columns


def _apply(database: sqlite3.Connection, label: str, change: Change) -> None:
    layer, columns, stale = change.layer, _shape_table(database, label, change), set(change.stale)
    table, staged = (f"{schema}.{quoted(layer.name)}" for schema in ("main", "staged"))
    identity = f"SELECT rowid, {', '.join(map(quoted, layer.identity))}"
    new = {row[1:]: row[0] for row in database.execute(f"{identity} FROM {staged} ORDER BY rowid")}
    written, updates, gone = set(new), [], []
    for row in database.execute(f"{identity} FROM {table} ORDER BY rowid").fetchall():
        key = row[1 : 1 + len(layer.key)]
        if row[1:] in new:
            updates.append((new.pop(row[1:]), row[0]))
        elif change.replace or key in stale or row[1:] in written:
            gone.append(row[0])
        elif patch := change.patches.get(key):
            setting = ", ".join(f"{quoted(field)} = ?" for field in patch)
            database.execute(f"UPDATE {table} SET {setting} WHERE rowid = ?", [*patch.values(), row[0]])
    if gone:
        _check_unreferenced(database, label, layer.name, f"t.rowid IN ({', '.join(map(str, gone))})")
        database.executemany(f"DELETE FROM {table} WHERE rowid = ?", [(number,) for number in gone])
    own, source = ", ".join(map(quoted, columns.values())), f"SELECT {', '.join(map(quoted, columns))} FROM {staged}"
    database.executemany(f"UPDATE {table} SET ({own}) = ({source} WHERE rowid = ?) WHERE rowid = ?", updates)
    database.executemany(
        f"INSERT INTO {table} ({own}) {source} WHERE rowid = ?", [(number,) for number in new.values()]
    )
    _refresh_catalogues(database, layer.name, columns.get("geom", ""))


def merge(path: Path, staged: Path, changes: Sequence[Change]) -> None:
    with closing(connect(path)) as database:  # closing without a commit rolls back
        database.execute("ATTACH ? AS staged", (str(staged),))
        database.execute("BEGIN IMMEDIATE")
        for change in changes:
            _apply(database, str(path), change)
        database.execute("COMMIT")
