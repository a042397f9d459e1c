# Written from the code by `make reference`. Do not edit.
"""All that each command does: one function a command, named like it.

A job takes files, data frames and open terrain alike, and returns what the command's `--json` prints, as a typed
record. Rows that `skip_invalid` left out are in its `rejected`. Doubts are raised as `GeoituWarning`, and news goes
to the logger "geoitu".
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any, Literal, overload

from geoitu._progress import Progress
from geoitu.jobs._check import CheckResult
from geoitu.jobs._clearance import ClearanceResult, RaysResult
from geoitu.jobs._contour import ContourResult
from geoitu.jobs._coordinate import CoordinateResult
from geoitu.jobs._demo import DemoResult
from geoitu.jobs._explain import ExplainResult
from geoitu.jobs._export import ExportResult
from geoitu.jobs._heo import HeoResult
from geoitu.jobs._horizon import HorizonResult
from geoitu.jobs._inspect import Inspection
from geoitu.jobs._links import LinksResult
from geoitu.jobs._lookup import Lookup
from geoitu.jobs._loss import LossResult
from geoitu.jobs._publish import PublishResult
from geoitu.jobs._rerun import RerunResult
from geoitu.jobs._screen import ScreenResult
from geoitu.jobs._simulate import MapResult, TrialsResult
from geoitu.jobs._terrain import TerrainResult
from geoitu.jobs._visibility import VisibilityResult
from geoitu.jobs._zones import ZonesResult
from geoitu.options.check import AnyObstacles
from geoitu.options.option import Location, TableSource
from geoitu.options.outputs import AnyResults
from geoitu.options.path_models import ModelName
from geoitu.options.shared import AnyTerminal, AnyTerrain

__all__ = [
    "CheckResult",
    "ContourResult",
    "CoordinateResult",
    "DemoResult",
    "ExportResult",
    "Inspection",
    "LinksResult",
    "Lookup",
    "LossResult",
    "PublishResult",
    "RaysResult",
    "RerunResult",
    "ScreenResult",
    "TerrainResult",
    "VisibilityResult",
    "ZonesResult",
    "check",
    "clearance",
    "contour",
    "coordinate",
    "demo",
    "explain",
    "export",
    "heo",
    "horizon",
    "inspect",
    "links",
    "lookup",
    "loss",
    "publish",
    "rerun",
    "screen",
    "simulate",
    "terrain",
    "visibility",
    "zones",
]

def check(
    sites: TableSource,
    *,
    output: Location | None = None,
    obstacles: AnyObstacles | None = None,
    positions: Location | Mapping[str, Any] | None = None,
    explain_kept: bool = True,
    rules: Iterable[str] = ("f1249", "f1247"),
    vapour_density_g_m3: float = 0.0,
    inclination_deg: float = 0.0,
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    report: Location | None = None,
    strict: bool = False,
    update: bool = False,
    prune: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> CheckResult:
    """Check a register's transmitters against the `rules` that hold in their bands, with credit for terrain.

    Parameters
    ----------
    explain_kept
        A layer holds less than a check, so the sites that `update` keeps are worked out again for the
        result. False leaves them out of its `sites`.
    sites
        Sites. The register of fixed-service sites: a file, or postgresql://...?table=NAME.
    output
        Output. Where the layers go: .gpkg, .geojson, .kmz or a postgresql:// URL.
    obstacles
        Buildings. Buildings, as a vector layer or a table.
    positions
        Newer list of positions. A newer list of satellite positions.
    rules
        Rules. Any of f1249, f1247, sf406, fcc.
    vapour_density_g_m3 : g/m³
        Vapour density. At the surface in the driest month, for the gas credit.
    inclination_deg : degrees
        Inclination. Of the satellites' orbits: take the least favourable hour.
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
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
    report
        Report. Write a report to file: .html or .pdf.
    strict
        Strict. Refuse a row that needs an assumption about its own equipment or geometry.
    update
        Update. Compute only what is new or changed.
    prune
        Prune. With `update`, remove sites that have left the register.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """

@overload
def clearance(
    *,
    lat: float | None = None,
    lon: float | None = None,
    height_m: float | None = None,
    frequency_ghz: float | None = None,
    ground_elevation_m: float | None = None,
    sites: None = None,
    output: Location | None = None,
    satellite_lon_deg: float | None = None,
    azimuth_deg: float | None = None,
    elevation_deg: float | None = None,
    far_lat: float | None = None,
    far_lon: float | None = None,
    far_height_m: float | None = None,
    k: float | None = None,
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    plot: Location | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    progress: Progress = ...,
) -> ClearanceResult:
    """Tell whether a ray clears the terrain (P.619 Annex E): from one mast, or from each of `sites`.

    Give one target: a geostationary `satellite_lon_deg`; an `azimuth_deg` and apparent `elevation_deg`; or the far
    end of a link. Heights are above ground. The loss is that of the worst obstacle as one knife edge (P.526 §4.1).

    Parameters
    ----------
    lat : degrees north
        Latitude. WGS 84 latitude, north positive.
    lon : degrees east
        Longitude. WGS 84 longitude, east positive.
    height_m : m
        Antenna height. Above ground. With `sites`, in place of each one's own.
    frequency_ghz : GHz
        Frequency. From 0.1 to 100 GHz. With `sites`, in place of each one's own.
    ground_elevation_m : m
        Ground elevation. Surveyed ground height. The antenna stands on this or the terrain, whichever is
        higher.
    sites
        Sites. Test the ray from every site of this register. With no target, each goes to its own far end.
    output
        Output. With `sites`, where the layer rays goes.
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
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
    plot
        Plot. Draw the result: .png, .svg or .pdf.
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
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """

@overload
def clearance(
    *,
    lat: float | None = None,
    lon: float | None = None,
    height_m: float | None = None,
    frequency_ghz: float | None = None,
    ground_elevation_m: float | None = None,
    sites: TableSource,
    output: Location | None = None,
    satellite_lon_deg: float | None = None,
    azimuth_deg: float | None = None,
    elevation_deg: float | None = None,
    far_lat: float | None = None,
    far_lon: float | None = None,
    far_height_m: float | None = None,
    k: float | None = None,
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    plot: Location | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    progress: Progress = ...,
) -> RaysResult:
    """Tell whether a ray clears the terrain (P.619 Annex E): from one mast, or from each of `sites`.

    Give one target: a geostationary `satellite_lon_deg`; an `azimuth_deg` and apparent `elevation_deg`; or the far
    end of a link. Heights are above ground. The loss is that of the worst obstacle as one knife edge (P.526 §4.1).

    Parameters
    ----------
    lat : degrees north
        Latitude. WGS 84 latitude, north positive.
    lon : degrees east
        Longitude. WGS 84 longitude, east positive.
    height_m : m
        Antenna height. Above ground. With `sites`, in place of each one's own.
    frequency_ghz : GHz
        Frequency. From 0.1 to 100 GHz. With `sites`, in place of each one's own.
    ground_elevation_m : m
        Ground elevation. Surveyed ground height. The antenna stands on this or the terrain, whichever is
        higher.
    sites
        Sites. Test the ray from every site of this register. With no target, each goes to its own far end.
    output
        Output. With `sites`, where the layer rays goes.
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
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
    plot
        Plot. Draw the result: .png, .svg or .pdf.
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
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """

def contour(
    stations: TableSource,
    *,
    terminal: AnyTerminal | None = None,
    output: Location | None = None,
    population: TableSource | None = None,
    population_field: str | None = None,
    flux_dbm_m2_mhz: float = -77.6,
    height_m: float = 10.0,
    model: ModelName = "p452",
    percent: float = 50.0,
    max_distance_km: float | None = None,
    simplify_m: float | None = None,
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
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    plot: Location | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    strict: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> ContourResult:
    """Map the ground where each earth station's flux reaches a level, and count the people there (47 CFR 25.136).

    Parameters
    ----------
    stations
        Stations. The proposed earth stations.
    terminal
        Terminal. A terminal file, or a preset: leosat-1, leosat-2-dth, leosat-2-lb, leosat-2-sb,
        usaka-l1-fwd, usaka-l1-rtn, usameo-1-65cm, usameo-1-90cm, usameo-2-ksl, usameo-3-32cm,
        usameo-3-52cm, usameo-4.
    output
        Output. Where the layers go: .gpkg, .geojson, .kmz or a postgresql:// URL.
    population
        Population. A raster of people in each cell, or a layer of polygons or points.
    population_field
        Population's field. The layer's count of people.
    flux_dbm_m2_mhz : dBm/m²/MHz
        Flux. The level in dBm/m²/MHz, 30 more than in dBW.
    height_m : m
        Height. Above ground, where the flux is taken.
    model
        Model. sf1719 has line of sight and diffraction. p452 adds ducting, troposcatter, clutter and the
        short-term limit.
    percent : %
        Percentage. Of the time, for which it is exceeded.
    max_distance_km : km
        Maximum distance. Cut zones here, and say so.
    simplify_m : m
        Simplify. Fewer vertices: outlines move outward, by up to about this.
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
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
    plot
        Plot. Draw the result: .png, .svg or .pdf.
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
    strict
        Strict. Refuse a row that needs an assumption about its own equipment or geometry.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """

def coordinate(
    stations: TableSource,
    *,
    model: ModelName = "p452",
    sites: TableSource,
    terminal: AnyTerminal | None = None,
    output: Location | None = None,
    stations_mapping: Location | None = None,
    short_term_percent: float = 0.001,
    short_term_db: float = 19.0,
    long_term_only: bool = False,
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
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    strict: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
    report: Location | None = None,
) -> CoordinateResult:
    """Coordinate earth stations with a register's links, in both directions, and check them toward the horizon.

    Parameters
    ----------
    stations
        Stations. The proposed earth stations.
    model
        Model. sf1719 has line of sight and diffraction. p452 adds ducting, troposcatter, clutter and the
        short-term limit.
    sites
        Sites. The register of fixed-service sites: a file, or postgresql://...?table=NAME.
    terminal
        Terminal. A terminal file, or a preset: leosat-1, leosat-2-dth, leosat-2-lb, leosat-2-sb,
        usaka-l1-fwd, usaka-l1-rtn, usameo-1-65cm, usameo-1-90cm, usameo-2-ksl, usameo-3-32cm,
        usameo-3-52cm, usameo-4.
    output
        Output. Where the layers go: .gpkg, .geojson, .kmz or a postgresql:// URL.
    stations_mapping
        Stations' mapping. Maps the stations' own layout.
    short_term_percent : %
        Short-term percentage. Of the time, for the short-term limit.
    short_term_db : dB
        Short-term allowance. The short-term limit over the long-term one.
    long_term_only
        Long-term limit only. P.452 otherwise applies both limits.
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
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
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
    strict
        Strict. Refuse a row that needs an assumption about its own equipment or geometry.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    report
        Report. Write a report to file: .html or .pdf.
    progress
        Called now and then with the work done so far, and the whole.
    """

def demo(
    folder: Location = "geoitu-demo",
    *,
    on_step: Callable[[str, dict[str, Any]], Callable[[Any], None]] | None = None,
    progress: Progress = ...,
) -> DemoResult:
    """Copy the sample terrain and made-up registers to a folder, and run four jobs on them there.

    Parameters
    ----------
    on_step
        Called before each job with its name and keywords. What it returns is called with the job's result.
    folder
        Folder. Made if need be.
    progress
        Called now and then with the work done so far, and the whole.
    """

def explain(
    sites: TableSource,
    *,
    site: str,
    lat: float,
    lon: float,
    terminal: AnyTerminal,
    terminal_height_m: float = 5.0,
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
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    plot: Location | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    progress: Progress = ...,
) -> ExplainResult:
    """Give the whole budget from a terminal at one point into one receiver, as `screen` and `zones` work it out.

    Parameters
    ----------
    sites
        Sites. The register of fixed-service sites: a file, or postgresql://...?table=NAME.
    site
        Receiver. The receiver's id.
    lat : degrees north
        Latitude. WGS 84 latitude, north positive.
    lon : degrees east
        Longitude. WGS 84 longitude, east positive.
    terminal
        Terminal. A terminal file, or a preset: leosat-1, leosat-2-dth, leosat-2-lb, leosat-2-sb,
        usaka-l1-fwd, usaka-l1-rtn, usameo-1-65cm, usameo-1-90cm, usameo-2-ksl, usameo-3-32cm,
        usameo-3-52cm, usameo-4.
    terminal_height_m : m
        Terminal height. Above ground.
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
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
    plot
        Plot. Draw the result: .png, .svg or .pdf.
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

def export(
    source: AnyResults,
    target: Location,
    *,
    layer: str | None = None,
    schema: str | None = None,
    overwrite: bool = False,
    update: bool = False,
    own_only: bool = False,
) -> ExportResult:
    """Copy results to PostGIS, or convert them to another format.

    Parameters
    ----------
    source
        Source. Results that geoitu wrote.
    target
        Target. A postgresql:// URL, or .gpkg, .geojson, .kmz or .csv.
    layer
        Layer. Only this layer. By default all, or the first where only one fits.
    schema
        Schema. The database's schema. By default, public.
    overwrite
        Overwrite. Replace these layers in the output, and keep others.
    update
        Update. Copy only what is new or changed. A database's default.
    own_only
        Spare others' zones. Refuse to replace a zone that came from another output.
    """

def heo(scenario: Location | object) -> HeoResult:
    """Find the worst interference from highly elliptical systems (S.1673).

    Parameters
    ----------
    scenario
        Scenario. The scenario file.
    """

def horizon(
    *,
    step_deg: float = 1.0,
    lat: float,
    lon: float,
    height_m: float,
    ground_elevation_m: float | None = None,
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    plot: Location | None = None,
    progress: Progress = ...,
) -> HorizonResult:
    """Find the radio horizon all round: at each azimuth, the lowest P.619 Annex E ray that clears the terrain.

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
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
    plot
        Plot. Draw the result: .png, .svg or .pdf.
    progress
        Called now and then with the work done so far, and the whole.
    """

def inspect(
    sites: TableSource,
    *,
    command: Literal["zones", "check", "screen"] | None = None,
    write_mapping: Location | None = None,
    output: Location | None = None,
    overwrite: bool = False,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    progress: Progress = ...,
) -> Inspection:
    """Tell how a register is understood, without studying it. What a study would refuse is in `rejected`.

    Parameters
    ----------
    sites
        Sites. The register of fixed-service sites: a file, or postgresql://...?table=NAME.
    command
        Command. Also ask of each row what this command needs.
    write_mapping
        Mapping to write. Write a mapping to edit.
    output
        Output. Write the sites as they were understood, and the rejected rows.
    overwrite
        Overwrite. Replace the mapping file, or those layers.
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

def links(
    sites: TableSource,
    *,
    output: Location | None = None,
    obstacles: AnyObstacles | None = None,
    plot: Location | None = None,
    explain_kept: bool = True,
    k: float = 1.3333333333333333,
    land_cover: Location | None = None,
    land_cover_classes: Location | None = None,
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    report: Location | None = None,
    strict: bool = False,
    update: bool = False,
    prune: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> LinksResult:
    """Test each link of a register for Fresnel clearance, at the median k and at k_e (P.530 §2.2.2).

    Parameters
    ----------
    explain_kept
        As for `check`.
    sites
        Sites. The register of fixed-service sites: a file, or postgresql://...?table=NAME.
    output
        Output. Where the layers go: .gpkg, .geojson, .kmz or a postgresql:// URL.
    obstacles
        Buildings. Buildings, as a vector layer or a table.
    plot
        Plot. Draw the link with least clearance: .png, .svg or .pdf.
    k : Earth radii
        Earth-radius factor. The median, for the first test.
    land_cover
        Land cover. A raster or folder of classes, for clutter heights and water.
    land_cover_classes
        Land-cover classes. worldcover (the default), corine, nlcd, or a table of code, height_m and water.
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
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
    report
        Report. Write a report to file: .html or .pdf.
    strict
        Strict. Refuse a row that needs an assumption about its own equipment or geometry.
    update
        Update. Compute only what is new or changed.
    prune
        Prune. With `update`, remove sites that have left the register.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """

def lookup(
    source: AnyResults,
    *,
    lat: float,
    lon: float,
    frequency_ghz: float,
    bandwidth_mhz: float,
    terminal: AnyTerminal | None = None,
    height_m: float | None = None,
    on: str | date | None = None,
) -> Lookup:
    """Tell from stored zones whether a terminal may transmit at a place, on a channel. It needs no terrain.

    Parameters
    ----------
    source
        Results. Results that geoitu wrote: a file, or a postgresql:// URL.
    lat : degrees north
        Latitude. WGS 84 latitude, north positive.
    lon : degrees east
        Longitude. WGS 84 longitude, east positive.
    frequency_ghz : GHz
        Frequency. The centre of the terminal's channel.
    bandwidth_mhz : MHz
        Bandwidth. Of the terminal's channel.
    terminal
        Terminal. Ask only this one's zones, by its name or its file. By default, all.
    height_m : m
        Terminal height. Above ground. Higher than the zones were drawn for, nothing in reach is clear.
    on
        On the date. As at the end of this day in UTC, such as 2026-03-31 or today; or at a time.
    """

def loss(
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
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    plot: Location | None = None,
    progress: Progress = ...,
) -> LossResult:
    """Itemise the clear-air loss from a site to a satellite (P.619), with the obstacle taken from the terrain.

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
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
    plot
        Plot. Draw the result: .png, .svg or .pdf.
    progress
        Called now and then with the work done so far, and the whole.
    """

def publish(
    source: AnyResults,
    *,
    output: Location | None = None,
    channels: TableSource | None = None,
    simplify_m: float | None = None,
    dem: AnyTerrain | None = None,
    overwrite: bool = False,
    progress: Progress = ...,
) -> PublishResult:
    """Dissolve stored zones by channel, without the receivers' ids, into a layer or a web map that works offline.

    Parameters
    ----------
    source
        Results. Results that geoitu wrote: a file, or a postgresql:// URL.
    output
        Output. A layer, as for zones; or a web map, .html.
    channels
        Channel plan. With name, low_ghz and high_ghz. By default, each receiver's band.
    simplify_m : m
        Simplify. Fewer vertices: outlines move outward, by up to about this.
    dem
        Terrain. For a web map's hillshade. By default, that of the zones, if it is still there.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    progress
        Called now and then with the work done so far, and the whole.
    """

def rerun(
    source: AnyResults,
    *,
    output: Location | None = None,
    run: str | None = None,
    dem: AnyTerrain | None = None,
    patterns: Location | None = None,
    land_cover: Location | None = None,
    climatic_zones: Location | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    progress: Progress = ...,
) -> RerunResult:
    """Repeat a recorded run of `zones`, `check` or `links` from its output, and report any difference.

    The terrain and the pattern files are checked by their hashes.

    Parameters
    ----------
    source
        Results. Results that geoitu wrote: a file, or a postgresql:// URL.
    output
        Output. Where the layers go: .gpkg, .geojson, .kmz or a postgresql:// URL.
    run
        Run. Its id, or how that starts. By default, the last that has rows.
    dem
        Terrain. The run's terrain, if it has been moved.
    patterns
        Pattern files. The folder of pattern files. By default, the register's.
    land_cover
        Land cover. The run's, if it has been moved.
    climatic_zones
        Climatic zones. The run's, if it has been moved.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """

def screen(
    stations: TableSource,
    *,
    sites: TableSource,
    terminal: AnyTerminal | None = None,
    output: Location | None = None,
    stations_mapping: Location | None = None,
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
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    strict: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> ScreenResult:
    """Screen proposed earth stations against the receivers of a register (SF.1719).

    Parameters
    ----------
    stations
        Stations. The proposed earth stations.
    sites
        Sites. The register of fixed-service sites: a file, or postgresql://...?table=NAME.
    terminal
        Terminal. A terminal file, or a preset: leosat-1, leosat-2-dth, leosat-2-lb, leosat-2-sb,
        usaka-l1-fwd, usaka-l1-rtn, usameo-1-65cm, usameo-1-90cm, usameo-2-ksl, usameo-3-32cm,
        usameo-3-52cm, usameo-4.
    output
        Output. Where the layers go: .gpkg, .geojson, .kmz or a postgresql:// URL.
    stations_mapping
        Stations' mapping. Maps the stations' own layout.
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
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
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
    strict
        Strict. Refuse a row that needs an assumption about its own equipment or geometry.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """

def simulate(
    scenario: Location | object,
    *,
    seed: int | None = None,
    trials: int | None = None,
    output: Location | None = None,
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    plot: Location | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> TrialsResult | MapResult:
    """Simulate what many transmitters do together. Without `dem`, the Earth is smooth.

    Parameters
    ----------
    scenario
        Scenario. The scenario file.
    seed
        Seed. In place of the scenario's.
    trials
        Trials. In place of the scenario's.
    output
        Output. A low orbit's map.
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
    plot
        Plot. Draw the result: .png, .svg or .pdf.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """

def terrain(
    register_path: TableSource | None = None,
    *,
    sites: TableSource | None = None,
    terminal: AnyTerminal = "leosat-1",
    max_distance_km: float | None = None,
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    progress: Progress = ...,
) -> TerrainResult:
    """Tell what the terrain holds, and which tiles it lacks for a register.

    Parameters
    ----------
    register_path
        Sites. A register to list tiles for.
    sites
        Sites. The same as the argument.
    terminal
        Terminal. A terminal file, or a preset: leosat-1, leosat-2-dth, leosat-2-lb, leosat-2-sb,
        usaka-l1-fwd, usaka-l1-rtn, usameo-1-65cm, usameo-1-90cm, usameo-2-ksl, usameo-3-32cm,
        usameo-3-52cm, usameo-4.
    max_distance_km : km
        Maximum distance. Look no farther. Round a transmitter, 100 km by default.
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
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

def visibility(
    *,
    output: Location | None = None,
    satellite_lon_deg: float,
    height_m: float,
    frequency_ghz: float,
    bounds_deg: tuple[float, float, float, float] | None = None,
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    progress: Progress = ...,
) -> VisibilityResult:
    """Map where a geostationary satellite clears the terrain.

    Parameters
    ----------
    output
        Output. A .tif of the loss, or a layer of polygons.
    satellite_lon_deg : degrees east
        Satellite. A geostationary satellite's longitude in degrees, east positive.
    height_m : m
        Antenna height. The antenna's height above ground.
    frequency_ghz : GHz
        Frequency. From 0.1 to 100 GHz.
    bounds_deg : degrees
        Extent. West, south, east and north in degrees. By default, the whole terrain.
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """

def zones(
    sites: TableSource,
    *,
    terminal: AnyTerminal,
    output: Location | None = None,
    keep_history: bool = False,
    raster: Location | None = None,
    register: str | None = None,
    changes_only: bool = False,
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
    dem: AnyTerrain | None = None,
    smooth_earth: bool = False,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    plot: Location | None = None,
    report: Location | None = None,
    mapping: Location | None = None,
    constants: Mapping[str, str | float] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    crs: str | None = None,
    patterns: Location | None = None,
    skip_invalid: bool = False,
    strict: bool = False,
    update: bool = False,
    prune: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress = ...,
) -> ZonesResult:
    """Draw the exclusion zones of a register's receivers (SF.1719 §4.1).

    Parameters
    ----------
    sites
        Sites. The register of fixed-service sites: a file, or postgresql://...?table=NAME.
    terminal
        Terminal. A terminal file, or a preset: leosat-1, leosat-2-dth, leosat-2-lb, leosat-2-sb,
        usaka-l1-fwd, usaka-l1-rtn, usameo-1-65cm, usameo-1-90cm, usameo-2-ksl, usameo-3-32cm,
        usameo-3-52cm, usameo-4.
    output
        Output. Where the layers go: .gpkg, .geojson, .kmz or a postgresql:// URL.
    keep_history
        Keep history. From now on, keep replaced zones in the layer zone_history.
    raster
        Margin rasters. Write each site's margin as a GeoTIFF.
    register
        Register's name. Which register these rows are, whatever the file is called. By default, the
        output's unnamed one.
    changes_only
        Changes only. Update from a file of changes: its licences are replaced or removed, and all others
        stay.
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
    dem
        Terrain. A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it. Of
        several, the first with data wins.
    smooth_earth
        No terrain: a smooth Earth. No terrain: level ground at the site's height.
    missing
        Missing ground. What ground without data is.
    dem_crs
        Terrain's CRS. For rasters that declare none, such as EPSG:4326.
    dem_units
        Unit of heights. For heights that declare none, or are packed into colours.
    sea_floor
        Sea floor. What to do with sea-floor depths.
    resolution_m : m
        Resolution. For maps: coarsen finer terrain to this cell size.
    plot
        Plot. Draw the result: .png, .svg or .pdf.
    report
        Report. Write a report to file: .html or .pdf.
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
    strict
        Strict. Refuse a row that needs an assumption about its own equipment or geometry.
    update
        Update. Compute only what is new or changed.
    prune
        Prune. With `update`, remove sites that have left the register.
    overwrite
        Overwrite. Replace this command's layer in the output, and keep all others.
    scheduler
        Scheduler. Run on the Dask cluster at this address, such as tcp://HOST:8786.
    threads
        Threads. By default, one for each core.
    progress
        Called now and then with the work done so far, and the whole.
    """
