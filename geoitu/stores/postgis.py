"""A schema of a PostGIS database. Importing this needs the `postgis` extra."""

import itertools
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from typing import Any

import psycopg
import shapely
from psycopg.sql import SQL, Composable, Identifier, Literal

from geoitu.errors import InputError, OutputError
from geoitu.stores import _postgis_rows, _postgis_tables, postgis_sql
from geoitu.stores.address import Address
from geoitu.stores.layers import Box, Change, Layer, Row, Store, note_waiting
from geoitu.stores.postgis_sql import Column, Database, Schema, meets, shape_column
from geoitu.stores.runs import RUNS
from geoitu.stores.snapshots import Snapshots

_DEFAULTS: dict[str, Any] = {"connect_timeout": 10, "application_name": "geoitu"}
# Behind a pooler such as PgBouncer, a prepared statement would outlive the run.
_FIXED: dict[str, Any] = {"client_encoding": "utf8", "prepare_threshold": None}
# Queries are read to their end, which the planner must know to choose the spatial index. Compiling them only delays.
_PLANNING = "SET LOCAL cursor_tuple_fraction = 1; SET LOCAL jit = off"
_FETCHED_ROWS = 200


@contextmanager
def _plain_errors(label: str, step: str) -> Iterator[None]:
    """Turn a database's error into an `OutputError` that says it "could not `step`"."""
    try:
        yield
    except psycopg.Error as error:
        # Not chained: psycopg's errors hold the connection, and so its password.
        cause = " ".join(str(error).partition("\n")[0].split())
        raise OutputError(f"{label}: could not {step} ({cause})") from None


@contextmanager
def transaction(address: Address, verb: str) -> Iterator[Database]:
    """Yield a new connection, and commit when the block ends well.

    A database's error becomes an `OutputError` that says it "could not be `verb`", such as "read" or "written".
    """
    settings: dict[str, Any] = _DEFAULTS | address.settings | _FIXED
    with _plain_errors(address.label, "connect"):
        database = psycopg.connect(**settings)
    with _plain_errors(address.label, f"be {verb}"), database:
        yield database


def is_same_database(one: Address, other: Address) -> bool:
    """Whether two addresses lead to one database. The servers are asked, since one may have many names."""

    def identity(address: Address) -> object:
        with transaction(address, "read") as database:
            return database.execute("SELECT pg_postmaster_start_time(), current_database()").fetchone()

    return one.settings == other.settings or identity(one) == identity(other)


class _Reader:
    """Reads a schema in a transaction that is under way."""

    def __init__(self, database: Database, address: Address) -> None:
        database.execute(_PLANNING)
        extension = database.execute(
            "SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = 'postgis'"
        ).fetchone()
        if not extension:
            raise InputError(f"{address.label}: the database lacks PostGIS. Run CREATE EXTENSION postgis in it")
        self.schema = Schema(database, address.schema, extension[0], address.label)
        self.tables = postgis_sql.tables(database, address.schema)
        self._cursor_numbers = itertools.count()

    def _within(self, shape: Column | None, box: Box | None) -> Composable:
        """The SQL condition that the row `t` meets the box. It is always true without a box or a geometry."""
        if not (box and shape):
            return SQL("true")
        sides = SQL(", ").join(Literal(float(side)) for side in box)
        return meets(shape, "st_makeenvelope", sides, self.schema.postgis)

    def _sort_fields(self, name: str) -> Sequence[str]:
        """The fields by which a table's rows are read in order: its primary key, or the time for runs."""
        if name == RUNS.name:  # a run's id is random
            return ("time", "sequence", *RUNS.key)
        return postgis_sql.primary_key(self.schema, name)

    def _check_not_rewritten(self, name: str) -> None:
        """A table that was rewritten since the snapshot began, as for a change of type, would look empty."""
        query = SQL("SELECT FROM pg_class WHERE oid = {}::regclass AND relfilenode <> pg_relation_filenode(oid)")
        if self.schema.database.execute(query.format(self.schema.table(name).as_string())).rowcount:
            raise OutputError(f"{self.schema.label}: its table {name!r} was rebuilt while being read. Run again")

    def _records(self, name: str, query: Composable) -> Iterator[tuple[Any, ...]]:
        """The result of a query on the table `name`, in batches. An abandoned cursor ends with the transaction."""
        database = self.schema.database
        cursor = Identifier(f"geoitu_{next(self._cursor_numbers)}")
        database.execute(SQL("DECLARE {} NO SCROLL CURSOR FOR {}").format(cursor, query))
        self._check_not_rewritten(name)
        while True:
            batch = database.execute(SQL("FETCH {} FROM {}").format(_FETCHED_ROWS, cursor)).fetchall()
            yield from batch
            if len(batch) < _FETCHED_ROWS:
                return

    def rows(self, name: str, fields: Sequence[str] | None, at: Box | None) -> Iterator[Row]:
        if name not in self.tables:
            return
        shape = shape_column(self.tables[name])
        columns = {"geometry" if column is shape else field: column for field, column in self.tables[name].items()}
        names = list(columns if fields is None else fields)
        order = [field for field in self._sort_fields(name) if field in columns] or list(columns)[:1]
        query = SQL("SELECT {} FROM {} t WHERE {} ORDER BY {}").format(
            SQL(", ").join(
                columns[field].selected(self.schema.postgis) if field in columns else SQL("NULL") for field in names
            ),
            self.schema.table(name),
            self._within(shape, at),
            SQL(", ").join(Identifier("t", columns[field].name) for field in order),
        )
        for values in self._records(name, query):
            row = dict(zip(names, values, strict=True))
            if shape and "geometry" in row:
                row["geometry"] = shapely.set_srid(shapely.from_wkb(row["geometry"]), 0)
            yield row


class _Writing(threading.local):
    """The transaction in which this thread has the writers' lock, if it has."""

    reader: _Reader | None = None


class PostGis:
    """A `Store` in a PostGIS schema.

    It connects anew for each snapshot or write, since hours of computing may lie between two. Each is one
    transaction, and leaves nothing in the session. `first_check` is given the store before its first read.
    """

    single_layer = False

    def __init__(self, address: Address, first_check: Callable[[Store], None] | None = None) -> None:
        self._address = address
        self._first_check = first_check
        self._snapshots = Snapshots(self._open)
        self._writing = _Writing()
        self.label = address.label

    @contextmanager
    def _open(self) -> Iterator[_Reader]:
        with transaction(self._address, "read") as database:
            database.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield _Reader(database, self._address)

    def _check_once(self) -> None:
        check = self._first_check
        if check is None:
            return
        self._first_check = None  # since the check itself reads
        try:
            check(self)
        except BaseException:
            self._first_check = check
            raise

    @contextmanager
    def _reader(self) -> Iterator[_Reader]:
        self._check_once()
        source = nullcontext(self._writing.reader) if self._writing.reader else self._snapshots.reader()
        with _plain_errors(self.label, "be read"), source as reader:
            yield reader

    def snapshot(self) -> AbstractContextManager[object]:
        return self._snapshots.snapshot()

    def layers(self) -> dict[str, dict[str, type]]:
        """The type of each field of each table, apart from its geometry."""
        with self._reader() as reader:
            return {
                name: {field: column.kind for field, column in columns.items() if column is not shape_column(columns)}
                for name, columns in reader.tables.items()
            }

    def main_layer(self) -> str | None:
        return None

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        with self._reader() as reader:
            yield from reader.rows(name, fields, at)

    def check_writable(self, layers: Collection[Layer]) -> None:
        """Refuse if the role lacks a right that a commit to these layers needs."""
        with self._reader() as reader:
            _postgis_tables.check_rights(reader.schema, layers)

    def _take_lock(self, database: Database) -> None:
        # At a stricter level, the transaction would see the schema as it was before it waited.
        database.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        database.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        lock = SQL("hashtext({})").format(f"geoitu {self._address.schema}")
        if not database.execute(SQL("SELECT WHERE pg_try_advisory_xact_lock({})").format(lock)).rowcount:
            note_waiting(self.label)
            database.execute(SQL("SELECT pg_advisory_xact_lock({})").format(lock))

    @contextmanager
    def locked(self) -> Iterator[_Reader]:
        """One transaction for the lock, the reads and the commit. It takes effect when the block ends well."""
        if self._writing.reader:
            yield self._writing.reader
            return
        self._snapshots.refresh()  # an enclosing snapshot would block a change to a table's columns
        with transaction(self._address, "written") as database:
            self._take_lock(database)
            self._writing.reader = _Reader(database, self._address)
            try:
                yield self._writing.reader
            finally:
                self._writing.reader = None

    def commit(self, changes: Sequence[Change], then: Callable[[Database, str, str], None] | None = None) -> None:
        """Make all the changes, or none.

        `then` is called last in the same transaction, with the connection, our schema and that of PostGIS.
        """
        with self.locked() as reader, ExitStack() as files, _plain_errors(self.label, "be written"):
            schema = reader.schema
            staged = [files.enter_context(closing(_postgis_rows.Staged(change, self.label))) for change in changes]
            schema.database.execute("CLOSE ALL")  # a table cannot be altered while a cursor is open on it
            with schema.database.transaction():
                _postgis_tables.create_schema(schema)
                for rows in staged:
                    _postgis_rows.apply(schema, rows)
                if then:
                    then(schema.database, schema.name, schema.postgis)
            reader.tables = postgis_sql.tables(schema.database, schema.name)
