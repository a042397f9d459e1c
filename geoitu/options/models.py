"""The options of the path models."""

from typing import Annotated, Literal

from geoitu.errors import InputError
from geoitu.options import shared
from geoitu.options.option import Location, Option, choice, number, path, switch
from geoitu.options.path_models import MODEL_CHOICES, MODELS, QUICK_MODEL, ModelDescription, ModelName, models_that
from geoitu.options.record import Options, parameters_of
from geoitu.options.shared import PathOptions

MODEL = choice("--model", "Model", " ".join(f"{name} {model.help}" for name, model in MODELS.items()), MODEL_CHOICES)
PERCENT = number("--percent", "P", "Long-term percentage", "Of the time, for the long-term limit.", (0.001, 50))


class CoverOptions(Options):
    land_cover: Annotated[
        Location | None,
        path("--land-cover", "RASTER", "Land cover", "A raster or folder of classes, for clutter heights and water."),
    ] = None
    land_cover_classes: Annotated[
        Location | None,
        Option(
            "text",
            "--land-cover-classes",
            "NAME|FILE",
            "Land-cover classes",
            "worldcover (the default), corine, nlcd, or a table of code, height_m and water.",
        ),
    ] = None

    def check(self) -> None:
        super().check()
        if self.land_cover_classes and not self.land_cover:
            raise InputError("`land_cover_classes` goes with `land_cover`")


class SeaOptions(CoverOptions):
    climatic_zones: Annotated[
        Location | None, path("--climatic-zones", "RASTER", "Climatic zones", "A raster of sea, coast and inland.")
    ] = None


class AirOptions(PathOptions):
    """What a path's loss depends on."""

    model: Annotated[ModelName, MODEL] = QUICK_MODEL
    percent: Annotated[float, PERCENT] = 20.0
    delta_n: Annotated[
        float | None,
        number("--delta-n", "N", "Refractivity gradient", "ΔN: N-units lost over the lowest km.", (1, 100)),
    ] = None
    n0: Annotated[
        float | None, number("--n0", "N", "Sea-level refractivity", "N0, in N-units, for troposcatter.", (200, 500))
    ] = None
    polarisation: Annotated[
        Literal["h", "v"], choice("--polarisation", "Polarisation", "Of the path.", {"h": "", "v": ""})
    ] = "v"
    discrimination: Annotated[
        Literal["azimuth", "3d"],
        choice(
            "--discrimination",
            "Antenna discrimination",
            "By azimuth, and never less than at the true angle; or at the true angle alone.",
            {"azimuth": "", "3d": "Antennas in three dimensions"},
        ),
    ] = "azimuth"

    @property
    def model_description(self) -> ModelDescription:
        return MODELS[self.model]

    def check(self) -> None:
        super().check()
        parameters = parameters_of(type(self))
        for name in (name for model in MODELS.values() for name in model.options):
            is_given = name in parameters and getattr(self, name) != parameters[name].default
            if is_given and name not in self.model_description.options:
                raise InputError(self._refusal(name))

    def _refusal(self, name: str) -> str:
        """The message for an option that the chosen model does not take."""
        if reason := self.model_description.refusals.get(name):
            return f"with `model={self.model!r}`, {reason}; leave out `{name}`"
        return f"`{name}` goes with {models_that(lambda model: name in model.options)}"


class ModelOptions(AirOptions):
    """With the two limits of SF.1719 §4.2.1."""

    short_term_percent: Annotated[
        float,
        number(
            "--short-term-percent", "P", "Short-term percentage", "Of the time, for the short-term limit.", (0.001, 50)
        ),
    ] = 0.001
    short_term_db: Annotated[
        float,
        number(
            "--short-term-db", "DB", "Short-term allowance", "The short-term limit over the long-term one.", (0, 100)
        ),
    ] = 19.0
    long_term_only: Annotated[
        bool, switch("--long-term-only", "Long-term limit only", "P.452 otherwise applies both limits.")
    ] = False

    @property
    def has_short_term(self) -> bool:
        return self.model_description.has_short_term and not self.long_term_only


class PointingOptions(Options):
    satellite_lon_deg: Annotated[float | None, shared.SATELLITE] = None
    min_elevation_deg: Annotated[
        float | None,
        number("--min-elevation", "DEG", "Least elevation", "The terminal tracks satellites anywhere above this."),
    ] = None

    def check(self) -> None:
        super().check()
        if None not in (self.satellite_lon_deg, self.min_elevation_deg):
            raise InputError("give `satellite_lon_deg` or `min_elevation_deg`, not both")


class ScreenOptions(ModelOptions, PointingOptions):
    """What a pair depends on, besides its two ends and the ground."""
