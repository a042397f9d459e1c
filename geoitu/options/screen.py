"""The options of `screen`."""

from dataclasses import field
from typing import Annotated

from geoitu.options import shared
from geoitu.options.option import Location, path, register
from geoitu.options.shared import (
    AnyTerminal,
    Overwriting,
    PathOptions,
    RegisterOptions,
    Spread,
    Strict,
    TerrainOptions,
)


class ScreenOptions(PathOptions):
    satellite_lon_deg: Annotated[float | None, shared.SATELLITE] = None


class ScreenRequest(ScreenOptions, TerrainOptions, RegisterOptions, Strict, Overwriting, Spread):
    stations: Annotated[Location, register("", "STATIONS", "Stations", "The proposed earth stations.")] = field(
        kw_only=False
    )
    sites: Annotated[Location, shared.SITES._replace(flag="--sites")]
    terminal: Annotated["AnyTerminal | None", shared.TERMINAL] = None
    output: Annotated[Location | None, shared.OUTPUT] = None
    stations_mapping: Annotated[
        Location | None, path("--stations-mapping", "FILE.toml", "Stations' mapping", "Maps the stations' own layout.")
    ] = None
