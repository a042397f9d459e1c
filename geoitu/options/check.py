"""The options of `check`."""

from dataclasses import field
from typing import Annotated

from geoitu.options import shared
from geoitu.options.option import Location, number, path, register
from geoitu.options.record import Options
from geoitu.options.shared import (
    RegisterOptions,
    Spread,
    Strict,
    TerrainOptions,
    Updating,
)


class CheckOptions(Options):
    vapour_density_g_m3: Annotated[
        float,
        number("--vapour-density", "G_M3", "Vapour density", "At the surface in the driest month, for the gas credit."),
    ] = 0.0
    inclination_deg: Annotated[
        float,
        number("--inclination", "DEG", "Inclination", "Of the satellites' orbits: take the least favourable hour."),
    ] = 0.0


class CheckRequest(CheckOptions, TerrainOptions, RegisterOptions, Strict, Updating, Spread):
    sites: Annotated[Location, shared.SITES] = field(kw_only=False)
    output: Annotated[Location | None, shared.OUTPUT] = None
    report: Annotated[
        Location | None,
        path("--report", "FILE.html", "Report", "Write a report for the licence file.", (".html", ".htm")),
    ] = None
    obstacles: Annotated[
        Location | None, register("--obstacles", "FILE", "Buildings", "Buildings, as a vector layer or a table.")
    ] = None
    positions: Annotated[
        Location | None,
        path("--positions", "FILE.toml", "Newer list of positions", "A newer list of satellite positions."),
    ] = None
    explain_kept: bool = True
