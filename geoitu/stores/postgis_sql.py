"""What the statements on PostGIS tables share: names, types and the catalogue.

Everything is composed, and nothing is passed as a parameter, so a % in a name needs no care.

The argument `postgis` is the schema in which PostGIS is installed. In the SQL, `t` is a row of the stored table.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from psycopg import Connection
from psycopg.sql import SQL, Composable, Composed, Identifier

from geoitu.stores.address import MOST_NAME_BYTES
from geoitu.stores.layers import fingerprint

Database = Connection[tuple[Any, ...]]

GEOMETRY = "geom"
# Names that a field's column cannot have
_RESERVED = {GEOMETRY, "tableoid", "xmin", "xmax", "cmin", "cmax", "ctid", ""}
# Starts the comment that records a field's name, on a column that could not have that name
FULL_NAME = "geoitu field: "
TYPES = {str: SQL("text"), float: SQL("double precision"), int: SQL("bigint"), bool: SQL("boolean")}
_KINDS = dict.fromkeys(("float4", "float8", "numeric"), float) | {"int2": int, "int4": int, "int8": int, "bool": bool}
_FOREIGN_KEYS = SQL(
    "SELECT nspname, relname,"
    " ARRAY(SELECT attname::text FROM unnest(conkey) WITH ORDINALITY k(n, place)"
    "  JOIN pg_attribute ON attrelid = conrelid AND attnum = n ORDER BY place),"
    " ARRAY(SELECT attname::text FROM unnest(confkey) WITH ORDINALITY k(n, place)"
    "  JOIN pg_attribute ON attrelid = confrelid AND attnum = n ORDER BY place),"
    " confdeltype IN ('a', 'r'), has_schema_privilege(s.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')"
    " FROM pg_constraint JOIN pg_class c ON c.oid = conrelid JOIN pg_namespace s ON s.oid = relnamespace"
    " WHERE contype = 'f' AND confrelid = {}::regclass"
)


class Schema(NamedTuple):
    """A store's schema in an open transaction. `label` is its name in messages."""

    database: Database
    name: str
    postgis: str
    label: str

    def table(self, name: str) -> Identifier:
        return Identifier(self.name, name)


class ForeignKey(NamedTuple):
    """A foreign key from a user's table to one of ours."""

    schema: str
    table: str
    their_columns: list[str]
    our_columns: list[str]
    # Whether the server itself refuses to delete a row that is referred to
    forbids_deletion: bool
    # Whether our role may read the user's table
    is_readable: bool


class Column(NamedTuple):
    """A column of a stored table. `srid` is a geometry's coordinate system, and 0 for other types or if it has none."""

    name: str
    sql_type: str
    # The type as a cast spells it, without any length
    cast: str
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
        return SQL("{}::{}").format(Identifier(self.name), TYPES[self.kind])


def tables(database: Database, schema: str) -> dict[str, dict[str, Column]]:
    """For each table of the schema, its columns by the name of their field."""
    query = SQL(
        "SELECT relname, attname, typname, col_description(c.oid, attnum), format_type(atttypid, atttypmod),"
        " format_type(atttypid, -1)"
        " FROM pg_class c"
        " JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_attribute ON attrelid = c.oid"
        " JOIN pg_type t ON t.oid = atttypid"
        " WHERE nspname = {} AND relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped ORDER BY c.oid, attnum"
    )
    columns_of: dict[str, dict[str, Column]] = {}
    for table, name, sql_type, comment, full_type, cast in database.execute(query.format(schema)):
        field = comment.removeprefix(FULL_NAME) if comment and comment.startswith(FULL_NAME) else name
        # A full type reads like geometry(Point,4326).
        srid = re.search(r",(\d+)\)$", full_type) if sql_type == "geometry" else None
        columns_of.setdefault(table, {})[field] = Column(name, sql_type, cast, int(srid[1]) if srid else 0)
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


def primary_key(schema: Schema, table: str) -> list[str]:
    """The columns of a table's primary key, in order. Empty for a table that has none."""
    query = SQL(
        "SELECT attname FROM pg_index, unnest(indkey) WITH ORDINALITY k(number, place), pg_attribute"
        " WHERE indrelid = {}::regclass AND indisprimary AND attrelid = indrelid AND attnum = number ORDER BY place"
    )
    return [name for (name,) in schema.database.execute(query.format(schema.table(table).as_string()))]


def foreign_keys(schema: Schema, table: str) -> list[ForeignKey]:
    """The foreign keys that refer to a table."""
    records = schema.database.execute(_FOREIGN_KEYS.format(schema.table(table).as_string()))
    return [ForeignKey(*record) for record in records]


def storable(value: Any) -> Any:
    """The value, with any NUL character replaced, since PostgreSQL's text cannot contain one."""
    return value.replace("\0", "\ufffd") if isinstance(value, str) else value


def column_name(field: str) -> str:
    """The field's name if PostgreSQL allows it, and otherwise its start and a hash."""
    if field not in _RESERVED and "\0" not in field and len(field.encode()) <= MOST_NAME_BYTES:
        return field
    ending = f"_{fingerprint(field)[:8]}"
    start: str = storable(field).encode()[: MOST_NAME_BYTES - len(ending)].decode(errors="ignore")
    return start + ending


def column_list(names: Iterable[str], alias: str | None = None) -> Composable:
    """A list of columns for SQL, each after its table's `alias` if one is given."""
    return SQL(", ").join(Identifier(alias, name) if alias else Identifier(name) for name in names)
