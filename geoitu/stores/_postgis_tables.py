"""Create and extend PostGIS tables. A table that lacks nothing is left alone, since only its owner may alter it."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from psycopg.errors import DependentObjectsStillExist, InsufficientPrivilege
from psycopg.sql import SQL, Composable, Identifier

from geoitu.errors import InputError, listed
from geoitu.stores.layers import Layer
from geoitu.stores.postgis_sql import (
    FULL_NAME,
    GEOMETRY,
    TYPES,
    Column,
    Schema,
    column_list,
    column_name,
    foreign_keys,
    primary_key,
    storable,
    tables,
)
from geoitu.stores.runs import RUNS

_RUN_TYPES = {"time": SQL("timestamptz")} | dict.fromkeys(("options", "editions", "terrain"), SQL("jsonb"))
_ROW_RIGHTS = ("SELECT", "INSERT", "UPDATE", "DELETE")


def _common_kind(stored: type, new: type) -> type:
    """The type that a column needs for both its stored values and the new ones."""
    if stored is new:
        return stored
    return float if {stored, new} == {int, float} else str


def _add_column(schema: Schema, layer: Layer, field: str) -> None:
    table = schema.table(layer.name)
    name = column_name(field)
    sql_type = TYPES[layer.fields[field]]
    if layer.name == RUNS.name:
        sql_type = _RUN_TYPES.get(field, sql_type)
    default = SQL("DEFAULT ''" if field in layer.optional_key else "")
    schema.database.execute(SQL("ALTER TABLE {} ADD {} {} {}").format(table, Identifier(name), sql_type, default))
    if name != field:
        comment = FULL_NAME + storable(field)
        schema.database.execute(SQL("COMMENT ON COLUMN {}.{} IS {}").format(table, Identifier(name), comment))


def _create_table(schema: Schema, layer: Layer) -> None:
    """Create a layer's table, with its primary key and its spatial index.

    The key leaves out the optional fields, so that a user's foreign key can refer to an id alone.
    """
    database = schema.database
    table = schema.table(layer.name)
    database.execute(SQL("CREATE TABLE {} ()").format(table))
    for field in layer.fields:
        _add_column(schema, layer, field)
    key = column_list(layer.required_identity or layer.identity)
    database.execute(SQL("ALTER TABLE {} ADD PRIMARY KEY ({})").format(table, key))
    if layer.geometry:
        column = Identifier(GEOMETRY)
        sql_type = SQL("{}({}, 4326)").format(Identifier(schema.postgis, "geometry"), layer.geometry)
        database.execute(SQL("ALTER TABLE {} ADD {} {}").format(table, column, sql_type))
        database.execute(SQL("CREATE INDEX ON {} USING gist ({})").format(table, column))


def _missing_fields(layer: Layer, columns: Mapping[str, Column]) -> list[str]:
    names = {column.name for column in columns.values()}
    return [field for field in layer.fields if column_name(field) not in names]


def _wider_kinds(layer: Layer, columns: Mapping[str, Column]) -> dict[str, type]:
    """The type that each column needs, of those that cannot take the layer's values.

    A column carried from a register may have had numbers last month, and have words now.
    """
    new_kinds = {column_name(field): kind for field, kind in layer.fields.items()}
    wider = {}
    for column in columns.values():
        needed_kind = _common_kind(column.kind, new_kinds.get(column.name, column.kind))
        if needed_kind is not column.kind:
            wider[column.name] = needed_kind
    return wider


def _is_true(schema: Schema, condition: Composable) -> bool:
    return bool(schema.database.execute(SQL("SELECT WHERE {}").format(condition)).rowcount)


def _schema_exists(schema: Schema) -> bool:
    return _is_true(schema, SQL("EXISTS (SELECT FROM pg_namespace WHERE nspname = {})").format(schema.name))


def create_schema(schema: Schema) -> None:
    # IF NOT EXISTS would need the right to create schemas even where this one exists.
    if not _schema_exists(schema):
        schema.database.execute(SQL("CREATE SCHEMA {}").format(Identifier(schema.name)))


def prepare_table(schema: Schema, layer: Layer) -> dict[str, Column]:
    """Make a layer's table fit its rows, and return its columns. It is never dropped, with users' views and grants."""
    columns = tables(schema.database, schema.name).get(layer.name)
    if columns is None:
        _create_table(schema, layer)
    else:
        for field in _missing_fields(layer, columns):
            _add_column(schema, layer, field)
        for name, kind in _wider_kinds(layer, columns).items():
            alter = SQL("ALTER TABLE {0} ALTER {1} TYPE {2} USING {1}::{2}")
            schema.database.execute(alter.format(schema.table(layer.name), Identifier(name), TYPES[kind]))
    return tables(schema.database, schema.name)[layer.name]


def has_narrow_key(schema: Schema, layer: Layer) -> bool:
    """Whether the table's primary key leaves out the layer's optional fields."""
    key = set(primary_key(schema, layer.name))
    return bool(layer.optional_key and key) and key == set(layer.required_identity)


def tables_bound_to_key(schema: Schema, layer: Layer) -> list[str]:
    """The users' tables whose foreign keys need the narrow primary key."""
    keys = foreign_keys(schema, layer.name)
    return [key.table for key in keys if set(key.our_columns) == set(layer.required_identity)]


def widen_key(schema: Schema, layer: Layer) -> None:
    """Add the optional fields to the primary key, unless something depends on it or the role may not."""
    if tables_bound_to_key(schema, layer):
        return
    database = schema.database
    table = schema.table(layer.name)
    query = SQL("SELECT conname FROM pg_constraint WHERE conrelid = {}::regclass AND contype = 'p'")
    [(constraint,)] = database.execute(query.format(table.as_string())).fetchall()
    # The optional fields come last, so that the index still serves a search by id.
    key = column_list([*layer.required_identity, *layer.optional_key])
    with suppress(InsufficientPrivilege, DependentObjectsStillExist), database.transaction():
        database.execute(SQL("ALTER TABLE {} DROP CONSTRAINT {}").format(table, Identifier(constraint)))
        for field in layer.optional_key:
            database.execute(SQL("UPDATE {0} SET {1} = '' WHERE {1} IS NULL").format(table, Identifier(field)))
        database.execute(SQL("ALTER TABLE {} ADD PRIMARY KEY ({})").format(table, key))


def _needs_of_table(schema: Schema, layer: Layer, columns: Mapping[str, Column], role: str) -> Iterator[str]:
    """What the owner must do before the role can write to a stored table."""
    table = schema.table(layer.name).as_string()
    rights = [
        right for right in _ROW_RIGHTS if not _is_true(schema, SQL("has_table_privilege({}, {})").format(table, right))
    ]
    if rights:
        yield f"run GRANT {', '.join(rights)} ON {table} TO {role}"
    is_owner = SQL("(SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = {}::regclass)").format(table)
    fields = [*_missing_fields(layer, columns), *_wider_kinds(layer, columns)]
    if fields and not _is_true(schema, is_owner):
        yield f"run this command once, to add or widen these columns of {layer.name!r}: {listed(fields)}"


def _needs(schema: Schema, layers: Collection[Layer], role: str) -> Iterator[str]:
    """What the owner must do before the role can write these layers."""
    if not _schema_exists(schema):
        if not _is_true(schema, SQL("has_database_privilege(current_database(), 'CREATE')")):
            yield f"run this command once, to create the schema {schema.name!r}"
        return
    if not _is_true(schema, SQL("has_schema_privilege({}, 'USAGE')").format(schema.name)):
        yield f"run GRANT USAGE ON SCHEMA {Identifier(schema.name).as_string()} TO {role}"
        return
    stored = tables(schema.database, schema.name)
    missing = [repr(layer.name) for layer in layers if layer.name not in stored]
    if missing and not _is_true(schema, SQL("has_schema_privilege({}, 'CREATE')").format(schema.name)):
        yield f"run this command once, to create these tables, and grant rights on them: {listed(missing)}"
    for layer in layers:
        if layer.name in stored:
            yield from _needs_of_table(schema, layer, stored[layer.name], role)


def check_rights(schema: Schema, layers: Collection[Layer]) -> None:
    """Refuse if the role could not write these layers, and say what the owner must do."""
    [(role,)] = schema.database.execute("SELECT quote_ident(current_user)").fetchall()
    if needs := "; and ".join(_needs(schema, layers, role)):
        raise InputError(f"{schema.label}: the role {role} may not write this result. The owner must {needs}")
