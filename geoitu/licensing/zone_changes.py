"""What goes with a change of `zones`: cut-off ground, the marks of stale rows, and the history."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from geoitu.errors import counted, warn
from geoitu.licensing.history import history_change
from geoitu.licensing.losses import warn_of_moved, warn_of_removal
from geoitu.licensing.migration import zone_rows
from geoitu.licensing.recorded import recorded_options, recorded_terminal
from geoitu.licensing.schema import CUT_OFF, SITES, ZONES
from geoitu.licensing.unstudied import settings_of, unstudied_ground, warn_of_outdated, warn_of_unstudied
from geoitu.options.zones import ZoneOptions
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stations.site import COLUMNS, Receiver, Site
from geoitu.stores.layers import Change, Key, Row, Store, fingerprint
from geoitu.stores.runs import Run, runs_of
from geoitu.studies.zones import cut_off
from geoitu.studies.zones.surroundings import Surroundings, Zoning
from geoitu.terrain.geodesy import rough_distance_km

_BEARING = [name for name in COLUMNS if not name.startswith(("eirp", "atpc", "role"))]
# A corrected survey moves a site by less.
_MOVED_KM = 1.0


def site_fingerprint(site: Site) -> str:
    """Of all about a site that bears on its zones."""
    values = [getattr(site, name, None) for name in (*_BEARING, *EARTH_COLUMNS)]
    return fingerprint(values, site.pattern_table and site.pattern_table.digest)


def _changed_in_format_1(store: Store, sites: dict[str, Receiver]) -> set[str]:
    """Such zones have no fingerprint of their site, so the layer `sites` must tell."""
    if not (names := [name for name in _BEARING if name in store.layers().get(SITES.name, {})]):
        return set(sites) if store.single_layer else set()
    rows = (row for row in store.rows(SITES.name, names) if row["id"] in sites)
    return {row["id"] for row in rows if any(getattr(sites[row["id"]], name) != row[name] for name in names)}


def _outdated(store: Store, sites: dict[str, Receiver], terminal: str) -> dict[Key, Row]:
    """The zones of other terminals whose site is no longer what it was."""
    fields = [*ZONES.key, "run_id", "stale", "site_fingerprint", "site_lon", "site_lat", "reach_km"]
    fields += ["low_ghz", "high_ghz"]
    others = [row for row in zone_rows(store, fields) if row["terminal"] != terminal and row["site_id"] in sites]
    old = _changed_in_format_1(store, sites) if any(not row["site_fingerprint"] for row in others) else set()
    return {
        ZONES.key_of(row): row
        for row in others
        if (
            row["site_fingerprint"] != site_fingerprint(sites[row["site_id"]])
            if row["site_fingerprint"]
            else row["site_id"] in old
        )
    }


def _lacking(held: dict[Key, Row], sites: dict[str, Receiver], terminal: str) -> dict[Key, Row]:
    """For each site that has no zone for another terminal, one of that terminal's zones to go by."""
    others = {key[1]: row for key, row in held.items() if key[1] != terminal}
    return {(site, other): row for other, row in others.items() for site in sites if (site, other) not in held}


def _left_behind(held: dict[Key, Row], sites: dict[str, Receiver], terminal: str, change: Change) -> set[Key]:
    """The zones that are lacking for sites that the output keeps, though this run does not study them."""
    kept = {key[0] for key in held.keys() - set(change.stale)} - sites.keys()
    return {(site, own) for own in {terminal, *(key[1] for key in held)} for site in kept} - held.keys()


def _ground_left_behind(store: Store, keys: set[Key], run: Run) -> dict[Key, Row]:
    """Only what is not held already."""
    if not keys or store.single_layer:
        return {}
    held = store.rows(CUT_OFF.name, CUT_OFF.key) if CUT_OFF.name in store.layers() else ()
    keys = keys - {CUT_OFF.key_of(row) for row in held}
    ground = unstudied_ground(keys, zone_rows(store), settings_of(store) | {run.id: run.options})
    return {CUT_OFF.key_of(row): row for row in ground}


def _moved(held: dict[Key, Row], sites: dict[str, Receiver], change: Change) -> Iterator[str]:
    for key in change.stale:
        zone, site = held[key], sites.get(key[0])
        if site and zone["site_lon"] is not None:
            distance_km = rough_distance_km(site.lon, site.lat, zone["site_lon"], zone["site_lat"])
            if distance_km > _MOVED_KM:
                yield site.id


def _spent(store: Store, held: dict[Key, Row], sites: dict[str, Receiver], terminal: str, change: Change) -> list[Key]:
    """Ground that stood in for a lacking zone, which this run computes or whose site it removes."""
    rows = store.rows(CUT_OFF.name, CUT_OFF.key) if CUT_OFF.name in store.layers() else ()
    pruned = {key[0] for key in change.stale} - sites.keys()
    keys = {CUT_OFF.key_of(row) for row in rows} - held.keys()
    return [key for key in keys if key[0] in pruned or (key[1] == terminal and key[0] in sites)]


def _as_now(
    store: Store, outdated: dict[Key, Row], sites: dict[str, Receiver], zoning: Zoning
) -> dict[Key, Surroundings]:
    """Each zone's site as it is now, with the terminal and options that the zone was computed with."""
    wanted = {zone["run_id"] for zone in outdated.values()}
    zonings = {
        run["run_id"]: zoning._replace(
            terminal=recorded_terminal(run), options=ZoneOptions(**recorded_options(run, ZoneOptions))
        )
        for run in runs_of(store, ["run_id", "options"], "zones")
        if run["run_id"] in wanted
    }
    return {
        key: Surroundings(sites[key[0]], own) for key, zone in outdated.items() if (own := zonings.get(zone["run_id"]))
    }


def _stale_ground(store: Store, now: dict[Key, Surroundings]) -> dict[Key, Row]:
    """Where each could reach now. Only what is not held so already."""
    held = store.rows(CUT_OFF.name, [*CUT_OFF.key, "fingerprint"]) if CUT_OFF.name in store.layers() else ()
    marked = {tuple(row.values()) for row in held}
    return {
        key: cut_off.row_of(around, "stale") | {"fingerprint": stamp}
        for key, around in now.items()
        if (*key, stamp := site_fingerprint(around.site)) not in marked
    }


def _widened(zone: Row, around: Surroundings) -> Row:
    """Without the layer `cut_off`, a zone's own fields must say where its site could reach now."""
    site = around.site
    reach_km = float(around.uncut_reach_km((site.azimuth_deg or 0.0) + np.arange(0, 360, 0.1)).max())
    now = {"site_lon": site.lon, "site_lat": site.lat, "reach_km": round(reach_km, 3)}
    now |= {"low_ghz": min(zone["low_ghz"], site.band_ghz[0]), "high_ghz": max(zone["high_ghz"], site.band_ghz[1])}
    return {name: value for name, value in now.items() if value != zone[name]}


def zone_changes(
    store: Store,
    receivers: Sequence[Receiver],
    zoning: Zoning,
    change: Change,
    staged: Callable[[str], Iterator[Row]],
    rejected: Sequence[Key],
    run: Run,
) -> list[Change]:
    sites, terminal, model = {site.id: site for site in receivers}, zoning.terminal.name, zoning.options.model
    outdated, ground, spent, behind = {}, {}, [], {}
    if change.replace:
        warn_of_removal(store, {(site, terminal) for site in sites})
    else:
        outdated, replaced = _outdated(store, sites, terminal), set(change.stale)
        fields = [*ZONES.key, "model", "stale", "run_id", "site_lon", "site_lat"]
        held = {ZONES.key_of(row): row for row in zone_rows(store, fields)}
        lacking, spent = _lacking(held, sites, terminal), _spent(store, held, sites, terminal, change)
        left = _left_behind(held, sites, terminal, change)
        behind = _ground_left_behind(store, left, run)
        warn_of_moved(store, _moved(held, sites, change))
        warn_of_unstudied(store, {*lacking, *left})
        now = _as_now(store, outdated | ({} if store.single_layer else lacking), sites, zoning)
        ground = {} if store.single_layer else _stale_ground(store, now)
        if other := [
            row["model"] for key, row in held.items() if key in replaced and key[0] in sites and row["model"] != model
        ]:
            warn(f"{counted(len(other), 'zone was', 'zones were')} computed with {other[0]}, and {model} replaces that")
        newly = {key for key in (*outdated, *rejected) if not held[key]["stale"]} | (ground.keys() & held.keys())
        patches: dict[Key, Row] = {key: {"stale": True} for key in newly}
        for key, around in now.items() if store.single_layer else ():
            if wider := _widened(outdated[key], around):
                patches[key] = wider | {"stale": True}
        change = replace(change, patches=patches)
    if outdated:
        warn_of_outdated(outdated)
    if store.single_layer:
        return [change]
    # A rejected site may now be anything, so all that its old self could reach is in doubt.
    unmarked = change.patches.keys() - ground.keys()
    for row in zone_rows(store) if unmarked else ():
        if (key := ZONES.key_of(row)) in unmarked and (row["status"], row["excess_db"]) == ("excluded", 0):
            ground[key] = cut_off.stand_in(row, "stale") | {"fingerprint": row["fingerprint"]}
    rows = chain(staged(CUT_OFF.name), (row | {"run_id": run.id} for row in (ground | behind).values()))
    changes = [change, Change(CUT_OFF, rows, [*change.stale, *spent, *behind], replace=change.replace)]
    return changes + ([history_change(store, change, run)] if run.options["keep_history"] else [])
