"""Options that several jobs share."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from geoitu import _defaults
from geoitu._progress import Progress, no_progress
from geoitu.errors import InputError
from geoitu.options.formats import FORMATS
from geoitu.options.option import Location, Option, choice, number, path, register, switch
from geoitu.options.record import Options
from geoitu.stations.presets import TERMINALS

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

    from geoitu.stations.terminal import Terminal
    from geoitu.terrain.model import Terrain

AnyTerminal: TypeAlias = "Location | Terminal"
AnyTerrain: TypeAlias = "Location | DatasetReader | Iterable[Location | DatasetReader] | Terrain"

SITES = register("", "SITES", "Sites", "The register of fixed-service sites: a file, or postgresql://...?table=NAME.")
TERMINAL = Option(
    "text", "--terminal", "NAME|FILE.toml", "Terminal", f"A terminal file, or a preset: {', '.join(TERMINALS)}."
)
OUTPUT = Option(
    "address",
    "--output",
    "OUT",
    "Output",
    "Where the layers go: .gpkg, .geojson, .kmz or a postgresql:// URL.",
    short_flag="-o",
)
SATELLITE = number(
    "--satellite", "LON", "Satellite", "A geostationary satellite's longitude in degrees, east positive."
)
HEIGHT = number("--height", "M", "Antenna height", "The antenna's height above ground.")
FREQUENCY = number("--frequency", "GHZ", "Frequency", "From 0.1 to 100 GHz.")
K = number("--k", "K", "Earth-radius factor", "Draw a straight ray over an Earth of k times its radius, not Annex E's.")
MAX_DISTANCE = number("--max-distance", "KM", "Maximum distance", "Cut zones here, and say so.")
PATTERNS = path("--patterns", "FOLDER", "Pattern files", "The folder of pattern files. By default, the register's.")
SIMPLIFY = number(
    "--simplify", "M", "Simplify", "Fewer vertices: outlines move outward, by up to about this.", (1, 10_000)
)
DEM = Option(
    "sources",
    "--dem",
    "PATH",
    "Terrain",
    "A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it."
    " Of several, the first with data wins.",
    is_repeatable=True,
)
LAT = number("--lat", "DEG", "Latitude", "WGS 84 latitude, north positive.")
LON = number("--lon", "DEG", "Longitude", "WGS 84 longitude, east positive.")
OVERWRITE = switch("--overwrite", "Overwrite", "Replace this command's layer in the output, and keep all others.")
UPDATE = switch("--update", "Update", "Compute only what is new or changed.")


class Watched(Options):
    progress: Progress = no_progress

    def check(self) -> None:
        super().check()
        if not callable(self.progress):
            raise InputError("`progress` takes a function of the work done so far and the whole; or leave it out")


class Threaded(Watched):
    threads: Annotated[int | None, Option("count", "--threads", "N", "Threads", "By default, one for each core.")] = (
        None
    )


class Spread(Threaded):
    scheduler: Annotated[
        str | None,
        Option(
            "text",
            "--scheduler",
            "ADDRESS",
            "Scheduler",
            "Run on the Dask cluster at this address, such as tcp://HOST:8786.",
            is_recorded=False,
        ),
    ] = None

    def spread(self, progress: Progress | None = None) -> dict[str, Any]:
        """The keywords that tell a study where to run, with a stage's own `progress`."""
        return {"threads": self.threads, "scheduler": self.scheduler, "progress": progress or self.progress}


class Strict(Options):
    strict: Annotated[
        bool, switch("--strict", "Strict", "Refuse a row that needs an assumption about its own equipment or geometry.")
    ] = False


class Plotted(Options):
    plot: Annotated[
        Location | None,
        path("--plot", "FILE", "Plot", "Draw the result: .png, .svg or .pdf.", (".png", ".svg", ".pdf")),
    ] = None


class Reported(Options):
    report: Annotated[
        Location | None,
        path("--report", "FILE", "Report", "Write a report to file: .html or .pdf.", (".html", ".htm", ".pdf")),
    ] = None


class Overwriting(Options):
    overwrite: Annotated[bool, OVERWRITE] = False


class Updating(Overwriting):
    update: Annotated[bool, UPDATE] = False
    prune: Annotated[bool, switch("--prune", "Prune", "With `update`, remove sites that have left the register.")] = (
        False
    )

    def check(self) -> None:
        super().check()
        if self.prune and not self.update:
            raise InputError("`prune` goes with `update`")


class TerrainOptions(Options):
    dem: Annotated["AnyTerrain | None", DEM] = None
    smooth_earth: Annotated[
        bool, switch("--smooth-earth", "No terrain: a smooth Earth", "No terrain: level ground at the site's height.")
    ] = False
    missing: Annotated[
        Literal["unknown", "sea"],
        choice("--missing", "Missing ground", "What ground without data is.", {"unknown": "", "sea": "No data is sea"}),
    ] = "unknown"
    dem_crs: Annotated[
        str | None,
        Option("text", "--dem-crs", "CRS", "Terrain's CRS", "For rasters that declare none, such as EPSG:4326."),
    ] = None
    dem_units: Annotated[
        Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None,
        choice(
            "--dem-units",
            "Unit of heights",
            "For heights that declare none, or are packed into colours.",
            {"m": "", "ft": "Heights are in feet", "us-ft": ""}
            | dict.fromkeys(("dm", "cm", "terrain-rgb", "terrarium"), ""),
        ),
    ] = None
    sea_floor: Annotated[
        Literal["keep", "surface"],
        choice(
            "--sea-floor",
            "Sea floor",
            "What to do with sea-floor depths.",
            {"keep": "", "surface": "Level the sea floor"},
        ),
    ] = "keep"
    resolution_m: Annotated[
        float | None, number("--resolution", "M", "Resolution", "For maps: coarsen finer terrain to this cell size.")
    ] = None


class PathOptions(Options):
    earth_radius_km: Annotated[
        float, number("--earth-radius", "KM", "Effective Earth radius", "The effective Earth radius.")
    ] = _defaults.EARTH_RADIUS_KM
    gas_db_km: Annotated[
        float | None,
        number("--gas-db-km", "X", "Gas loss", "In dB/km. By default, P.676 in P.835's air at each path's altitude."),
    ] = None
    extra_loss_db: Annotated[
        float, number("--extra-loss", "DB", "Feeder or other loss", "Feeder or other loss on every path.")
    ] = 0.0


class RegisterOptions(Options):
    mapping: Annotated[
        Location | None, path("--mapping", "FILE.toml", "Mapping", "Maps the register's own layout.")
    ] = None
    constants: Annotated[
        Mapping[str, str | float] | None,
        Option("pairs", "--set", "COLUMN=VALUE", "Values for all rows", "Fill a missing column.", is_repeatable=True),
    ] = None
    layer: Annotated[str | None, Option("text", "--layer", "NAME", "Layer", "The register's sheet or layer.")] = None
    encoding: Annotated[
        str | None, Option("text", "--encoding", "NAME", "Encoding", "The register's code page, such as cp1250.")
    ] = None
    format: Annotated[
        str | None,
        choice(
            "--format",
            "Regulator's layout",
            "A regulator's layout, which is otherwise recognised.",
            dict.fromkeys(FORMATS, ""),
        ),
    ] = None
    crs: Annotated[
        str | None, Option("text", "--crs", "CRS", "Register's CRS", "Of eastings and northings, such as EPSG:27700.")
    ] = None
    patterns: Annotated[Location | None, PATTERNS] = None
    skip_invalid: Annotated[
        bool, switch("--skip-invalid", "Skip invalid rows", "Compute the good rows and list the rest: done in part.")
    ] = False
