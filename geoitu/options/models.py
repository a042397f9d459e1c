"""The options of the path models."""

from typing import Annotated, Literal

from geoitu import _defaults
from geoitu.errors import InputError
from geoitu.options import shared
from geoitu.options.option import Location, Option, choice, number, path, switch
from geoitu.options.record import Options, parameters_of
from geoitu.options.shared import PathOptions

MODEL = choice(
    "--model",
    "Model",
    "sf1719 has line of sight and diffraction. p452 adds ducting, troposcatter, clutter and the short-term limit.",
    {"sf1719": "SF.1719: line of sight and diffraction", "p452": "P.452: all clear-air mechanisms"},
)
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

    model: Annotated[Literal["sf1719", "p452"], MODEL] = "sf1719"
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

    def check(self) -> None:
        super().check()
        defaults = {name: parameter.default for name, parameter in parameters_of(type(self)).items()}
        if self.model == "p452":
            if self.earth_radius_km != _defaults.EARTH_RADIUS_KM:
                raise InputError("with `model='p452'`, `delta_n` sets the Earth's radius; leave out `earth_radius_km`")
        elif own := [name for name in _P452_ONLY if name in defaults and getattr(self, name) != defaults[name]]:
            raise InputError(f"`{own[0]}` goes with `model='p452'`")


_P452_ONLY = (
    "percent",
    "delta_n",
    "n0",
    "polarisation",
    "short_term_percent",
    "short_term_db",
    *parameters_of(SeaOptions),
)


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
        return self.model == "p452" and not self.long_term_only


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
