"""Where terminals, receivers and links stand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.errors import InputError
from geoitu.itu.sf1719 import LONG_TERM_I_OVER_N_DB
from geoitu.propagation.aim import aim_of
from geoitu.propagation.ground import site_origin
from geoitu.stations.antenna import DISHES, Antenna
from geoitu.stations.site import Receiver, Site, Transmitter
from geoitu.studies.simulate.scenario import Cell, CellStation, Links, Terminals
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain


class Transmitters(NamedTuple):
    """Links as arrays. `kind` indexes `antennas`, which all face north; a NaN azimuth radiates all round."""

    lon: Array
    lat: Array
    altitude_km: Array
    azimuth_deg: Array
    elevation_deg: Array
    power_dbw_khz: Array
    kind: Array
    antennas: list[Antenna]


def _in_disc(rng: np.random.Generator, count: int, inner_km: float, outer_km: float) -> tuple[Array, Array]:
    """Azimuths and distances, even over the area."""
    return rng.uniform(0, 360, count), np.sqrt(rng.uniform(inner_km**2, outer_km**2, count))


def scattered_terminals(rng: np.random.Generator, terminals: Terminals, lon: float, lat: float) -> Array:
    """Rows of longitude and latitude."""
    assert terminals.count is not None
    if terminals.square_km is not None:
        east, north = rng.uniform(-0.5, 0.5, (2, terminals.count)) * terminals.square_km
        offsets = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    else:
        offsets = _in_disc(rng, terminals.count, terminals.inner_radius_km, terminals.radius_km or 0)
    return np.column_stack(geodesy.travel(lon, lat, *offsets)[:2])


def cell_sites(rng: np.random.Generator, cell: Cell, lon: float, lat: float) -> list[Receiver]:
    """The hub's sectors, the first facing north, and then the subscribers, each on its sector's frequency."""
    width_deg = 360 / len(cell.frequencies_ghz)

    def site(station: CellStation, sector: int, **own: object) -> Receiver:
        values = {
            "antenna_height_m": station.height_m,
            "gain_dbi": station.gain_dbi,
            "bandwidth_mhz": station.bandwidth_mhz,
        }
        values |= {
            "frequency_ghz": cell.frequencies_ghz[sector],
            "max_interference_dbw": station.noise_dbw + LONG_TERM_I_OVER_N_DB,
        }
        return Receiver.checked(values | own, "cell")

    hub = {"lon": lon, "lat": lat, "system": "p-mp-hub", "pattern": "sector", "beamwidth_deg": width_deg}
    sites = [
        site(cell.hub, i, id=f"hub-{i + 1}", azimuth_deg=i * width_deg, **hub) for i in range(len(cell.frequencies_ghz))
    ]
    for i, (azimuth_deg, distance_km) in enumerate(
        zip(*_in_disc(rng, cell.subscribers, 0, cell.radius_km), strict=True), 1
    ):
        own_lon, own_lat, back_deg = map(float, geodesy.travel(lon, lat, azimuth_deg, distance_km))
        place = {"lon": geodesy.near_lon(own_lon, 0), "lat": own_lat, "azimuth_deg": back_deg % 360}
        sector = round(azimuth_deg / width_deg) % len(cell.frequencies_ghz)
        sites.append(
            site(cell.subscriber, sector, id=f"subscriber-{i}", system="p-mp-outstation", pattern="f1245", **place)
        )
    return sites


def _routes(rng: np.random.Generator, links: Links, cities: Array) -> Array:
    """Longitude, latitude and azimuth of an antenna at each end of each hop, on a route through each city."""
    trend_deg, antennas, hops = rng.uniform(0, 360, len(cities)), [], links.stations_per_route - 1
    for turn_deg, count in ((0, hops // 2), (180, hops - hops // 2)):
        lons, lats = cities.T
        for _ in range(count):
            azimuths_deg = trend_deg + turn_deg + rng.uniform(-links.wander_deg, links.wander_deg, len(cities))
            antennas.append((lons, lats, azimuths_deg))
            lons, lats, back_deg = geodesy.travel(lons, lats, azimuths_deg, links.hop_km)
            antennas.append((lons, lats, back_deg))
    return np.hstack(antennas)


def links_round_cities(rng: np.random.Generator, links: Links, cities: Array, frequency_ghz: float) -> Transmitters:
    assert links.gain_dbi is not None and links.eirp_density_dbw_mhz is not None
    if links.count is None:
        lons, lats, azimuths_deg = _routes(rng, links, cities)
    else:
        homes = cities[np.arange(links.count) % len(cities)]
        lons, lats, _ = geodesy.travel(homes[:, 0], homes[:, 1], *_in_disc(rng, links.count, 0, links.radius_km))
        azimuths_deg = rng.uniform(0, 360, links.count)
    zeros = np.zeros(len(lons))
    aim = azimuths_deg, rng.uniform(min(links.elevation_deg), max(links.elevation_deg), len(lons))
    power_dbw_khz = zeros + links.eirp_density_dbw_mhz - links.gain_dbi - 30
    antenna = Antenna(links.pattern, links.gain_dbi, frequency_ghz, azimuth_deg=0.0)
    return Transmitters(lons, lats, zeros, *aim, power_dbw_khz, zeros.astype(int), [antenna])


def links_of_register(sites: Sequence[Site], terrain: Terrain, frequency_ghz: float) -> Transmitters:
    """Those whose channel holds the frequency. One with no bandwidth counts at any frequency within 1 %."""
    kinds: dict[Antenna, int] = {}
    rows = []
    for site in sites:
        half_ghz = site.occupied_mhz / 2000 or frequency_ghz / 100
        if abs(site.frequency_ghz - frequency_ghz) > half_ghz:
            continue
        site = Transmitter.of(site)
        if site.azimuth_deg is None and site.pattern not in ("omni", "sector"):
            raise InputError(f"site {site.id!r} needs azimuth_deg, or pattern omni or sector if it is a hub")
        origin = site_origin(site, terrain)
        elevation_deg = aim_of(site, origin).elevation_deg
        # A dish is the same in every direction, so one record serves all its elevations.
        antenna = replace(
            site.antenna(0.0 if site.pattern in DISHES else elevation_deg),
            azimuth_deg=0.0,
            frequency_ghz=frequency_ghz,
        )
        aim = np.nan if site.azimuth_deg is None else site.azimuth_deg, elevation_deg
        power_dbw_khz = site.eirp_density_dbw_mhz - site.gain_dbi - 30
        rows.append(
            (site.lon, site.lat, origin.altitude_m / 1000, *aim, power_dbw_khz, kinds.setdefault(antenna, len(kinds)))
        )
    if not rows:
        raise InputError(f"no transmitter of the register has {frequency_ghz:g} GHz in its channel")
    lon, lat, altitude_km, azimuth_deg, elevations_deg, powers, kind = np.array(rows).T
    return Transmitters(lon, lat, altitude_km, azimuth_deg, elevations_deg, powers, kind.astype(int), list(kinds))
