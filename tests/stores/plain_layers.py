"""Layers that mean nothing, for testing the stores alone."""

from dataclasses import replace

import shapely

from geoitu.stores.layers import STAMP, Layer

OLD_PLACES = Layer("places", "Point", ("id",), {"id": str, "count": int} | STAMP)
PLACES = replace(OLD_PLACES, key=("group", "id"), fields={"group": str, **OLD_PLACES.fields}, optional_key=("group",))
MARKS = replace(OLD_PLACES, name="marks", is_side=True)
NOTES = replace(MARKS, name="notes", geometry=None)


def place(name, count=0, **fields):
    return {"id": name, "count": count, "geometry": shapely.Point(count % 90, 1 / 3), **fields}


def contents(store, layer=PLACES):
    return {layer.key_of(row): row["count"] for row in store.rows(layer.name, [*layer.key, "count"])}
