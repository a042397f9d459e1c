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


def _input_dbw_khz(eirp_density_dbw_mhz: float, gain_dbi: float) -> float:
    """The power into the antenna in 1 kHz, which is 30 dB under that in 1 MHz."""
    return eirp_density_dbw_mhz - gain_dbi - 30.0


def _in_disc(rng: np.random.Generator, count: int, inner_km: float, outer_km: float) -> tuple[Array, Array]:
    """Random azimuths and distances, spread evenly over the area of a ring."""
    return rng.uniform(0, 360, count), np.sqrt(rng.uniform(inner_km**2, outer_km**2, count))


def scattered_terminals(rng: np.random.Generator, terminals: Terminals, lon: float, lat: float) -> Array:
    """Place terminals at random in a square or a ring round a centre: a row of longitude and latitude for each."""
    assert terminals.count is not None
    if terminals.square_km is not None:
        east, north = rng.uniform(-0.5, 0.5, (2, terminals.count)) * terminals.square_km
        offsets = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    else:
        offsets = _in_disc(rng, terminals.count, terminals.inner_radius_km, terminals.radius_km or 0)
    return np.column_stack(geodesy.travel(lon, lat, *offsets)[:2])


def _cell_receiver(station: CellStation, frequency_ghz: float, **columns: object) -> Receiver:
    """A hub's sector or a subscriber, with the long-term limit that follows from its noise."""
    equipment = {
        "antenna_height_m": station.height_m,
        "gain_dbi": station.gain_dbi,
        "bandwidth_mhz": station.bandwidth_mhz,
        "frequency_ghz": frequency_ghz,
        "max_interference_dbw": station.noise_dbw + LONG_TERM_I_OVER_N_DB,
    }
    return Receiver.checked(equipment | columns, "cell")


def cell_sites(rng: np.random.Generator, cell: Cell, lon: float, lat: float) -> list[Receiver]:
    """The hub's sectors, the first facing north, and then the subscribers, each on its sector's frequency."""
    sector_count = len(cell.frequencies_ghz)
    width_deg = 360 / sector_count
    sites = [
        _cell_receiver(
            cell.hub,
            frequency_ghz,
            id=f"hub-{sector + 1}",
            lon=lon,
            lat=lat,
            system="p-mp-hub",
            pattern="sector",
            beamwidth_deg=width_deg,
            azimuth_deg=sector * width_deg,
        )
        for sector, frequency_ghz in enumerate(cell.frequencies_ghz)
    ]
    azimuths_deg, distances_km = _in_disc(rng, cell.subscribers, 0, cell.radius_km)
    for number, (azimuth_deg, distance_km) in enumerate(zip(azimuths_deg, distances_km, strict=True), 1):
        subscriber_lon, subscriber_lat, to_hub_deg = map(float, geodesy.travel(lon, lat, azimuth_deg, distance_km))
        sector = round(azimuth_deg / width_deg) % sector_count
        subscriber = _cell_receiver(
            cell.subscriber,
            cell.frequencies_ghz[sector],
            id=f"subscriber-{number}",
            lon=geodesy.near_lon(subscriber_lon, 0),
            lat=subscriber_lat,
            system="p-mp-outstation",
            pattern="f1245",
            azimuth_deg=to_hub_deg % 360,
        )
        sites.append(subscriber)
    return sites


def _routes(rng: np.random.Generator, links: Links, cities: Array) -> Array:
    """Longitude, latitude and azimuth of an antenna at each end of each hop, on a route through each city."""
    trend_deg = rng.uniform(0, 360, len(cities))
    hops = links.stations_per_route - 1
    antennas = []
    # Half of a route leaves its city along the trend, and the other half against it.
    for turn_deg, count in ((0, hops // 2), (180, hops - hops // 2)):
        lons, lats = cities.T
        for _ in range(count):
            azimuths_deg = trend_deg + turn_deg + rng.uniform(-links.wander_deg, links.wander_deg, len(cities))
            antennas.append((lons, lats, azimuths_deg))
            lons, lats, back_deg = geodesy.travel(lons, lats, azimuths_deg, links.hop_km)
            antennas.append((lons, lats, back_deg))
    return np.hstack(antennas)


def links_round_cities(rng: np.random.Generator, links: Links, cities: Array, frequency_ghz: float) -> Transmitters:
    """Made-up links at sea level: a route through each city, or `links.count` single links shared among them."""
    assert links.gain_dbi is not None and links.eirp_density_dbw_mhz is not None
    if links.count is None:
        lons, lats, azimuths_deg = _routes(rng, links, cities)
    else:
        homes = cities[np.arange(links.count) % len(cities)]
        lons, lats, _ = geodesy.travel(homes[:, 0], homes[:, 1], *_in_disc(rng, links.count, 0, links.radius_km))
        azimuths_deg = rng.uniform(0, 360, links.count)
    count = len(lons)
    return Transmitters(
        lon=lons,
        lat=lats,
        altitude_km=np.zeros(count),
        azimuth_deg=azimuths_deg,
        elevation_deg=rng.uniform(min(links.elevation_deg), max(links.elevation_deg), count),
        power_dbw_khz=np.full(count, _input_dbw_khz(links.eirp_density_dbw_mhz, links.gain_dbi)),
        kind=np.zeros(count, dtype=int),
        antennas=[Antenna(links.pattern, links.gain_dbi, frequency_ghz, azimuth_deg=0.0)],
    )


def links_of_register(sites: Sequence[Site], terrain: Terrain, frequency_ghz: float) -> Transmitters:
    """The register's transmitters whose channel contains the frequency. With no bandwidth, within 1 % counts."""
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
        kind = kinds.setdefault(antenna, len(kinds))
        azimuth_deg = np.nan if site.azimuth_deg is None else site.azimuth_deg
        power_dbw_khz = _input_dbw_khz(site.eirp_density_dbw_mhz, site.gain_dbi)
        rows.append((site.lon, site.lat, origin.altitude_m / 1000, azimuth_deg, elevation_deg, power_dbw_khz, kind))
    if not rows:
        raise InputError(f"no transmitter of the register has {frequency_ghz:g} GHz in its channel")
    lons, lats, altitudes_km, azimuths_deg, elevations_deg, powers_dbw_khz, indexes = np.array(rows).T
    return Transmitters(
        lons, lats, altitudes_km, azimuths_deg, elevations_deg, powers_dbw_khz, indexes.astype(int), list(kinds)
    )
