"""Read the facts that a store of zones holds."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any, NamedTuple

from geoitu.errors import InputError, Problem
from geoitu.licensing import migration
from geoitu.licensing.destination import holds, zone_faults
from geoitu.licensing.facts import DrawnZone, Facts, KnownReceiver, KnownTerminal, Rejection, State, ZoneKey
from geoitu.licensing.schema import CUT_OFF, LICENCE, RECEIVERS_KNOWN, REGISTER, STATE, TERMINALS_KNOWN, ZONES
from geoitu.stores.layers import Layer, Row, Store
from geoitu.stores.runs import runs_in_place

# A row that lacks one of these was added by hand. It is doubt to a lookup, and no write but an overwrite touches it.
_WRITTEN_FIELDS = ("site_id", "terminal", "run_id")
# A row that lacks one of these has been damaged.
_NEEDED_FIELDS = ("status", "low_ghz", "high_ghz", "stale", "fingerprint")
_FACT_FIELDS = [name for name in ZONES.fields if name not in ("assumptions", "area_km2", "criterion", "percent")]


class Holdings(NamedTuple):
    facts: Facts
    # None for a store of an earlier format, or one that holds no zones
    state: State | None
    # The values that zones of an earlier format lack. The next write fills them in.
    upgrades: dict[ZoneKey, Row]


def check_holds_zones(store: Store) -> None:
    if not holds(store, ZONES):
        raise InputError(f"{store.label}: holds no zones that geoitu wrote")


def records_of(store: Store, layer: Layer, record: Any) -> Iterator[Any]:
    """The rows of one of the tables of facts, as records."""
    names = [field.name for field in fields(record)]
    needed = [field.name for field in fields(record) if field.type in (int, float, bool, str)]
    for number, row in enumerate(store.rows(layer.name, names), 1):
        if blank := [name for name in needed if row[name] is None]:
            raise InputError(
                f"{store.label}: row {number} of {layer.name!r} has no {blank[0]}. Only geoitu should write that layer;"
                " remove the row, and update the zones"
            )
        yield record(**row)


def state_of(store: Store) -> State | None:
    return next(records_of(store, STATE, State), None)


def _rows_by_zone(store: Store) -> dict[ZoneKey, Row]:
    """One row for each zone, without its shape. A damaged one stands for them all."""
    rows: dict[ZoneKey, Row] = {}
    for row in store.rows(ZONES.name, _FACT_FIELDS):
        key = ZoneKey(*ZONES.key_of(row))
        is_written = all(row[name] is not None for name in _WRITTEN_FIELDS)
        if is_written and (key not in rows or row["stale"] or _is_damaged(row)):
            rows[key] = row
    return rows


def _is_damaged(row: Row) -> bool:
    return any(row[name] is None for name in _NEEDED_FIELDS)


def _drawn_zone(row: Row, has_cut_off_ground: bool) -> DrawnZone:
    return DrawnZone(
        row["site_fingerprint"],
        row["terminal_fingerprint"],
        row["method"],
        "" if _is_damaged(row) else row["fingerprint"],
        row["run_id"],
        is_stale=bool(row["stale"]) or _is_damaged(row),
        bare_cut_km=(row["cut_km"] or 0.0) if row["truncated"] and not has_cut_off_ground else None,
        reach_km=row["reach_km"] or migration.FORMAT_1_REACH_KM,
    )


def _rejections(store: Store) -> list[Rejection]:
    faults = zone_faults(store)
    in_place = runs_in_place(store) if faults else set()
    return [
        Rejection(
            row[REGISTER] or "",
            row[LICENCE],
            Problem(*(row[name] for name in Problem._fields)),
            row["run_id"],
            row["run_id"] in in_place,
        )
        for row in faults
    ]


def holdings_of(store: Store) -> Holdings:
    """Call it within a snapshot or the lock. What an earlier format did not record is worked out here."""
    if not holds(store, ZONES):
        return Holdings(Facts(), None, {})
    state = state_of(store)
    rows = _rows_by_zone(store)
    receivers = {receiver.key: receiver for receiver in records_of(store, RECEIVERS_KNOWN, KnownReceiver)}
    terminals = {terminal.name: terminal for terminal in records_of(store, TERMINALS_KNOWN, KnownTerminal)}
    rejections = _rejections(store)
    upgrades = migration.upgrades_of(store, rows)
    rows = {key: row | upgrades.get(key, {}) for key, row in rows.items()}
    receivers |= migration.receivers_of(store, {key: row for key, row in rows.items() if key.site not in receivers})
    terminals |= migration.terminals_of(store, {key: row for key, row in rows.items() if key.terminal not in terminals})
    if state is None:
        rejections += migration.unlisted_rejections(store, rejections)
    cut_off_keys = {CUT_OFF.key_of(row) for row in store.rows(CUT_OFF.name, CUT_OFF.key)}
    zones = {
        key: _drawn_zone(row, (*key, "cut_off") in cut_off_keys) for key, row in rows.items() if key.site in receivers
    }
    return Holdings(Facts(receivers, terminals, zones, rejections), state, upgrades)
