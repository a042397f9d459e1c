"""What an export adds so that its target, which may hold other registers and terminals, gives no false `clear`."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain, product

from geoitu.licensing.history import history_change, keeps_history
from geoitu.licensing.migration import cut_off_rows, merged, zone_rows
from geoitu.licensing.rejected import COUNTING, rejected_rows, zone_faults
from geoitu.licensing.schema import CUT_OFF, REJECTED, ZONES
from geoitu.licensing.unmended import Incoming, registers_of, unmended
from geoitu.licensing.unstudied import settings_of, unstudied_ground, warn_of_outdated, warn_of_unstudied
from geoitu.stores.layers import Change, Key, Layer, Row, Store
from geoitu.stores.runs import RUNS, Run, runs_of


def _change_of(changes: Sequence[Change], layer: Layer) -> Change | None:
    return next((change for change in changes if change.layer.name == layer.name), None)


def _adding(changes: Sequence[Change], layer: Layer, rows: list[Row], keys: Collection[Key]) -> list[Change]:
    """The `keys` are marked stale, which tells that there is something to write."""
    if not rows:
        return list(changes)
    own = _change_of(changes, layer) or Change(layer, [])
    whole = replace(own.layer, fields={**layer.fields, **own.layer.fields})
    more = replace(own, layer=whole, rows=chain(own.rows, rows), stale=[*own.stale, *keys])
    return [*(change for change in changes if change is not own), more]


def _zones(store: Store) -> dict[Key, Row]:
    fields = [*ZONES.key, "stale", "fingerprint", "site_fingerprint"]
    return {ZONES.key_of(row): row for row in zone_rows(store, fields)}


def _outdated(written: list[Row], kept: dict[Key, Row]) -> set[Key]:
    """The kept zones of sites that arrive changed, in zones for other terminals."""
    now = {row["site_id"]: row["site_fingerprint"] for row in written if row["site_fingerprint"]}
    return {key for key, row in kept.items() if key[0] in now and row["site_fingerprint"] != now[key[0]]}


def with_unstudied(origin: Store, store: Store, changes: Sequence[Change]) -> list[Change]:
    """With ground for each site that will have no zone for some terminal, or only one of its former self."""
    change = _change_of(changes, ZONES)
    new, old = _zones(origin), {} if change and change.replace else _zones(store)
    written = [row for key, row in new.items() if row != old.get(key) and not row["stale"]]
    outdated = _outdated(written, {key: row for key, row in old.items() if key not in new})
    keys = new.keys() | old.keys()
    lacking = set(product({key[0] for key in keys}, {key[1] for key in keys})) - keys
    if lacking:
        lacking -= {CUT_OFF.key_of(row) for row in cut_off_rows(origin, fields=CUT_OFF.key)}
        warn_of_unstudied(store, lacking)
    if outdated:
        warn_of_outdated(outdated)
        marks = Change(ZONES, [], patches={key: {"stale": True} for key in outdated if not old[key]["stale"]})
        changes = merged(changes, marks)
        if keeps_history(store):
            changes = merged(changes, history_change(store, marks, Run("export", {}, {})))
    if store.single_layer:
        return list(changes)
    if lacking and old:
        fresh = {row["site_id"] for row in written}
        lacking -= {
            CUT_OFF.key_of(row) for row in cut_off_rows(store, fields=CUT_OFF.key) if row["site_id"] not in fresh
        }
    zones = chain(zone_rows(origin), zone_rows(store) if old else ())
    return _adding(changes, CUT_OFF, unstudied_ground(lacking | outdated, zones, settings_of(store, origin)), lacking)


def _recount(origin: Store, store: Store, count: int) -> list[Row]:
    """A run that records the count, unless the latest of the two outputs' runs has it."""
    runs = [run for own in (store, origin) for run in runs_of(own, ["run_id", "rejected_rows"])]
    counts = [
        ((run["time"] or "", run["sequence"] or 0), run["rejected_rows"] or 0)
        for run in runs
        if run["command"] in COUNTING
    ]
    latest = max((place for place, _ in counts), default=("", 0))
    if all(own == count for place, own in counts if place == latest):
        return []
    row = Run("export", {}, {}).row([])
    sequence = max(len({run["run_id"] for run in runs}), latest[1]) + 1
    return [row | {"time": max(row["time"], latest[0]), "sequence": sequence, "rejected_rows": count}]


def with_rejections(origin: Store, store: Store, changes: Sequence[Change]) -> list[Change]:
    """With the target's unmended rejections spared, and counted beside the origin's."""
    if zones := _change_of(changes, ZONES):
        ids, registers = {row["site_id"] for row in zone_rows(origin, ZONES.key)}, registers_of(origin)
        incoming = Incoming(ids, zone_faults(origin), set(registers.values()), registers.keys())
        kept, rows = unmended(store, incoming, keeps_others=not zones.replace)
        count = rejected_rows(origin) + rows
    elif runs_of(store, ["run_id"], "zones"):
        kept, count = zone_faults(store), rejected_rows(store)
    else:
        return list(changes)
    if (own := _change_of(changes, REJECTED)) and not own.replace:
        spared = {REJECTED.key_of(row) for row in kept}
        sparing = replace(own, stale=[key for key in own.stale if key not in spared])
        changes = [sparing if change is own else change for change in changes]
    recount = _recount(origin, store, count)
    return _adding(changes, RUNS, recount, [RUNS.key_of(run) for run in recount])
