"""Open an output to read its zones."""

from geoitu.errors import InputError
from geoitu.licensing.destination import is_ours
from geoitu.licensing.schema import ZONES
from geoitu.stores.layers import Store


def check_holds_zones(store: Store) -> None:
    fields = store.layers().get(ZONES.name)
    if fields is None or not is_ours(ZONES.name, fields):
        raise InputError(f"{store.label}: holds no zones that geoitu wrote")
