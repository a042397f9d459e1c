"""The options of the studies of rays: `clearance`, `horizon`, `visibility` and `loss`."""

from collections.abc import Iterable
from typing import Annotated

from geoitu import _defaults
from geoitu.errors import InputError
from geoitu.options import shared
from geoitu.options.option import Location, Option, TableSource, number, switch
from geoitu.options.record import Options, parameters_of
from geoitu.options.shared import (
    Overwriting,
    Plotted,
    RegisterOptions,
    TerrainOptions,
    Threaded,
    Watched,
)

_GROUND_ELEVATION = number(
    "--ground-elevation",
    "M",
    "Ground elevation",
    "Surveyed ground height. The antenna stands on this or the terrain, whichever is higher.",
)
_WAYS_TO_AIM = (("satellite_lon_deg",), ("azimuth_deg", "elevation_deg"), ("far_lat", "far_lon", "far_height_m"))
_NOT_GEOSTATIONARY = "For one that is not geostationary."


class Mast(Options):
    lat: Annotated[float, shared.LAT]
    lon: Annotated[float, shared.LON]
    height_m: Annotated[float, shared.HEIGHT]
    ground_elevation_m: Annotated[float | None, _GROUND_ELEVATION] = None


class RayTarget(Options):
    """Where a ray is aimed, and how it bends."""

    satellite_lon_deg: Annotated[float | None, shared.SATELLITE] = None
    azimuth_deg: Annotated[float | None, number("--azimuth", "DEG", "Azimuth", "Clockwise from true north.")] = None
    elevation_deg: Annotated[float | None, number("--elevation", "DEG", "Elevation", "Apparent elevation.")] = None
    far_lat: Annotated[float | None, number("--far-lat", "DEG", "Far latitude", "The far end of the site's link.")] = (
        None
    )
    far_lon: Annotated[float | None, number("--far-lon", "DEG", "Far longitude", "The far end of the site's link.")] = (
        None
    )
    far_height_m: Annotated[
        float | None, number("--far-height", "M", "Far antenna height", "The far antenna, above ground.", (0, 10_000))
    ] = None
    k: Annotated[float | None, shared.K] = None

    @property
    def given_targets(self) -> tuple[str, ...]:
        """The names of those options that aim the ray, and have a value."""
        return tuple(name for name, value in self.keywords(RayTarget).items() if value is not None and name != "k")

    def check(self) -> None:
        super().check()
        if self.given_targets not in _WAYS_TO_AIM and not (self.may_lack_target and not self.given_targets):
            raise InputError(
                "give one target: a satellite's longitude; an azimuth and an elevation;"
                " or the far end's latitude, longitude and height"
            )

    @property
    def may_lack_target(self) -> bool:
        return False


class ClearanceOptions(Mast, RayTarget):
    frequency_ghz: Annotated[float, shared.FREQUENCY]


class ClearanceRequest(RayTarget, TerrainOptions, Plotted, RegisterOptions, Overwriting, Threaded):
    """For one mast, or for every site of a register."""

    lat: Annotated[float | None, shared.LAT] = None
    lon: Annotated[float | None, shared.LON] = None
    height_m: Annotated[
        float | None, shared.HEIGHT._replace(help="Above ground. With `sites`, in place of each one's own.")
    ] = None
    frequency_ghz: Annotated[
        float | None, shared.FREQUENCY._replace(help="From 0.1 to 100 GHz. With `sites`, in place of each one's own.")
    ] = None
    ground_elevation_m: Annotated[float | None, _GROUND_ELEVATION] = None
    sites: Annotated[
        "TableSource | None",
        shared.SITES._replace(
            flag="--sites",
            help="Test the ray from every site of this register. With no target, each goes to its own far end.",
        ),
    ] = None
    output: Annotated[Location | None, shared.OUTPUT._replace(help="With `sites`, where the layer rays goes.")] = None

    @property
    def may_lack_target(self) -> bool:
        return self.sites is not None

    def check(self) -> None:
        if self.sites is None:
            for name in ("lat", "lon", "height_m", "frequency_ghz"):
                if getattr(self, name) is None:
                    raise InputError(f"`{name}` is needed, unless `sites` gives a register")
            for name in ("output", *parameters_of(RegisterOptions)):
                if getattr(self, name):
                    raise InputError(f"`{name}` goes with `sites`")
        else:
            for name in ("lat", "lon", "ground_elevation_m"):
                if getattr(self, name) is not None:
                    raise InputError(f"give `sites` or `{name}`, not both")
        super().check()


class HorizonOptions(Mast):
    step_deg: Annotated[float, number("--step", "DEG", "Step", "Between azimuths.", (0.01, 90))] = (
        _defaults.HORIZON_STEP_DEG
    )


class HorizonRequest(HorizonOptions, TerrainOptions, Plotted, Watched):
    pass


class VisibilityOptions(Options):
    satellite_lon_deg: Annotated[float, shared.SATELLITE]
    height_m: Annotated[float, shared.HEIGHT]
    frequency_ghz: Annotated[float, shared.FREQUENCY]
    bounds_deg: Annotated[
        tuple[float, float, float, float] | None,
        Option(
            "numbers",
            "--bounds",
            "W,S,E,N",
            "Extent",
            "West, south, east and north in degrees. By default, the whole terrain.",
            (-180, 360),
        ),
    ] = None


class VisibilityRequest(VisibilityOptions, TerrainOptions, Overwriting, Threaded):
    output: Annotated[Location | None, shared.OUTPUT._replace(help="A .tif of the loss, or a layer of polygons.")] = (
        None
    )


class LossOptions(Mast):
    frequency_ghz: Annotated[float, shared.FREQUENCY]
    satellite_lon_deg: Annotated[float, shared.SATELLITE]
    satellite_lat_deg: Annotated[
        float, number("--satellite-lat", "DEG", "Satellite's latitude", _NOT_GEOSTATIONARY, (-90, 90))
    ] = 0.0
    satellite_altitude_km: Annotated[
        float, number("--satellite-altitude", "KM", "Satellite's altitude", _NOT_GEOSTATIONARY, (20, 2e6))
    ] = _defaults.GEOSTATIONARY_ALTITUDE_KM
    time_percents: Annotated[
        Iterable[float],
        Option(
            "numbers",
            "--percent",
            "P,P,...",
            "Percentages of time",
            "Each gets a budget: the loss not exceeded for that share of time.",
            (0.001, 99.999),
            is_repeatable=True,
        ),
    ] = (_defaults.TIME_PERCENT,)
    vapour_density_g_m3: Annotated[
        float | None, number("--vapour-density", "G_M3", "Vapour density", "At the surface.")
    ] = None
    wet_refractivity: Annotated[
        float | None, number("--wet-refractivity", "N", "Wet refractivity", "The median, for scintillation.", (0, 300))
    ] = None
    climate: Annotated[
        bool,
        switch(
            "--climate/--no-climate",
            "Climate maps",
            "Take air that is not given from the ITU's maps, if installed; else from the reference atmosphere.",
        ),
    ] = True
    gain_dbi: Annotated[
        float | None, number("--gain", "DBI", "Antenna gain", "A large antenna averages scintillation out.")
    ] = None
    polarisation_db: Annotated[
        float, number("--polarisation-loss", "DB", "Polarisation loss", "P.619 suggests 3 for many sources.", (0, 60))
    ] = 0.0
    ionospheric_scintillation_db: Annotated[
        float | None,
        number(
            "--ionospheric-scintillation",
            "DB",
            "Ionospheric scintillation",
            "Added as it is; negative is a gain.",
            (-30, 60),
        ),
    ] = None


class LossRequest(LossOptions, TerrainOptions, Plotted, Watched):
    def check(self) -> None:
        super().check()
        if not self.time_percents:
            raise InputError("`time_percents` needs at least one percentage")
