"""The options of the jobs that read an output: `lookup`, `publish` and `rerun`."""

from dataclasses import field
from datetime import date
from typing import Annotated, Any, Protocol, TypeAlias

from geoitu.options import shared
from geoitu.options.option import Location, Option, TableSource, number, path, register
from geoitu.options.record import Options
from geoitu.options.shared import AnyTerminal, AnyTerrain, Overwriting, Threaded, Watched


class HasLayers(Protocol):
    """The result of a job that writes layers."""

    def to_frame(self, layer: str | None = None) -> Any: ...


AnyResults: TypeAlias = Location | HasLayers

SOURCE = Option(
    "address", "", "IN", "Results", "Results that geoitu wrote: a file, or a postgresql:// URL.", takes_objects=True
)


class LookupRequest(Options):
    source: Annotated[AnyResults, SOURCE] = field(kw_only=False)
    lat: Annotated[float, shared.LAT]
    lon: Annotated[float, shared.LON]
    frequency_ghz: Annotated[float, shared.FREQUENCY._replace(help="The centre of the terminal's channel.")]
    bandwidth_mhz: Annotated[float, number("--bandwidth", "MHZ", "Bandwidth", "Of the terminal's channel.")]
    terminal: Annotated[
        "AnyTerminal | None",
        shared.TERMINAL._replace(help="Ask only this one's zones, by its name or its file. By default, all."),
    ] = None
    height_m: Annotated[
        float | None,
        shared.HEIGHT._replace(
            label="Terminal height",
            help="Above ground. Higher than the zones were drawn for, nothing in reach is clear.",
        ),
    ] = None
    on: Annotated[
        str | date | None,
        Option(
            "text",
            "--on",
            "DATE",
            "On the date",
            "As at the end of this day in UTC, such as 2026-03-31 or today; or at a time.",
        ),
    ] = None


class PublishRequest(Overwriting, Watched):
    source: Annotated[AnyResults, SOURCE] = field(kw_only=False)
    output: Annotated[Location | None, shared.OUTPUT._replace(help="A layer, as for zones; or a web map, .html.")] = (
        None
    )
    channels: Annotated[
        "TableSource | None",
        register(
            "--channels",
            "PLAN.csv",
            "Channel plan",
            "With name, low_ghz and high_ghz. By default, each receiver's band.",
        ),
    ] = None
    simplify_m: Annotated[float | None, shared.SIMPLIFY] = None
    dem: Annotated[
        "AnyTerrain | None",
        shared.DEM._replace(help="For a web map's hillshade. By default, that of the zones, if it is still there."),
    ] = None


class RerunRequest(Overwriting, Threaded):
    source: Annotated[AnyResults, SOURCE] = field(kw_only=False)
    output: Annotated[Location | None, shared.OUTPUT] = None
    run: Annotated[
        str | None,
        Option("text", "--run", "ID", "Run", "Its id, or how that starts. By default, the last that has rows."),
    ] = None
    dem: Annotated["AnyTerrain | None", shared.DEM._replace(help="The run's terrain, if it has been moved.")] = None
    patterns: Annotated[Location | None, shared.PATTERNS] = None
    land_cover: Annotated[
        Location | None, path("--land-cover", "RASTER", "Land cover", "The run's, if it has been moved.")
    ] = None
    climatic_zones: Annotated[
        Location | None, path("--climatic-zones", "RASTER", "Climatic zones", "The run's, if it has been moved.")
    ] = None
