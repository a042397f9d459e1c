"""The store that a file's name or a database's URL stands for."""

from collections.abc import Callable
from pathlib import Path

from geoitu._urls import is_database
from geoitu.errors import InputError
from geoitu.stores.address import parse_address
from geoitu.stores.files import check_ending, check_is_file, check_writable
from geoitu.stores.geojson import GeoJson
from geoitu.stores.geopackage import GeoPackage
from geoitu.stores.kmz import Kmz
from geoitu.stores.layers import FORMAT_VERSION, UNSTYLED, Store, Styling
from geoitu.stores.runs import RUNS

FORMATS: dict[str, Callable[[Path, Styling], Store]] = {".gpkg": GeoPackage, ".geojson": GeoJson, ".kmz": Kmz}


def _open_database(url: str, schema: str | None = None, first_check: Callable[[Store], None] | None = None) -> Store:
    address = parse_address(url, schema)  # before the import, since it says when psycopg is missing
    if address.table is not None:
        raise InputError(f"{address.label}: table= names a register; results go by their schema alone")
    from geoitu.stores.postgis import PostGis

    return PostGis(address, first_check)


def check_format_version(store: Store) -> None:
    newest = max((row["format_version"] or 0 for row in store.rows(RUNS.name, ["format_version"])), default=0)
    if newest > FORMAT_VERSION:
        raise InputError(
            f"{store.label}: has format version {newest}, and this geoitu knows only {FORMAT_VERSION}. Upgrade geoitu"
        )


def open_target(target: str, styling: Styling, schema: str | None = None) -> Store:
    """A store to write to, which need not exist yet."""
    if is_database(target):
        return _open_database(target, schema)
    path = Path(target)
    check_writable(path, FORMATS)
    return FORMATS[path.suffix.lower()](path, styling)


def open_register_source(source: str) -> Store:
    """The store that a register lies in. Its URL may name the register's table."""
    if not is_database(source):
        return open_source(source)
    from geoitu.stores.postgis import PostGis

    return PostGis(parse_address(source)._replace(table=None), check_format_version)


def open_source(source: str) -> Store:
    """A store to read. A database is neither reached nor checked until its first read, which spares a connection."""
    if is_database(source):
        return _open_database(source, first_check=check_format_version)
    path = Path(source)
    check_is_file(path)
    check_ending(path, FORMATS)
    store = FORMATS[path.suffix.lower()](path, UNSTYLED)
    check_format_version(store)
    return store
