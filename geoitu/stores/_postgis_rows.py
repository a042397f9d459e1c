"""Change the rows of a PostGIS table, with no right but those on its rows: not even a temporary table is made.

In the SQL, `t` is a stored row, `s` a row that is to be written, and `r` a row of a user's table that refers to ours.
"""

import json
import tempfile
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import shapely
from psycopg.sql import SQL, Composable, Identifier, Literal

from geoitu.errors import InputError, OutputError, listed, listed_ids
from geoitu.stores._postgis_tables import has_narrow_key, prepare_table, tables_bound_to_key, widen_key
from geoitu.stores.layers import Change, Key, Layer, Row, still_referred_to
from geoitu.stores.postgis_sql import Column, Schema, column_list, column_name, foreign_keys, shape_column, storable

# One statement writes about so much text.
_BATCH_BYTES = 4_000_000

# A row's values as text, which the server casts to the types of its columns
Cells = Sequence[str | None]


def _cell(value: Any) -> str | None:
    return None if value is None else storable(str(value))


def _cells(layer: Layer, row: Row) -> Cells:
    """The layer's fields, and then its geometry, if it has one."""
    cells = []
    for field, kind in layer.fields.items():
        value = layer.value_of(row, field)
        cells.append(None if value is None else _cell(kind(value)))
    if layer.geometry:
        cells.append(shapely.to_wkb(shapely.set_srid(row.get("geometry"), 4326), hex=True, include_srid=True))
    return cells


class Staged:
    """A change's rows, set aside in a temporary file: all must be known before any is written, and may be many."""

    def __init__(self, change: Change, label: str) -> None:
        self.change = change
        # The fields of each row's identity
        self.identities: list[Row] = []
        layer = change.layer
        try:
            self._file = tempfile.SpooledTemporaryFile(_BATCH_BYTES)  # noqa: SIM115
            for row in change.rows:
                self.identities.append({field: layer.value_of(row, field) for field in layer.identity})
                self._file.write(json.dumps(_cells(layer, row)).encode() + b"\n")
            self._file.seek(0)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError) and error.errno:
                raise OutputError(
                    f"{label}: could not stage the rows in a temporary file ({error.strerror})"
                ) from error
            raise

    def batches(self) -> Iterator[list[Cells]]:
        while lines := self._file.readlines(_BATCH_BYTES):
            yield [json.loads(line) for line in lines]

    def close(self) -> None:
        self._file.close()


def _select(columns: Sequence[Column], records: Collection[Sequence[Any]]) -> Composable:
    """The SQL query that gives these records, under the names and types of the columns."""
    arrays = (Literal([_cell(record[place]) for record in records]) for place in range(len(columns)))
    return SQL("SELECT {} FROM unnest({}) v ({})").format(
        SQL(", ").join(SQL("{}::{}").format(Identifier(column.name), SQL(column.cast)) for column in columns),
        SQL(", ").join(SQL("{}::text[]").format(array) for array in arrays),
        column_list(column.name for column in columns),
    )


def _assignments(values: Iterable[tuple[str, Any]]) -> Composable:
    """The SQL after SET, from pairs of a column and its value."""
    return SQL(", ").join(SQL("{} = {}").format(Identifier(name), value) for name, value in values)


class _Table:
    """A layer's table, ready for its rows."""

    def __init__(self, schema: Schema, layer: Layer, columns: Mapping[str, Column]) -> None:
        self._schema = schema
        self._database = schema.database
        self._layer = layer
        self._name = schema.table(layer.name)
        self._shape = shape_column(columns) if layer.geometry else None
        by_name = {column.name: column for column in columns.values()}
        self._column_of = {field: by_name[column_name(field)] for field in layer.fields}

    def _stored(self, fields: Sequence[str]) -> Composable:
        """The SQL list of these fields of the row `t`."""
        return SQL(", ").join(
            SQL("coalesce({}, '')" if field in self._layer.optional_key else "{}").format(Identifier("t", field))
            for field in fields
        )

    def _agrees(self, fields: Sequence[str]) -> Composable:
        """The SQL condition that the rows `t` and `s` agree in these fields. NULL agrees with nothing."""
        return SQL("({}) = ({})").format(self._stored(fields), column_list(fields, "s"))

    def _is_among(self, fields: Sequence[str], records: Collection[Key]) -> Composable:
        """The SQL condition that these fields of the row `t` equal one of the records."""
        query = _select([self._column_of[field] for field in fields], records)
        return SQL("EXISTS (SELECT FROM ({}) s WHERE {})").format(query, self._agrees(fields))

    def _is_written(self, staged: Staged, fields: Sequence[str]) -> Composable:
        """The SQL condition that a staged row agrees with the row `t` in these fields."""
        return self._is_among(fields, [tuple(row[field] for field in fields) for row in staged.identities])

    def _is_outdated(self, change: Change) -> Composable:
        """The SQL condition that the change replaces the row `t`, or calls it stale."""
        return SQL("true") if change.replace else self._is_among(self._layer.key, change.stale)

    def check_no_clash(self, staged: Staged) -> None:
        """Refuse rows that differ only in the optional fields, which a narrow primary key cannot tell apart."""
        layer = self._layer
        required = layer.required_identity
        identities = {layer.identity_of(row): tuple(row[field] for field in required) for row in staged.identities}
        clashes = [key for key, count in Counter(identities.values()).items() if count > 1]
        query = SQL("SELECT {} FROM {} t WHERE {} AND NOT {} AND NOT {}").format(
            self._stored(required),
            self._name,
            self._is_written(staged, required),
            self._is_written(staged, layer.identity),
            self._is_outdated(staged.change),
        )
        clashes += self._database.execute(query).fetchall()
        if not clashes:
            return
        optional = listed(layer.optional_key)
        if referrers := listed_ids(tables_bound_to_key(self._schema, layer)):
            cause = f"a foreign key of {referrers} depends on it. Drop that key and run again"
        else:
            cause = "the role does not own the table, or a view depends on the key. Have the owner run this once"
        raise InputError(
            f"{self._schema.label}: nothing was written, since rows of {layer.name!r} with different {optional} would"
            f" share an id: {listed_ids(key[0] for key in clashes)}. The table's primary key cannot take in"
            f" {optional}, because {cause}, or use other ids or another schema"
        )

    def patch(self, patches: Mapping[Key, Row]) -> None:
        """Set fields in the stored rows, with one statement for all keys that get the same values."""
        keys_by_patch: dict[tuple[tuple[str, Any], ...], list[Key]] = {}
        for key, patch in patches.items():
            if patch:
                keys_by_patch.setdefault(tuple(patch.items()), []).append(key)
        for values, keys in keys_by_patch.items():
            assignments = _assignments((column_name(field), storable(value)) for field, value in values)
            condition = self._is_among(self._layer.key, keys)
            self._database.execute(SQL("UPDATE {} t SET {} WHERE {}").format(self._name, assignments, condition))

    def _check_unreferenced(self, condition: Composable) -> None:
        """Refuse to delete the rows `t` that meet the `condition`, if a user's table has a foreign key to one."""
        for key in foreign_keys(self._schema, self._layer.name):
            if key.forbids_deletion and not key.is_readable:
                continue
            query = SQL("SELECT FROM {} t JOIN {} r ON ({}) = ({}) WHERE {} LIMIT 1").format(
                self._name,
                Identifier(key.schema, key.table),
                column_list(key.their_columns, "r"),
                column_list(key.our_columns, "t"),
                condition,
            )
            if self._database.execute(query).rowcount:
                referrer = key.table if key.schema == self._schema.name else f"{key.schema}.{key.table}"
                raise still_referred_to(self._schema.label, self._layer.name, referrer)

    def delete_outdated(self, staged: Staged, matched_by: Sequence[str]) -> None:
        """Delete the stored rows that the change replaces or calls stale, and of which no new version is staged."""
        if not (staged.change.replace or staged.change.stale):
            return
        condition = SQL("{} AND NOT {}").format(self._is_outdated(staged.change), self._is_written(staged, matched_by))
        # Locked, so that nobody can refer to one of them between the check and the deletion
        if self._database.execute(
            SQL("SELECT FROM {} t WHERE {} FOR UPDATE OF t").format(self._name, condition)
        ).rowcount:
            self._check_unreferenced(condition)
            self._database.execute(SQL("DELETE FROM {} t WHERE {}").format(self._name, condition))

    def write(self, batch: Sequence[Cells], matched_by: Sequence[str]) -> None:
        """Update in place each stored row of which the batch has a new version, and insert its other rows."""
        columns = list(self._column_of.values())
        values: dict[str, Composable] = {column.name: Identifier("s", column.name) for column in columns}
        if shape := self._shape:
            columns.append(shape)
            values[shape.name] = shape.in_own_system(Identifier("s", shape.name), self._schema.postgis)
        # A key that is set, even to itself, would count as changed in users' triggers.
        others = [(name, value) for name, value in values.items() if name not in matched_by]
        parts = {"table": self._name, "same": self._agrees(matched_by)}
        update = SQL(", updated AS (UPDATE {table} t SET {others} FROM s WHERE {same})")
        statement = SQL(
            "WITH s AS MATERIALIZED ({rows}) {update} INSERT INTO {table} ({columns})"
            " SELECT {values} FROM s WHERE NOT EXISTS (SELECT FROM {table} t WHERE {same})"
        ).format(
            rows=_select(columns, batch),
            update=update.format(others=_assignments(others), **parts) if others else SQL(""),
            columns=column_list(values),
            values=SQL(", ").join(values.values()),
            **parts,
        )
        self._database.execute(statement)


def apply(schema: Schema, staged: Staged) -> None:
    """Make one change to its layer's table."""
    layer = staged.change.layer
    table = _Table(schema, layer, prepare_table(schema, layer))
    uses_optional_key = any(row[field] for row in staged.identities for field in layer.optional_key)
    if uses_optional_key and has_narrow_key(schema, layer):
        widen_key(schema, layer)
    matched_by = layer.identity
    if has_narrow_key(schema, layer):
        table.check_no_clash(staged)
        # So a row whose optional fields change is updated in place, and users' rows still refer to it.
        matched_by = layer.required_identity
    table.patch(staged.change.patches)
    table.delete_outdated(staged, matched_by)
    for batch in staged.batches():
        table.write(batch, matched_by)
