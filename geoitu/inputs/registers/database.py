"""The rows of a PostgreSQL table or view. Importing this needs the `postgis` extra."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import shapely
from psycopg.sql import SQL, Identifier

from geoitu.errors import InputError, OutputError, choices_hint
from geoitu.inputs.registers.tables import MOST_ROWS, Numbered, Table, too_large
from geoitu.stores.address import Address
from geoitu.stores.crs import in_wgs84
from geoitu.stores.postgis import transaction

_COLUMNS = SQL(
    "SELECT relname, attname, typname FROM pg_class c"
    " JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_attribute ON attrelid = c.oid"
    " JOIN pg_type t ON t.oid = atttypid WHERE nspname = {} AND relkind IN ('r', 'p', 'v', 'm', 'f')"
    " AND attnum > 0 AND NOT attisdropped ORDER BY c.oid, attnum"
)
_SHAPES, _NUMBERS = ("geometry", "geography"), ("int2", "int4", "int8", "float8", "numeric")


def _cell(value: Any) -> Any:
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == value.to_integral_value() else float(value)
    return "" if value is None else value.strip() if isinstance(value, str) else value


def read_database(address: Address, crs: str | None) -> Table:
    """The first column of shapes gives the positions. `crs` serves those that have no SRID."""
    try:
        return _read(address, crs)
    except OutputError as error:  # whose exit status would say that part was done
        raise InputError(str(error)) from None


def _read(address: Address, crs: str | None) -> Table:
    label = address.label
    with transaction(address, "read") as database:
        database.execute("SET TRANSACTION READ ONLY")
        tables: dict[str, dict[str, str]] = {}
        for table, name, kind in database.execute(_COLUMNS.format(address.schema)):
            tables.setdefault(table, {})[name] = kind
        if address.table not in tables:
            cause = "needs table=NAME" if address.table is None else f"has no table or view {address.table!r}"
            raise InputError(
                f"{label}: {cause}. {choices_hint(address.table or '', tables) if tables else 'The schema is empty'}"
            )
        kinds, table = tables[address.table], Identifier(address.schema, address.table)
        if database.execute(SQL("SELECT FROM {} OFFSET {} LIMIT 1").format(table, MOST_ROWS)).rowcount:
            raise too_large(label)
        stamp = ("run_id", "fingerprint") if address.table == "sites" and "runs" in tables else ()
        names = [name for name, kind in kinds.items() if kind not in _SHAPES and name not in stamp]
        shape = [name for name, kind in kinds.items() if kind in _SHAPES][:1]
        # As text, a shape is its EWKB in hexadecimal, and a real keeps the digits that it shows.
        selected = [
            SQL("{}" if kinds[name] in _NUMBERS else "{}::text").format(Identifier(name)) for name in names + shape
        ]
        rows, shapes = [], {}
        with database.cursor("register") as cursor:
            cursor.itersize = 10_000
            cursor.execute(SQL("SELECT {} FROM {}").format(SQL(", ").join(selected), table))
            for number, values in enumerate(cursor, 1):
                rows.append(tuple(map(_cell, values[: len(names)])))
                if shape and values[-1] and not (geometry := shapely.from_wkb(values[-1])).is_empty:
                    if not (srid := shapely.get_srid(geometry)) and crs is None:
                        raise InputError(f"{label}: the shape in row {number} has no SRID; give it with `crs`")
                    shapes[number] = in_wgs84(geometry, f"EPSG:{srid}" if srid else str(crs))

    def numbered() -> Iterator[Numbered]:
        yield 0, names
        yield from enumerate(map(list, rows), 1)

    return Table(label, "postgis", numbered, len(rows) + 1, shapes)
