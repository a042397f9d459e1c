"""The statements that make and change PostGIS tables.

Everything is composed, and nothing is passed as a parameter, so a % in a name needs no care.

The argument `postgis` is the schema in which PostGIS is installed. In the SQL, `t` is a row of the stored table,
`s` a staged row that is to be written, and `r` a row of a user's table that refers to ours.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import shapely
from psycopg import Connection
from psycopg.sql import SQL, Composable, Composed, Identifier, Literal

from geoitu.stores.address import MOST_NAME_BYTES
from geoitu.stores.layers import Change, Key, Layer, fingerprint, still_referred_to
from geoitu.stores.runs import RUNS

Database = Connection[tuple[Any, ...]]

GEOMETRY = "geom"
# Names that a field's column cannot have
_RESERVED = {GEOMETRY, "tableoid", "xmin", "xmax", "cmin", "cmax", "ctid", ""}
# Starts the comment that records a field's name, on a column that could not have that name
_FULL_NAME = "geoitu field: "
_STAGED = Identifier("pg_temp", "geoitu_staged")
_TYPES = {str: SQL("text"), float: SQL("double precision"), int: SQL("bigint"), bool: SQL("boolean")}
_RUN_TYPES = {"time": SQL("timestamptz")} | dict.fromkeys(("options", "editions", "terrain"), SQL("jsonb"))
_KINDS = dict.fromkeys(("float4", "float8", "numeric"), float) | {"int2": int, "int4": int, "int8": int, "bool": bool}
# For each foreign key to a table: the referring schema, table and columns, and the columns referred to
_FOREIGN_KEYS = SQL(
    "SELECT nspname, relname,"
    " ARRAY(SELECT attname::text FROM unnest(conkey) WITH ORDINALITY k(n, place)"
    "  JOIN pg_attribute ON attrelid = conrelid AND attnum = n ORDER BY place),"
    " ARRAY(SELECT attname::text FROM unnest(confkey) WITH ORDINALITY k(n, place)"
    "  JOIN pg_attribute ON attrelid = confrelid AND attnum = n ORDER BY place)"
    " FROM pg_constraint JOIN pg_class c ON c.oid = conrelid JOIN pg_namespace s ON s.oid = relnamespace"
    " WHERE contype = 'f' AND confrelid = {}::regclass"
)


class Column(NamedTuple):
    """A column of a stored table. `srid` is a geometry's coordinate system, and 0 for other types or if it has none."""

    name: str
    sql_type: str
    srid: int = 0

    def in_own_system(self, shape: Composable, postgis: str) -> Composable:
        """SQL that reprojects `shape` from WGS 84 to this column's coordinate system."""
        if self.srid in (0, 4326):
            return shape
        return SQL("{}({}, {})").format(Identifier(postgis, "st_transform"), shape, self.srid)

    @property
    def kind(self) -> type:
        """The Python type of its values."""
        return _KINDS.get(self.sql_type, str)

    def selected(self, postgis: str) -> Composable:
        """SQL that reads this column as a file would give it: geometry in WGS 84, and times as ISO 8601 text in UTC."""
        if self.srid not in (0, 4326):
            return SQL("{}({}, 4326)::text").format(Identifier(postgis, "st_transform"), Identifier(self.name))
        if self.sql_type == "timestamptz":
            return SQL("""to_char({} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')""").format(Identifier(self.name))
        return SQL("{}::{}").format(Identifier(self.name), _TYPES[self.kind])


def tables(database: Database, schema: str) -> dict[str, dict[str, Column]]:
    """For each table of the schema, its columns by the name of their field."""
    query = SQL(
        "SELECT relname, attname, typname, col_description(c.oid, attnum), format_type(atttypid, atttypmod)"
        " FROM pg_class c"
        " JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_attribute ON attrelid = c.oid"
        " JOIN pg_type t ON t.oid = atttypid"
        " WHERE nspname = {} AND relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped ORDER BY c.oid, attnum"
    )
    columns_of: dict[str, dict[str, Column]] = {}
    for table, name, sql_type, comment, full_type in database.execute(query.format(schema)):
        field = comment.removeprefix(_FULL_NAME) if comment and comment.startswith(_FULL_NAME) else name
        # A full type reads like geometry(Point,4326).
        srid = re.search(r",(\d+)\)$", full_type) if sql_type == "geometry" else None
        columns_of.setdefault(table, {})[field] = Column(name, sql_type, int(srid[1]) if srid else 0)
    return columns_of


def shape_column(columns: Mapping[str, Column]) -> Column | None:
    """The geometry column that geoitu writes: the table's first, even if a user has renamed it."""
    return next((column for column in columns.values() if column.sql_type == "geometry"), None)


def meets(shape: Column, constructor: str, degrees: Composable, postgis: str) -> Composed:
    """The SQL condition that the row `t` meets a point or box, in a form that can use the spatial index.

    `constructor` is the PostGIS function that makes the point or box from the coordinates `degrees`.
    """
    made = SQL("{}({}({}), 4326)").format(Identifier(postgis, "st_setsrid"), Identifier(postgis, constructor), degrees)
    place = shape.in_own_system(made, postgis)
    return SQL("{}({}, {})").format(Identifier(postgis, "st_intersects"), Identifier("t", shape.name), place)


def primary_key(database: Database, schema: str, table: str) -> list[str]:
    """The columns of a table's primary key, in order. Empty for a table that has none."""
    query = SQL(
        "SELECT attname FROM pg_index, unnest(indkey) WITH ORDINALITY k(number, place), pg_attribute"
        " WHERE indrelid = {}::regclass AND indisprimary AND attrelid = indrelid AND attnum = number ORDER BY place"
    )
    return [name for (name,) in database.execute(query.format(Identifier(schema, table).as_string()))]


def _storable(value: Any) -> Any:
    """The value, with any NUL character replaced, since PostgreSQL's text cannot contain one."""
    return value.replace("\0", "\ufffd") if isinstance(value, str) else value


def _column_name(field: str) -> str:
    """The field's name if PostgreSQL allows it, and otherwise its start and a hash."""
    if field not in _RESERVED and "\0" not in field and len(field.encode()) <= MOST_NAME_BYTES:
        return field
    ending = f"_{fingerprint(field)[:8]}"
    start: str = _storable(field).encode()[: MOST_NAME_BYTES - len(ending)].decode(errors="ignore")
    return start + ending


def _names(names: Iterable[str], alias: str | None = None) -> Composable:
    """A list of columns for SQL, each after its table's `alias` if one is given."""
    return SQL(", ").join(Identifier(alias, name) if alias else Identifier(name) for name in names)


def _common_kind(stored: type, new: type) -> type:
    """The type that a column needs for both its stored values and the new ones."""
    if stored is new:
        return stored
    return float if {stored, new} == {int, float} else str


def _add_column(database: Database, table: Identifier, layer: Layer, field: str) -> None:
    name = _column_name(field)
    sql_type = _TYPES[layer.fields[field]]
    if layer.name == RUNS.name:
        sql_type = _RUN_TYPES.get(field, sql_type)
    database.execute(SQL("ALTER TABLE {} ADD {} {}").format(table, Identifier(name), sql_type))
    if name != field:
        comment = _FULL_NAME + _storable(field)
        database.execute(SQL("COMMENT ON COLUMN {}.{} IS {}").format(table, Identifier(name), comment))


def _create_table(database: Database, table: Identifier, layer: Layer, postgis: str) -> None:
    """Create a layer's table, with its primary key and its spatial index."""
    database.execute(SQL("CREATE TABLE {} ()").format(table))
    for field in layer.fields:
        _add_column(database, table, layer, field)
    database.execute(SQL("ALTER TABLE {} ADD PRIMARY KEY ({})").format(table, _names(layer.identity)))
    if layer.geometry:
        column = Identifier(GEOMETRY)
        sql_type = SQL("{}({}, 4326)").format(Identifier(postgis, "geometry"), layer.geometry)
        database.execute(SQL("ALTER TABLE {} ADD {} {}").format(table, column, sql_type))
        database.execute(SQL("CREATE INDEX ON {} USING gist ({})").format(table, column))


def _extend_table(database: Database, table: Identifier, layer: Layer, stored_columns: Iterable[Column]) -> None:
    """Add the columns that a stored table lacks, and widen the type of any that cannot take the new values."""
    stored_kinds = {column.name: column.kind for column in stored_columns}
    for field, kind in layer.fields.items():
        name = _column_name(field)
        if name not in stored_kinds:
            _add_column(database, table, layer, field)
            continue
        # A column carried from a register may have had numbers last month, and have words now.
        needed_kind = _common_kind(stored_kinds[name], kind)
        if needed_kind is not stored_kinds[name]:
            alter = SQL("ALTER TABLE {0} ALTER {1} TYPE {2} USING {1}::{2}")
            database.execute(alter.format(table, Identifier(name), _TYPES[needed_kind]))


def _has_key_among(layer: Layer, keys: Iterable[Key]) -> Composable:
    """The SQL condition that the row `t` has one of these keys."""
    values_by_field = zip(*keys, strict=True)
    arrays = (SQL("{}::text[]").format(Literal(list(map(_storable, values)))) for values in values_by_field)
    return SQL("({}) IN (SELECT * FROM unnest({}))").format(_names(layer.key, "t"), SQL(", ").join(arrays))


def _same_identity(layer: Layer) -> Composable:
    """The SQL condition that the staged row `s` is a new version of the stored row `t`."""
    return SQL("({}) = ({})").format(_names(layer.identity, "s"), _names(layer.identity, "t"))


def _stage(database: Database, table: Identifier, change: Change, shape: Column | None, postgis: str) -> None:
    """Copy the change's rows into a temporary table. Its columns are like those of `table`, but in WGS 84."""
    fields = change.layer.fields
    names = [_column_name(field) for field in fields]
    if shape:
        names.append(shape.name)
    database.execute(SQL("CREATE TABLE {} AS SELECT {} FROM {} LIMIT 0").format(_STAGED, _names(names), table))
    if shape:
        any_geometry = Identifier(postgis, "geometry")
        database.execute(SQL("ALTER TABLE {} ALTER {} TYPE {}").format(_STAGED, Identifier(shape.name), any_geometry))
    with database.cursor().copy(SQL("COPY {} FROM STDIN").format(_STAGED)) as copy:
        for row in change.rows:
            cells = [None if row.get(field) is None else _storable(kind(row[field])) for field, kind in fields.items()]
            if shape:
                cells.append(shapely.to_wkb(shapely.set_srid(row.get("geometry"), 4326), hex=True, include_srid=True))
            copy.write_row(cells)
    database.execute(SQL("ANALYZE {}").format(_STAGED))


def _assignments(values: Iterable[tuple[str, Any]]) -> Composable:
    """The SQL after SET, from pairs of a column and its value."""
    return SQL(", ").join(SQL("{} = {}").format(Identifier(name), value) for name, value in values)


def _patch(database: Database, table: Identifier, change: Change) -> None:
    """Set the change's patches in the stored rows, with one statement for all keys that get the same values."""
    keys_by_patch: dict[tuple[tuple[str, Any], ...], list[Key]] = {}
    for key, patch in change.patches.items():
        keys_by_patch.setdefault(tuple(patch.items()), []).append(key)
    for values, keys in keys_by_patch.items():
        assignments = _assignments((name, _storable(value)) for name, value in values)
        condition = _has_key_among(change.layer, keys)
        database.execute(SQL("UPDATE {} t SET {} WHERE {}").format(table, assignments, condition))


def _delete(database: Database, label: str, schema: str, layer: Layer, condition: Composable) -> None:
    """Delete the rows `t` that meet the `condition`. Refuse if a user's table has a foreign key to one of them."""
    table = Identifier(schema, layer.name)
    # Locked, so that nobody can refer to one of them between the check and the deletion
    if not database.execute(SQL("SELECT FROM {} t WHERE {} FOR UPDATE").format(table, condition)).rowcount:
        return
    foreign_keys = database.execute(_FOREIGN_KEYS.format(table.as_string())).fetchall()
    for their_schema, their_table, their_columns, our_columns in foreign_keys:
        query = SQL("SELECT FROM {} t JOIN {} r ON ({}) = ({}) WHERE {} LIMIT 1").format(
            table,
            Identifier(their_schema, their_table),
            _names(their_columns, "r"),
            _names(our_columns, "t"),
            condition,
        )
        if database.execute(query).rowcount:
            referrer = their_table if their_schema == schema else f"{their_schema}.{their_table}"
            raise still_referred_to(label, layer.name, referrer)
    database.execute(SQL("DELETE FROM {} t WHERE {}").format(table, condition))


def _delete_outdated(database: Database, label: str, schema: str, change: Change) -> None:
    """Delete the stored rows that the change replaces or calls stale, and of which no new version is staged."""
    not_staged = SQL("NOT EXISTS (SELECT FROM {} s WHERE {})").format(_STAGED, _same_identity(change.layer))
    if change.replace:
        _delete(database, label, schema, change.layer, not_staged)
    elif change.stale:
        is_stale = _has_key_among(change.layer, change.stale)
        _delete(database, label, schema, change.layer, SQL("{} AND {}").format(is_stale, not_staged))


def _write_staged(database: Database, table: Identifier, layer: Layer, shape: Column | None, postgis: str) -> None:
    """Update in place each stored row of which a new version is staged, and insert the other staged rows."""
    values: dict[str, Composable] = {name: Identifier("s", name) for name in map(_column_name, layer.fields)}
    if shape:
        values[shape.name] = shape.in_own_system(Identifier("s", shape.name), postgis)
    same_identity = _same_identity(layer)
    # A key that is set, even to itself, would count as changed in users' triggers.
    assignments = _assignments((name, value) for name, value in values.items() if name not in layer.identity)
    database.execute(SQL("UPDATE {} t SET {} FROM {} s WHERE {}").format(table, assignments, _STAGED, same_identity))
    database.execute(
        SQL("INSERT INTO {0} ({1}) SELECT {2} FROM {3} s WHERE NOT EXISTS (SELECT FROM {0} t WHERE {4})").format(
            table, _names(values), SQL(", ").join(values.values()), _STAGED, same_identity
        )
    )


def apply(database: Database, label: str, schema: str, change: Change, postgis: str) -> None:
    """Make one change to its layer's table. The table is never dropped, which would lose users' views and grants."""
    layer = change.layer
    table = Identifier(schema, layer.name)
    stored_columns = tables(database, schema).get(layer.name)
    if stored_columns:
        _extend_table(database, table, layer, stored_columns.values())
    else:
        _create_table(database, table, layer, postgis)
    shape = shape_column(tables(database, schema)[layer.name]) if layer.geometry else None
    _stage(database, table, change, shape, postgis)
    _patch(database, table, change)
    _delete_outdated(database, label, schema, change)
    _write_staged(database, table, layer, shape, postgis)
    database.execute(SQL("DROP TABLE {}").format(_STAGED))
