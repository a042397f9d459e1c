"""Terminals into fixed-service receivers (SF.1719 §4.2 and §5)."""

from collections.abc import Sequence
from functools import partial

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

_MOST_PAIRS, _MOST_VICTIMS = 20_000_000, 2000
_GAIN_STEPS = 20_000
_CLUTTER_FROM_KM = 0.25


def _terminal(terminals: Terminals) -> Terminal:
    return Terminal(
        name="terminal", **terminals.model_dump(include={"power_dbw", "bandwidth_mhz", "gain_dbi", "back_lobe_dbi"})
    )


def _victim_paths(
    scenario: TerminalScenario, site: Receiver, points: Array, terrain: Terrain, rng: np.random.Generator
) -> tuple[Array, Array, set[str]]:
    """One victim's column of Model.coupling and of Model.directions, and the tiles that its paths lacked."""
    terminals, terminal, (lons, lats) = scenario.terminals, _terminal(scenario.terminals), points.T
    options = PathOptions(**scenario.model_dump(include=set(options_of(PathOptions))))
    origin = site_origin(site, terrain)
    azimuths_deg, distances_km = geodesy.bearing(site.lon, site.lat, lons, lats)
    distances_km, ground_m = np.maximum(distances_km, 0.001), origin.terrain.heights_m(lons, lats)
    ends = azimuths_deg, distances_km, ground_m, ground_m + terminals.height_m
    paths = paths_to(Sf1719(options, site.frequency_ghz), origin, *ends)
    loss_db = paths.terms.path_loss_db
    if scenario.clutter:
        percents = rng.uniform(1e-9, 100 - 1e-9, len(points))
        clutter_db = p2108.terrestrial_clutter_db(
            site.frequency_ghz, np.maximum(distances_km, _CLUTTER_FROM_KM), percents
        )
        loss_db += np.where(distances_km >= _CLUTTER_FROM_KM, clutter_db, 0)

    back_deg = geodesy.bearing(lons, lats, site.lon, site.lat)[0]
    gain_dbi = 0.0 if terminals.constellation else terminal.horizon_gain_dbi
    if terminals.satellite_lon_deg is not None:
        aim_deg, elevation_deg = pointing.satellite_pointing_deg(lons, lats, terminals.satellite_lon_deg)
        beam = pointing.beam_components(aim_deg - back_deg, elevation_deg)
        gain_dbi = pointing.terminal_gain_dbi(terminal, beam, paths.terminal_slope)
    # A sum of many paths may use an average pattern, and takes a tilt that is not given for level.
    heard_dbi = site.antenna().gain_toward_dbi(azimuths_deg)
    if site.elevation_deg is not None:
        arrival_deg = np.degrees(np.arctan(paths.site_slope))
        heard_dbi = np.maximum(heard_dbi, site.antenna(site.elevation_deg).gain_toward_dbi(azimuths_deg, arrival_deg))
    # All its power counts here; each trial takes the share that its channel overlaps.
    widths_mhz = dict.fromkeys(("bandwidth_mhz", "heard_mhz"), terminal.bandwidth_mhz)
    budget = link_budget(
        site,
        options,
        receiver_gain_dbi=heard_dbi,
        power_dbw=terminal.power_dbw,
        terminal_gain_dbi=gain_dbi,
        path_loss_db=loss_db,
        **widths_mhz,
    )
    ratios = 10 ** ((budget.excess_db + sf1719.LONG_TERM_I_OVER_N_DB) / 10)
    back_rad = np.radians(back_deg)
    return (
        ratios,
        np.column_stack([np.sin(back_rad), np.cos(back_rad), paths.terminal_slope]),
        paths.missing_tiles,
    )


def _satellites(constellation: Constellation | None) -> Array:
    """Nodes and phases, with each plane half a slot ahead of the last."""
    if constellation is None:
        return np.empty((0, 2))
    plane, slot = np.indices((constellation.planes, constellation.satellites_per_plane)).reshape(2, -1)
    nodes_rad = np.radians(constellation.node_spread_deg) * plane / constellation.planes
    return np.column_stack([nodes_rad, 2 * np.pi * (slot + plane / 2) / constellation.satellites_per_plane])


def _rain(terminals: Terminals) -> tuple[Array, Array]:
    """Power control makes up the fade, as far as its range goes. The fade falls to 0 dB at 100 %."""
    percents, fades_db = np.array(sorted(({100.0: 0.0} | dict(terminals.rain_fade)).items())).T
    times = np.linspace(np.log(percents[0] / 100), 0, 500)
    return times, 10 ** (np.minimum(np.interp(times, np.log(percents / 100), fades_db), terminals.atpc_range_db) / 10)


def _model(
    scenario: TerminalScenario, sites: Sequence[Receiver], points: Array, terrain: Terrain, rng: np.random.Generator
) -> Model:
    terminals, constellation = scenario.terminals, scenario.terminals.constellation
    coupling = np.empty((len(points), len(sites)))
    directions = np.empty((len(points) if constellation else 0, len(sites), 3), dtype=np.float32)
    tiles: set[str] = set()
    for index, site in enumerate(sites if len(points) else ()):
        coupling[:, index], toward, lacking = _victim_paths(scenario, site, points, terrain, rng)
        directions[:, index] = toward[: len(directions)]
        tiles |= lacking
    terrain.warn_of_doubts(tiles)

    centres_mhz = 1000 * terminals.band_ghz[0] + terminals.bandwidth_mhz * (np.arange(terminals.channel_count) + 0.5)
    heard_mhz = [site.heard_mhz(centres_mhz, terminals.bandwidth_mhz) for site in sites]
    shares = np.column_stack(heard_mhz) / terminals.bandwidth_mhz
    if not shares.any():
        warn("no receiver has a channel within the terminals' band")
    starts, victims = np.append(0, np.cumsum((shares > 0).sum(axis=1))), np.nonzero(shares)[1].copy()

    lons, lats = points.T
    up, north, east = (
        orbits.position_km(*where, 0.0) / p619.EARTH_RADIUS_KM
        for where in ((lons, lats), (lons, lats + 90), (lons + 90, 0 * lats))
    )
    frames = np.stack([p619.EARTH_RADIUS_KM * up, east, north, up], axis=1)
    # Each step holds the gain at its middle.
    angles_deg = np.degrees(2 * np.arcsin(np.minimum((np.arange(_GAIN_STEPS + 1) + 0.5) / _GAIN_STEPS, 1)))
    gains = 10 ** (_terminal(terminals).off_axis_gain_dbi(angles_deg) / 10)
    orbit = (
        (p619.EARTH_RADIUS_KM + constellation.altitude_km, float(np.radians(constellation.inclination_deg)))
        if constellation
        else (0.0, 0.0)
    )
    traffic = starts, victims, shares[shares > 0], terminals.activity
    return Model(coupling, directions, frames, gains, *traffic, *_rain(terminals), _satellites(constellation), *orbit)


def terminals_into_receivers(
    scenario: TerminalScenario, given: Simulation, terrain: Terrain, running: Running
) -> TrialResults:
    if station := next((site for site in given.sites if site.system == "earth-station"), None):
        raise InputError(f"{station.id} is an earth station, and this study's receivers are fixed links; leave it out")
    rng, lon, lat = running.stream(0), scenario.lon or 0.0, scenario.lat or 0.0
    sites = (
        deployment.cell_sites(rng, scenario.cell, lon, lat)
        if scenario.cell
        else [Receiver.of(site) for site in given.sites]
    )
    placed = deployment.scattered_terminals(rng, scenario.terminals, lon, lat) if given.points is None else given.points
    placed = np.column_stack([geodesy.near_lon(placed[:, 0], 0), placed[:, 1]])
    inside = shapely.STRtree(shapely.points(placed)).query(
        np.array(given.keep_out, dtype=object), predicate="intersects"
    )[1]
    points = np.delete(placed, inside, axis=0)
    if not 0 < len(sites) <= _MOST_VICTIMS or len(points) * len(sites) > _MOST_PAIRS:
        raise InputError(
            f"a simulation takes from 1 to {_MOST_VICTIMS:,} receivers and up to {_MOST_PAIRS:,} pairs, not"
            f" {len(sites):,} receivers and {len(points):,} terminals"
        )
    check_ground(terrain, sites)
    if len(off := points[np.isnan(footing_m(terrain, *points.T))]):
        raise TerrainError(
            f"of {len(off):,} such terminals, that at {off[0, 1]:g}, {off[0, 0]:g} {off_terrain(terrain, *off[0])}"
        )

    model = _model(scenario, sites, points, terrain, rng)
    tally = run_trials(partial(terminal_trials, model), scenario.trials, len(sites), running)
    moments = (
        [(None, None)] * len(sites)
        if scenario.terminals.constellation
        else np.array(predicted_moments(model)).T.tolist()
    )
    victims = tuple(
        distribution(
            site.id, "hub" if site.system == "p-mp-hub" else "subscriber", tally, i, sf1719.CRITERIA, moments[i]
        )
        for i, site in enumerate(sites)
    )
    return TrialResults(
        scenario.study, running.seed, scenario.trials, "I/N", len(points), len(placed) - len(points), victims
    )
