"""A schema of a PostGIS database. Importing this needs the `postgis` extra."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import psycopg
import shapely
from psycopg.sql import SQL, Identifier, Literal

from geoitu.errors import InputError, OutputError
from geoitu.stores import postgis_sql
from geoitu.stores.address import Address
from geoitu.stores.layers import Box, Change, Row
from geoitu.stores.postgis_sql import Database, meets, shape_column
from geoitu.stores.runs import RUNS

_DEFAULTS: dict[str, Any] = {"connect_timeout": 10, "application_name": "geoitu"}


@contextmanager
def transaction(address: Address, verb: str) -> Iterator[Database]:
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
    """The servers are asked, since one has many names."""

    def identity(address: Address) -> object:
        with transaction(address, "read") as database:
            return database.execute("SELECT pg_postmaster_start_time(), current_database()").fetchone()

    return one.settings == other.settings or identity(one) == identity(other)


class PostGis:
    """Connects anew for each step, since hours of computing may lie between two."""

    single_layer = False

    def __init__(self, address: Address) -> None:
        self._address, self._schema, self.label = address, address.schema, address.label
        with self._transaction("read") as database:
            found = database.execute(
                "SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = 'postgis'"
            ).fetchone()
        if not found:
            raise InputError(f"{self.label}: the database lacks PostGIS. Run CREATE EXTENSION postgis in it")
        self._postgis_schema: str = found[0]

    def _transaction(self, verb: str) -> AbstractContextManager[Database]:
        return transaction(self._address, verb)

    def layers(self) -> dict[str, dict[str, type]]:
        with self._transaction("read") as database:
            return {
                name: {field: column.kind for field, column in columns.items() if column is not shape_column(columns)}
                for name, columns in postgis_sql.tables(database, self._schema).items()
            }

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        with self._transaction("read") as database, database.cursor("rows") as cursor:
            held = postgis_sql.tables(database, self._schema)[name]
            shape, where = shape_column(held), SQL("true").format()
            columns = {"geometry" if column is shape else field: column for field, column in held.items()}
            names = list(columns if fields is None else fields)
            if at and shape:
                where = meets(
                    shape, "st_makeenvelope", SQL(", ").join(Literal(float(side)) for side in at), self._postgis_schema
                )
            # A run's id is random, so the history goes by time.
            by = (
                ("time", "sequence", *RUNS.key)
                if name == RUNS.name
                else postgis_sql.primary_key(database, self._schema, name)
            )
            order = [field for field in by if field in columns]
            cursor.execute(
                SQL("SELECT {} FROM {} t WHERE {} ORDER BY {}").format(
                    SQL(", ").join(columns[field].selected(self._postgis_schema) for field in names),
                    Identifier(self._schema, name),
                    where,
                    SQL(", ").join(Identifier("t", columns[field].name) for field in order or names[:1]),
                )
            )
            for values in cursor:
                row = dict(zip(names, values, strict=True))
                if "geometry" in row:
                    row["geometry"] = shapely.set_srid(shapely.from_wkb(row["geometry"]), 0)
                yield row

    def check_writable(self, names: Collection[str]) -> None:
        """A table that has been moved to another coordinate system is written in that one."""

    @contextmanager
    def locked(self) -> Iterator[None]:
        with self._transaction("written") as database:
            database.autocommit = True  # a server may end a transaction that idles
            database.execute(SQL("SELECT pg_advisory_lock(hashtext({}))").format(f"geoitu plans {self._schema}"))
            yield

    def commit(self, changes: Sequence[Change], then: Callable[[Database, str, str], None] | None = None) -> None:
        """`then` ends the transaction. It is given the connection, our schema, and that of PostGIS."""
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
