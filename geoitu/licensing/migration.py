"""The facts that formats 1 and 2 did not record, worked out from their zones, their sites and their runs.

The same serves a GeoJSON file from which another program has dropped all but the zones.
"""

import json
from collections.abc import Mapping, Sequence

from geoitu.errors import Problem
from geoitu.licensing.facts import (
    KnownReceiver,
    KnownTerminal,
    Rejection,
    SiteKey,
    State,
    ZoneKey,
    count_rows,
    equipment_fields,
    site_fingerprint,
)
from geoitu.licensing.recorded import recorded_setting
from geoitu.licensing.schema import HISTORY, SITES, ZONES
from geoitu.stations.assumption import Assumption, as_text
from geoitu.stations.site import band_ghz
from geoitu.stores.layers import Row, Store
from geoitu.stores.runs import runs_of
from geoitu.studies.zones.worst_case import Equipment

# Format 1 recorded no reach. Its model ends at the horizon of the highest land.
FORMAT_1_REACH_KM = 600.0
_FORMAT_1_EDGE_M = 30.0  # that of 3″ cells
_FORMAT_1_METHOD, _FORMAT_2_METHOD = 1, 3
_UNRECORDED = Assumption("format_version", 1, "An earlier release computed it, and recorded no assumptions.")
_NARROW = Assumption("widest_bandwidth_mhz", "none", "Not recorded, so the band may be wider than it says.")
_FORGOTTEN_DOUBT = {
    "what": "history",
    "reason": "An earlier release wrote this part of the history, and kept no record of receivers that had no zone",
    "ids": [],
}


def _zone_runs(store: Store) -> dict[str, Row]:
    """By id, the oldest first."""
    return {run["run_id"]: run for run in runs_of(store, ["run_id", "options", "rejected_rows"], "zones")}


def _sites(store: Store) -> dict[SiteKey, Row]:
    return {SiteKey(*SITES.key_of(row)): row for row in store.rows(SITES.name)}


def _format_1_as_2(zone: Row, site: Row | None, runs: Mapping[str, Row]) -> Row:
    """The fields that format 2 added."""
    run = runs.get(zone["run_id"])
    options = json.loads((run and run["options"]) or "{}")
    # A later run of `zones` that rewrote the site did so because the site had changed.
    site_run = runs.get(site["run_id"]) if site else None
    has_changed = run and site_run and list(runs).index(site_run["run_id"]) > list(runs).index(run["run_id"])
    width_mhz = max(zone["bandwidth_mhz"] or 0, (site and site.get("widest_bandwidth_mhz")) or 0)
    low_ghz, high_ghz = band_ghz(zone["frequency_ghz"], width_mhz)
    return {
        "low_ghz": low_ghz,
        "high_ghz": high_ghz,
        "model": "sf1719",
        "criterion": "long_term",
        "percent": 20.0,
        "stale": False,
        "site_lon": site and site["lon"],
        "site_lat": site and site["lat"],
        "cut_km": options.get("max_distance_km") if site else None,
        "edge_m": 0.0 if options.get("smooth_earth") else _FORMAT_1_EDGE_M,
        "assumptions": as_text([_UNRECORDED] if site else [_UNRECORDED, _NARROW]),
        "site_fingerprint": site_fingerprint(site) if site and not has_changed else None,
    }


def upgrades_of(store: Store, zones: Mapping[ZoneKey, Row]) -> dict[ZoneKey, Row]:
    """For each zone of an earlier format, the values that it lacks."""
    old = {key: zone for key, zone in zones.items() if zone["method"] is None}
    if not old:
        return {}
    runs = _zone_runs(store)
    settings = {run_id: recorded_setting(run) for run_id, run in runs.items()}
    terminals = {run_id: KnownTerminal.of(setting, "") for run_id, setting in settings.items() if setting}
    of_format_1 = {key for key, zone in old.items() if zone["model"] is None and zone["frequency_ghz"]}
    sites = _sites(store) if any(zone["site_fingerprint"] is None for zone in old.values()) else {}
    upgrades = {}
    for key, zone in old.items():
        terminal = terminals.get(zone["run_id"])
        upgrade = _format_1_as_2(zone, sites.get(key.site), runs) if key in of_format_1 else {}
        if zone["site_fingerprint"] is None and key not in of_format_1 and key.site in sites:
            upgrade["site_fingerprint"] = site_fingerprint(sites[key.site])  # format 2 migrated it, and left this blank
        upgrades[key] = upgrade | {
            "method": _FORMAT_1_METHOD if zone["site_fingerprint"] is None else _FORMAT_2_METHOD,
            "terminal_fingerprint": terminal and terminal.terminal_fingerprint,
        }
    return upgrades


def _newest_last(zones: Mapping[ZoneKey, Row], runs: Mapping[str, Row]) -> list[tuple[ZoneKey, Row]]:
    """Stale zones come first, since they say least about how things are now."""
    places = {run_id: place for place, run_id in enumerate(runs)}
    return sorted(zones.items(), key=lambda item: (not item[1]["stale"], places.get(item[1]["run_id"], -1)))


def _places_within(store: Store) -> dict[SiteKey, tuple[float, float]]:
    """For sites whose position was not recorded, a point of their zones."""
    rows = (row for row in store.rows(ZONES.name) if row["geometry"] is not None and not row["geometry"].is_empty)
    return {ZoneKey(*ZONES.key_of(row)).site: row["geometry"].representative_point().coords[0] for row in rows}


def receivers_of(store: Store, zones: Mapping[ZoneKey, Row]) -> dict[SiteKey, KnownReceiver]:
    """The receivers of these zones, each as its newest zone and its row in `sites` give it."""
    if not zones:
        return {}
    runs, sites = _zone_runs(store), _sites(store)
    places = _places_within(store) if any(zone["site_lon"] is None for zone in zones.values()) else {}
    receivers = {}
    for key, zone in _newest_last(zones, runs):
        site = sites.get(key.site, {})
        equipment = Equipment.of_cells(site, ground_m=None)
        place = (zone["site_lon"], zone["site_lat"]) if zone["site_lon"] is not None else places.get(key.site)
        band = zone["low_ghz"] or 0.0, zone["high_ghz"] or 100.0
        if zone["stale"] and equipment:  # all its zones are out of date, and only `sites` has it as it is now
            place = site["lon"], site["lat"]
            band = band_ghz(site["frequency_ghz"], max(site["bandwidth_mhz"], site.get("widest_bandwidth_mhz") or 0))
        if place:
            run = runs.get(zone["run_id"], {})
            receivers[key.site] = KnownReceiver(
                key.register_name,
                key.site_id,
                licence="",
                site_fingerprint=zone["site_fingerprint"],
                is_rejected=False,
                lon=place[0],
                lat=place[1],
                low_ghz=band[0],
                high_ghz=band[1],
                **equipment_fields(equipment),
                defined_at=run.get("time") or "",
            )
    return receivers


def terminals_of(store: Store, zones: Mapping[ZoneKey, Row]) -> dict[str, KnownTerminal]:
    """The terminals of these zones, each as its latest run defined it."""
    if not zones:
        return {}
    runs = _zone_runs(store)
    terminals = {
        key.terminal: KnownTerminal(
            key.terminal,
            zone["terminal_fingerprint"],
            height_m=zone["terminal_height_m"] or 0.0,
            model=zone["model"] or "",
            definition=None,
            reach_factor=None,
            defined_at="",
        )
        for key, zone in _newest_last(zones, runs)
    }
    for run in runs.values():
        setting = recorded_setting(run)
        if setting and setting.terminal.name in terminals:
            terminals[setting.terminal.name] = KnownTerminal.of(setting, run["time"] or "")
    return terminals


def unlisted_rejections(store: Store, listed: Sequence[Rejection]) -> list[Rejection]:
    """Format 2 could count rejected rows that it did not list. Each becomes a rejection with no id."""
    runs = [run for run in runs_of(store, ["run_id", "rejected_rows"]) if run["command"] in ("zones", "export")]
    unlisted = (runs[-1]["rejected_rows"] or 0) - count_rows(listed) if runs else 0
    problem = Problem(None, None, "row", None, "An earlier release counted it as rejected, and did not say why")
    return [Rejection("", f"unlisted {number + 1}", problem, runs[-1]["run_id"]) for number in range(unlisted)]


def past_states(store: Store) -> list[State]:
    """The state after each run that the history of format 2 reaches, the oldest first."""
    has_history = HISTORY.name in store.layers()
    states: list[State] = []
    terminals = {}
    for run_id, run in _zone_runs(store).items():
        if not (has_history and json.loads(run["options"] or "{}").get("keep_history")):
            states.clear()
        if setting := recorded_setting(run):
            terminals[setting.terminal.name] = KnownTerminal.of(setting, "")
        state = State(
            run_id,
            valid_from=run["time"] or "",
            sequence=len(states),
            method=_FORMAT_2_METHOD,
            rejected_rows=run["rejected_rows"] or 0,
            terminals=json.dumps([terminal.studied() for terminal in terminals.values()]),
            not_studied=json.dumps([_FORGOTTEN_DOUBT]),
            definitions=json.dumps({name: terminal.definition for name, terminal in terminals.items()}),
        )
        states.append(state)
    return states
