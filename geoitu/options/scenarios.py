"""The options of the studies that a scenario file describes: `heo` and `simulate`."""

from dataclasses import field
from typing import Annotated

from geoitu.options import shared
from geoitu.options.option import Location, Option, path
from geoitu.options.record import Options
from geoitu.options.shared import (
    Overwriting,
    Plotted,
    Spread,
    TerrainOptions,
)

_SCENARIO = path("", "SCENARIO.toml", "Scenario", "The scenario file.")._replace(takes_objects=True)
_OVERRIDES = "In place of the scenario's."


class HeoRequest(Options):
    scenario: Annotated[Location | object, _SCENARIO] = field(kw_only=False)


class SimulateRequest(TerrainOptions, Plotted, Overwriting, Spread):
    scenario: Annotated[Location | object, _SCENARIO] = field(kw_only=False)
    seed: Annotated[int | None, Option("count", "--seed", "N", "Seed", _OVERRIDES)] = None
    trials: Annotated[int | None, Option("count", "--trials", "N", "Trials", _OVERRIDES)] = None
    output: Annotated[Location | None, shared.OUTPUT._replace(unit="OUT.tif", help="A low orbit's map.")] = None
