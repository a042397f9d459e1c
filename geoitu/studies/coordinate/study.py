"""The cases of some stations, each by the path and the budget that `screen` gives it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from geoitu._progress import Progress, stage
from geoitu.options.models import ScreenOptions
from geoitu.parallel.spread import by_place, over_places, spread, thread_count
from geoitu.propagation.assumed import warn_of_band, warn_of_cover
from geoitu.propagation.ground import footing_m, site_origin
from geoitu.propagation.rays import Origin
from geoitu.propagation.reception import EarthReception
from geoitu.stations.applicant import Applicant, radiator_of
from geoitu.stations.earth_receiver import EarthReceiver
from geoitu.stations.earth_station import EarthStation
from geoitu.stations.site import Equipped, Receiver, Site
from geoitu.studies.coordinate.reach import receivers_in_reach, transmitters_in_reach
from geoitu.studies.coordinate.remedies import NO_REMEDIES, least_elevations_deg, remedies
from geoitu.studies.coordinate.results import FROM_STATION, INTO_STATION
from geoitu.studies.coordinate.transmitters import Transmitters
from geoitu.studies.screen.receiver import Screened, screen_receiver, total_of, worst_margin_db
from geoitu.studies.screen.stations import Stations
from geoitu.studies.screen.study import Rows, warn_of_near_misses
from geoitu.terrain import geodesy
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain

# The most transmitters in one piece of work
_GROUP_SIZE = 100


class Coordinating(NamedTuple):
    """What all the cases of a coordination share."""

    terrain: Terrain
    cover: Cover
    options: ScreenOptions


@dataclass
class Coordination:
    """What a coordination has found so far. `sites` are those in reach, by their direction and id."""

    cases: Rows = field(default_factory=list)
    sums: Rows = field(default_factory=list)
    sites: dict[tuple[str, str], Equipped] = field(default_factory=dict)
    missing_tiles: set[str] = field(default_factory=set)
    near_misses: set[str] = field(default_factory=set)

    def note_doubts(self, screened: Screened) -> None:
        self.missing_tiles |= screened.missing_tiles
        self.near_misses.update(screened.near_misses)


def _into_receiver(site: Receiver, stations: Stations, setting: Coordinating) -> Screened:
    """Screen the stations into one fixed receiver. If that lies off the terrain, it stands on its surveyed ground."""
    terrain = setting.terrain
    origin = None
    if site.ground_elevation_m is not None and np.isnan(footing_m(terrain, site.lon, site.lat)):
        origin = Origin(terrain.uncoarsened, site.lon, site.lat, site.ground_elevation_m + site.antenna_height_m)
    return screen_receiver(site, stations, *setting, origin=origin)


def _into_station(sites: Sequence[Equipped], station: EarthReceiver, setting: Coordinating) -> Screened:
    """Screen a group of fixed transmitters into the station, with the losses at the group's lowest frequency."""
    frequency_ghz = float(np.clip(min(site.frequency_ghz for site in sites), *station.band_ghz))
    sources = Transmitters(sites, setting.terrain, setting.options)
    return screen_receiver(station, sources, *setting, frequency_ghz=frequency_ghz)


def _groups_by_frequency(sites: Sequence[Equipped]) -> list[list[Equipped]]:
    """Split the sites into groups whose frequencies are within 1 %, so that the losses at one serve for all."""
    bands: dict[int, list[Equipped]] = {}
    for site in by_place(sites):
        bands.setdefault(math.floor(100 * math.log(site.frequency_ghz)), []).append(site)
    return [band[start : start + _GROUP_SIZE] for band in bands.values() for start in range(0, len(band), _GROUP_SIZE)]


def _cases(
    pairs: Rows, direction: str, antenna: EarthReceiver, sites: dict[tuple[str, str], Equipped], setting: Coordinating
) -> Rows:
    """Turn one station's pairs in one direction into cases, with the remedies for those that fail."""
    # A pair calls its transmitter the station and its receiver the site, whichever of them is the earth station.
    fixed_end = "site_id" if direction == FROM_STATION else "station_id"
    cases: Rows = []
    for pair in pairs:
        site: Site = sites[direction, pair[fixed_end]]
        azimuth_deg = float(geodesy.bearing(antenna.lon, antenna.lat, site.lon, site.lat)[0])
        named = {"station_id": antenna.id, "site_id": site.id, "direction": direction, "azimuth_deg": azimuth_deg}
        cases.append(pair | named | NO_REMEDIES)
    failing = [case for case in cases if case["verdict"] == "fail"]
    reception = EarthReception(antenna, site_origin(antenna, setting.terrain), setting.options)
    for case, lowest_deg in zip(failing, least_elevations_deg(reception, failing).tolist(), strict=True):
        case |= remedies(case, antenna, sites[direction, case["site_id"]], lowest_deg)
    return cases


def _from_stations(
    coordination: Coordination,
    senders: Sequence[EarthStation],
    receivers: Sequence[Receiver],
    setting: Coordinating,
    threads: int | None,
    scheduler: str | None,
    progress: Progress,
) -> None:
    """Add the cases from all the transmitting stations, and their sum into each fixed receiver."""
    near = {site.id: site for sender in senders for site in receivers_in_reach(sender, receivers, *setting)}
    coordination.sites |= {(FROM_STATION, name): site for name, site in near.items()}
    pairs: dict[str, Rows] = {sender.id: [] for sender in senders}
    work = partial(_into_receiver, stations=Stations(senders, setting.terrain, setting.options), setting=setting)
    for screened in over_places(work, list(near.values()), setting.terrain, threads, scheduler, progress):
        coordination.note_doubts(screened)
        for pair in screened.pairs:
            pairs[pair["station_id"]].append(pair)
        if screened.receiver and (screened.pairs or screened.receiver["verdict"] != "pass"):
            coordination.sums.append(screened.receiver | {"direction": FROM_STATION})
    for sender in senders:
        coordination.cases += _cases(pairs[sender.id], FROM_STATION, radiator_of(sender), coordination.sites, setting)


def _into_one_station(
    coordination: Coordination,
    station: EarthReceiver,
    transmitters: Sequence[Equipped],
    setting: Coordinating,
    threads: int | None,
    scheduler: str | None,
    progress: Progress,
) -> None:
    """Add the cases from the fixed transmitters into one receiving station, and their sum."""
    near = transmitters_in_reach(station, transmitters, *setting)
    coordination.sites |= {(INTO_STATION, site.id): site for site in near}
    groups = _groups_by_frequency(near)
    work = partial(_into_station, station=station, setting=setting)
    screened_groups = []
    for screened in spread(work, groups, thread_count(threads), scheduler, setting.terrain):
        coordination.note_doubts(screened)
        screened_groups.append(screened)
        progress(len(screened_groups), len(groups))
    pairs = [pair for screened in screened_groups for pair in screened.pairs]
    coordination.cases += _cases(pairs, INTO_STATION, station, coordination.sites, setting)
    if group_totals := [screened.receiver for screened in screened_groups if screened.receiver]:
        total = total_of(station, np.hstack([screened.levels for screened in screened_groups]), len(pairs))
        coordination.sums.append(total | {"assumptions": _merged_assumptions(group_totals), "direction": INTO_STATION})


def _merged_assumptions(group_totals: Rows) -> str:
    """The groups' assumptions, each once. One that counts stations is true of its own group alone, and is left out."""
    lines = [line for total in group_totals for line in total["assumptions"].splitlines()]
    return "\n".join(line for line in dict.fromkeys(lines) if "= per station:" not in line)


def coordinated(
    applicants: Sequence[Applicant],
    receivers: Sequence[Receiver],
    transmitters: Sequence[Equipped],
    setting: Coordinating,
    *,
    threads: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Coordination:
    """Study each applicant into the fixed receivers, and the fixed transmitters into it. The worst rows come first."""
    terrain, cover, options = setting
    coordination = Coordination()
    if senders := [applicant.sender for applicant in applicants if applicant.sender]:
        with stage(progress, "From the station") as advance:
            _from_stations(coordination, senders, receivers, setting, threads, scheduler, advance)
    receiving_stations = [applicant.receiver for applicant in applicants if applicant.receiver]
    for station in receiving_stations:
        with stage(progress, "Into the station") as advance:
            _into_one_station(coordination, station, transmitters, setting, threads, scheduler, advance)
    for rows in (coordination.cases, coordination.sums):
        rows.sort(key=lambda row: (worst_margin_db(row), row["site_id"]))
    stations = [applicant.site for applicant in applicants]
    farthest_km = max(
        (case["distance_km"] for case in coordination.cases if case["mechanism"] != "unknown"), default=0.0
    )
    warn_of_near_misses(coordination.near_misses)
    warn_of_band(stations, options)
    warn_of_cover(stations, [farthest_km] * len(stations), terrain, cover, options)
    return coordination
