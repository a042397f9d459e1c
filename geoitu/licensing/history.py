"""Replaced zones, and what the layer said at an earlier time."""

import json
from collections.abc import Iterator, Sequence
from itertools import chain

from geoitu.errors import InputError
from geoitu.licensing.migration import cut_off_rows, zone_rows
from geoitu.licensing.schema import HISTORY, ZONES
from geoitu.stores.layers import Box, Change, Key, Row, Store
from geoitu.stores.runs import Run, runs_of


def keeps_history(store: Store) -> bool:
    return HISTORY.name in store.layers()


def _since(store: Store) -> dict[Key, str]:
    """When each zone took its present form: when it was computed, or marked stale."""
    times = {run["run_id"]: run["time"] for run in runs_of(store, ["run_id"])}
    since = {ZONES.key_of(row): times.get(row["run_id"], "") for row in zone_rows(store, [*ZONES.key, "run_id"])}
    for row in store.rows(HISTORY.name, [*ZONES.key, "valid_to"]) if keeps_history(store) else ():
        if (key := ZONES.key_of(row)) in since:
            since[key] = max(since[key], row["valid_to"])
    return since


def history_change(store: Store, change: Change, run: Run) -> Change:
    """The rows that this change of `zones` replaces, with their cut-off ground."""
    since = _since(store)
    keys = since.keys() if change.replace else since.keys() & {*change.stale, *change.patches}
    rows = [
        {"excess_db": 0.0} | row | {"valid_from": since[key], "valid_to": run.time, "replaced_by": run.id}
        for row in (chain(zone_rows(store), cut_off_rows(store)) if keys else ())
        if (key := ZONES.key_of(row)) in keys
    ]
    return Change(HISTORY, rows)


def check_remembers(store: Store, stamp: str) -> None:
    runs = runs_of(store, ["options"], "zones")
    if not runs:
        raise InputError(f"{store.label}: records no run of zones, so it cannot tell what it held then")
    forgetful = [
        run["time"] for run in runs[1:] if not (json.loads(run["options"]).get("keep_history") and keeps_history(store))
    ]
    if stamp < (since := (forgetful or [runs[0]["time"]])[-1]):
        cause = "held no zones then" if stamp < runs[0]["time"] else "was updated since without `keep_history`"
        raise InputError(f"{store.label}: {cause}. It remembers the days from {since[:10]} on, starting at {since}")


def rows_then(
    store: Store, stamp: str | None, fields: Sequence[str] | None = None, at: Box | None = None
) -> Iterator[Row]:
    """The rows of `zones` and `cut_off` as they stood at that time, or now."""
    present = chain(zone_rows(store, fields, at), cut_off_rows(store, at, fields))
    if stamp is None:
        yield from present
        return
    since = _since(store)
    yield from (row for row in present if since.get(ZONES.key_of(row), "") <= stamp)
    if keeps_history(store):
        rows = store.rows(HISTORY.name, fields and [*fields, "valid_from", "valid_to"], at)
        yield from (row for row in rows if row["valid_from"] <= stamp < row["valid_to"])
