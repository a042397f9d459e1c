"""Terrain-aware spectrum sharing between fixed microwave links and satellites.

The names below load on first use, so that importing geoitu does not wait for numba or geopandas.
Editors read them from `__init__.pyi`, which `make reference` writes.
"""

from geoitu._lazy import lazy_names
from geoitu._version import __version__ as __version__
from geoitu.errors import GeoituError as GeoituError, GeoituWarning as GeoituWarning, InputError as InputError

_HOMES = {
    "Building": "stations.obstacle",
    "Positions": "rules.rule",
    "Terminal": "stations.terminal",
    "Terrain": "terrain.model",
    "check_sites": "jobs.shortcuts",
    "describe_terrain": "jobs.shortcuts",
    "exclusion_zones": "jobs.shortcuts",
    "export_layers": "jobs.shortcuts",
    "heo_interference": "jobs.shortcuts",
    "jobs": "jobs",
    "open_terrain": "terrain.opening",
    "path_loss": "jobs.shortcuts",
    "plots": "plots",
    "radio_horizon": "jobs.shortcuts",
    "ray_clearance": "jobs.shortcuts",
    "read_heo_scenario": "inputs.scenarios",
    "read_obstacles": "inputs.obstacles",
    "read_positions": "inputs.positions",
    "read_simulation": "inputs.scenarios",
    "read_sites": "inputs.registers.reading",
    "read_stations": "inputs.registers.reading",
    "read_terminal": "inputs.terminals",
    "satellite_visibility": "jobs.shortcuts",
    "screen_stations": "jobs.shortcuts",
    "simulate": "jobs.shortcuts",
    "smooth_earth": "terrain.opening",
}
__all__ = ["GeoituError", "GeoituWarning", "InputError", "__version__"]
__all__ += list(_HOMES)

__getattr__, __dir__ = lazy_names(__name__, _HOMES, __all__)
