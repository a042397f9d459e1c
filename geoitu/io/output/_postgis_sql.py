"""The statements that make and change PostGIS tables.

Everything is composed, and nothing is passed as a parameter, so a % in a name needs no care.
"""

from typing import Any, NamedTuple

import shapely
from psycopg import Connection
from psycopg.sql import SQL, Composable, Identifier, Literal

from geoitu.io.output.address import MOST_NAME_BYTES
from geoitu.io.output.layers import Change, Layer, fingerprint
from geoitu.io.output.schema import RUNS

Database = Connection[tuple[Any, ...]]

GEOMETRY = "geom"
_RESERVED = {GEOMETRY, "tableoid", "xmin", "xmax", "cmin", "cmax", "ctid", ""}
_FULL_NAME = "geoitu field: "
_TYPES = {str: SQL("text"), float: SQL("double precision"), int: SQL("bigint"), bool: SQL("boolean")}
_RUN_TYPES = {"time": SQL("timestamptz")} | dict.fromkeys(("options", "editions", "terrain"), SQL("jsonb"))
_KINDS = dict.fromkeys(("float4", "float8", "numeric"), float) | {"int2": int, "int4": int, "int8": int, "bool": bool}


class Column(NamedTuple):
    name: str
    sql_type: str

    @property
    def kind(self) -> type:
        return _KINDS.get(self.sql_type, str)

    def selected(self) -> Composable:
        """As the files hold it."""
        if self.sql_type == "timestamptz":
            return SQL("""to_char({} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')""").format(Identifier(self.name))
        return SQL("{}::{}").format(Identifier(self.name), _TYPES[self.kind])


def tables(database: Database, schema: str) -> dict[str, dict[str, Column]]:
    """The columns of each table, by the field that each holds."""
    query = SQL(
        "SELECT relname, attname, typname, col_description(c.oid, attnum) FROM pg_class c"
        " JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_attribute ON attrelid = c.oid"
        " JOIN pg_type t ON t.oid = atttypid"
        " WHERE nspname = {} AND relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped ORDER BY c.oid, attnum"
    )
    found: dict[str, dict[str, Column]] = {}
    for table, name, sql_type, comment in database.execute(query.format(schema)):
        field = comment.removeprefix(_FULL_NAME) if (comment or "").startswith(_FULL_NAME) else name
        found.setdefault(table, {})[field] = Column(name, sql_type)
    return found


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
    key = SQL(", ").join(map(Identifier, layer.key + layer.part))
    database.execute(SQL("ALTER TABLE {} ADD PRIMARY KEY ({})").format(table, key))
    if layer.geometry:
        column, geometry = Identifier(GEOMETRY), Identifier(postgis, "geometry")
        database.execute(SQL("ALTER TABLE {} ADD {} {}({}, 4326)").format(table, column, geometry, layer.geometry))
        database.execute(SQL("CREATE INDEX ON {} USING gist ({})").format(table, column))


def apply(database: Database, schema: str, change: Change, held: dict[str, Column], postgis: str) -> None:
    layer, table = change.layer, Identifier(schema, change.layer.name)
    _shape_table(database, table, layer, held, postgis)
    for key, patch in change.patches.items():
        setting, where = (
            [SQL("{} = {}").format(Identifier(name), _storable(value)) for name, value in pairs]
            for pairs in (patch.items(), zip(layer.key, key, strict=True))
        )
        database.execute(
            SQL("UPDATE {} SET {} WHERE {}").format(table, SQL(", ").join(setting), SQL(" AND ").join(where))
        )
    if change.replace:
        # Dropping the table would take users' views and grants with it.
        database.execute(SQL("DELETE FROM {}").format(table))
    elif change.stale:
        arrays = (SQL("{}::text[]").format(Literal(list(map(_storable, v)))) for v in zip(*change.stale, strict=True))
        database.execute(
            SQL("DELETE FROM {} WHERE ({}) IN (SELECT * FROM unnest({}))").format(
                table, SQL(", ").join(map(Identifier, layer.key)), SQL(", ").join(arrays)
            )
        )
    names = [*map(_column_name, layer.fields), *([GEOMETRY] if layer.geometry else [])]
    statement = SQL("COPY {} ({}) FROM STDIN").format(table, SQL(", ").join(map(Identifier, names)))
    with database.cursor().copy(statement) as copy:
        for row in change.rows:
            values = [None if row.get(f) is None else _storable(kind(row[f])) for f, kind in layer.fields.items()]
            if layer.geometry:
                values.append(shapely.to_wkb(shapely.set_srid(row.get("geometry"), 4326), hex=True, include_srid=True))
            copy.write_row(values)
