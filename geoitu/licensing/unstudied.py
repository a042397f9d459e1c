"""Ground for a site that an output holds, but has not studied for one of its terminals."""

import json
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from geoitu.errors import counted, listed, listed_ids, warn
from geoitu.options.record import options_of
from geoitu.options.zones import ZoneOptions
from geoitu.stations.terminal import Terminal
from geoitu.stores.layers import STAMP, Key, Row, Store
from geoitu.stores.runs import runs_of
from geoitu.studies.zones.cut_off import stand_in
from geoitu.studies.zones.surroundings import FARTHEST_KM

Settings = Mapping[str, Any]  # the options of a run

_BEARING = {*options_of(ZoneOptions), "smooth_earth"} - {"max_distance_km", "simplify_m", "bands_db"}


def warn_of_unstudied(store: Store, keys: Collection[Key]) -> None:
    terminals = Counter(key[1] for key in sorted(keys))
    if counts := listed(f"{name!r} ({counted(count, 'site')})" for name, count in terminals.items()):
        fate = "which do not protect them" if store.single_layer else "for which their reach is unassessed"
        warn(f"some sites have no zones yet for other terminals, {fate}: {counts}")


def warn_of_outdated(keys: Iterable[Key]) -> None:
    ids = listed_ids(key[0] for key in keys)
    warn(f"these may have changed, so their zones for other terminals are marked stale until updated: {ids}")


def settings_of(*stores: Store) -> dict[str, Settings]:
    """Of each run of `zones`, the oldest first."""
    runs = [run for store in stores for run in runs_of(store, ["run_id", "options"], "zones")]
    return {run["run_id"]: json.loads(run["options"]) for run in sorted(runs, key=lambda run: run["time"] or "")}


def _farther_times(studied: Settings | None, wanted: Settings | None) -> float:
    """The most that another terminal's reach can be of a known one, as a loss grows no slower than in free space."""
    if not studied or not wanted or any(studied.get(name) != wanted.get(name) for name in _BEARING):
        return math.inf
    old, new = (Terminal.checked(own["terminal"], "a recorded run") for own in (studied, wanted))
    is_pointed = any(wanted.get(name) is not None for name in ("satellite_lon_deg", "min_elevation_deg"))
    if is_pointed or old.is_fixed or new.is_fixed:
        return math.inf
    more_db = new.power_dbw + new.horizon_gain_dbi - old.power_dbw - old.horizon_gain_dbi
    more_db += max(10 * math.log10(old.bandwidth_mhz / new.bandwidth_mhz), 0)
    return 10 ** (max(more_db, 0) / 20)


def unstudied_ground(keys: Collection[Key], zones: Iterable[Row], settings: Mapping[str, Settings]) -> list[Row]:
    """A row of `cut_off` for each key, from a zone of its site for another terminal. It needs no terrain."""
    if not keys:
        return []
    latest, ids = {own["terminal"]["name"]: own for own in settings.values()}, {key[0] for key in keys}
    known: dict[str, Row] = {}
    for row in zones:
        if row["site_id"] in ids and (row["site_id"] not in known or known[row["site_id"]]["stale"]):
            known[row["site_id"]] = row if row["site_lon"] is None else row | {"geometry": None}
    ground = []
    for site_id, terminal in sorted(keys):
        zone = known[site_id]
        times = _farther_times(settings.get(zone["run_id"]), latest.get(terminal))
        reach_km = min((zone["reach_km"] or math.inf) * times, FARTHEST_KM)
        row = stand_in(zone | {"terminal": terminal, "reach_km": reach_km}, "stale")
        ground.append(row | {name: zone[name] for name in STAMP})
    return ground
