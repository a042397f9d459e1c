"""The statements that make and change PostGIS tables.

Everything is composed, and nothing is passed as a parameter, so a % in a name needs no care.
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
_RESERVED = {GEOMETRY, "tableoid", "xmin", "xmax", "cmin", "cmax", "ctid", ""}
_FULL_NAME = "geoitu field: "
_TYPES = {str: SQL("text"), float: SQL("double precision"), int: SQL("bigint"), bool: SQL("boolean")}
_RUN_TYPES = {"time": SQL("timestamptz")} | dict.fromkeys(("options", "editions", "terrain"), SQL("jsonb"))
_KINDS = dict.fromkeys(("float4", "float8", "numeric"), float) | {"int2": int, "int4": int, "int8": int, "bool": bool}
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
    name: str
    sql_type: str
    srid: int = 0

    def in_own_system(self, shape: Composable, postgis: str) -> Composable:
        """A shape in WGS 84, as this column holds it."""
        if self.srid in (0, 4326):
            return shape
        return SQL("{}({}, {})").format(Identifier(postgis, "st_transform"), shape, self.srid)

    @property
    def kind(self) -> type:
        return _KINDS.get(self.sql_type, str)

    def selected(self, postgis: str) -> Composable:
        """As the files hold it."""
        if self.srid not in (0, 4326):
            return SQL("{}({}, 4326)::text").format(Identifier(postgis, "st_transform"), Identifier(self.name))
        if self.sql_type == "timestamptz":
            return SQL("""to_char({} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')""").format(Identifier(self.name))
        return SQL("{}::{}").format(Identifier(self.name), _TYPES[self.kind])


def tables(database: Database, schema: str) -> dict[str, dict[str, Column]]:
    """The columns of each table, by the field that each holds."""
    query = SQL(
        "SELECT relname, attname, typname, col_description(c.oid, attnum), format_type(atttypid, atttypmod)"
        " FROM pg_class c"
        " JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_attribute ON attrelid = c.oid"
        " JOIN pg_type t ON t.oid = atttypid"
        " WHERE nspname = {} AND relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped ORDER BY c.oid, attnum"
    )
    found: dict[str, dict[str, Column]] = {}
    for table, name, sql_type, comment, full_type in database.execute(query.format(schema)):
        field = comment.removeprefix(_FULL_NAME) if (comment or "").startswith(_FULL_NAME) else name
        srid = re.search(r",(\d+)\)$", full_type) if sql_type == "geometry" else None
        found.setdefault(table, {})[field] = Column(name, sql_type, int(srid[1]) if srid else 0)
    return found


def shape_column(columns: Mapping[str, Column]) -> Column | None:
    """Ours is the first, whatever it has been named since."""
    return next((column for column in columns.values() if column.sql_type == "geometry"), None)


def meets(shape: Column, maker: str, degrees: Composable, postgis: str) -> Composed:
    """Whether the row `t` meets the point or box that `maker` makes, in a form that the spatial index serves."""
    made = SQL("{}({}({}), 4326)").format(Identifier(postgis, "st_setsrid"), Identifier(postgis, maker), degrees)
    place = shape.in_own_system(made, postgis)
    return SQL("{}({}, {})").format(Identifier(postgis, "st_intersects"), Identifier("t", shape.name), place)


def primary_key(database: Database, schema: str, table: str) -> list[str]:
    """The names of its columns, in order. Empty for a table that has none."""
    query = SQL(
        "SELECT attname FROM pg_index, unnest(indkey) WITH ORDINALITY k(number, place), pg_attribute"
        " WHERE indrelid = {}::regclass AND indisprimary AND attrelid = indrelid AND attnum = number ORDER BY place"
    )
    return [name for (name,) in database.execute(query.format(Identifier(schema, table).as_string()))]


def _storable(value: Any) -> Any:
    return value.replace("\0", "\ufffd") if isinstance(value, str) else value


def _column_name(field: str) -> str:
    if field not in _RESERVED and "\0" not in field and len(field.encode()) <= MOST_NAME_BYTES:
        return field
    start = _storable(field).encode()[: MOST_NAME_BYTES - 9].decode(errors="ignore")
    return f"{start}_{fingerprint(field)[:8]}"


def _shape_table(database: Database, table: Identifier, layer: Layer, held: dict[str, Column], postgis: str) -> None:
    """Make the table, or give it the columns that it lacks."""
    if not held:
        database.execute(SQL("CREATE TABLE {} ()").format(table))
    kinds = {column.name: column.kind for column in held.values()}
    for field, kind in layer.fields.items():
        name = _column_name(field)
        column = Identifier(name)
        if name not in kinds:
            sql_type = _RUN_TYPES.get(field, _TYPES[kind]) if layer.name == RUNS.name else _TYPES[kind]
            database.execute(SQL("ALTER TABLE {} ADD {} {}").format(table, column, sql_type))
            if name != field:
                comment = _FULL_NAME + _storable(field)
                database.execute(SQL("COMMENT ON COLUMN {}.{} IS {}").format(table, column, comment))
        elif kinds[name] not in (kind, str) and (kinds[name], kind) != (float, int):
            # A carried column that held numbers last month may hold words now.
            wider = _TYPES[float if (kinds[name], kind) == (int, float) else str]
            database.execute(SQL("ALTER TABLE {0} ALTER {1} TYPE {2} USING {1}::{2}").format(table, column, wider))
    if held:
        return
    key = SQL(", ").join(map(Identifier, layer.identity))
    database.execute(SQL("ALTER TABLE {} ADD PRIMARY KEY ({})").format(table, key))
    if layer.geometry:
        column, geometry = Identifier(GEOMETRY), Identifier(postgis, "geometry")
        database.execute(SQL("ALTER TABLE {} ADD {} {}({}, 4326)").format(table, column, geometry, layer.geometry))
        database.execute(SQL("CREATE INDEX ON {} USING gist ({})").format(table, column))


def _names(names: Iterable[str], table: str | None = None) -> Composable:
    return SQL(", ").join(Identifier(*filter(None, [table]), name) for name in names)


def _among(layer: Layer, keys: Iterable[Key]) -> Composable:
    arrays = (SQL("{}::text[]").format(Literal(list(map(_storable, v)))) for v in zip(*keys, strict=True))
    return SQL("({}) IN (SELECT * FROM unnest({}))").format(_names(layer.key, "t"), SQL(", ").join(arrays))


def _patch(database: Database, table: Identifier, change: Change) -> None:
    alike: dict[tuple[tuple[str, Any], ...], list[Key]] = {}
    for key, patch in change.patches.items():
        alike.setdefault(tuple(patch.items()), []).append(key)
    for values, keys in alike.items():
        setting = SQL(", ").join(SQL("{} = {}").format(Identifier(name), _storable(value)) for name, value in values)
        database.execute(SQL("UPDATE {} t SET {} WHERE {}").format(table, setting, _among(change.layer, keys)))


def _delete(database: Database, label: str, schema: str, layer: Layer, which: Composable) -> None:
    """Delete the rows `t` that `which` selects, unless another table refers to one."""
    table = Identifier(schema, layer.name)
    # Locked, so that nobody can refer to one of them between the look and the deletion
    if not database.execute(SQL("SELECT FROM {} t WHERE {} FOR UPDATE").format(table, which)).rowcount:
        return
    for other_schema, other, theirs, ours in database.execute(_FOREIGN_KEYS.format(table.as_string())).fetchall():
        query = SQL("SELECT FROM {} t JOIN {} r ON ({}) = ({}) WHERE {} LIMIT 1").format(
            table, Identifier(other_schema, other), _names(theirs, "r"), _names(ours, "t"), which
        )
        if database.execute(query).rowcount:
            raise still_referred_to(label, layer.name, other if other_schema == schema else f"{other_schema}.{other}")
    database.execute(SQL("DELETE FROM {} t WHERE {}").format(table, which))


def apply(database: Database, label: str, schema: str, change: Change, postgis: str) -> None:
    """Tables are never dropped, which would take users' views and grants with them."""
    layer, table, staged = change.layer, Identifier(schema, change.layer.name), Identifier("pg_temp", "geoitu_staged")
    _shape_table(database, table, layer, tables(database, schema).get(layer.name, {}), postgis)
    names, shape = list(map(_column_name, layer.fields)), shape_column(tables(database, schema)[layer.name])
    values: list[Composable] = [Identifier("s", name) for name in names]
    if layer.geometry and shape:
        names.append(shape.name)
        values.append(shape.in_own_system(Identifier("s", shape.name), postgis))
    database.execute(SQL("CREATE TABLE {} AS SELECT {} FROM {} LIMIT 0").format(staged, _names(names), table))
    if layer.geometry and shape:
        database.execute(
            SQL("ALTER TABLE {} ALTER {} TYPE {}").format(staged, _names(names[-1:]), Identifier(postgis, "geometry"))
        )
    with database.cursor().copy(SQL("COPY {} FROM STDIN").format(staged)) as copy:
        for row in change.rows:
            cells = [None if row.get(f) is None else _storable(kind(row[f])) for f, kind in layer.fields.items()]
            if layer.geometry and shape:
                cells.append(shapely.to_wkb(shapely.set_srid(row.get("geometry"), 4326), hex=True, include_srid=True))
            copy.write_row(cells)
    database.execute(SQL("ANALYZE {}").format(staged))
    _patch(database, table, change)
    same = SQL("({}) = ({})").format(_names(layer.identity, "s"), _names(layer.identity, "t"))
    if change.replace or change.stale:
        unmatched = SQL("NOT EXISTS (SELECT FROM {} s WHERE {})").format(staged, same)
        which = unmatched if change.replace else SQL("{} AND {}").format(_among(layer, change.stale), unmatched)
        _delete(database, label, schema, layer, which)
    # A key that is set, even to itself, would count as changed in users' triggers.
    others = [(name, value) for name, value in zip(names, values, strict=True) if name not in layer.identity]
    setting = SQL(", ").join(SQL("{} = {}").format(Identifier(name), value) for name, value in others)
    database.execute(SQL("UPDATE {} t SET {} FROM {} s WHERE {}").format(table, setting, staged, same))
    database.execute(
        SQL("INSERT INTO {0} ({1}) SELECT {2} FROM {3} s WHERE NOT EXISTS (SELECT FROM {0} t WHERE {4})").format(
            table, _names(names), SQL(", ").join(values), staged, same
        )
    )
    database.execute(SQL("DROP TABLE {}").format(staged))
