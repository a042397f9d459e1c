# Written from the code by `make reference`. Do not edit.
"""Terrain-aware spectrum sharing between fixed microwave links and satellites.

The names below load on first use, so that importing geoitu does not wait for numba or geopandas.
Editors read them from `__init__.pyi`, which `make reference` writes.
"""

from collections.abc import Iterable, Mapping
from typing import Literal

from geopandas import GeoDataFrame

from geoitu import jobs, plots
from geoitu._progress import Progress
from geoitu.errors import GeoituError, GeoituWarning, InputError
from geoitu.inputs.obstacles import read_obstacles
from geoitu.inputs.positions import read_positions
from geoitu.inputs.scenarios import read_heo_scenario, read_simulation
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._clearance import ClearanceResult
from geoitu.jobs._horizon import HorizonResult
from geoitu.jobs._loss import LossResult
from geoitu.jobs.shortcuts import Screening, describe_terrain, export_layers, heo_interference, simulate
from geoitu.options.option import Location, TableSource
from geoitu.options.path_models import ModelName
from geoitu.options.shared import AnyTerminal, AnyTerrain
from geoitu.rules.rule import Positions
from geoitu.stations.obstacle import Building
from geoitu.stations.terminal import Terminal
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.visibility.grid import Visibility
from geoitu.terrain.model import Terrain
from geoitu.terrain.opening import open_terrain, smooth_earth

__all__ = [
    "Building",
    "GeoituError",
    "GeoituWarning",
    "InputError",
    "Positions",
    "Terminal",
    "Terrain",
    "__version__",
    "check_sites",
    "describe_terrain",
    "exclusion_zones",
    "export_layers",
    "heo_interference",
    "jobs",
    "open_terrain",
    "path_loss",
    "plots",
    "radio_horizon",
    "ray_clearance",
    "read_heo_scenario",
    "read_obstacles",
    "read_positions",
    "read_simulation",
    "read_sites",
    "read_stations",
    "read_terminal",
    "satellite_visibility",
    "screen_stations",
    "simulate",
    "smooth_earth",
]
__version__: str

def check_sites(
    sites: TableSource,
    terrain: AnyTerrain,
    *,
    obstacles: Iterable[Building] = (),
    positions: Mapping[str, Positions] | None = None,
    rules: Iterable[str] = ("f1249", "f1247"),
    vapour_density_g_m3: float = 0.0,
    inclination_deg: float = 0.0,
    strict: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> list[SiteCheck]:
    """Check each transmitter against those of `rules` that hold in its band, with credit for terrain.

    Parameters
    ----------
    sites
        As `read_sites` returns. Rows whose role is "rx" are left out.
    obstacles
        Buildings, as `read_obstacles` returns.
    positions
        Newer lists of satellite positions, as `read_positions` returns.
    rules
        Rules. Any of f1249, f1247, sf406, fcc.
    vapour_density_g_m3 : g/m³
        Vapour density. At the surface in the driest month, for the gas credit.
    inclination_deg : degrees
        Inclination. Of the satellites' orbits: take the least favourable hour.
    strict
        Strict. Refuse a row that needs an assumption about its own equipment or geometry.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    terrain
        As `open_terrain` or `smooth_earth` returns, or whatever `open_terrain` takes.
    progress
        Called now and then with the work done so far, and the whole.
    """

def exclusion_zones(
    sites: TableSource,
    terminal: AnyTerminal,
    terrain: AnyTerrain,
    *,
    terminal_height_m: float = 5.0,
    max_distance_km: float | None = None,
    simplify_m: float | None = None,
    bands_db: Iterable[float] = (),
    short_term_percent: float = 0.001,
    short_term_db: float = 19.0,
    long_term_only: bool = False,
    model: ModelName = "sf1719",
    percent: float = 20.0,
    delta_n: float | None = None,
    n0: float | None = None,
    polarisation: Literal["h", "v"] = "v",
    discrimination: Literal["azimuth", "3d"] = "azimuth",
    earth_radius_km: float = 9348.0,
    gas_db_km: float | None = None,
    extra_loss_db: float = 0.0,
    satellite_lon_deg: float | None = None,
    min_elevation_deg: float | None = None,
    climatic_zones: Location | None = None,
    land_cover: Location | None = None,
    land_cover_classes: Location | None = None,
    strict: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> GeoDataFrame:
    """The ground from which one terminal would put a receiver over its limit (SF.1719 §4.1).

    Parameters
    ----------
    sites
        As `read_sites` returns. Rows whose role is "tx" are left out.
    terminal
        The name of a preset, or a `Terminal`. It radiates its back lobe, unless `satellite_lon_deg` points it.
    terminal_height_m : m
        Terminal height. Above ground.
    max_distance_km : km
        Maximum distance. Cut zones here, and say so.
    simplify_m : m
        Simplify. Fewer vertices: outlines move outward, by up to about this.
    bands_db : dB
        Bands. Add the ground this far over the limit.
    short_term_percent : %
        Short-term percentage. Of the time, for the short-term limit.
    short_term_db : dB
        Short-term allowance. The short-term limit over the long-term one.
    long_term_only
        Long-term limit only. P.452 otherwise applies both limits.
    model
        Model. sf1719 has line of sight and diffraction. p452 adds ducting, troposcatter, clutter and the
        short-term limit.
    percent : %
        Long-term percentage. Of the time, for the long-term limit.
    delta_n : N-units/km
        Refractivity gradient. ΔN: N-units lost over the lowest km.
    n0 : N-units
        Sea-level refractivity. N0, in N-units, for troposcatter.
    polarisation
        Polarisation. Of the path.
    discrimination
        Antenna discrimination. By azimuth, and never less than at the true angle; or at the true angle
        alone.
    earth_radius_km : km
        Effective Earth radius. The effective Earth radius.
    gas_db_km : dB/km
        Gas loss. In dB/km. By default, P.676 in P.835's air at each path's altitude.
    extra_loss_db : dB
        Feeder or other loss. Feeder or other loss on every path.
    satellite_lon_deg : degrees east
        Satellite. A geostationary satellite's longitude in degrees, east positive.
    min_elevation_deg : degrees
        Least elevation. The terminal tracks satellites anywhere above this.
    climatic_zones
        Climatic zones. A raster of sea, coast and inland.
    land_cover
        Land cover. A raster or folder of classes, for clutter heights and water.
    land_cover_classes
        Land-cover classes. worldcover (the default), corine, nlcd, or a table of code, height_m and water.
    strict
        Strict. Refuse a row that needs an assumption about its own equipment or geometry.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    terrain
        As `open_terrain` or `smooth_earth` returns, or whatever `open_terrain` takes.
    progress
        Called now and then with the work done so far, and the whole.

    Returns
    -------
    A row for each site, status and band, in EPSG:4326. The status is "excluded", or "unassessed"
    where unknown ground leaves the answer open.
    """

def path_loss(
    terrain: AnyTerrain,
    *,
    frequency_ghz: float,
    satellite_lon_deg: float,
    satellite_lat_deg: float = 0.0,
    satellite_altitude_km: float = 35786.0,
    time_percents: Iterable[float] = (50.0,),
    vapour_density_g_m3: float | None = None,
    wet_refractivity: float | None = None,
    climate: bool = True,
    gain_dbi: float | None = None,
    polarisation_db: float = 0.0,
    ionospheric_scintillation_db: float | None = None,
    lat: float,
    lon: float,
    height_m: float,
    ground_elevation_m: float | None = None,
) -> LossResult:
    """The clear-air loss between isotropic antennas, with the obstacle taken from the terrain.

    Parameters
    ----------
    frequency_ghz : GHz
        Frequency. From 0.1 to 100 GHz.
    satellite_lon_deg : degrees east
        Satellite. A geostationary satellite's longitude in degrees, east positive.
    satellite_lat_deg : degrees north
        Satellite's latitude. For one that is not geostationary.
    satellite_altitude_km : km
        Satellite's altitude. For one that is not geostationary.
    time_percents : %
        Percentages of time. Each gets a budget: the loss not exceeded for that share of time.
    vapour_density_g_m3 : g/m³
        Vapour density. At the surface.
    wet_refractivity : N-units
        Wet refractivity. The median, for scintillation.
    climate
        Climate maps. Take air that is not given from the ITU's maps, if installed; else from the reference
        atmosphere.
    gain_dbi : dBi
        Antenna gain. A large antenna averages scintillation out.
    polarisation_db : dB
        Polarisation loss. P.619 suggests 3 for many sources.
    ionospheric_scintillation_db : dB
        Ionospheric scintillation. Added as it is; negative is a gain.
    lat : degrees north
        Latitude. WGS 84 latitude, north positive.
    lon : degrees east
        Longitude. WGS 84 longitude, east positive.
    height_m : m
        Antenna height. The antenna's height above ground.
    ground_elevation_m : m
        Ground elevation. Surveyed ground height. The antenna stands on this or the terrain, whichever is
        higher.
    terrain
        As `open_terrain` or `smooth_earth` returns, or whatever `open_terrain` takes.
    """

def radio_horizon(
    terrain: AnyTerrain,
    *,
    step_deg: float = 1.0,
    lat: float,
    lon: float,
    height_m: float,
    ground_elevation_m: float | None = None,
    progress: Progress = ...,
) -> HorizonResult:
    """At each azimuth from 0° up to 360°, the lowest P.619 Annex E ray that clears. It may point below level.

    Parameters
    ----------
    step_deg : degrees
        Step. Between azimuths.
    lat : degrees north
        Latitude. WGS 84 latitude, north positive.
    lon : degrees east
        Longitude. WGS 84 longitude, east positive.
    height_m : m
        Antenna height. The antenna's height above ground.
    ground_elevation_m : m
        Ground elevation. Surveyed ground height. The antenna stands on this or the terrain, whichever is
        higher.
    terrain
        As `open_terrain` or `smooth_earth` returns, or whatever `open_terrain` takes.
    progress
        Called now and then with the work done so far, and the whole.
    """

def ray_clearance(
    terrain: AnyTerrain,
    *,
    frequency_ghz: float,
    lat: float,
    lon: float,
    height_m: float,
    ground_elevation_m: float | None = None,
    satellite_lon_deg: float | None = None,
    azimuth_deg: float | None = None,
    elevation_deg: float | None = None,
    far_lat: float | None = None,
    far_lon: float | None = None,
    far_height_m: float | None = None,
    k: float | None = None,
) -> ClearanceResult:
    """Trace a ray over the terrain by P.619 Annex E, and find its worst obstacle by equation 12.

    Give one target: a geostationary `satellite_lon_deg`; an `azimuth_deg` and apparent
    `elevation_deg`; or the far end of a link. Heights are above ground. The loss is that of the
    worst obstacle as one knife edge (P.526 §4.1).

    Parameters
    ----------
    frequency_ghz : GHz
        Frequency. From 0.1 to 100 GHz.
    lat : degrees north
        Latitude. WGS 84 latitude, north positive.
    lon : degrees east
        Longitude. WGS 84 longitude, east positive.
    height_m : m
        Antenna height. The antenna's height above ground.
    ground_elevation_m : m
        Ground elevation. Surveyed ground height. The antenna stands on this or the terrain, whichever is
        higher.
    satellite_lon_deg : degrees east
        Satellite. A geostationary satellite's longitude in degrees, east positive.
    azimuth_deg : degrees
        Azimuth. Clockwise from true north.
    elevation_deg : degrees
        Elevation. Apparent elevation.
    far_lat : degrees north
        Far latitude. The far end of the site's link.
    far_lon : degrees east
        Far longitude. The far end of the site's link.
    far_height_m : m
        Far antenna height. The far antenna, above ground.
    k : Earth radii
        Earth-radius factor. Draw a straight ray over an Earth of k times its radius, not Annex E's.
    terrain
        As `open_terrain` or `smooth_earth` returns, or whatever `open_terrain` takes.
    """

def read_sites(
    path: TableSource,
    *,
    role: Literal["rx", "tx"] | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    progress: Progress = ...,
) -> GeoDataFrame:
    """Read a register: a text table, a workbook, a vector layer, a database's table, a regulator's files or a frame.

    Parameters
    ----------
    path
        A file, a folder, a `postgresql://` URL, a DataFrame or a GeoDataFrame.
    role
        "rx" or "tx": the sites must also hold what studies of that role need.
    mapping
        Mapping. Maps the register's own layout.
    constants
        Values for all rows. Fill a missing column.
    layer
        Layer. The register's sheet or layer.
    encoding
        Encoding. The register's code page, such as cp1250.
    format
        Regulator's layout. A regulator's layout, which is otherwise recognised.
    crs
        Register's CRS. Of eastings and northings, such as EPSG:27700.
    patterns
        Pattern files. The folder of pattern files. By default, the register's.
    skip_invalid
        Skip invalid rows. Compute the good rows and list the rest: done in part.
    progress
        Called now and then with the work done so far, and the whole.
    """

def read_stations(
    path: TableSource,
    *,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    progress: Progress = ...,
) -> GeoDataFrame:
    """Read earth stations, as `screen` does. A row may leave its equipment to the terminal that screening is given.

    Parameters
    ----------
    path
        A file, a folder, a `postgresql://` URL, a DataFrame or a GeoDataFrame.
    mapping
        Mapping. Maps the register's own layout.
    constants
        Values for all rows. Fill a missing column.
    layer
        Layer. The register's sheet or layer.
    encoding
        Encoding. The register's code page, such as cp1250.
    format
        Regulator's layout. A regulator's layout, which is otherwise recognised.
    crs
        Register's CRS. Of eastings and northings, such as EPSG:27700.
    patterns
        Pattern files. The folder of pattern files. By default, the register's.
    skip_invalid
        Skip invalid rows. Compute the good rows and list the rest: done in part.
    progress
        Called now and then with the work done so far, and the whole.
    """

def satellite_visibility(
    terrain: AnyTerrain,
    *,
    satellite_lon_deg: float,
    height_m: float,
    frequency_ghz: float,
    bounds_deg: tuple[float, float, float, float] | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> Visibility:
    """What `ray_clearance` finds toward a satellite, for an antenna `height_m` above each cell of an area.

    Parameters
    ----------
    satellite_lon_deg : degrees east
        Satellite. A geostationary satellite's longitude in degrees, east positive.
    height_m : m
        Antenna height. The antenna's height above ground.
    frequency_ghz : GHz
        Frequency. From 0.1 to 100 GHz.
    bounds_deg : degrees
        Extent. West, south, east and north in degrees. By default, the whole terrain.
    threads
        Threads. By default, one for each core.
    terrain
        As `open_terrain` or `smooth_earth` returns, or whatever `open_terrain` takes.
    progress
        Called now and then with the work done so far, and the whole.
    """

def screen_stations(
    stations: TableSource,
    sites: TableSource,
    terrain: AnyTerrain,
    *,
    terminal: AnyTerminal | None = None,
    short_term_percent: float = 0.001,
    short_term_db: float = 19.0,
    long_term_only: bool = False,
    model: ModelName = "sf1719",
    percent: float = 20.0,
    delta_n: float | None = None,
    n0: float | None = None,
    polarisation: Literal["h", "v"] = "v",
    discrimination: Literal["azimuth", "3d"] = "azimuth",
    earth_radius_km: float = 9348.0,
    gas_db_km: float | None = None,
    extra_loss_db: float = 0.0,
    satellite_lon_deg: float | None = None,
    min_elevation_deg: float | None = None,
    climatic_zones: Location | None = None,
    land_cover: Location | None = None,
    land_cover_classes: Location | None = None,
    strict: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> Screening:
    """The SF.1719 link budget from earth stations into receivers, pair by pair and summed at each receiver.

    `terminal` and `satellite_lon_deg` serve the stations that do not give their own. Pairs are listed
    down to 20 dB under the limit.

    Parameters
    ----------
    stations
        As `read_stations` returns.
    sites
        The receivers, as `read_sites` returns.
    terminal
        A preset's name, a TOML file or a `Terminal`.
    short_term_percent : %
        Short-term percentage. Of the time, for the short-term limit.
    short_term_db : dB
        Short-term allowance. The short-term limit over the long-term one.
    long_term_only
        Long-term limit only. P.452 otherwise applies both limits.
    model
        Model. sf1719 has line of sight and diffraction. p452 adds ducting, troposcatter, clutter and the
        short-term limit.
    percent : %
        Long-term percentage. Of the time, for the long-term limit.
    delta_n : N-units/km
        Refractivity gradient. ΔN: N-units lost over the lowest km.
    n0 : N-units
        Sea-level refractivity. N0, in N-units, for troposcatter.
    polarisation
        Polarisation. Of the path.
    discrimination
        Antenna discrimination. By azimuth, and never less than at the true angle; or at the true angle
        alone.
    earth_radius_km : km
        Effective Earth radius. The effective Earth radius.
    gas_db_km : dB/km
        Gas loss. In dB/km. By default, P.676 in P.835's air at each path's altitude.
    extra_loss_db : dB
        Feeder or other loss. Feeder or other loss on every path.
    satellite_lon_deg : degrees east
        Satellite. A geostationary satellite's longitude in degrees, east positive.
    min_elevation_deg : degrees
        Least elevation. The terminal tracks satellites anywhere above this.
    climatic_zones
        Climatic zones. A raster of sea, coast and inland.
    land_cover
        Land cover. A raster or folder of classes, for clutter heights and water.
    land_cover_classes
        Land-cover classes. worldcover (the default), corine, nlcd, or a table of code, height_m and water.
    strict
        Strict. Refuse a row that needs an assumption about its own equipment or geometry.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    terrain
        As `open_terrain` or `smooth_earth` returns, or whatever `open_terrain` takes.
    progress
        Called now and then with the work done so far, and the whole.
    """
