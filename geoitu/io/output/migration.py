"""Format 1 as format 2. Only in `zones` would blanks mislead; any other layer gains its fields when written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from geoitu.io.output.layers import STAMP, Change, Key, Row, Store
from geoitu.io.output.schema import SITES, ZONES
from geoitu.stations.assumption import Assumption, as_text
from geoitu.stations.site import band_ghz

_UNRECORDED = Assumption("format_version", 1, "An earlier release computed it, and recorded no assumptions.")
_NARROW = Assumption("widest_bandwidth_mhz", "none", "Not recorded, so the band may be wider than it says.")


def _patches(store: Store) -> dict[Key, Row]:
    """What each zone of format 1 lacks."""
    held = store.layers()
    fields = held.get(ZONES.name, {})
    if not {*ZONES.key, *STAMP, "frequency_ghz", "bandwidth_mhz"} <= fields.keys():
        return {}
    wanted = [*ZONES.key, "frequency_ghz", "bandwidth_mhz", *["low_ghz"] * ("low_ghz" in fields)]
    old = [row for row in store.rows(ZONES.name, wanted) if row.get("low_ghz") is None and row["frequency_ghz"]]
    widest_mhz = {}
    if old and "widest_bandwidth_mhz" in held.get(SITES.name, {}):
        rows = store.rows(SITES.name, ["id", "widest_bandwidth_mhz"])
        widest_mhz = {row["id"]: row["widest_bandwidth_mhz"] or 0 for row in rows}
    patches = {}
    for row in old:
        low_ghz, high_ghz = band_ghz(
            row["frequency_ghz"], max(row["bandwidth_mhz"] or 0, widest_mhz.get(row["site_id"], 0))
        )
        patches[ZONES.key_of(row)] = {
            "low_ghz": low_ghz,
            "high_ghz": high_ghz,
            "model": "sf1719",
            "criterion": "long_term",
            "percent": 20.0,
            "stale": False,
            "assumptions": as_text([_UNRECORDED, *[_NARROW] * (row["site_id"] not in widest_mhz)]),
        }
    return patches


def zone_rows(store: Store, fields: Sequence[str] | None = None) -> Iterator[Row]:
    """As `Store.rows` gives them in format 2, with nothing written. `fields` must hold the key."""
    if (held := store.layers().get(ZONES.name)) is None:
        return
    patches = _patches(store)
    for row in store.rows(ZONES.name, fields and [name for name in fields if name in held]):
        yield dict.fromkeys(fields or ZONES.fields) | row | patches.get(ZONES.key_of(row), {})


def migrating(store: Store, changes: Sequence[Change]) -> list[Change]:
    """The changes, with what brings the zones that they leave to format 2, so that both are one transaction."""
    if not (patches := _patches(store)):
        return list(changes)
    if all(change.layer.name != ZONES.name for change in changes):
        changes = [*changes, *[Change(ZONES, [])] * (not store.single_layer)]
    return [
        replace(own, patches={key: patches.get(key, {}) | own.patches.get(key, {}) for key in {*patches, *own.patches}})
        if own.layer.name == ZONES.name
        else own
        for own in changes
    ]
