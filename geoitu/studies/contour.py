"""The ground where an earth station's flux reaches a level: a zone's sweep, with the station as the transmitter."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from shapely import MultiPolygon

from geoitu.options.earth_stations import ContourOptions
from geoitu.options.models import AirOptions, PointingOptions
from geoitu.options.zones import ZoneOptions
from geoitu.rules.earth_stations import isotropic_dbw
from geoitu.stations.applicant import radiator_of
from geoitu.stations.assumption import Assumptions, as_text, from_text
from geoitu.stations.earth_receiver import Radiator
from geoitu.stations.earth_station import EVEN, EarthStation
from geoitu.stations.terminal import Terminal
from geoitu.studies.rows import fields_of
from geoitu.studies.screen.stations import station_assumptions
from geoitu.studies.zones import study
from geoitu.studies.zones.surroundings import Zoning
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain

# An isotropic antenna that takes 1 MHz. The station's own power goes into its limit.
_PROBE = {"name": "flux", "power_dbw": 0.0, "bandwidth_mhz": 1.0, "gain_dbi": 0.0, "back_lobe_dbi": 0.0, "aimed": False}


@dataclass(frozen=True)
class Contour:
    """`status` is "excluded" where the flux reaches the level, and "unassessed" where unknown ground leaves it open."""

    station_id: str
    status: str
    area_km2: float
    max_distance_km: float
    population: float | None
    truncated: bool
    flux_dbm_m2_mhz: float
    height_m: float
    frequency_ghz: float
    model: str
    percent: float
    assumptions: Assumptions


FIELDS = fields_of(Contour)


def _zone_options(options: ContourOptions) -> ZoneOptions:
    """The options of the zone whose terminal is the probe that measures the flux."""
    air = options.keywords(AirOptions)
    if not options.model_description.has_percent:
        del air["percent"]  # a contour's default is not a zone's, so it would be refused
    return ZoneOptions(
        **air,
        max_distance_km=options.max_distance_km,
        simplify_m=options.simplify_m,
        terminal_height_m=options.height_m,
        long_term_only=True,
    )


def _radiator(station: EarthStation, flux_dbm_m2_mhz: float) -> Radiator:
    """The station as a receiver whose limit the probe reaches just where the station's flux reaches this level.

    That works since a path has the same loss in both directions.
    """
    received_dbw = isotropic_dbw(flux_dbm_m2_mhz - 30, station.frequency_ghz)
    return radiator_of(station, received_dbw - station.input_dbw(1.0))


def contour_rows(
    stations: Sequence[EarthStation],
    terrain: Terrain,
    cover: Cover,
    options: ContourOptions,
    people_in: Callable[[MultiPolygon], float | None],
    **where: Any,
) -> Iterator[dict[str, Any]]:
    """The rows of each station's contour, in the stations' order. `where` goes to `each_zone`."""
    zoning = Zoning(Terminal.model_validate(_PROBE), _zone_options(options), terrain, cover)
    radiators = [_radiator(station, options.flux_dbm_m2_mhz) for station in stations]
    study.reaches_km(radiators, zoning)  # refuses a contour too large to compute
    zones = {zone.site.id: zone for zone in study.each_zone(radiators, zoning, **where)}
    tiles = {tile for zone in zones.values() for tile in zone.missing_tiles}
    study.warn_of_doubts(radiators, zoning, [zone.extent for zone in zones.values()], tiles)
    for station in stations:
        for row in zones[station.id].rows:
            assumptions = [*station_assumptions(station, PointingOptions()), EVEN, *from_text(row["assumptions"])]
            yield row | {
                "station_id": station.id,
                "population": people_in(row["geometry"]),
                "flux_dbm_m2_mhz": options.flux_dbm_m2_mhz,
                "height_m": options.height_m,
                "assumptions": as_text(dict.fromkeys(assumptions)),
            }
