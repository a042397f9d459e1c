"""Terrain-aware spectrum sharing between fixed microwave links and satellites.

The names below load on first use, so that importing geoitu does not wait for numba or geopandas.
"""

from typing import TYPE_CHECKING

from geoitu._lazy import lazy_names
from geoitu._version import __version__ as __version__
from geoitu.errors import GeoituError as GeoituError, GeoituWarning as GeoituWarning, InputError as InputError

if TYPE_CHECKING:
    from geoitu import jobs as jobs, plots as plots
    from geoitu.inputs.obstacles import read_obstacles as read_obstacles
    from geoitu.inputs.positions import read_positions as read_positions
    from geoitu.inputs.registers.reading import read_sites as read_sites, read_stations as read_stations
    from geoitu.inputs.scenarios import read_heo_scenario as read_heo_scenario, read_simulation as read_simulation
    from geoitu.inputs.terminals import read_terminal as read_terminal
    from geoitu.jobs.frames import (
        check_sites as check_sites,
        describe_terrain as describe_terrain,
        exclusion_zones as exclusion_zones,
        export_layers as export_layers,
        screen_stations as screen_stations,
    )
    from geoitu.rules.rule import Positions as Positions
    from geoitu.stations.obstacle import Building as Building
    from geoitu.stations.terminal import Terminal as Terminal
    from geoitu.studies.clearance import ray_clearance as ray_clearance
    from geoitu.studies.heo import heo_interference as heo_interference
    from geoitu.studies.horizon import radio_horizon as radio_horizon
    from geoitu.studies.loss import path_loss as path_loss
    from geoitu.studies.simulate.study import simulate as simulate
    from geoitu.studies.visibility.study import satellite_visibility as satellite_visibility
    from geoitu.terrain.model import Terrain as Terrain
    from geoitu.terrain.opening import open_terrain as open_terrain, smooth_earth as smooth_earth

_HOMES = {
    "Building": "stations.obstacle",
    "Positions": "rules.rule",
    "Terminal": "stations.terminal",
    "Terrain": "terrain.model",
    "check_sites": "jobs.frames",
    "describe_terrain": "jobs.frames",
    "exclusion_zones": "jobs.frames",
    "export_layers": "jobs.frames",
    "heo_interference": "studies.heo",
    "jobs": "jobs",
    "open_terrain": "terrain.opening",
    "path_loss": "studies.loss",
    "plots": "plots",
    "radio_horizon": "studies.horizon",
    "ray_clearance": "studies.clearance",
    "read_heo_scenario": "inputs.scenarios",
    "read_obstacles": "inputs.obstacles",
    "read_positions": "inputs.positions",
    "read_simulation": "inputs.scenarios",
    "read_sites": "inputs.registers.reading",
    "read_stations": "inputs.registers.reading",
    "read_terminal": "inputs.terminals",
    "satellite_visibility": "studies.visibility.study",
    "screen_stations": "jobs.frames",
    "simulate": "studies.simulate.study",
    "smooth_earth": "terrain.opening",
}
__all__ = ["GeoituError", "GeoituWarning", "InputError", "__version__"]
__all__ += list(_HOMES)

if not TYPE_CHECKING:  # hidden, so that a type checker still catches a misspelt name
    __getattr__, __dir__ = lazy_names(__name__, _HOMES, __all__)
