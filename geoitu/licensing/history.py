"""What a store of zones said at an earlier time.

When anything about a site and a terminal changes, all their rows of `zones` and `cut_off` go to `zone_history`.
A row's time begins with the run that wrote it, or when the last of its zone's rows in the history ended.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain

from shapely import MultiPolygon

from geoitu.errors import InputError
from geoitu.licensing import migration
from geoitu.licensing.facts import State, ZoneKey
from geoitu.licensing.holdings import Holdings, records_of, state_of
from geoitu.licensing.schema import CUT_OFF, HISTORY, PAST_STATES, ZONES
from geoitu.stores.layers import Box, Key, Row, Store
from geoitu.stores.runs import Run, runs_of


def keeps_history(store: Store) -> bool:
    return HISTORY.name in store.layers()


def remembered_states(store: Store) -> list[State]:
    """Those that the store can still answer for, the oldest first."""
    present = state_of(store)
    if present is None:
        return migration.past_states(store)
    past = list(records_of(store, PAST_STATES, State)) if keeps_history(store) else []
    return sorted({*past, present}, key=lambda state: state.sequence)


def state_then(store: Store, stamp: str) -> State:
    states = remembered_states(store)
    if earlier := [state for state in states if state.valid_from <= stamp]:
        return earlier[-1]
    runs = runs_of(store, [], "zones")
    if not runs or not states:
        raise InputError(f"{store.label}: records no run of zones, so it cannot tell what it held then")
    cause = "held no zones then" if stamp < runs[0]["time"] else "was updated since without `keep_history`"
    if store.single_layer:
        cause = "is a file of one layer, which keeps no history"
    since = states[0].valid_from
    raise InputError(f"{store.label}: {cause}. It remembers the days from {since[:10]} on, starting at {since}")


def _valid_from(store: Store) -> Callable[[Row], str]:
    """A function that tells when a present row took its form: when it arrived, or its zone last changed."""
    states = remembered_states(store)
    memory_starts = states[0].valid_from if states else ""
    arrivals = {run["run_id"]: min(run["time"] or "", memory_starts) for run in runs_of(store, ["run_id"])}
    arrivals |= {state.run_id: state.valid_from for state in states}
    changes: dict[Key, str] = {}
    for row in store.rows(HISTORY.name, [*ZONES.key, "valid_to"]):
        key = ZONES.key_of(row)
        changes[key] = max(changes.get(key, ""), row["valid_to"] or "")
    return lambda row: max(arrivals.get(row["run_id"], ""), changes.get(ZONES.key_of(row), ""))


def replaced_rows(store: Store, before: Holdings, keys: Collection[ZoneKey], run: Run) -> list[Row]:
    """For `zone_history`: the present rows of these zones, whose time ends with this run."""
    if not keys:
        return []
    valid_from = _valid_from(store)
    zones = (row | before.upgrades.get(ZoneKey(*ZONES.key_of(row)), {}) for row in store.rows(ZONES.name))
    cut_off = (row | {"excess_db": 0.0} for row in store.rows(CUT_OFF.name))
    return [
        row
        | dict(zip(ZONES.key, ZONES.key_of(row), strict=True))
        | {"valid_from": valid_from(row), "valid_to": run.time, "replaced_by": run.id}
        for row in chain(zones, cut_off)
        if ZONES.key_of(row) in keys and row["status"] is not None and row["excess_db"] is not None
    ]


def arrival_rows(keys: Iterable[ZoneKey], run: Run) -> list[Row]:
    """For `zone_history`: that the store had nothing for these sites and terminals until this run.

    Rows that an export brings keep the id of the run that drew them, which does not tell when they came here.
    """
    absence = {"status": "absent", "excess_db": 0.0, "geometry": MultiPolygon(), "run_id": run.id}
    times = {"valid_from": run.time, "valid_to": run.time, "replaced_by": run.id}
    return [dict.fromkeys(HISTORY.fields) | key._asdict() | absence | times for key in sorted(keys)]


def rows_then(
    store: Store, stamp: str | None, fields: Sequence[str] | None = None, at: Box | None = None
) -> Iterator[Row]:
    """The rows of `zones` and `cut_off` as they stood at that time, or now. `fields` must hold the key and `run_id`."""
    present = chain(store.rows(ZONES.name, fields, at), store.rows(CUT_OFF.name, fields, at))
    if stamp is None:
        yield from present
        return
    valid_from = _valid_from(store)
    yield from (row for row in present if valid_from(row) <= stamp)
    past = store.rows(HISTORY.name, fields and [*fields, "valid_from", "valid_to"], at)
    yield from (row for row in past if (row["valid_from"] or "") <= stamp < (row["valid_to"] or "9"))
