"""Terrain-aware spectrum sharing between fixed microwave links and satellites.

The names below load on first use, so that importing geoitu does not wait for numba or geopandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geoitu._version import __version__ as __version__
from geoitu.errors import GeoituError as GeoituError, GeoituWarning as GeoituWarning, InputError as InputError

if TYPE_CHECKING:
    from geoitu.io.obstacles import read_obstacles as read_obstacles
    from geoitu.io.output.export import export_layers as export_layers
    from geoitu.io.positions import read_positions as read_positions
    from geoitu.io.registers.sites import read_sites as read_sites
    from geoitu.io.scenarios import read_heo_scenario as read_heo_scenario, read_simulation as read_simulation
    from geoitu.io.terminals import read_terminal as read_terminal
    from geoitu.stations.obstacle import Building as Building
    from geoitu.stations.terminal import Terminal as Terminal
    from geoitu.studies.check.options import Positions as Positions
    from geoitu.studies.check.study import check_sites as check_sites
    from geoitu.studies.clearance import ray_clearance as ray_clearance
    from geoitu.studies.heo import heo_interference as heo_interference
    from geoitu.studies.horizon import radio_horizon as radio_horizon
    from geoitu.studies.loss import path_loss as path_loss
    from geoitu.studies.screen.study import screen_stations as screen_stations
    from geoitu.studies.simulate.study import simulate as simulate
    from geoitu.studies.terrain_description import describe_terrain as describe_terrain
    from geoitu.studies.visibility.study import satellite_visibility as satellite_visibility
    from geoitu.studies.zones.study import exclusion_zones as exclusion_zones
    from geoitu.terrain.model import Terrain as Terrain
    from geoitu.terrain.opening import open_terrain as open_terrain, smooth_earth as smooth_earth

_HOMES = {
    "Building": "stations.obstacle",
    "Positions": "studies.check.options",
    "Terminal": "stations.terminal",
    "Terrain": "terrain.model",
    "check_sites": "studies.check.study",
    "describe_terrain": "studies.terrain_description",
    "exclusion_zones": "studies.zones.study",
    "export_layers": "io.output.export",
    "heo_interference": "studies.heo",
    "open_terrain": "terrain.opening",
    "path_loss": "studies.loss",
    "radio_horizon": "studies.horizon",
    "ray_clearance": "studies.clearance",
    "read_heo_scenario": "io.scenarios",
    "read_obstacles": "io.obstacles",
    "read_positions": "io.positions",
    "read_simulation": "io.scenarios",
    "read_sites": "io.registers.sites",
    "read_terminal": "io.terminals",
    "satellite_visibility": "studies.visibility.study",
    "screen_stations": "studies.screen.study",
    "simulate": "studies.simulate.study",
    "smooth_earth": "terrain.opening",
}
__all__ = ["GeoituError", "GeoituWarning", "InputError", "__version__"]
__all__ += list(_HOMES)


def __dir__() -> list[str]:
    return sorted(__all__)


if not TYPE_CHECKING:  # hidden, so that a type checker still catches a misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'geoitu' has no attribute {name!r}")
        return getattr(import_module(f"geoitu.{_HOMES[name]}"), name)
