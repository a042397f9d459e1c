"""Copy layers from one GeoPackage into another in a single transaction, which GDAL's Python bindings cannot.

In the SQL, `main` is the user's file, and `staged` is the scratch file that has the new rows.
"""

import sqlite3
import struct
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from geoitu.errors import OutputError
from geoitu.stores.layers import STAMP, Change, Row, still_referred_to

# For another program's edits, which may stay open for hours
_LOCK_WAIT_S = 5
# For a read or a commit that is under way, and will end by itself
_TURN_WAIT_S = 120
_ALL_ROWS = "1"  # as an SQL condition
# The tables that list layers, each before those that refer to it
_CATALOGUES = ("gpkg_contents", "gpkg_geometry_columns", "gpkg_extensions", "gpkg_ogr_contents")

# A geometry is a header, an optional envelope, and WKB (GeoPackage 1.2 §2.1.3). One byte of the header has flags.
_HEADER_BYTES = 8
_FLAGS_BYTE = 3
_IS_LITTLE_ENDIAN = 0b00001
_ENVELOPE_KIND = 0b01110
_IS_EMPTY = 0b10000
# By kind of envelope: none, xy, xyz, xym and xyzm
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def geometry_of(blob: Any) -> shapely.Geometry | None:
    """Decode a GeoPackage geometry."""
    if blob is None:
        return None
    envelope_kind = (blob[_FLAGS_BYTE] & _ENVELOPE_KIND) >> 1
    return shapely.from_wkb(blob[_HEADER_BYTES + _ENVELOPE_BYTES[envelope_kind] :])


def _is_empty(blob: bytes | None) -> bool:
    return blob is None or bool(blob[_FLAGS_BYTE] & _IS_EMPTY)


def _bound(index: int, blob: bytes) -> float:
    """A geometry's least x, greatest x, least y or greatest y, for an `index` of 0 to 3."""
    flags = blob[_FLAGS_BYTE]
    if flags & _ENVELOPE_KIND:
        double = "<d" if flags & _IS_LITTLE_ENDIAN else ">d"
        return float(struct.unpack_from(double, blob, _HEADER_BYTES + 8 * index)[0])
    west, south, east, north = shapely.bounds(geometry_of(blob))
    return float((west, east, south, north)[index])


def connect(path: Path) -> sqlite3.Connection:
    """Open a GeoPackage, and define the SQL functions that the triggers of its spatial indexes call."""
    database = sqlite3.connect(path, timeout=_LOCK_WAIT_S, isolation_level=None)
    database.create_function("ST_IsEmpty", 1, _is_empty)
    for index, name in enumerate(("ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY")):
        database.create_function(name, 1, partial(_bound, index))
    return database


def wait_longer(database: sqlite3.Connection) -> None:
    database.execute(f"PRAGMA busy_timeout = {1000 * _TURN_WAIT_S}")


def locked_error(label: str) -> OutputError:
    return OutputError(f"{label}: is locked by another program. Save or close its edits there, and run again")


def _columns(database: sqlite3.Connection, schema: str, table: str) -> dict[str, str]:
    """The SQL type of each column of a table. Empty if there is no such table."""
    return dict(database.execute("SELECT name, type FROM pragma_table_info(?, ?)", (table, schema)))


def _has_table(database: sqlite3.Connection, schema: str, table: str) -> bool:
    return bool(_columns(database, schema, table))


def _drop(database: sqlite3.Connection, table: str) -> None:
    """Remove a layer, its spatial index and its entries in the catalogues."""
    indexed = "SELECT table_name, column_name FROM main.gpkg_geometry_columns WHERE lower(table_name) = ?"
    if _has_table(database, "main", "gpkg_geometry_columns"):
        for name, column in database.execute(indexed, (table,)).fetchall():
            database.execute(f"DROP TABLE IF EXISTS main.{quoted(f'rtree_{name}_{column}')}")
    database.execute(f"DROP TABLE IF EXISTS main.{quoted(table)}")
    for catalogue in ("gpkg_metadata_reference", "gpkg_data_columns", *reversed(_CATALOGUES)):
        if _has_table(database, "main", catalogue):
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
        if not _has_table(database, "staged", catalogue):
            continue
        if not _has_table(database, "main", catalogue):
            (create_catalogue,) = database.execute(definitions, (catalogue, "")).fetchone()
            database.execute(create_catalogue)
        database.execute(
            f"INSERT INTO main.{catalogue} SELECT * FROM staged.{catalogue} WHERE table_name = ?", (table,)
        )
    for (sql,) in database.execute(definitions, (table, f"rtree_{table}_geom")).fetchall():
        database.execute(sql)


def _renew_index_triggers(database: sqlite3.Connection, table: str) -> None:
    """Give a layer's spatial index the triggers of GeoPackage 1.4 (Annex F.3), if the staged file has those.

    Earlier releases wrote those of 1.2 into files of any version.
    """

    def triggers(schema: str) -> dict[str, str]:
        query = f"SELECT name, sql FROM {schema}.sqlite_master WHERE type = 'trigger' AND name GLOB ?"
        return dict(database.execute(query, (f"rtree_{table}_geom_update[1-7]",)))

    stored = triggers("main")
    staged = triggers("staged")
    is_outdated = f"rtree_{table}_geom_update3" in stored.keys() - staged.keys()
    if is_outdated and "fid" in _stored_column_names(database, table):
        for name in stored:
            database.execute(f"DROP TRIGGER main.{quoted(name)}")
        for sql in staged.values():
            database.execute(sql)


def _refresh_catalogues(database: sqlite3.Connection, table: str, geometry_column: str) -> None:
    """Bring a layer's recorded time of change, extent and row count up to date."""
    database.execute(
        "UPDATE main.gpkg_contents SET last_change = strftime('%Y-%m-%dT%H:%M:%fZ') WHERE table_name = ?",
        (table,),
    )
    index = f"rtree_{table}_{geometry_column}"
    if _has_table(database, "main", index):
        extent = f"SELECT min(minx), min(miny), max(maxx), max(maxy) FROM main.{quoted(index)}"
        database.execute(
            f"UPDATE main.gpkg_contents SET (min_x, min_y, max_x, max_y) = ({extent}) WHERE table_name = ?",
            (table,),
        )
    if _has_table(database, "main", "gpkg_ogr_contents"):
        count = f"SELECT count(*) FROM main.{quoted(table)}"
        database.execute(f"UPDATE main.gpkg_ogr_contents SET feature_count = ({count}) WHERE table_name = ?", (table,))


def _check_unreferenced(database: sqlite3.Connection, label: str, layer: str, condition: str) -> None:
    """Refuse to delete the rows `t` that meet the SQL `condition`, if a user's table has a foreign key to one.

    SQLite itself would leave the user's rows as orphans, or delete them too.
    """
    references = database.execute(
        "SELECT m.name, k.id, k.'from', k.'to' FROM main.sqlite_master m, pragma_foreign_key_list(m.name, 'main') k"
        " WHERE type = 'table' AND lower(k.'table') = ?",
        (layer,),
    )
    # A foreign key has one equality for each of its columns.
    equalities_of: dict[tuple[str, int], list[str]] = {}
    for table, key_id, their_column, our_column in references:
        target = quoted(our_column) if our_column else "rowid"
        equalities_of.setdefault((table, key_id), []).append(f"r.{quoted(their_column)} = t.{target}")
    for (table, _), equalities in equalities_of.items():
        joined = f"main.{quoted(layer)} t JOIN main.{quoted(table)} r ON {' AND '.join(equalities)}"
        if database.execute(f"SELECT 1 FROM {joined} WHERE {condition}").fetchone():
            raise still_referred_to(label, layer, table)


def _stored_column_names(database: sqlite3.Connection, table: str) -> set[str]:
    """In lower case, since SQLite ignores case in names."""
    return {column.lower() for column in _columns(database, "main", table)}


def _prepare_table(database: sqlite3.Connection, label: str, change: Change) -> dict[str, str]:
    """Create the layer's table, or add the columns that it lacks. Returns the stored name of each staged column."""
    table = change.layer.name
    stored = _stored_column_names(database, table)
    our_columns = {*change.layer.required_identity, *(STAMP.keys() & change.layer.fields.keys())}
    is_another_programs = bool(stored) and not our_columns <= stored
    if is_another_programs and change.replace:
        _check_unreferenced(database, label, table, _ALL_ROWS)
        _drop(database, table)
    if not _has_table(database, "main", table):
        _create(database, table)
    _renew_index_triggers(database, table)

    staged_types = {column: kind for column, kind in _columns(database, "staged", table).items() if column != "fid"}
    stored_name_of = {column: column for column in staged_types}
    if change.layer.geometry:  # the user may have renamed its column
        query = "SELECT column_name FROM main.gpkg_geometry_columns WHERE lower(table_name) = ?"
        (stored_name_of["geom"],) = database.execute(query, (table,)).fetchone()
    stored = _stored_column_names(database, table)
    for column, sql_type in staged_types.items():
        if stored_name_of[column].lower() not in stored:
            default = "DEFAULT ''" if column in change.layer.optional_key else ""
            database.execute(f"ALTER TABLE main.{quoted(table)} ADD COLUMN {quoted(column)} {sql_type} {default}")
    return stored_name_of


class _Edits(NamedTuple):
    """What a change does to a table, by SQLite's rowids."""

    # The fields to set in a stored row that stays, and its rowid
    patches: list[tuple[Row, int]]
    # Stored rowids
    deletions: list[int]
    # The staged rowid, and that of the stored row which it overwrites
    updates: list[tuple[int, int]]
    # Staged rowids
    insertions: list[int]


def _edits(database: sqlite3.Connection, change: Change) -> _Edits:
    """Match the staged rows to the stored ones by their identity, and decide what becomes of each."""
    layer = change.layer
    stale_keys = set(change.stale)

    def identities(schema: str) -> sqlite3.Cursor:
        columns = ", ".join(
            f"coalesce({quoted(name)}, '')" if name in layer.optional_key else quoted(name) for name in layer.identity
        )
        return database.execute(f"SELECT rowid, {columns} FROM {schema}.{quoted(layer.name)} ORDER BY rowid")

    unmatched = {record[1:]: record[0] for record in identities("staged")}
    staged_identities = set(unmatched)
    patches = []
    deletions = []
    updates = []
    for record in identities("main"):
        rowid, identity = record[0], record[1:]
        key = identity[: len(layer.key)]
        if None in key and not change.replace:
            continue
        is_duplicate = identity in staged_identities and identity not in unmatched
        if identity in unmatched:
            updates.append((unmatched.pop(identity), rowid))
        elif change.replace or key in stale_keys or is_duplicate:
            deletions.append(rowid)
        elif patch := change.patches.get(key):
            patches.append((patch, rowid))
    return _Edits(patches, deletions, updates, insertions=list(unmatched.values()))


def _apply(database: sqlite3.Connection, label: str, change: Change) -> None:
    """Make one change. A row that is written again is updated in place, and keeps its id and the user's columns."""
    name = change.layer.name
    table = f"main.{quoted(name)}"
    stored_name_of = _prepare_table(database, label, change)
    edits = _edits(database, change)
    for patch, rowid in edits.patches:
        assignments = ", ".join(f"{quoted(field)} = ?" for field in patch)
        database.execute(f"UPDATE {table} SET {assignments} WHERE rowid = ?", [*patch.values(), rowid])
    if edits.deletions:
        _check_unreferenced(database, label, name, f"t.rowid IN ({', '.join(map(str, edits.deletions))})")
        database.executemany(f"DELETE FROM {table} WHERE rowid = ?", [(rowid,) for rowid in edits.deletions])
    columns = ", ".join(map(quoted, stored_name_of.values()))
    staged_row = f"SELECT {', '.join(map(quoted, stored_name_of))} FROM staged.{quoted(name)} WHERE rowid = ?"
    database.executemany(f"UPDATE {table} SET ({columns}) = ({staged_row}) WHERE rowid = ?", edits.updates)
    database.executemany(f"INSERT INTO {table} ({columns}) {staged_row}", [(rowid,) for rowid in edits.insertions])
    _refresh_catalogues(database, name, stored_name_of.get("geom", ""))


def merge(path: Path, staged: Path, changes: Sequence[Change]) -> None:
    """Make the changes to the file at `path`, all or none. Their new rows are the layers of the file `staged`."""
    with closing(connect(path)) as database:  # closing without a commit rolls back
        database.execute("ATTACH ? AS staged", (str(staged),))
        # Give up soon if another program is editing the file, but wait for those that only read it.
        database.executescript("BEGIN IMMEDIATE; ROLLBACK")
        wait_longer(database)
        database.execute("BEGIN EXCLUSIVE")
        for change in changes:
            _apply(database, str(path), change)
        database.execute("COMMIT")
