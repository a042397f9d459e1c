"""The cases of some stations, each by the path and the budget that `screen` gives it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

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

# So many transmitters are one piece of work.
_PIECE = 100


class Coordinating(NamedTuple):
    terrain: Terrain
    cover: Cover
    options: ScreenOptions


@dataclass
class Coordination:
    """`sites` are those in reach, by their direction and id."""

    cases: Rows = field(default_factory=list)
    sums: Rows = field(default_factory=list)
    sites: dict[tuple[str, str], Equipped] = field(default_factory=dict)
    missing_tiles: set[str] = field(default_factory=set)
    near_misses: set[str] = field(default_factory=set)

    def note(self, found: Screened) -> None:
        self.missing_tiles |= found.missing_tiles
        self.near_misses.update(found.near_misses)


def _into_receiver(site: Receiver, stations: Stations, setting: Coordinating) -> Screened:
    terrain, origin = setting.terrain, None
    if site.ground_elevation_m is not None and np.isnan(footing_m(terrain, site.lon, site.lat)):
        origin = Origin(terrain.uncoarsened, site.lon, site.lat, site.ground_elevation_m + site.antenna_height_m)
    return screen_receiver(site, stations, *setting, origin=origin)


def _into_station(sites: Sequence[Equipped], station: EarthReceiver, setting: Coordinating) -> Screened:
    frequency_ghz = float(np.clip(min(site.frequency_ghz for site in sites), *station.band_ghz))
    sources = Transmitters(sites, setting.terrain, setting.options)
    return screen_receiver(station, sources, *setting, frequency_ghz=frequency_ghz)


def _pieces(sites: Sequence[Equipped]) -> list[list[Equipped]]:
    """Each within 1 % of one frequency, whose losses then serve for all."""
    alike: dict[int, list[Equipped]] = {}
    for site in by_place(sites):
        alike.setdefault(math.floor(100 * math.log(site.frequency_ghz)), []).append(site)
    return [own[start : start + _PIECE] for own in alike.values() for start in range(0, len(own), _PIECE)]


def _cases(
    pairs: Rows, direction: str, antenna: EarthReceiver, sites: dict[tuple[str, str], Equipped], setting: Coordinating
) -> Iterator[dict[str, Any]]:
    """One station's pairs in one direction, with their remedies."""
    cases: Rows = []
    for pair in pairs:
        site: Site = sites[direction, pair["site_id" if direction == FROM_STATION else "station_id"]]
        azimuth_deg = float(geodesy.bearing(antenna.lon, antenna.lat, site.lon, site.lat)[0])
        named = {"station_id": antenna.id, "site_id": site.id, "direction": direction, "azimuth_deg": azimuth_deg}
        cases.append(pair | named | NO_REMEDIES)
    failing = [case for case in cases if case["verdict"] == "fail"]
    reception = EarthReception(antenna, site_origin(antenna, setting.terrain), setting.options)
    for case, lowest_deg in zip(failing, least_elevations_deg(reception, failing).tolist(), strict=True):
        case |= remedies(case, antenna, sites[direction, case["site_id"]], lowest_deg)
    yield from cases


def _from_stations(
    found: Coordination,
    senders: Sequence[EarthStation],
    receivers: Sequence[Receiver],
    setting: Coordinating,
    **where: Any,
) -> None:
    near = {site.id: site for sender in senders for site in receivers_in_reach(sender, receivers, *setting)}
    found.sites |= {(FROM_STATION, name): site for name, site in near.items()}
    pairs: dict[str, Rows] = {sender.id: [] for sender in senders}
    work = partial(_into_receiver, stations=Stations(senders, setting.terrain, setting.options), setting=setting)
    for screened in over_places(work, list(near.values()), setting.terrain, **where):
        found.note(screened)
        for pair in screened.pairs:
            pairs[pair["station_id"]].append(pair)
        if screened.receiver and (screened.pairs or screened.receiver["verdict"] != "pass"):
            found.sums.append(screened.receiver | {"direction": FROM_STATION})
    for sender in senders:
        found.cases += _cases(pairs[sender.id], FROM_STATION, radiator_of(sender), found.sites, setting)


def _into_one_station(
    found: Coordination,
    station: EarthReceiver,
    transmitters: Sequence[Equipped],
    setting: Coordinating,
    threads: int | None,
    scheduler: str | None,
    progress: Progress,
) -> None:
    near = transmitters_in_reach(station, transmitters, *setting)
    found.sites |= {(INTO_STATION, site.id): site for site in near}
    pieces, done = _pieces(near), []
    work = partial(_into_station, station=station, setting=setting)
    for screened in spread(work, pieces, thread_count(threads), scheduler, setting.terrain):
        found.note(screened)
        done.append(screened)
        progress(len(done), len(pieces))
    pairs = [pair for screened in done for pair in screened.pairs]
    found.cases += _cases(pairs, INTO_STATION, station, found.sites, setting)
    if totals := [screened.receiver for screened in done if screened.receiver]:
        # The counts among each piece's assumptions are its own.
        lines = (line for total in totals for line in total["assumptions"].splitlines() if "= per station:" not in line)
        total = total_of(station, np.hstack([screened.levels for screened in done]), len(pairs))
        found.sums.append(total | {"assumptions": "\n".join(dict.fromkeys(lines)), "direction": INTO_STATION})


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
    """Cases and sums are worst first."""
    found, (terrain, cover, options) = Coordination(), setting
    if senders := [applicant.sender for applicant in applicants if applicant.sender]:
        with stage(progress, "From the station") as advance:
            _from_stations(found, senders, receivers, setting, threads=threads, scheduler=scheduler, progress=advance)
    for station in filter(None, (applicant.receiver for applicant in applicants)):
        with stage(progress, "Into the station") as advance:
            _into_one_station(found, station, transmitters, setting, threads, scheduler, advance)
    for rows in (found.cases, found.sums):
        rows.sort(key=lambda row: (worst_margin_db(row), row["site_id"]))
    stations = [applicant.site for applicant in applicants]
    farthest_km = max((case["distance_km"] for case in found.cases if case["mechanism"] != "unknown"), default=0.0)
    warn_of_near_misses(found.near_misses)
    warn_of_band(stations, options)
    warn_of_cover(stations, [farthest_km] * len(stations), terrain, cover, options)
    return found
