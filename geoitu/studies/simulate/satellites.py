"""Fixed links into satellites (Annex 1 of F.1247 and of F.1249)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from geoitu._arrays import Array
from geoitu.itu import antennas, p619
from geoitu.parallel.spread import spread
from geoitu.stations.antenna import DISHES
from geoitu.studies.simulate import deployment, orbits
from geoitu.studies.simulate.deployment import Transmitters
from geoitu.studies.simulate.engine import Running, distribution, run_trials
from geoitu.studies.simulate.results import MapResults, TrialResults
from geoitu.studies.simulate.scenario import MapScenario, OrbitScenario, RelayScenario, Simulation, TrackingScenario
from geoitu.terrain.model import Terrain

_RELAY_KM = orbits.position_km(0.0, 0.0, p619.GEOSTATIONARY_ALTITUDE_KM)
_PAIRS_AT_ONCE = 2_000_000


def _links(scenario: MapScenario, given: Simulation, terrain: Terrain, running: Running) -> Transmitters:
    if given.points is None:
        return deployment.links_of_register(given.sites, terrain, scenario.frequency_ghz)
    return deployment.links_round_cities(running.stream(0), scenario.links, given.points, scenario.frequency_ghz)


def _received_w_khz(
    scenario: MapScenario, links: Transmitters, which: Array, lon: Array | float, lat: float, altitude_km: float
) -> Array:
    """From each chosen link into an antenna of 0 dBi; nothing from under its horizon."""
    own = {"lon": links.lon[which], "lat": links.lat[which], "altitude_km": links.altitude_km[which]}
    look = p619.look_angles(**own, satellite_lon_deg=lon, satellite_lat_deg=lat, satellite_altitude_km=altitude_km)
    elevations_deg = look.elevation_deg
    if scenario.loss == "p619":
        elevations_deg = p619.apparent_elevation_deg(look.elevation_deg, own["altitude_km"])
    up = elevations_deg >= 0
    which, elevations_deg, range_km = which[up], elevations_deg[up], look.range_km[up]
    if scenario.loss == "p619":
        loss_db = p619.multiple_entry_loss_db(
            range_km,
            look.elevation_deg[up],
            frequency_ghz=scenario.frequency_ghz,
            altitude_km=np.clip(links.altitude_km[which], -0.5, 10),
            vapour_density_g_m3=scenario.vapour_density_g_m3,
            polarisation_db=3.0 if scenario.extra_loss_db is None else scenario.extra_loss_db,
        )
    else:
        loss_db = p619.free_space_loss_db(range_km, scenario.frequency_ghz) + (scenario.extra_loss_db or 0)

    aside_deg, gains_dbi = np.nan_to_num(look.azimuth_deg[up] - links.azimuth_deg[which]), np.empty(len(which))
    for kind in np.unique(links.kind[which]):
        same, antenna = links.kind[which] == kind, links.antennas[kind]
        direction = aside_deg[same], elevations_deg[same]
        if antenna.pattern in DISHES:
            direction = antennas.off_axis_deg(*direction, 0.0, links.elevation_deg[which[same]]), np.zeros(1)
        gains_dbi[same] = antenna.gain_toward_dbi(*direction)
    received = np.zeros(len(up))
    received[up] = 10 ** ((links.power_dbw_khz[which] + gains_dbi - loss_db) / 10)
    return received


def _map(
    scenario: OrbitScenario | RelayScenario,
    links: Transmitters,
    x_deg: Array,
    y_deg: Array,
    row: Callable[[float], Array],
    running: Running,
) -> MapResults:
    levels = np.empty((len(y_deg), len(x_deg)))
    for done, watts in enumerate(spread(row, y_deg.tolist(), running.threads, running.scheduler)):
        levels[done] = 10 * np.log10(np.where(watts > 0, watts, np.nan))
        running.progress(done + 1, len(y_deg))
    peak: tuple[float | None, float | None, float | None] = (None, None, None)
    if not np.isnan(levels).all():
        i, j = np.unravel_index(np.nanargmax(levels), levels.shape)
        peak = float(levels[i, j]), float(x_deg[j]), float(y_deg[i])
    criterion, over = scenario.criterion_dbw_khz, None
    if criterion is not None:  # by area
        over = 100 * float(np.average((levels > criterion).mean(axis=1), weights=np.cos(np.radians(y_deg))))
    return MapResults(scenario.study, running.seed, len(links.lon), *peak, criterion, over, x_deg, y_deg, levels)


def _orbit_row(scenario: OrbitScenario, links: Transmitters, lons: Array, lat: float) -> Array:
    # The horizon, and a degree more for refraction
    reach_rad = np.arccos(p619.EARTH_RADIUS_KM / (p619.EARTH_RADIUS_KM + scenario.altitude_km)) + np.radians(1)
    near, watts = np.flatnonzero(np.abs(links.lat - lat) <= np.degrees(reach_rad)), np.zeros(len(lons))
    for part in np.array_split(near, len(near) * len(lons) // _PAIRS_AT_ONCE + 1):
        own_lats, own_lat = np.radians(links.lat[part]), np.radians(lat)
        cosine = (np.cos(reach_rad) - np.sin(own_lats) * np.sin(own_lat)) / (np.cos(own_lats) * np.cos(own_lat))
        within_deg = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
        cells, chosen = np.nonzero(np.abs(antennas.wrapped_deg(lons[:, None] - links.lon[part])) <= within_deg)
        watts += np.bincount(
            cells, _received_w_khz(scenario, links, part[chosen], lons[cells], lat, scenario.altitude_km), len(lons)
        )
    return watts


def orbit_map(scenario: OrbitScenario, given: Simulation, terrain: Terrain, running: Running) -> MapResults:
    links, rows = _links(scenario, given, terrain, running), round(180 / scenario.step_deg)
    lons, lats = (np.arange(2 * rows) + 0.5) * 180 / rows - 180, 90 - (np.arange(rows) + 0.5) * 180 / rows
    return _map(scenario, links, lons, lats, partial(_orbit_row, scenario, links, lons), running)


def _relay_row(gain_dbi: float, toward_km: Array, watts: Array, pitches_deg: Array, roll_deg: float) -> Array:
    pitch, roll = np.radians(pitches_deg), np.radians(roll_deg)
    beams = np.column_stack(
        [-np.cos(pitch) * np.cos(roll), np.sin(pitch) * np.cos(roll), np.full(len(pitch), np.sin(roll))]
    )
    total = np.zeros(len(beams))
    for part in np.array_split(np.arange(len(watts)), len(watts) * len(beams) // _PAIRS_AT_ONCE + 1):
        gains_dbi = antennas.s672_gain_dbi(orbits.angle_between_deg(beams, toward_km[part]), gain_dbi)
        total += (10 ** (gains_dbi / 10) * watts[part]).sum(axis=1)
    return total


def relay_map(scenario: RelayScenario, given: Simulation, terrain: Terrain, running: Running) -> MapResults:
    links, lon = _links(scenario, given, terrain, running), scenario.satellite_lon_deg
    watts = _received_w_khz(scenario, links, np.arange(len(links.lon)), lon, 0.0, p619.GEOSTATIONARY_ALTITUDE_KM)
    toward_km = (orbits.position_km(links.lon - lon, links.lat, links.altitude_km) - _RELAY_KM)[watts > 0]
    pitches_deg, rolls_deg = (
        scenario.step_deg * np.arange(-(steps := max(round(limit_deg / scenario.step_deg), 1)), steps + 1)
        for limit_deg in (scenario.pitch_deg, scenario.roll_deg)
    )
    row = partial(_relay_row, scenario.gain_dbi, toward_km, watts[watts > 0], pitches_deg)
    return _map(scenario, links, pitches_deg, rolls_deg[::-1], row, running)


def _tracking_trials(scenario: TrackingScenario, rng: np.random.Generator, count: int) -> Array:
    """Random moments of each orbit stand for a long run of it, and are independent, as the intervals need."""
    earth_km, ratios = p619.EARTH_RADIUS_KM, []
    for case in scenario.cases:
        link_lon = np.degrees(np.arccos(earth_km / _RELAY_KM[0] / np.cos(np.radians(case.lat))))
        node_rad, phase_rad = rng.uniform(0, 2 * np.pi, (2, count))
        low_km = (earth_km + case.altitude_km) * np.column_stack(
            orbits.on_orbit(node_rad, phase_rad, np.radians(case.inclination_deg))
        )
        beams = low_km - _RELAY_KM
        angles_deg = orbits.angle_between_deg(
            beams, np.array([orbits.position_km(link_lon, case.lat, 0.0), [0, 0, 0]]) - _RELAY_KM
        )
        behind = (angles_deg[:, 1] < np.degrees(np.arcsin(earth_km / _RELAY_KM[0]))) & (
            (beams * low_km).sum(axis=1) > 0
        )
        relative_db = antennas.s672_gain_dbi(angles_deg[:, 0], scenario.gain_dbi) - scenario.gain_dbi
        ratios.append(np.where(behind, 0, 10 ** (relative_db / 10)))
    return np.column_stack(ratios)


def tracking(scenario: TrackingScenario, running: Running) -> TrialResults:
    tally = run_trials(partial(_tracking_trials, scenario), scenario.trials, len(scenario.cases), running)
    names = [f"{case.inclination_deg:g}° orbit, link at {case.lat:g}°" for case in scenario.cases]
    victims = tuple(distribution(name, name, tally, index) for index, name in enumerate(names))
    return TrialResults(scenario.study, running.seed, scenario.trials, "Gain relative to the main beam", 1, 0, victims)
