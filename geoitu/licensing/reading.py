"""Open an output to read it."""

from geoitu.errors import InputError
from geoitu.licensing.destination import is_ours
from geoitu.licensing.schema import ZONES
from geoitu.options.option import Location
from geoitu.stores.layers import Store
from geoitu.stores.opening import open_source


def open_zones(source: Location) -> Store:
    store = open_source(str(source))
    if (fields := store.layers().get(ZONES.name)) is None or not is_ours(ZONES.name, fields):
        raise InputError(f"{store.label}: holds no zones that geoitu wrote")
    return store
