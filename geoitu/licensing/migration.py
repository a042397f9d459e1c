"""Format 1 as format 2. Only in `zones` would blanks mislead; any other layer gains its fields when written."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from geoitu.licensing.schema import CUT_OFF, SITES, ZONES
from geoitu.stations.assumption import Assumption, as_text
from geoitu.stations.site import band_ghz
from geoitu.stores.layers import STAMP, Box, Change, Key, Row, Store
from geoitu.stores.runs import runs_of
from geoitu.studies.zones.cut_off import stand_in

_UNRECORDED = Assumption("format_version", 1, "An earlier release computed it, and recorded no assumptions.")
_EDGE_M = 30.0  # that of 3″ cells
_NARROW = Assumption("widest_bandwidth_mhz", "none", "Not recorded, so the band may be wider than it says.")


def _patches(store: Store) -> dict[Key, Row]:
    """What each zone of format 1 lacks."""
    held = store.layers()
    fields = held.get(ZONES.name, {})
    if not {*ZONES.key, *STAMP, "frequency_ghz", "bandwidth_mhz"} <= fields.keys():
        return {}
    wanted = [*ZONES.key, "run_id", "frequency_ghz", "bandwidth_mhz", *["low_ghz"] * ("low_ghz" in fields)]
    old = [row for row in store.rows(ZONES.name, wanted) if row.get("low_ghz") is None and row["frequency_ghz"]]
    if not old:
        return {}
    known = [name for name in ("id", "lon", "lat", "widest_bandwidth_mhz") if name in held.get(SITES.name, {})]
    sites = {row["id"]: row for row in store.rows(SITES.name, known)} if "id" in known else {}
    runs = runs_of(store, ["run_id", "options"], "zones")
    options = {run["run_id"]: json.loads(run["options"]) for run in runs}
    patches = {}
    for row in old:
        site = sites.get(row["site_id"], {})
        width_mhz = max(row["bandwidth_mhz"] or 0, site.get("widest_bandwidth_mhz") or 0)
        patches[ZONES.key_of(row)] = {
            **dict(zip(("low_ghz", "high_ghz"), band_ghz(row["frequency_ghz"], width_mhz), strict=True)),
            "model": "sf1719",
            "criterion": "long_term",
            "percent": 20.0,
            "stale": False,
            "site_lon": site.get("lon"),
            "site_lat": site.get("lat"),
            "cut_km": (own := options.get(row["run_id"], {})).get("max_distance_km"),
            "edge_m": 0.0 if own.get("smooth_earth") else _EDGE_M,
            "assumptions": as_text([_UNRECORDED, *[_NARROW] * (not site)]),
        }
    return patches


def zone_rows(store: Store, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
    """As `Store.rows` gives them in format 2, with nothing written. `fields` must hold the key."""
    if (held := store.layers().get(ZONES.name)) is None:
        return
    patches = _patches(store)
    for row in store.rows(ZONES.name, fields and [name for name in fields if name in held], at):
        yield dict.fromkeys(fields or ZONES.fields) | row | patches.get(ZONES.key_of(row), {})


def cut_off_rows(store: Store, at: Box | None = None, fields: Sequence[str] | None = None) -> Iterator[Row]:
    """Those that are held, and a wider stand-in for each that the output lacks."""
    has_layer = STAMP.keys() <= store.layers().get(CUT_OFF.name, {}).keys()
    held = {tuple(row.values()) for row in store.rows(CUT_OFF.name, CUT_OFF.identity)} if has_layer else set()
    lacking = {
        (*ZONES.key_of(row), status)
        for row in zone_rows(store, [*ZONES.key, "truncated", "stale"])
        for status in ["cut_off"] * bool(row["truncated"]) + ["stale"] * bool(row["stale"])
    } - held
    if has_layer:
        yield from store.rows(CUT_OFF.name, fields and [name for name in fields if name in CUT_OFF.fields], at)
    for row in zone_rows(store) if lacking else ():
        for status in ("cut_off", "stale") if (row["status"], row["excess_db"]) == ("excluded", 0) else ():
            if (*ZONES.key_of(row), status) in lacking:
                yield stand_in(row, status) | {name: row[name] for name in STAMP}


def merged(changes: Sequence[Change], more: Change) -> list[Change]:
    """With `more` folded into the change of its layer, since a commit takes one for each."""
    own = next((change for change in changes if change.layer.name == more.layer.name), None)
    if own is None:
        return [*changes, more]
    patches = {key: more.patches.get(key, {}) | own.patches.get(key, {}) for key in {*more.patches, *own.patches}}
    stale = set(own.stale)
    rows = [] if own.replace else [row for row in more.rows if more.layer.key_of(row) not in stale]
    whole = replace(own, patches=patches, rows=chain(rows, own.rows))
    return [whole if change is own else change for change in changes]


def migrating(store: Store, changes: Sequence[Change]) -> list[Change]:
    """The changes, with what brings the zones that they leave to format 2, so that both are one transaction."""
    if not (patches := _patches(store)) or (store.single_layer and changes[0].layer.name != ZONES.name):
        return list(changes)
    changes = merged(changes, Change(ZONES, [], patches=patches))
    return changes if store.single_layer else merged(changes, Change(CUT_OFF, list(cut_off_rows(store))))
