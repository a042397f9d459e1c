"""Terminals into fixed-service receivers (SF.1719 §4.2 and §5)."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.errors import InputError, TerrainError, warn
from geoitu.itu import p619, p2108, sf1719
from geoitu.options.record import options_of
from geoitu.options.shared import PathOptions
from geoitu.propagation import pointing
from geoitu.propagation.budget import link_budget
from geoitu.propagation.ground import check_ground, footing_m, off_terrain, site_origin
from geoitu.propagation.paths import paths_to
from geoitu.propagation.sf1719 import Sf1719
from geoitu.stations.site import Receiver
from geoitu.stations.terminal import Terminal
from geoitu.studies.simulate import deployment, orbits
from geoitu.studies.simulate.engine import Running, distribution, run_trials
from geoitu.studies.simulate.results import TrialResults
from geoitu.studies.simulate.scenario import Constellation, Simulation, Terminals, TerminalScenario
from geoitu.studies.simulate.terminal_trials import Model, predicted_moments, terminal_trials
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain

_MOST_PAIRS = 20_000_000
_MOST_VICTIMS = 2000
_GAIN_STEPS = 20_000
_CLUTTER_FROM_KM = 0.25


def _terminal(terminals: Terminals) -> Terminal:
    return Terminal(
        name="terminal", **terminals.model_dump(include={"power_dbw", "bandwidth_mhz", "gain_dbi", "back_lobe_dbi"})
    )


class _VictimPaths(NamedTuple):
    """One victim's column of `Model.coupling` and of `Model.directions`, and the tiles that its paths lacked."""

    coupling: Array
    directions: Array
    missing_tiles: set[str]


def _random_clutter_db(rng: np.random.Generator, frequency_ghz: float, distances_km: Array) -> Array:
    """P.2108's loss for each path, at a random percentage of locations. A path too short for it has none."""
    percents = rng.uniform(1e-9, 100 - 1e-9, len(distances_km))
    clutter_db = p2108.terrestrial_clutter_db(frequency_ghz, np.maximum(distances_km, _CLUTTER_FROM_KM), percents)
    return np.where(distances_km >= _CLUTTER_FROM_KM, clutter_db, 0)


def _victim_paths(
    scenario: TerminalScenario, site: Receiver, points: Array, terrain: Terrain, rng: np.random.Generator
) -> _VictimPaths:
    """Work out the link budget from a terminal at each of `points` to one victim."""
    terminals = scenario.terminals
    terminal = _terminal(terminals)
    options = PathOptions(**scenario.model_dump(include=set(options_of(PathOptions))))
    origin = site_origin(site, terrain)
    lons, lats = points.T
    azimuths_deg, distances_km = geodesy.bearing(site.lon, site.lat, lons, lats)
    distances_km = np.maximum(distances_km, 0.001)
    ground_m = origin.terrain.heights_m(lons, lats)
    path_model = Sf1719(options, site.frequency_ghz)
    paths = paths_to(path_model, origin, azimuths_deg, distances_km, ground_m, ground_m + terminals.height_m)
    loss_db = paths.terms.path_loss_db
    if scenario.clutter:
        loss_db += _random_clutter_db(rng, site.frequency_ghz, np.asarray(distances_km))

    to_site_deg = geodesy.bearing(lons, lats, site.lon, site.lat)[0]
    # The gain of a terminal that tracks a constellation is added in each trial.
    terminal_gain_dbi = 0.0 if terminals.constellation else terminal.horizon_gain_dbi
    if terminals.satellite_lon_deg is not None:
        aim_deg, elevation_deg = pointing.satellite_pointing_deg(lons, lats, terminals.satellite_lon_deg)
        beam = pointing.beam_components(aim_deg - to_site_deg, elevation_deg)
        terminal_gain_dbi = pointing.terminal_gain_dbi(terminal, beam, paths.terminal_slope)
    # A sum of many paths may use an average pattern, and takes a tilt that is not given for level.
    receiver_gain_dbi = site.antenna().gain_toward_dbi(azimuths_deg)
    if site.elevation_deg is not None:
        arrival_deg = np.degrees(np.arctan(paths.site_slope))
        tilted_dbi = site.antenna(site.elevation_deg).gain_toward_dbi(azimuths_deg, arrival_deg)
        receiver_gain_dbi = np.maximum(receiver_gain_dbi, tilted_dbi)

    # All of a terminal's power counts here; each trial takes the share that its channel overlaps.
    budget = link_budget(
        site,
        options,
        receiver_gain_dbi=receiver_gain_dbi,
        power_dbw=terminal.power_dbw,
        terminal_gain_dbi=terminal_gain_dbi,
        path_loss_db=loss_db,
        bandwidth_mhz=terminal.bandwidth_mhz,
        heard_mhz=terminal.bandwidth_mhz,
    )
    to_site_rad = np.radians(to_site_deg)
    return _VictimPaths(
        coupling=10 ** ((budget.excess_db + sf1719.LONG_TERM_I_OVER_N_DB) / 10),
        directions=np.column_stack([np.sin(to_site_rad), np.cos(to_site_rad), paths.terminal_slope]),
        missing_tiles=paths.missing_tiles,
    )


def _satellites(constellation: Constellation | None) -> Array:
    """A row of ascending node and phase for each satellite, in radians. Each plane is half a slot ahead of the last."""
    if constellation is None:
        return np.empty((0, 2))
    plane, slot = np.indices((constellation.planes, constellation.satellites_per_plane)).reshape(2, -1)
    nodes_rad = np.radians(constellation.node_spread_deg) * plane / constellation.planes
    return np.column_stack([nodes_rad, 2 * np.pi * (slot + plane / 2) / constellation.satellites_per_plane])


def _rain(terminals: Terminals) -> tuple[Array, Array]:
    """`Model.rain_times` and `Model.rain_boosts`: power control makes up the fade, as far as its range goes."""
    fade_by_percent = {100.0: 0.0} | dict(terminals.rain_fade)
    percents, fades_db = np.array(sorted(fade_by_percent.items())).T
    log_times = np.linspace(np.log(percents[0] / 100), 0, 500)
    boosts_db = np.minimum(np.interp(log_times, np.log(percents / 100), fades_db), terminals.atpc_range_db)
    return log_times, 10 ** (boosts_db / 10)


def _channel_shares(terminals: Terminals, sites: Sequence[Receiver]) -> Array:
    """The share of a channel's power that a victim receives: a row for each channel, and a column for each victim."""
    centres_mhz = 1000 * terminals.band_ghz[0] + terminals.bandwidth_mhz * (np.arange(terminals.channel_count) + 0.5)
    heard_mhz = [site.heard_mhz(centres_mhz, terminals.bandwidth_mhz) for site in sites]
    return np.asarray(np.column_stack(heard_mhz) / terminals.bandwidth_mhz)


def _frames(points: Array) -> Array:
    """`Model.frames`: each terminal's position in km, and its unit vectors east, north and up."""
    lons, lats = points.T
    up = orbits.position_km(lons, lats, 0.0) / p619.EARTH_RADIUS_KM
    north = orbits.position_km(lons, lats + 90, 0.0) / p619.EARTH_RADIUS_KM
    east = orbits.position_km(lons + 90, 0 * lats, 0.0) / p619.EARTH_RADIUS_KM
    return np.stack([p619.EARTH_RADIUS_KM * up, east, north, up], axis=1)


def _gain_table(terminal: Terminal) -> Array:
    """`Model.gains`: the gain as a ratio, at the middle of even steps in the sine of half the off-axis angle."""
    half_sines = np.minimum((np.arange(_GAIN_STEPS + 1) + 0.5) / _GAIN_STEPS, 1)
    return np.asarray(10 ** (terminal.off_axis_gain_dbi(np.degrees(2 * np.arcsin(half_sines))) / 10))


def _model(
    scenario: TerminalScenario, sites: Sequence[Receiver], points: Array, terrain: Terrain, rng: np.random.Generator
) -> Model:
    """Work out all that stays the same from one trial to the next."""
    terminals = scenario.terminals
    constellation = terminals.constellation
    coupling = np.empty((len(points), len(sites)))
    directions = np.empty((len(points) if constellation else 0, len(sites), 3), dtype=np.float32)
    missing_tiles: set[str] = set()
    if len(points):
        for victim, site in enumerate(sites):
            paths = _victim_paths(scenario, site, points, terrain, rng)
            coupling[:, victim] = paths.coupling
            if constellation:
                directions[:, victim] = paths.directions
            missing_tiles |= paths.missing_tiles
    terrain.warn_of_doubts(missing_tiles)

    shares = _channel_shares(terminals, sites)
    if not shares.any():
        warn("no receiver has a channel within the terminals' band")
    rain_times, rain_boosts = _rain(terminals)
    return Model(
        coupling=coupling,
        directions=directions,
        frames=_frames(points),
        gains=_gain_table(_terminal(terminals)),
        starts=np.append(0, np.cumsum((shares > 0).sum(axis=1))),
        victims=np.nonzero(shares)[1].copy(),
        shares=shares[shares > 0],
        activity=terminals.activity,
        rain_times=rain_times,
        rain_boosts=rain_boosts,
        satellites=_satellites(constellation),
        orbit_km=p619.EARTH_RADIUS_KM + constellation.altitude_km if constellation else 0.0,
        inclination_rad=float(np.radians(constellation.inclination_deg)) if constellation else 0.0,
    )


def _outside(points: Array, zones: Sequence[shapely.Geometry]) -> Array:
    """The points that lie in none of the zones."""
    _, inside = shapely.STRtree(shapely.points(points)).query(np.array(zones, dtype=object), predicate="intersects")
    return np.delete(points, inside, axis=0)


def _check_deployment(sites: Sequence[Receiver], points: Array, terrain: Terrain) -> None:
    """Refuse a deployment that is too large, or that has a receiver or a terminal off the terrain."""
    if not 0 < len(sites) <= _MOST_VICTIMS or len(points) * len(sites) > _MOST_PAIRS:
        raise InputError(
            f"a simulation takes from 1 to {_MOST_VICTIMS:,} receivers and up to {_MOST_PAIRS:,} pairs, not"
            f" {len(sites):,} receivers and {len(points):,} terminals"
        )
    check_ground(terrain, sites)
    groundless = points[np.isnan(footing_m(terrain, *points.T))]
    if len(groundless):
        lon, lat = groundless[0]
        raise TerrainError(
            f"of {len(groundless):,} such terminals, that at {lat:g}, {lon:g} {off_terrain(terrain, lon, lat)}"
        )


def terminals_into_receivers(
    scenario: TerminalScenario, given: Simulation, terrain: Terrain, running: Running
) -> TrialResults:
    """Place the terminals and receivers, run the trials, and judge each receiver's I/N by SF.1719's criteria."""
    for site in given.sites:
        if site.system == "earth-station":
            raise InputError(f"{site.id} is an earth station, and this study's receivers are fixed links; leave it out")
    rng = running.stream(0)
    lon, lat = scenario.lon or 0.0, scenario.lat or 0.0
    if scenario.cell:
        sites = deployment.cell_sites(rng, scenario.cell, lon, lat)
    else:
        sites = [Receiver.of(site) for site in given.sites]
    placed = deployment.scattered_terminals(rng, scenario.terminals, lon, lat) if given.points is None else given.points
    placed = np.column_stack([geodesy.near_lon(placed[:, 0], 0), placed[:, 1]])
    points = _outside(placed, given.keep_out)
    _check_deployment(sites, points, terrain)

    model = _model(scenario, sites, points, terrain, rng)
    tally = run_trials(partial(terminal_trials, model), scenario.trials, len(sites), running)
    if scenario.terminals.constellation:
        predicted = [(None, None)] * len(sites)
    else:
        predicted = np.array(predicted_moments(model)).T.tolist()
    victims = []
    for victim, site in enumerate(sites):
        kind = "hub" if site.system == "p-mp-hub" else "subscriber"
        victims.append(distribution(site.id, kind, tally, victim, sf1719.CRITERIA, predicted[victim]))
    return TrialResults(
        study=scenario.study,
        seed=running.seed,
        trials=scenario.trials,
        quantity="I/N",
        sources=len(points),
        kept_out=len(placed) - len(points),
        victims=tuple(victims),
    )
