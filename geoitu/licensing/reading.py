"""Open an output to read it."""

from pathlib import Path

from geoitu._urls import is_database
from geoitu.errors import InputError
from geoitu.stores.files import check_ending, check_is_file
from geoitu.licensing.destination import FORMATS, check_format_version, is_ours, open_store
from geoitu.stores.layers import Store
from geoitu.licensing.schema import ZONES
from geoitu.options.option import Location


def open_source(source: str) -> Store:
    path = Path(source)
    if is_database(source):
        store = open_store(source)[0]
    else:
        check_is_file(path)
        check_ending(path, FORMATS)
        store = FORMATS[path.suffix.lower()](path)
    check_format_version(store)
    return store


def open_zones(source: Location) -> Store:
    store = open_source(str(source))
    if (fields := store.layers().get(ZONES.name)) is None or not is_ours(ZONES.name, fields):
        raise InputError(f"{store.label}: holds no zones that geoitu wrote")
    return store
