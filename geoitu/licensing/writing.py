"""Turn a plan into the changes of a store's layers. Every write of zones goes through here."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import chain

import shapely

from geoitu._urls import is_database
from geoitu._version import METHOD
from geoitu.licensing import history
from geoitu.licensing.destination import holds, zone_faults
from geoitu.licensing.doubts import Doubt, doubts_of, not_studied_of
from geoitu.licensing.facts import Facts, KnownReceiver, KnownTerminal, Rejection, State, ZoneKey, count_rows
from geoitu.licensing.holdings import Holdings, holdings_of, state_of
from geoitu.licensing.planning import Plan
from geoitu.licensing.schema import (
    BANDS,
    CUT_OFF,
    HISTORY,
    LICENCE,
    PAST_STATES,
    RECEIVERS_KNOWN,
    REGISTER,
    REJECTED,
    STATE,
    TERMINALS_KNOWN,
    ZONES,
)
from geoitu.stores.layers import Change, Key, Layer, Row, Store, fingerprint
from geoitu.stores.pending import PendingStore
from geoitu.stores.runs import RUNS, Run, runs_of

# By key, the fingerprint of each row that a layer should hold, and a function that makes the row
_Wanted = Mapping[Key, tuple[str, Callable[[], Row]]]


def _brought_in_line(layer: Layer, stored: Iterable[Row], wanted: _Wanted, run: Run) -> Change:
    """The change that leaves exactly the wanted rows in place of the stored ones. Only those that differ are made."""
    fingerprints = {layer.key_of(row): row["fingerprint"] for row in stored}
    new = {key: entry for key, entry in wanted.items() if fingerprints.get(key) != entry[0]}
    rows = [{"run_id": run.id} | make() | {"fingerprint": stamp} for stamp, make in new.values()]
    return Change(layer, rows, [*new, *(fingerprints.keys() - wanted.keys())])


def _table(store: Store, layer: Layer, wanted: _Wanted, run: Run) -> Change:
    return _brought_in_line(layer, store.rows(layer.name, [*layer.key, "fingerprint"]), wanted, run)


def _entry(record: KnownReceiver | KnownTerminal) -> tuple[str, Callable[[], Row]]:
    row = {name: getattr(record, name) for name in record.__slots__}
    if isinstance(record, KnownTerminal):
        return fingerprint(row), lambda: row
    return fingerprint(row), lambda: row | {"geometry": shapely.Point(record.lon, record.lat)}


def _rejection_row(rejection: Rejection) -> Row:
    return rejection.problem._asdict() | {
        REGISTER: rejection.register_name,
        LICENCE: rejection.licence,
        "run_id": rejection.run_id,
    }


def _fact_changes(store: Store, facts: Facts, run: Run) -> list[Change]:
    """Of the tables of facts, and of the count of receivers in each band, which spares a lookup the counting."""
    counts = Counter((receiver.low_ghz, receiver.high_ghz) for receiver in facts.receivers.values())
    bands = [{"low_ghz": low, "high_ghz": high, "receivers": count} for (low, high), count in counts.items()]
    changes = [
        _table(store, RECEIVERS_KNOWN, {key: _entry(receiver) for key, receiver in facts.receivers.items()}, run),
        _table(store, TERMINALS_KNOWN, {(name,): _entry(terminal) for name, terminal in facts.terminals.items()}, run),
        _table(store, BANDS, {(fingerprint(row),): (fingerprint(row), row.copy) for row in bands}, run),
    ]
    # A database gets the table at once, since a role that has only row rights could not make it later.
    if facts.rejections or holds(store, REJECTED) or (is_database(store.label) and REJECTED.name not in store.layers()):
        wanted: _Wanted = {
            (fault.fingerprint,): (fault.fingerprint, partial(_rejection_row, fault)) for fault in facts.rejections
        }
        changes.append(_brought_in_line(REJECTED, zone_faults(store), wanted, run))
    return changes


def _doubt_row(key: ZoneKey, doubt: Doubt) -> Row:
    band = {"low_ghz": doubt.receiver.low_ghz, "high_ghz": doubt.receiver.high_ghz}
    return key._asdict() | band | {"status": doubt.status, "geometry": doubt.ground()}


def _cut_off_change(
    store: Store, plan: Plan, doubts: Mapping[ZoneKey, Doubt], brought: Iterable[Row], run: Run
) -> Change:
    """The ground beyond a cut comes and goes with its zone. All other ground is that of the doubts."""
    outlasting = plan.facts.zones.keys() - plan.brought
    stored = [
        row
        for row in store.rows(CUT_OFF.name, [*CUT_OFF.key, "fingerprint"])
        if row["fingerprint"] is not None  # else it was added by hand
        and (row["status"] != "cut_off" or ZONES.key_of(row) not in outlasting)
    ]
    wanted: _Wanted = {
        (*key, doubt.status): (doubt.fingerprint, partial(_doubt_row, key, doubt)) for key, doubt in doubts.items()
    }
    change = _brought_in_line(CUT_OFF, stored, wanted, run)
    return replace(change, rows=chain(change.rows, brought) if plan.brought else change.rows)


def _zones_change(before: Holdings, plan: Plan, doubts: Mapping[ZoneKey, Doubt], brought: Iterable[Row]) -> Change:
    def is_stale(key: ZoneKey) -> bool:
        return key in doubts and doubts[key].status == "stale"

    patches: dict[Key, Row] = {}
    for key in plan.facts.zones.keys() - plan.brought:
        patch = dict(before.upgrades.get(key, {}))
        if is_stale(key) != before.facts.zones[key].is_stale:
            patch["stale"] = is_stale(key)
        if patch:
            patches[key] = patch
    rows = (row | {"stale": is_stale(ZoneKey(*ZONES.key_of(row)))} for row in brought)
    removed = before.facts.zones.keys() - plan.facts.zones.keys()
    return Change(ZONES, rows, plan.brought | removed, plan.replaces_all, patches)


def _state_after(earlier: Sequence[State], plan: Plan, run: Run) -> State:
    facts = plan.facts
    return State(
        run.id,
        run.time,
        earlier[-1].sequence + 1 if earlier else 0,
        METHOD,
        count_rows(facts.rejections),
        json.dumps([facts.terminals[name].studied() for name in sorted(facts.terminals)]),
        json.dumps([asdict(item) for item in not_studied_of(facts)]),
        json.dumps({name: terminal.definition for name, terminal in facts.terminals.items()}, sort_keys=True),
    )


def _state_change(layer: Layer, states: Iterable[State], *, replace: bool) -> Change:
    return Change(layer, [asdict(state) | {"fingerprint": state.run_id} for state in states], replace=replace)


def _history_changes(
    store: Store, before: Holdings, plan: Plan, zones: Change, cut_off: Change, states: list[State], run: Run
) -> list[Change]:
    zones_before = before.facts.zones
    flagged = (
        key
        for key, patch in zones.patches.items()
        if patch.get("stale", zones_before[ZoneKey(*key)].is_stale) != zones_before[ZoneKey(*key)].is_stale
    )
    keys = {ZoneKey(*key[:3]) for key in chain(zones.stale, cut_off.stale, flagged)}
    replaced = history.replaced_rows(store, before, keys, run)
    drawn_elsewhere = {key for key in plan.brought if plan.facts.zones[key].run_id != run.id}
    arrivals = history.arrival_rows(drawn_elsewhere - {ZoneKey(*ZONES.key_of(row)) for row in replaced}, run)
    is_continued = before.state is not None and history.keeps_history(store) and holds(store, PAST_STATES)
    return [
        Change(HISTORY, [*replaced, *arrivals]),
        _state_change(PAST_STATES, states[-1:] if is_continued else states, replace=not is_continued),
    ]


def zone_changes(
    store: Store,
    before: Holdings,
    plan: Plan,
    run: Run,
    zone_rows: Iterable[Row] = (),
    cut_off_rows: Iterable[Row] = (),
    *,
    keep_history: bool = False,
) -> list[Change]:
    """All that the plan changes in the store, or nothing if it leaves every answer as it is.

    `zone_rows` and `cut_off_rows` are those of the zones that the plan brings.
    """
    doubts = doubts_of(plan.facts)
    zones = _zones_change(before, plan, doubts, zone_rows)
    cut_off = _cut_off_change(store, plan, doubts, cut_off_rows, run)
    changes = [zones, cut_off, *_fact_changes(store, plan.facts, run)]
    starts_history = keep_history and not history.keeps_history(store)
    is_news = any(change.stale or change.patches or change.replace for change in changes)
    if not is_news and not starts_history and before.state and before.state.method == METHOD:
        return []
    earlier = history.remembered_states(store)
    state = _state_after(earlier, plan, run)
    changes.append(_state_change(STATE, [state], replace=True))
    if keep_history or history.keeps_history(store):
        changes += _history_changes(store, before, plan, zones, cut_off, [*earlier, state], run)
    return changes


def in_present_format(store: Store) -> Store:
    """The store itself, or for an earlier format a view of it as its migration would leave it. Nothing is written."""
    if not holds(store, ZONES) or state_of(store):
        return store
    before = holdings_of(store)
    runs = runs_of(store, ["run_id"])
    zone_times = [run["time"] for run in runs if run["command"] == "zones"]
    run = Run("export", {}, {}, time=max(filter(None, zone_times), default=""))
    changes = zone_changes(store, before, Plan(before.facts, set()), run)
    # Its record tells an earlier release that it must not write to a copy of this view.
    record = run.stamped_now().row([]) | {
        "sequence": len(runs) + 1,
        "rejected_rows": count_rows(before.facts.rejections),
    }
    return PendingStore(store, [*changes, Change(RUNS, [record])])
