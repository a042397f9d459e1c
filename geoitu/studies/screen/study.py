"""Screen applications for earth stations."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from geoitu import _defaults
from geoitu._limits import check_limits
from geoitu._progress import Progress, no_progress
from geoitu.parallel.spread import by_place, spread, thread_count
from geoitu.propagation.ground import check_ground
from geoitu.propagation.link import Propagation
from geoitu.stations.earth_station import STATION_COLUMNS, EarthStation, understand_station
from geoitu.stations.frames import frame_of, records_of, sites_of
from geoitu.stations.site import Site
from geoitu.stations.terminal import Terminal, as_terminal
from geoitu.studies.screen.receiver import PAIR_FIELDS, RECEIVER_FIELDS, screen_receiver
from geoitu.studies.screen.stations import Stations
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Rows = list[dict[str, Any]]


class Screening(NamedTuple):
    """Both are sorted worst first."""

    pairs: "GeoDataFrame"
    receivers: "GeoDataFrame"


def screened_rows(
    stations: Sequence[EarthStation],
    receivers: Sequence[Site],
    terrain: Terrain,
    propagation: Propagation,
    satellite_lon_deg: float | None,
    threads: int | None,
    progress: Progress,
    scheduler: str | None = None,
) -> tuple[Rows, Rows]:
    check_limits(satellite_lon_deg=satellite_lon_deg)
    pairs: Rows = []
    totals: Rows = []
    if not stations:
        return pairs, totals
    tiles: set[str] = set()
    indexed = Stations(stations, terrain, satellite_lon_deg)
    work = partial(screen_receiver, stations=indexed, terrain=terrain, propagation=propagation)
    for done, found in enumerate(spread(work, by_place(receivers), thread_count(threads), scheduler, terrain), 1):
        pairs += found.pairs
        totals += [found.receiver] if found.receiver else []
        tiles |= found.missing_tiles
        progress(done, len(receivers))
    terrain.warn_of_doubts(tiles)
    for rows in (pairs, totals):
        rows.sort(key=lambda row: (row["margin_db"], row["site_id"]))
    return pairs, totals


def screen_stations(
    stations: "GeoDataFrame",
    sites: "GeoDataFrame",
    terrain: Terrain,
    *,
    terminal: str | Terminal | None = None,
    satellite_lon_deg: float | None = None,
    earth_radius_km: float = _defaults.EARTH_RADIUS_KM,
    gas_db_km: float | None = None,
    extra_loss_db: float = 0.0,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Screening:
    """The SF.1719 link budget from earth stations into receivers, pair by pair and summed at each receiver.

    `terminal` and `satellite_lon_deg` serve the stations that do not give their own. The other
    options are those of `exclusion_zones`. Pairs are listed down to 20 dB under the limit.
    """
    propagation = Propagation(earth_radius_km=earth_radius_km, gas_db_km=gas_db_km, extra_loss_db=extra_loss_db)
    understand = partial(understand_station, default=None if terminal is None else as_terminal(terminal))
    applicants = cast(list[EarthStation], records_of(stations, STATION_COLUMNS, understand, "stations"))
    receivers = sites_of(sites, "rx")
    check_ground(terrain, applicants, "stations")
    check_ground(terrain, receivers)
    pairs, totals = screened_rows(
        applicants, receivers, terrain, propagation, satellite_lon_deg, threads, progress, scheduler
    )
    return Screening(
        frame_of(pairs, PAIR_FIELDS, [row["geometry"] for row in pairs]),
        frame_of(totals, RECEIVER_FIELDS, [row["geometry"] for row in totals]),
    )
