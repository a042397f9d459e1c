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


def _open_database(url: str, schema: str | None = None) -> Store:
    address = parse_address(url, schema)  # before the import, since it says when psycopg is missing
    if address.table is not None:
        raise InputError(f"{address.label}: table= names a register; results go by their schema alone")
    from geoitu.stores.postgis import PostGis

    return PostGis(address)


def check_format_version(store: Store) -> None:
    if "format_version" in store.layers().get(RUNS.name, ()):
        newest = max((row["format_version"] or 0 for row in store.rows(RUNS.name, ["format_version"])), default=0)
        if newest > FORMAT_VERSION:
            raise InputError(
                f"{store.label}: has format version {newest}, and this geoitu knows only {FORMAT_VERSION}."
                " Upgrade geoitu"
            )


def open_target(target: str, styling: Styling, schema: str | None = None) -> Store:
    """A store to write to, which need not exist yet."""
    if is_database(target):
        return _open_database(target, schema)
    path = Path(target)
    check_writable(path, FORMATS)
    return FORMATS[path.suffix.lower()](path, styling)


def open_source(source: str) -> Store:
    """A store to read."""
    if is_database(source):
        store = _open_database(source)
    else:
        path = Path(source)
        check_is_file(path)
        check_ending(path, FORMATS)
        store = FORMATS[path.suffix.lower()](path, UNSTYLED)
    check_format_version(store)
    return store
