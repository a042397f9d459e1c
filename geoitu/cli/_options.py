"""Options that several commands share, each declared once."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from geoitu import _defaults
from geoitu._limits import LIMITS, check_limits
from geoitu.cli import _console
from geoitu.errors import InputError, warn
from geoitu.io.files import check_writable
from geoitu.io.output.address import is_database
from geoitu.stations.presets import TERMINALS

if TYPE_CHECKING:
    from geoitu.propagation.link import Propagation
    from geoitu.terrain.model import Terrain


def option(flag: str, metavar: str, text: str, **settings: Any) -> Any:
    return Option(flag, metavar=metavar, help=text, **settings)


def switch(flag: str, text: str) -> Any:
    return Option(flag, help=text)


def _check_plot(path: Path | None) -> Path | None:
    if path is not None:
        check_writable(path, (".png", ".svg", ".pdf"))
    return path


TERMINAL = option("--terminal", "NAME|FILE.toml", f"A terminal file, or a preset: {', '.join(TERMINALS)}.")
OUTPUT = Option(
    "--output", "-o", metavar="OUT", help="Where the layers go: .gpkg, .geojson, .kmz or a postgresql:// URL."
)
SATELLITE = option("--satellite", "LON", "A geostationary satellite's longitude, east positive.")

Sites = Annotated[Path, Argument(metavar="SITES", help="The register of fixed-service sites.")]
Scenario = Annotated[Path, Argument(metavar="SCENARIO.toml", help="The scenario file.")]
Lat = Annotated[float, option("--lat", "DEG", "WGS 84 latitude, north positive.")]
Lon = Annotated[float, option("--lon", "DEG", "WGS 84 longitude, east positive.")]
Height = Annotated[float, option("--height", "M", "The antenna's height above ground.")]
Frequency = Annotated[float, option("--frequency", "GHZ", "From 0.1 to 100 GHz.")]
GroundElevation = Annotated[
    float | None,
    option(
        "--ground-elevation",
        "M",
        "Surveyed ground height. The antenna stands on this or the terrain, whichever is higher.",
    ),
]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw the result: .png, .svg or .pdf.", callback=_check_plot)]
Json = Annotated[bool, switch("--json", "Print the result as one JSON document.")]
Overwrite = Annotated[bool, switch("--overwrite", "Replace this command's layer in the output, and keep all others.")]
Update = Annotated[
    bool, switch("--update", "Compute only what is new or changed. Also resumes a run that was cut off.")
]
Prune = Annotated[bool, switch("--prune", "With --update, remove sites that have left the register.")]
Threads = Annotated[int | None, option("--threads", "N", "By default, one for each core.")]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Run on the Dask cluster at this address, such as tcp://HOST:8786.")
]


@dataclass(frozen=True)
class TerrainOptions:
    dem: Annotated[
        list[str] | None,
        option(
            "--dem",
            "PATH",
            "A raster, a folder or zip of tiles, or copernicus or copernicus-90 to download it."
            " Repeatable: the first with data wins.",
        ),
    ] = None
    smooth_earth: Annotated[bool, switch("--smooth-earth", "No terrain: level ground at the site's height.")] = False
    missing: Annotated[
        Literal["unknown", "sea"], option("--missing", "unknown|sea", "What ground without data is.")
    ] = "unknown"

    dem_crs: Annotated[str | None, option("--dem-crs", "CRS", "For rasters that declare none, such as EPSG:4326.")] = (
        None
    )
    dem_units: Annotated[
        Literal["m", "ft", "us-ft"] | None, option("--dem-units", "m|ft|us-ft", "For heights that declare none.")
    ] = None
    sea_floor: Annotated[
        Literal["keep", "surface"], option("--sea-floor", "keep|surface", "What to do with sea-floor depths.")
    ] = "keep"
    resolution_m: Annotated[float | None, option("--resolution", "M", "Coarsen finer terrain to this cell size.")] = (
        None
    )

    def open(self, pooling: Literal["mean", "highest"] = "mean") -> "Terrain":
        """A command that asks whether a ray clears pools by "highest", so that no ridge is shaved."""
        if bool(self.dem) == self.smooth_earth:
            raise InputError("give either --dem PATH or --smooth-earth")
        from geoitu.terrain.opening import open_terrain, smooth_earth

        reading = {name: value for name, value in asdict(self).items() if name != "smooth_earth"}
        if self.dem:
            return open_terrain(**reading, pooling=pooling, on_download=_console.downloading)
        if self != TerrainOptions(self.dem, smooth_earth=True):
            warn("the Earth is smooth, so the options for reading terrain have no effect; they go with --dem")
        return smooth_earth()


@dataclass(frozen=True)
class PropagationOptions:
    earth_radius_km: Annotated[float, option("--earth-radius", "KM", "The effective Earth radius.")] = (
        _defaults.EARTH_RADIUS_KM
    )
    gas_db_km: Annotated[
        float | None, option("--gas-db-km", "X", "Gas loss. By default, P.676 at 7.2 g/m3 and 20 C.")
    ] = None
    extra_loss_db: Annotated[float, option("--extra-loss", "DB", "Feeder or other loss on every path.")] = 0.0

    def checked(self) -> "Propagation":
        from geoitu.propagation.link import Propagation

        return Propagation(**asdict(self))


def _check_spares_inputs(values: dict[str, Any]) -> None:
    """Only a GeoPackage can hold both an input and a result."""
    output = values.get("output")
    if not output or is_database(str(output)) or not Path(output).is_file() or Path(output).suffix.lower() == ".gpkg":
        return
    paths = [value for name, value in values.items() if isinstance(value, Path) and name != "output"]
    if any(path.exists() and path.samefile(output) for path in [*paths, *map(Path, values["dem"] or ())]):
        raise InputError(f"{output}: is both an input and the output")


def grouped(command: Callable[..., Any]) -> Callable[..., Any]:
    """Show typer the fields of a command's dataclass parameters as options of their own.

    What can be refused from the options alone is refused here, before any library is loaded.
    """
    own = inspect.signature(command).parameters.values()
    groups = {p.name: inspect.signature(p.annotation) for p in own if hasattr(p.annotation, "__dataclass_fields__")}
    flat = [part for p in own for part in (groups[p.name].parameters.values() if p.name in groups else [p])]

    @wraps(command)
    def regrouping(**values: Any) -> Any:
        check_limits(**{name: v for name, v in values.items() if name in LIMITS and isinstance(v, int | float)})
        _check_spares_inputs(values)
        for p in own:
            if p.name in groups:
                values[p.name] = p.annotation(**{name: values.pop(name) for name in groups[p.name].parameters})
        return command(**values)

    regrouping.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    regrouping.__annotations__ = {p.name: p.annotation for p in flat}
    return regrouping


def numbers(text: str | None, flag: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.split(",")) if text else ()
    except ValueError:
        raise InputError(f"{flag} takes numbers with commas between them, not {text!r}") from None
