"""The options of `coordinate` and `contour`."""

from dataclasses import field
from typing import Annotated

from geoitu.errors import InputError
from geoitu.options import shared
from geoitu.options.models import MODEL, PERCENT, AirOptions, PointingOptions, SeaOptions
from geoitu.options.option import Location, Option, TableSource, number, path
from geoitu.options.path_models import FULL_MODEL, ModelName
from geoitu.options.screen import STATIONS, ScreenRequest
from geoitu.options.shared import (
    AnyTerminal,
    Overwriting,
    Plotted,
    RegisterOptions,
    Reported,
    Spread,
    Strict,
    TerrainOptions,
)


class CoordinateRequest(ScreenRequest, Reported):
    model: Annotated[ModelName, MODEL] = FULL_MODEL


class ContourOptions(AirOptions):
    """The defaults are those of 47 CFR 25.136."""

    flux_dbm_m2_mhz: Annotated[
        float, number("--flux", "DBM_M2_MHZ", "Flux", "The level in dBm/m²/MHz, 30 more than in dBW.", (-200, 50))
    ] = -77.6
    height_m: Annotated[float, number("--height", "M", "Height", "Above ground, where the flux is taken.")] = 10.0
    model: Annotated[ModelName, MODEL] = FULL_MODEL
    percent: Annotated[float, PERCENT._replace(label="Percentage", help="Of the time, for which it is exceeded.")] = (
        50.0
    )
    max_distance_km: Annotated[float | None, shared.MAX_DISTANCE] = None
    simplify_m: Annotated[float | None, shared.SIMPLIFY] = None


class ContourRequest(
    ContourOptions, PointingOptions, SeaOptions, TerrainOptions, Plotted, RegisterOptions, Strict, Overwriting, Spread
):
    stations: Annotated[TableSource, STATIONS] = field(kw_only=False)
    terminal: Annotated["AnyTerminal | None", shared.TERMINAL] = None
    output: Annotated[Location | None, shared.OUTPUT] = None
    population: Annotated[
        "TableSource | None",
        path(
            "--population", "FILE", "Population", "A raster of people in each cell, or a layer of polygons or points."
        )._replace(takes_objects=True),
    ] = None
    population_field: Annotated[
        str | None, Option("text", "--population-field", "NAME", "Population's field", "The layer's count of people.")
    ] = None

    def check(self) -> None:
        super().check()
        if self.population_field and self.population is None:
            raise InputError("`population_field` goes with `population`")
