"""Copy geoitu's layers from one store to another."""

import os
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from geoitu._urls import is_database
from geoitu.errors import InputError, choices_hint, listed_ids, warn
from geoitu.licensing.destination import (
    already_held,
    check_mode,
    commit,
    is_ours,
    named_sites,
)
from geoitu.licensing.history import history_change, keeps_history
from geoitu.licensing.losses import warn_of_moved, warn_of_removal
from geoitu.licensing.merging import with_rejections, with_unstudied
from geoitu.licensing.migration import cut_off_rows, merged, zone_rows
from geoitu.licensing.schema import CUT_OFF, HISTORY, LAYERS, REJECTED, SITES, VISIBILITY, ZONES
from geoitu.options.files import ExportRequest
from geoitu.stores.csv_file import write_csv
from geoitu.stores.files import check_apart, check_writable
from geoitu.stores.layers import STAMP, Change, Key, Layer, Row, Store, Styling
from geoitu.stores.opening import FORMATS, check_format_version, open_target
from geoitu.stores.runs import RUNS, Run, runs_of
from geoitu.terrain.shapes import farthest_km


def _layers_of(store: Store) -> dict[str, Layer]:
    """Those that geoitu wrote, with any carried or added columns. Results come first."""
    held = store.layers()
    names = [name for name in LAYERS if name in held and is_ours(name, held[name])]
    if ZONES.name in names:
        held[ZONES.name] = {**ZONES.fields, **held[ZONES.name]}
        held[CUT_OFF.name], names = dict(CUT_OFF.fields), list(dict.fromkeys([*names, CUT_OFF.name]))
    return {
        name: replace(
            LAYERS[name],
            fields={f: LAYERS[name].fields.get(f, k if k in (int, float, bool) else str) for f, k in held[name].items()}
            or LAYERS[name].fields,
        )
        for name in sorted(names, key=lambda name: (name == RUNS.name, name == REJECTED.name, name == SITES.name))
    }


def _versions(store: Store, layer: Layer) -> dict[Key, set[Key]]:
    """For each key, what changes when its rows do. A row without a fingerprint goes by the run that wrote it."""
    versions: dict[Key, set[Key]] = {}
    held = store.layers().get(layer.name, {})
    fields = [name for name in dict.fromkeys([*layer.identity, *STAMP, "stale"]) if name in held]
    for row in (
        _all_rows(store, layer) if layer.name == CUT_OFF.name else store.rows(layer.name, fields) if held else ()
    ):
        version = (row.get("fingerprint") or row["run_id"], bool(row.get("stale")), *(row[name] for name in layer.part))
        versions.setdefault(layer.key_of(row), set()).add(version)
    return versions


def _all_rows(store: Store, layer: Layer) -> Iterator[Row]:
    if layer.name == CUT_OFF.name:
        return cut_off_rows(store)
    return zone_rows(store) if layer.name == ZONES.name else store.rows(layer.name)


def _standing_alone(store: Store) -> Iterator[Row]:
    """Zones for a file of one layer. Each stale one takes in where its site could reach now."""
    ground = {CUT_OFF.key_of(row): row for row in cut_off_rows(store) if row["status"] == "stale"}
    lacking = set(ground)
    for row in zone_rows(store):
        lacking.discard(key := ZONES.key_of(row))
        if now := ground.get(key):
            lon, lat = max(now["geometry"].geoms, key=lambda part: part.area).centroid.coords[0]
            row |= {"site_lon": lon, "site_lat": lat, "reach_km": farthest_km(now["geometry"], lon, lat)}
            row |= {"low_ghz": min(row["low_ghz"], now["low_ghz"]), "high_ghz": max(row["high_ghz"], now["high_ghz"])}
        yield row
    if lacking:
        ids = listed_ids(key[0] for key in lacking)
        warn(f"these have no zones yet for some terminal, which a file of one layer cannot tell: {ids}")


def _rows(store: Store, layer: Layer, keys: Collection[Key], is_alone: bool) -> Iterator[Row]:
    for row in _standing_alone(store) if is_alone and layer.name == ZONES.name else _all_rows(store, layer):
        if layer.key_of(row) in keys:
            yield {name: value.hex() if isinstance(value, bytes) else value for name, value in row.items()}


def _change(source: Store, target: Store, layer: Layer, overwrite: bool, names: Collection[str]) -> tuple[Change, int]:
    """The change, and how many rows it writes."""
    whole = (
        overwrite and layer.name not in (RUNS.name, HISTORY.name) and (layer.name != SITES.name or target.single_layer)
    )
    new, old = _versions(source, layer), {} if whole else _versions(target, layer)
    has_cuts = layer.name == CUT_OFF.name and not whole
    zones, held = (_versions(store, ZONES) if has_cuts else {} for store in (source, target))
    for key in held.keys() - zones.keys():  # what stands in for a zone is not for a target that has the zone
        new.pop(key, None)
    keys = {key for key in new if new[key] != old.get(key)}
    gone = [key for key in old if key not in new]
    stale = [key for key in keys if key in old]
    if layer.name in (REJECTED.name, VISIBILITY.name):  # each describes one run
        stale += gone
    elif layer.name == CUT_OFF.name:
        sites = {key[0] for key in held}
        stale += [key for key in gone if key in zones or key[0] not in sites]
    elif layer.name == SITES.name and overwrite:
        wanted = named_sites(target, names)
        stale += [key for key in gone if key[0] not in wanted]
    elif gone and layer.name not in (RUNS.name, SITES.name, HISTORY.name):
        ids = listed_ids(key[0] for key in gone)
        warn(f"{layer.name}: rows that {source.label} lacks were kept; `overwrite` removes them: {ids}")
    return Change(layer, _rows(source, layer, keys, target.single_layer), stale, replace=whole), sum(
        len(new[key]) for key in keys
    )


def _check_target(target: Store, names: Collection[str], *, overwrite: bool, update: bool, is_file: bool) -> None:
    check_format_version(target)
    target.check_writable([LAYERS[name] for name in names])
    # The result comes first, so that a refusal names it.
    order = {name: place for place, name in enumerate(LAYERS)}
    for name, fields in sorted(target.layers().items(), key=lambda layer: order.get(layer[0], 0)):
        if name not in names and not target.single_layer:
            continue
        is_result = name != RUNS.name and (name != SITES.name or target.single_layer)
        if is_result and is_file and not overwrite and not update:
            raise already_held(target, name, "copy")
        is_usable = is_ours(name, fields) and (name in names or name == RUNS.name)
        if not is_usable and not (is_result and is_file and overwrite):
            raise InputError(f"{target.label}: its layer {name!r} is not one of those exported; choose another output")


def _export_csv(source: Store, layer: Layer, path: Path, overwrite: bool) -> int:
    if path.exists() and not overwrite:
        raise InputError(f"{path}: exists, and a CSV file is only written whole. Pass `overwrite` to replace it")
    write_csv(path, layer, _all_rows(source, layer))
    return sum(1 for _ in _all_rows(source, layer))


def copy_layers(origin: Store, request: ExportRequest, styling: Styling) -> dict[str, int]:
    """Returns how many rows were written to each layer."""
    target = os.fspath(request.target)
    layer, schema = request.layer, request.schema
    overwrite, update, own_only = request.overwrite, request.update, request.own_only
    is_file = not is_database(target)
    check_mode(overwrite=overwrite, update=update)
    if is_file:
        check_writable(Path(target), [*FORMATS, ".csv"])
        if schema is not None:
            raise InputError("`schema` goes with a postgresql:// URL")
        check_apart(origin.label, target, target)
    layers = _layers_of(origin)
    if not layers:
        raise InputError(f"{origin.label}: holds no layer that geoitu wrote")
    if layer is not None and layer not in layers:
        raise InputError(f"{origin.label}: has no layer {layer!r}; {choices_hint(layer, layers)}")
    first = layer or next(iter(layers))
    if is_file and Path(target).suffix.lower() == ".csv":
        return {first: _export_csv(origin, layers[first], Path(target), overwrite)}

    store = open_target(target, styling, schema)
    if store.single_layer and first == RUNS.name:
        raise InputError(f"{store.label}: cannot hold runs alone; export them to .csv")
    names = [name for name in layers if name in (first, RUNS.name) or not (layer or store.single_layer)]
    if first == ZONES.name and not store.single_layer:  # without it, ground beyond a cut would read as free
        names = list(dict.fromkeys([*names, CUT_OFF.name]))
    with store.locked():
        _check_target(store, names, overwrite=overwrite, update=update, is_file=is_file)
        if ZONES.name in names and not overwrite:
            _check_lineage(origin, store, own_only=own_only)
        return _copy(origin, store, {name: layers[name] for name in names}, overwrite=overwrite, is_whole=not layer)


def _check_lineage(origin: Store, store: Store, *, own_only: bool) -> None:
    """Two registers may well use the same ids."""
    if not runs_of(store, ["run_id"], "zones"):
        return
    known, fields = (
        {run["run_id"] for run in runs_of(origin, ["run_id"])},
        [*ZONES.key, "run_id", "site_lon", "site_lat"],
    )
    places = {row["site_id"]: (row["site_lon"], row["site_lat"]) for row in zone_rows(origin, fields)}
    others = [row for row in zone_rows(store, fields) if row["run_id"] not in known and row["site_id"] in places]
    if not own_only:
        moved = (row for row in others if places[row["site_id"]] != (row["site_lon"], row["site_lat"]))
        warn_of_moved(store, (row["site_id"] for row in moved))
    elif ids := listed_ids(row["site_id"] for row in others):
        raise InputError(
            f"{store.label}: holds zones from another output under the same ids: {ids}."
            " Choose another schema or file, or pass `overwrite` to remove all that it holds"
        )


def _displaced(origin: Store, store: Store, change: Change) -> list[Change]:
    """The history of held zones that the origin replaces, but never had."""
    known = {run["run_id"]: run["time"] for run in runs_of(origin, ["run_id"], "zones")}
    times = {run["run_id"]: run["time"] for run in runs_of(store, ["run_id"], "zones")}
    stale, held = set(change.stale), zone_rows(store, [*ZONES.key, "run_id"]) if times else ()
    own = {ZONES.key_of(row): times.get(row["run_id"], "") for row in held if row["run_id"] not in known}
    own = {key: time for key, time in own.items() if change.replace or key in stale}
    if newer := listed_ids(key[0] for key, time in own.items() if time > max(known.values(), default="")):
        warn(f"{origin.label}: is older than the zones that it replaces in {store.label}: {newer}")
    if not own or not keeps_history(store):
        return []
    return [history_change(store, Change(ZONES, [], own.keys()), Run("export", {}, {}))]


def _copy(origin: Store, store: Store, layers: dict[str, Layer], *, overwrite: bool, is_whole: bool) -> dict[str, int]:
    names = list(layers)
    if overwrite and ZONES.name in names:
        warn_of_removal(store, _versions(origin, ZONES).keys())
    planned = [_change(origin, store, layers[name], overwrite, names) for name in names]
    changes, held = [change for change, _ in planned], store.layers()
    if (
        is_whole
        and REJECTED.name not in names
        and REJECTED.name in held
        and is_ours(REJECTED.name, held[REJECTED.name])
    ):
        # An earlier export's rejected rows have since been mended.
        mended = list(_versions(store, REJECTED))
        changes += [Change(REJECTED, [], mended)] if mended and not store.single_layer else []
    for more in _displaced(origin, store, changes[names.index(ZONES.name)]) if ZONES.name in names else ():
        changes = merged(changes, more)
    if ZONES.name in names:
        changes = with_unstudied(origin, store, changes)
    changes = with_rejections(origin, store, changes)
    is_news = any(c.stale or c.replace or c.patches or c.layer.name not in held for c in changes)
    if is_news or any(count for _, count in planned):
        commit(store, changes)
    return {change.layer.name: count for change, count in planned}
