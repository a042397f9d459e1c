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

# The relay satellite's position, with longitudes counted from its own
_RELAY_KM = orbits.position_km(0.0, 0.0, p619.GEOSTATIONARY_ALTITUDE_KM)
_PAIRS_AT_ONCE = 2_000_000


def _links(scenario: MapScenario, given: Simulation, terrain: Terrain, running: Running) -> Transmitters:
    """The interfering links: the register's, or made up round the cities."""
    if given.points is None:
        return deployment.links_of_register(given.sites, terrain, scenario.frequency_ghz)
    return deployment.links_round_cities(running.stream(0), scenario.links, given.points, scenario.frequency_ghz)


def _link_gains_dbi(links: Transmitters, chosen: Array, azimuths_deg: Array, elevations_deg: Array) -> Array:
    """The gain of each chosen link toward its own direction."""
    aside_deg = np.nan_to_num(azimuths_deg - links.azimuth_deg[chosen])
    gains_dbi = np.empty(len(chosen))
    for kind in np.unique(links.kind[chosen]):
        antenna = links.antennas[kind]
        has_it = links.kind[chosen] == kind
        if antenna.pattern in DISHES:
            tilts_deg = links.elevation_deg[chosen[has_it]]
            off_axis_deg = antennas.off_axis_deg(aside_deg[has_it], elevations_deg[has_it], 0.0, tilts_deg)
            gains_dbi[has_it] = antenna.gain_toward_dbi(off_axis_deg, np.zeros(1))
        else:
            gains_dbi[has_it] = antenna.gain_toward_dbi(aside_deg[has_it], elevations_deg[has_it])
    return gains_dbi


def _received_w_khz(
    scenario: MapScenario, links: Transmitters, chosen: Array, lon: Array | float, lat: float, altitude_km: float
) -> Array:
    """The power density from each chosen link into a satellite's antenna of 0 dBi; 0 if it is under the horizon."""
    look = p619.look_angles(
        lon=links.lon[chosen],
        lat=links.lat[chosen],
        altitude_km=links.altitude_km[chosen],
        satellite_lon_deg=lon,
        satellite_lat_deg=lat,
        satellite_altitude_km=altitude_km,
    )
    elevations_deg = look.elevation_deg
    if scenario.loss == "p619":
        elevations_deg = p619.apparent_elevation_deg(look.elevation_deg, links.altitude_km[chosen])
    in_view = elevations_deg >= 0
    visible = chosen[in_view]
    if scenario.loss == "p619":
        loss_db = p619.multiple_entry_loss_db(
            look.range_km[in_view],
            look.elevation_deg[in_view],
            frequency_ghz=scenario.frequency_ghz,
            altitude_km=np.clip(links.altitude_km[visible], -0.5, 10),
            vapour_density_g_m3=scenario.vapour_density_g_m3,
            polarisation_db=3.0 if scenario.extra_loss_db is None else scenario.extra_loss_db,
        )
    else:
        loss_db = p619.free_space_loss_db(look.range_km[in_view], scenario.frequency_ghz) + (
            scenario.extra_loss_db or 0
        )

    gains_dbi = _link_gains_dbi(links, visible, look.azimuth_deg[in_view], elevations_deg[in_view])
    received_w_khz = np.zeros(len(chosen))
    received_w_khz[in_view] = 10 ** ((links.power_dbw_khz[visible] + gains_dbi - loss_db) / 10)
    return received_w_khz


def _map(
    scenario: OrbitScenario | RelayScenario,
    links: Transmitters,
    x_deg: Array,
    y_deg: Array,
    row_w_khz: Callable[[float], Array],
    running: Running,
) -> MapResults:
    """Fill a map by calling `row_w_khz` for each of `y_deg`. Find its peak, and the area over the criterion."""
    levels_dbw_khz = np.empty((len(y_deg), len(x_deg)))
    for row, watts in enumerate(spread(row_w_khz, y_deg.tolist(), running.threads, running.scheduler)):
        levels_dbw_khz[row] = 10 * np.log10(np.where(watts > 0, watts, np.nan))
        running.progress(row + 1, len(y_deg))

    peak_dbw_khz = peak_x_deg = peak_y_deg = None
    if not np.isnan(levels_dbw_khz).all():
        peak_row, peak_column = np.unravel_index(np.nanargmax(levels_dbw_khz), levels_dbw_khz.shape)
        peak_dbw_khz = float(levels_dbw_khz[peak_row, peak_column])
        peak_x_deg, peak_y_deg = float(x_deg[peak_column]), float(y_deg[peak_row])
    over_percent = None
    if scenario.criterion_dbw_khz is not None:
        row_shares = (levels_dbw_khz > scenario.criterion_dbw_khz).mean(axis=1)
        over_percent = 100 * float(np.average(row_shares, weights=np.cos(np.radians(y_deg))))
    return MapResults(
        study=scenario.study,
        seed=running.seed,
        sources=len(links.lon),
        peak_dbw_khz=peak_dbw_khz,
        peak_x_deg=peak_x_deg,
        peak_y_deg=peak_y_deg,
        criterion_dbw_khz=scenario.criterion_dbw_khz,
        over_criterion_percent=over_percent,
        x_deg=x_deg,
        y_deg=y_deg,
        levels_dbw_khz=levels_dbw_khz,
    )


def _orbit_row(scenario: OrbitScenario, links: Transmitters, lons: Array, lat: float) -> Array:
    """The sum over all links, in W/kHz, at a satellite over each of these longitudes at one latitude."""
    # The angle at the Earth's centre out to the satellite's horizon, and a degree more for refraction
    reach_rad = np.arccos(p619.EARTH_RADIUS_KM / (p619.EARTH_RADIUS_KM + scenario.altitude_km)) + np.radians(1)
    lat_rad = np.radians(lat)
    near = np.flatnonzero(np.abs(links.lat - lat) <= np.degrees(reach_rad))
    watts = np.zeros(len(lons))
    for batch in np.array_split(near, len(near) * len(lons) // _PAIRS_AT_ONCE + 1):
        # How far in longitude each link sees at this latitude, by the spherical law of cosines
        links_rad = np.radians(links.lat[batch])
        cosine = (np.cos(reach_rad) - np.sin(links_rad) * np.sin(lat_rad)) / (np.cos(links_rad) * np.cos(lat_rad))
        within_deg = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
        cells, in_batch = np.nonzero(np.abs(antennas.wrapped_deg(lons[:, None] - links.lon[batch])) <= within_deg)
        received = _received_w_khz(scenario, links, batch[in_batch], lons[cells], lat, scenario.altitude_km)
        watts += np.bincount(cells, weights=received, minlength=len(lons))
    return watts


def orbit_map(scenario: OrbitScenario, given: Simulation, terrain: Terrain, running: Running) -> MapResults:
    """Map the interference into a low satellite over each cell of the globe (F.1247 Annex 1)."""
    links = _links(scenario, given, terrain, running)
    rows = round(180 / scenario.step_deg)
    lons = (np.arange(2 * rows) + 0.5) * 180 / rows - 180
    lats = 90 - (np.arange(rows) + 0.5) * 180 / rows
    return _map(scenario, links, lons, lats, partial(_orbit_row, scenario, links, lons), running)


def _relay_row(gain_dbi: float, toward_km: Array, watts: Array, pitches_deg: Array, roll_deg: float) -> Array:
    """The sum over all links, in W/kHz, into the relay's S.672 antenna at each pitch, for one roll.

    `toward_km` is the vector from the relay to each link, and `watts` is what that link gives at 0 dBi.
    """
    pitch, roll = np.radians(pitches_deg), np.radians(roll_deg)
    beams = np.column_stack(
        [-np.cos(pitch) * np.cos(roll), np.sin(pitch) * np.cos(roll), np.full(len(pitch), np.sin(roll))]
    )
    total = np.zeros(len(beams))
    for part in np.array_split(np.arange(len(watts)), len(watts) * len(beams) // _PAIRS_AT_ONCE + 1):
        gains_dbi = antennas.s672_gain_dbi(orbits.angle_between_deg(beams, toward_km[part]), gain_dbi)
        total += (10 ** (gains_dbi / 10) * watts[part]).sum(axis=1)
    return total


def _steps_about_zero_deg(limit_deg: float, step_deg: float) -> Array:
    """Even steps from about -`limit_deg` to +`limit_deg`, with at least one each way."""
    steps = max(round(limit_deg / step_deg), 1)
    return step_deg * np.arange(-steps, steps + 1)


def relay_map(scenario: RelayScenario, given: Simulation, terrain: Terrain, running: Running) -> MapResults:
    """Map the interference into a geostationary relay satellite against the pitch and roll of its antenna."""
    links = _links(scenario, given, terrain, running)
    lon = scenario.satellite_lon_deg
    watts = _received_w_khz(scenario, links, np.arange(len(links.lon)), lon, 0.0, p619.GEOSTATIONARY_ALTITUDE_KM)
    toward_km = orbits.position_km(links.lon - lon, links.lat, links.altitude_km) - _RELAY_KM
    in_view = watts > 0
    pitches_deg = _steps_about_zero_deg(scenario.pitch_deg, scenario.step_deg)
    rolls_deg = _steps_about_zero_deg(scenario.roll_deg, scenario.step_deg)[::-1]  # north first
    row_w_khz = partial(_relay_row, scenario.gain_dbi, toward_km[in_view], watts[in_view], pitches_deg)
    return _map(scenario, links, pitches_deg, rolls_deg, row_w_khz, running)


def _tracking_trials(scenario: TrackingScenario, rng: np.random.Generator, count: int) -> Array:
    """The relay's gain toward a link as a ratio to its peak, with a row for each trial and a column for each case.

    Random moments of an orbit stand for a long run of it. They are independent, as the confidence intervals need.
    """
    earth_km = p619.EARTH_RADIUS_KM
    limb_deg = np.degrees(np.arcsin(earth_km / _RELAY_KM[0]))
    ratios = []
    for case in scenario.cases:
        # The link has the relay on its horizon.
        link_lon = np.degrees(np.arccos(earth_km / _RELAY_KM[0] / np.cos(np.radians(case.lat))))
        link_km = orbits.position_km(link_lon, case.lat, 0.0)
        node_rad, phase_rad = rng.uniform(0, 2 * np.pi, (2, count))
        toward_satellite = orbits.on_orbit(node_rad, phase_rad, np.radians(case.inclination_deg))
        satellite_km = (earth_km + case.altitude_km) * np.column_stack(toward_satellite)
        beams = satellite_km - _RELAY_KM
        from_link_deg, from_nadir_deg = orbits.angle_between_deg(beams, np.array([link_km - _RELAY_KM, -_RELAY_KM])).T
        is_behind_earth = (from_nadir_deg < limb_deg) & ((beams * satellite_km).sum(axis=1) > 0)
        relative_db = antennas.s672_gain_dbi(from_link_deg, scenario.gain_dbi) - scenario.gain_dbi
        ratios.append(np.where(is_behind_earth, 0, 10 ** (relative_db / 10)))
    return np.column_stack(ratios)


def tracking(scenario: TrackingScenario, running: Running) -> TrialResults:
    """How often a relay satellite that follows a low one has each gain toward a link (F.1249 Annex 1 §3.2)."""
    tally = run_trials(partial(_tracking_trials, scenario), scenario.trials, len(scenario.cases), running)
    names = [f"{case.inclination_deg:g}° orbit, link at {case.lat:g}°" for case in scenario.cases]
    victims = tuple(distribution(name, name, tally, index) for index, name in enumerate(names))
    return TrialResults(
        scenario.study,
        running.seed,
        scenario.trials,
        "Gain relative to the main beam",
        sources=1,
        kept_out=0,
        victims=victims,
    )
