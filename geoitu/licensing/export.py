"""Copy geoitu's layers from one store to another. Zones are merged into a target's own as an update would be."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from geoitu._urls import is_database
from geoitu.errors import InputError, choices_hint, listed_ids, warn
from geoitu.licensing import news
from geoitu.licensing.destination import (
    already_held,
    check_main_layer,
    check_mode,
    commit,
    holds,
    is_ours,
    not_ours,
    other_faults_change,
    zone_faults,
)
from geoitu.licensing.facts import ZoneKey, count_rows
from geoitu.licensing.history import keeps_history
from geoitu.licensing.holdings import Holdings, holdings_of
from geoitu.licensing.planning import Plan, plan_merge
from geoitu.licensing.schema import (
    BESIDE_ZONES,
    CHANNELS,
    CUT_OFF,
    HISTORIES,
    HISTORY,
    LAYERS,
    REJECTED,
    RESULTS,
    SITES,
    VISIBILITY,
    ZONES,
)
from geoitu.licensing.sites import named_sites
from geoitu.licensing.writing import in_present_format, zone_changes
from geoitu.options.files import ExportRequest
from geoitu.stores.csv_file import write_csv
from geoitu.stores.files import check_apart, check_writable
from geoitu.stores.layers import STAMP, Change, Key, Layer, Row, Store, Styling
from geoitu.stores.opening import FORMATS, check_format_version, open_target
from geoitu.stores.runs import RUNS, Run, runs_of

# What the zones' own write looks after
_OF_ZONES = [layer.name for layer in (ZONES, *BESIDE_ZONES, *HISTORIES)]
# The layers whose rows are counted for the user
_COUNTED = [layer.name for layer in (*RESULTS, CUT_OFF, HISTORY, REJECTED, SITES, RUNS)]


def _layers_of(store: Store) -> dict[str, Layer]:
    """Those that geoitu wrote, with any carried or added columns. Results come first."""
    layers = {}
    for name, layer in LAYERS.items():
        if holds(store, layer):
            added = {
                field: kind if kind in (int, float, bool) else str
                for field, kind in store.layers()[name].items()
                if field not in layer.fields
            }
            layers[name] = replace(layer, fields={**layer.fields, **added})
    return layers


def _versions(store: Store, layer: Layer) -> dict[Key, set[Key]]:
    """For each key, what changes when its rows do. A row without a fingerprint goes by the run that wrote it."""
    versions: dict[Key, set[Key]] = {}
    for row in store.rows(layer.name, list(dict.fromkeys([*layer.identity, *STAMP, "stale"]))):
        version = (row["fingerprint"] or row["run_id"], bool(row["stale"]), *(row[name] for name in layer.part))
        versions.setdefault(layer.key_of(row), set()).add(version)
    return versions


def _check_identified(origin: Store, layer: Layer) -> None:
    """A row that someone added with blank fields could not be told from another in the target."""
    for number, row in enumerate(origin.rows(layer.name, layer.required_identity), 1):
        if blank := [name for name in layer.required_identity if row[name] is None]:
            raise InputError(
                f"{origin.label}: row {number} of {layer.name!r} has no {blank[0]}; fill it in, or remove the row"
            )


class _Export:
    """One export into a store, under its lock."""

    def __init__(self, origin: Store, target: Store, layers: dict[str, Layer], request: ExportRequest) -> None:
        self._origin = origin
        self._target = target
        self._layers = layers
        self._request = request
        self.written = Counter(dict.fromkeys((name for name in layers if name in _COUNTED), 0))

    def _rows(self, layer: Layer, rows: Iterable[Row]) -> Iterator[Row]:
        """Counted as they are written. A blob that a user added becomes text."""
        for row in rows:
            if layer.name in self.written:
                self.written[layer.name] += 1
            key = dict(zip(layer.key, layer.key_of(row), strict=True))
            yield {name: value.hex() if isinstance(value, bytes) else value for name, value in row.items()} | key

    def _whole(self, layer: Layer) -> Change:
        return Change(layer, self._rows(layer, self._origin.rows(layer.name)), replace=True)

    def _plain(self, layer: Layer) -> Change:
        """Copy the rows that are new or changed, or all of them in place of the target's."""
        origin, target, overwrite = self._origin, self._target, self._request.overwrite
        is_only_added_to = layer.name in (RUNS.name, HISTORY.name) or (
            layer.name == SITES.name and not target.single_layer
        )
        if overwrite and not is_only_added_to:
            return self._whole(layer)
        new, old = _versions(origin, layer), _versions(target, layer)
        changed = {key for key in new if new[key] != old.get(key)}
        gone = old.keys() - new.keys()
        if layer.name == SITES.name and overwrite:
            gone -= named_sites(target, list(self._layers))
        elif layer.name not in (VISIBILITY.name, CHANNELS.name):  # each of which describes one run
            if gone and not is_only_added_to:
                ids = listed_ids(key[len(layer.optional_key)] for key in gone)
                warn(f"{layer.name}: rows that {origin.label} lacks were kept; `overwrite` removes them: {ids}")
            gone = set()
        rows = self._rows(layer, (row for row in origin.rows(layer.name) if layer.key_of(row) in changed))
        return Change(layer, list(rows) if layer.name == RUNS.name else rows, changed | gone)

    def _check_lineage(self, before: Holdings, plan: Plan, origin_times: dict[str, str]) -> None:
        """Two registers may well use the same ids, and an export may be older than its target."""
        label, zones = self._target.label, before.facts.zones
        foreign = [key for key, zone in zones.items() if zone.run_id not in origin_times]
        arriving_sites = plan.facts.receivers.keys() - set(plan.absent)
        namesakes = {key.site for key in foreign} & arriving_sites if not plan.replaces_all else set()
        if self._request.own_only and namesakes:
            raise InputError(
                f"{label}: holds zones from another output under the same ids:"
                f" {listed_ids(key.site_id for key in namesakes)}."
                " Choose another schema or file, or pass `overwrite` to remove all that it holds"
            )
        news.warn_of_moved(label, before.facts, plan.facts, namesakes)
        times = {run["run_id"]: run["time"] or "" for run in runs_of(self._target, ["run_id"], "zones")}
        latest = max(origin_times.values(), default="")
        if ids := listed_ids(
            key.site_id for key in foreign if key in plan.brought and times.get(zones[key].run_id, "") > latest
        ):
            warn(f"{self._origin.label}: is older than the zones that it replaces in {label}: {ids}")
        if ids := listed_ids(key.site_id for key in plan.absent):
            warn(f"zones: rows that {self._origin.label} lacks were kept; `overwrite` removes them: {ids}")

    def _leave_channels_out(self) -> None:
        """Beside other zones than those that they were published from, they would show excluded ground as free."""
        if self._layers.pop(CHANNELS.name, None):
            warn(f"{self._target.label}: has other zones too, so the layer 'channels' was not copied. Publish it there")

    def _merged_zones(self, before: Holdings) -> tuple[list[Change], list[Row]]:
        """The changes of a target that has zones of its own, and the record of the export if it changes any."""
        origin, target = self._origin, self._target
        origin_times = {run["run_id"]: run["time"] or "" for run in runs_of(origin, ["run_id"], "zones")}
        incoming = holdings_of(origin).facts
        plan = plan_merge(before.facts, incoming, origin_times, overwrite=self._request.overwrite)
        if (plan.facts.receivers, plan.facts.terminals) != (incoming.receivers, incoming.terminals):
            self._leave_channels_out()
        self._check_lineage(before, plan, origin_times)
        news.warn_of_reverted(before.facts, plan.facts)
        news.warn_of_overwritten(target.label, before.facts, plan)
        news.warn_of_doubts(plan.facts)

        def brought(layer: Layer) -> Iterator[Row]:
            rows = (row for row in origin.rows(layer.name) if ZoneKey(*ZONES.key_of(row)) in plan.brought)
            return self._rows(layer, (row for row in rows if layer is ZONES or row["status"] == "cut_off"))

        # Users' SQL takes the count of rejected rows from the run that sorts last.
        runs = [*runs_of(target, ["run_id"]), *runs_of(origin, ["run_id"])]
        run = Run("export", {}, {}).not_before(before.state.valid_from if before.state else "")
        record = run.not_before(max((other["time"] or "" for other in runs), default="")).row([])
        record |= {"sequence": len(runs) + 1, "rejected_rows": count_rows(plan.facts.rejections)}
        keep_history = HISTORY.name in self._layers and keeps_history(origin)
        changes = zone_changes(target, before, plan, run, brought(ZONES), brought(CUT_OFF), keep_history=keep_history)
        if not changes:
            return [], []
        if new_faults := set(plan.facts.rejections) - set(before.facts.rejections):
            self.written[REJECTED.name] += len(new_faults)
        changes[0] = replace(changes[0], layer=self._layers[ZONES.name])  # with the columns that users added
        return changes + ([] if CHANNELS.name in self._layers else news.outdated_channels(target)), [record]

    def _copied_zones(self) -> list[Change]:
        """For a target that has no zones: they come as they are, with all that goes with them."""
        news.warn_of_doubts(holdings_of(self._origin).facts)
        changes = [self._whole(layer) for name, layer in self._layers.items() if name in _OF_ZONES]
        faults = zone_faults(self._origin)
        if faults or is_database(self._target.label):
            earlier = {REJECTED.key_of(row) for row in zone_faults(self._target)}
            changes.append(Change(REJECTED, list(self._rows(REJECTED, faults)), earlier))
        return changes

    def _other_faults(self) -> list[Change]:
        of_zones = {row["fingerprint"] for row in zone_faults(self._origin)}
        rows = (
            [row for row in self._origin.rows(REJECTED.name) if row["fingerprint"] not in of_zones]
            if REJECTED.name in self._layers
            else []
        )
        changes = other_faults_change(self._target, rows)
        return [replace(change, rows=list(self._rows(REJECTED, change.rows))) for change in changes]

    def changes(self) -> list[Change]:
        """One for each layer that is to be written."""
        layers, target = self._layers, self._target
        changes: list[Change] = []
        records: list[Row] = []
        plain = dict(layers)
        if ZONES.name in layers:
            before = holdings_of(target)
            changes, records = self._merged_zones(before) if before.facts.terminals else (self._copied_zones(), [])
            plain = {name: layer for name, layer in layers.items() if name not in (*_OF_ZONES, REJECTED.name)}
        if self._request.layer is None:
            plain.pop(REJECTED.name, None)
            changes += self._other_faults()
        changes += [self._plain(layer) for layer in plain.values()]
        changes += [Change(RUNS, records, [RUNS.key_of(record) for record in records])]
        return _one_for_each_layer(changes)


def _one_for_each_layer(changes: Iterable[Change]) -> list[Change]:
    """Only `rejected` and `runs` can have two, whose rows are lists."""
    merged: dict[str, Change] = {}
    for change in changes:
        if first := merged.get(change.layer.name):
            change = replace(first, rows=[*first.rows, *change.rows], stale=[*first.stale, *change.stale])
        merged[change.layer.name] = change
    return list(merged.values())


def _chosen_layers(layers: dict[str, Layer], first: str, target: Store, *, is_all: bool) -> dict[str, Layer]:
    """The first, and those that go with it. Zones never go without the ground in doubt."""
    names: Collection[str] = [first, RUNS.name]
    if is_all and not target.single_layer:
        names = layers
    elif first == ZONES.name:
        names = [*names, *(layer.name for layer in BESIDE_ZONES)]
    elif target.single_layer and first == RUNS.name:
        raise InputError(f"{target.label}: cannot hold runs alone; export them to .csv")
    return {
        name: replace(layer, is_side=False) if name == first else layer
        for name, layer in layers.items()
        if name in names
    }


def _check_target(target: Store, layers: dict[str, Layer], first: str, request: ExportRequest) -> None:
    check_format_version(target)
    if target.single_layer:
        check_main_layer(target, first, overwrite=request.overwrite, update=request.update, verb="copy")
        return
    if ZONES.name not in layers and first in (*_OF_ZONES, REJECTED.name) and holds(target, ZONES):
        raise InputError(
            f"{target.label}: its layer {first!r} goes with its own zones; export the zones, or choose another output"
        )
    is_file = not is_database(target.label)
    for name in [name for name in layers if name in target.layers()]:
        is_result = name not in (RUNS.name, SITES.name)
        if is_result and is_file and not request.overwrite and not request.update:
            raise already_held(target, name, "copy")
        is_dropped = is_result and is_file and request.overwrite
        if not is_ours(name, target.layers()[name]) and not is_dropped:
            raise not_ours(target, name)
    target.check_writable(list(layers.values()))


def _to_csv(origin: Store, layer: Layer, path: Path, overwrite: bool) -> int:
    if path.exists() and not overwrite:
        raise InputError(f"{path}: exists, and a CSV file is only written whole. Pass `overwrite` to replace it")
    write_csv(path, layer, origin.rows(layer.name))
    return sum(1 for _ in origin.rows(layer.name, layer.key))


def _check_request(origin: Store, request: ExportRequest) -> None:
    target = os.fspath(request.target)
    check_mode(overwrite=request.overwrite, update=request.update)
    if not is_database(target):
        check_writable(Path(target), [*FORMATS, ".csv"])
        if request.schema is not None:
            raise InputError("`schema` goes with a postgresql:// URL")
        check_apart(origin.label, target, target)


def copy_layers(origin: Store, request: ExportRequest, styling: Styling) -> dict[str, int]:
    """Returns how many rows were written to each layer."""
    _check_request(origin, request)
    address = os.fspath(request.target)
    with origin.snapshot():
        origin = in_present_format(origin)
        layers = _layers_of(origin)
        if not layers:
            raise InputError(f"{origin.label}: holds no layer that geoitu wrote")
        if request.layer is not None and request.layer not in layers:
            raise InputError(f"{origin.label}: has no layer {request.layer!r}; {choices_hint(request.layer, layers)}")
        first = request.layer or next(iter(layers))
        if not is_database(address) and Path(address).suffix.lower() == ".csv":
            return {first: _to_csv(origin, layers[first], Path(address), request.overwrite)}

        target = open_target(address, styling, request.schema)
        layers = _chosen_layers(layers, first, target, is_all=request.layer is None)
        for layer in layers.values():
            _check_identified(origin, layer)
        with target.locked():
            _check_target(target, layers, first, request)
            export = _Export(origin, target, layers, request)
            changes = export.changes()
            if any(change.stale or change.replace or change.layer.name not in target.layers() for change in changes):
                commit(target, changes)
    return dict(export.written)
