"""The options of `screen` and `explain`."""

from dataclasses import field
from typing import Annotated

from geoitu import _defaults
from geoitu.options import shared
from geoitu.options.models import ScreenOptions, SeaOptions
from geoitu.options.option import Location, Option, TableSource, path, register
from geoitu.options.shared import (
    AnyTerminal,
    Overwriting,
    Plotted,
    RegisterOptions,
    Spread,
    Strict,
    TerrainOptions,
    Watched,
)
from geoitu.options.zones import TERMINAL_HEIGHT

STATIONS = register("", "STATIONS", "Stations", "The proposed earth stations.")


class ScreenRequest(ScreenOptions, SeaOptions, TerrainOptions, RegisterOptions, Strict, Overwriting, Spread):
    stations: Annotated[TableSource, STATIONS] = field(kw_only=False)
    sites: Annotated[TableSource, shared.SITES._replace(flag="--sites")]
    terminal: Annotated["AnyTerminal | None", shared.TERMINAL] = None
    output: Annotated[Location | None, shared.OUTPUT] = None
    stations_mapping: Annotated[
        Location | None, path("--stations-mapping", "FILE.toml", "Stations' mapping", "Maps the stations' own layout.")
    ] = None


class ExplainRequest(ScreenOptions, SeaOptions, TerrainOptions, Plotted, RegisterOptions, Watched):
    sites: Annotated[TableSource, shared.SITES] = field(kw_only=False)
    site: Annotated[str, Option("text", "--site", "ID", "Receiver", "The receiver's id.")]
    lat: Annotated[float, shared.LAT]
    lon: Annotated[float, shared.LON]
    terminal: Annotated[AnyTerminal, shared.TERMINAL]
    terminal_height_m: Annotated[float, TERMINAL_HEIGHT] = _defaults.TERMINAL_HEIGHT_M
