"""A schema of a PostGIS database. Importing this needs the `postgis` extra."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import psycopg
import shapely
from psycopg.sql import SQL, Composable, Identifier, Literal

from geoitu.errors import InputError, OutputError
from geoitu.stores import postgis_sql
from geoitu.stores.address import Address
from geoitu.stores.layers import Box, Change, Row
from geoitu.stores.postgis_sql import Column, Database, meets, shape_column
from geoitu.stores.runs import RUNS

_DEFAULTS: dict[str, Any] = {"connect_timeout": 10, "application_name": "geoitu"}


@contextmanager
def transaction(address: Address, verb: str) -> Iterator[Database]:
    """Yield a new connection, and commit when the block ends well.

    A database's error becomes an `OutputError` that says it "could not be `verb`", such as "read" or "written".
    """
    step = "connect"
    settings: dict[str, Any] = _DEFAULTS | address.settings | {"client_encoding": "utf8"}
    try:
        with psycopg.connect(**settings) as database:
            step = f"be {verb}"
            yield database
    except psycopg.Error as error:
        # Not chained: psycopg's errors hold the connection, and so its password.
        cause = " ".join(str(error).partition("\n")[0].split())
        raise OutputError(f"{address.label}: could not {step} ({cause})") from None


def is_same_database(one: Address, other: Address) -> bool:
    """Whether two addresses lead to one database. The servers are asked, since one may have many names."""

    def identity(address: Address) -> object:
        with transaction(address, "read") as database:
            return database.execute("SELECT pg_postmaster_start_time(), current_database()").fetchone()

    return one.settings == other.settings or identity(one) == identity(other)


class PostGis:
    """A `Store` in a PostGIS schema. It connects anew for each step, since hours of computing may lie between two."""

    single_layer = False

    def __init__(self, address: Address) -> None:
        self._address = address
        self._schema = address.schema
        self.label = address.label
        with self._transaction("read") as database:
            extension = database.execute(
                "SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = 'postgis'"
            ).fetchone()
        if not extension:
            raise InputError(f"{self.label}: the database lacks PostGIS. Run CREATE EXTENSION postgis in it")
        self._postgis_schema: str = extension[0]

    def _transaction(self, verb: str) -> AbstractContextManager[Database]:
        return transaction(self._address, verb)

    def layers(self) -> dict[str, dict[str, type]]:
        """The type of each field of each table, apart from its geometry."""
        with self._transaction("read") as database:
            return {
                name: {field: column.kind for field, column in columns.items() if column is not shape_column(columns)}
                for name, columns in postgis_sql.tables(database, self._schema).items()
            }

    def _within(self, shape: Column | None, box: Box | None) -> Composable:
        """The SQL condition that the row `t` meets the box. It is always true without a box or a geometry."""
        if not (box and shape):
            return SQL("true")
        sides = SQL(", ").join(Literal(float(side)) for side in box)
        return meets(shape, "st_makeenvelope", sides, self._postgis_schema)

    def _sort_fields(self, database: Database, name: str) -> Sequence[str]:
        """The fields by which a table's rows are read in order: its primary key, or the time for runs."""
        if name == RUNS.name:  # a run's id is random
            return ("time", "sequence", *RUNS.key)
        return postgis_sql.primary_key(database, self._schema, name)

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        """A table's rows that meet the box `at`, if given: these `fields`, or else all and the geometry."""
        with self._transaction("read") as database, database.cursor("rows") as cursor:
            stored_columns = postgis_sql.tables(database, self._schema)[name]
            shape = shape_column(stored_columns)
            columns = {"geometry" if column is shape else field: column for field, column in stored_columns.items()}
            names = list(columns if fields is None else fields)
            order = [field for field in self._sort_fields(database, name) if field in columns] or names[:1]
            cursor.execute(
                SQL("SELECT {} FROM {} t WHERE {} ORDER BY {}").format(
                    SQL(", ").join(columns[field].selected(self._postgis_schema) for field in names),
                    Identifier(self._schema, name),
                    self._within(shape, at),
                    SQL(", ").join(Identifier("t", columns[field].name) for field in order),
                )
            )
            for values in cursor:
                row = dict(zip(names, values, strict=True))
                if "geometry" in row:
                    row["geometry"] = shapely.set_srid(shapely.from_wkb(row["geometry"]), 0)
                yield row

    def check_writable(self, names: Collection[str]) -> None:
        """Nothing to check: rows are reprojected to whichever coordinate system their table now has."""

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Wait until no other run is updating this schema, and keep others waiting until the block ends."""
        with self._transaction("written") as database:
            database.autocommit = True  # a server may end a transaction that idles
            database.execute(SQL("SELECT pg_advisory_lock(hashtext({}))").format(f"geoitu plans {self._schema}"))
            yield

    def commit(self, changes: Sequence[Change], then: Callable[[Database, str, str], None] | None = None) -> None:
        """Make all the changes, or none.

        `then` is called last in the same transaction, with the connection, our schema and that of PostGIS.
        """
        with self._transaction("written") as database:
            # Writers to one schema take turns.
            database.execute(SQL("SELECT pg_advisory_xact_lock(hashtext({}))").format(f"geoitu {self._schema}"))
            # IF NOT EXISTS would need the right to create schemas even where this one exists.
            if not database.execute(SQL("SELECT 1 FROM pg_namespace WHERE nspname = {}").format(self._schema)).rowcount:
                database.execute(SQL("CREATE SCHEMA {}").format(Identifier(self._schema)))
            for change in changes:
                postgis_sql.apply(database, self.label, self._schema, change, self._postgis_schema)
            if then:
                then(database, self._schema, self._postgis_schema)
