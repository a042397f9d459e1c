"""The options of `check`."""

from collections.abc import Iterable, Mapping
from dataclasses import field
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from geoitu.options import shared
from geoitu.options.option import Location, Option, TableSource, number, path, register
from geoitu.options.record import Options
from geoitu.options.shared import (
    RegisterOptions,
    Reported,
    Spread,
    Strict,
    TerrainOptions,
    Updating,
)

if TYPE_CHECKING:
    from geoitu.stations.obstacle import Building

# Every rule: the name of its module in `geoitu.rules`, which is also its name as an option, and its title
RULE_NAMES = {"f1249": "F.1249", "f1247": "F.1247", "sf406": "SF.406", "fcc": "47 CFR 101.145"}
DEFAULT_RULES = ("f1249", "f1247")
OBSTACLES = register("--obstacles", "FILE", "Buildings", "Buildings, as a vector layer or a table.")._replace(
    takes_objects=True
)
AnyObstacles: TypeAlias = "TableSource | Iterable[Building]"


class CheckOptions(Options):
    rules: Annotated[
        Iterable[str],
        Option("choices", "--rules", "RULE,RULE,...", "Rules", f"Any of {', '.join(RULE_NAMES)}.", choices=RULE_NAMES),
    ] = DEFAULT_RULES
    vapour_density_g_m3: Annotated[
        float,
        number("--vapour-density", "G_M3", "Vapour density", "At the surface in the driest month, for the gas credit."),
    ] = 0.0
    inclination_deg: Annotated[
        float,
        number("--inclination", "DEG", "Inclination", "Of the satellites' orbits: take the least favourable hour."),
    ] = 0.0


class CheckRequest(CheckOptions, TerrainOptions, RegisterOptions, Reported, Strict, Updating, Spread):
    sites: Annotated[TableSource, shared.SITES] = field(kw_only=False)
    output: Annotated[Location | None, shared.OUTPUT] = None
    obstacles: Annotated["AnyObstacles | None", OBSTACLES] = None
    positions: Annotated[
        "Location | Mapping[str, Any] | None",
        path("--positions", "FILE.toml", "Newer list of positions", "A newer list of satellite positions.")._replace(
            takes_objects=True
        ),
    ] = None
    explain_kept: bool = True
