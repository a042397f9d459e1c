"""The itemised loss from a site to a satellite (P.619 equation 14)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geoitu.errors import InputError, warn
from geoitu.itu import p619, p676, p835
from geoitu.itu.p619 import LOWEST_SCINTILLATION_DEG, LOWEST_SCINTILLATION_GHZ, held_beam_spreading_db
from geoitu.options.rays import LossOptions
from geoitu.propagation import climate_maps
from geoitu.propagation.ground import mast_origin
from geoitu.propagation.rays import Origin, Status
from geoitu.studies.clearance import Clearance, Obstacle, satellite_clearance
from geoitu.terrain.model import Terrain

_SPACE_KM = 100.0
_DOUBTFUL_ALTITUDE_KM = 100_000


@dataclass(frozen=True)
class LossBudget:
    """The loss not exceeded for `time_percent`. A term that cannot be given is None, and so is the total."""

    time_percent: float
    total_db: float | None
    free_space_db: float
    polarisation_db: float
    gas_db: float | None
    beam_spreading_db: float
    scintillation_db: float
    diffraction_db: float | None
    vapour_density_g_m3: float


@dataclass(frozen=True)
class PathLoss:
    """`notes` says where the inputs came from, and what was done where a mechanism is out of its range."""

    budgets: tuple[LossBudget, ...]
    status: Status
    range_km: float
    azimuth_deg: float
    elevation_deg: float
    obstacle: Obstacle | None
    wet_refractivity: float
    notes: tuple[str, ...]


def _horizon(origin: Origin, ray: Clearance) -> tuple[float, float]:
    """The angle in mrad and the distance of the known horizon under the ray, for equation 13e."""
    d_km, ground_m = ray.profile.distance_km[1:], ray.profile.ground_m[1:]
    slopes = (ground_m - origin.altitude_m) / (1000 * d_km) - d_km / (2 * 4 / 3 * p619.EARTH_RADIUS_KM)
    return 1000 * float(np.arctan(np.nanmax(slopes))), float(d_km[np.nanargmax(slopes)])


def _diffraction_db(origin: Origin, ray: Clearance, frequency_ghz: float, time_percent: float) -> float | None:
    if not ray.diffraction_loss_db:
        return None if ray.status == "blocked" else 0.0
    angle_mrad, distance_km = _horizon(origin, ray)
    path = {"frequency_ghz": frequency_ghz, "lat": origin.lat, "horizon_mrad": angle_mrad, "horizon_km": distance_km}
    return float(p619.ducted_diffraction_db(ray.diffraction_loss_db, time_percent=time_percent, **path))


def _gas_db(
    origin: Origin, elevation_deg: float, frequency_ghz: float, vapour_g_m3: float, ground_km: float, top_km: float
) -> float | None:
    if frequency_ghz < p676.LOWEST_GHZ:
        return 0.0
    air = {"frequency_ghz": frequency_ghz, "vapour_density_g_m3": vapour_g_m3, "ground_km": ground_km}
    try:
        return float(p619.gas_loss_db(elevation_deg, altitude_km=origin.altitude_m / 1000, top_km=top_km, **air))
    except InputError:  # under -2°, into the Earth, or from above 10 km
        return None


def _reference_air(ground_km: float) -> tuple[float, float]:
    """The vapour density and wet refractivity of P.835's atmosphere at this height."""
    temperature_k, _, vapour_g_m3 = p835.reference_atmosphere(max(ground_km, 0.0))
    wet = p835.wet_refractivity(p676.vapour_pressure_hpa(vapour_g_m3, temperature_k), temperature_k)
    return round(float(vapour_g_m3), 2), round(float(wet), 1)


def _range_notes(ray: Clearance, free_space_deg: float, altitude_m: float, options: LossOptions) -> Iterator[str]:
    """What was done where a mechanism is out of its range. `free_space_deg` is the elevation without refraction."""
    frequency_ghz = options.frequency_ghz
    if ray.status == "unassessed":
        yield "Unknown ground may block the ray and earns no loss, so the total is the least it can be."
    if frequency_ghz < p676.LOWEST_GHZ:
        yield "Gas is taken as 0 under 1 GHz, as P.619 §2.3 allows."
    if free_space_deg > 10:
        yield "Beam spreading is negligible above 10°, where equation 10 ends, and is taken as 0."
    if free_space_deg < -1 or altitude_m > 5000:
        yield "Beam spreading is held at its value for -1° and 5 km, where equation 10 ends."
    if frequency_ghz < LOWEST_SCINTILLATION_GHZ:
        yield "Tropospheric scintillation is negligible under 4 GHz, and is taken as 0."
    elif ray.elevation_deg < LOWEST_SCINTILLATION_DEG:
        yield "Scintillation is out of its range under 4°. Its value at 4° is used, which understates it."
    if frequency_ghz < 10 and options.ionospheric_scintillation_db is None:
        yield "Ionospheric scintillation can matter under 10 GHz, and none was given."
    if options.satellite_altitude_km < _SPACE_KM:
        yield (
            f"The satellite is under {_SPACE_KM:g} km, but its ray is bent and diffracted as one to space"
            " (Annex B, equation 12). Near the horizon that overstates its elevation and its clearance."
        )


class _SiteAir:
    """The air at a site: as it is given, else from the ITU's maps, else that of the reference atmosphere."""

    def __init__(self, options: LossOptions, origin: Origin) -> None:
        self._options = options
        self._origin = origin
        self._uses_maps = options.climate and climate_maps.has_maps()
        self.ground_km = max((origin.altitude_m - options.height_m) / 1000, -0.5)
        self._reference_g_m3, self._reference_wet = _reference_air(self.ground_km)

    def vapour_density_g_m3(self, time_percent: float) -> float:
        if self._options.vapour_density_g_m3 is not None:
            return self._options.vapour_density_g_m3
        if self._uses_maps:
            return min(
                climate_maps.vapour_density_g_m3(self._origin.lon, self._origin.lat, self.ground_km, time_percent), 40
            )
        return self._reference_g_m3

    def wet_refractivity(self) -> float:
        if self._options.wet_refractivity is not None:
            return self._options.wet_refractivity
        if self._uses_maps:
            return climate_maps.wet_refractivity(self._origin.lon, self._origin.lat)
        return self._reference_wet

    def _source_note(self, what: str, given: float | None, default: float, maps: str) -> str:
        if given is not None:
            return f"{what}: {given:g}, as given."
        if self._uses_maps:
            return f"{what}: from the map of {maps}."
        return f"{what}: the default of {default:g}, by P.835 at this altitude."

    def source_notes(self) -> list[str]:
        options = self._options
        return [
            self._source_note(
                "Vapour density (g/m³)", options.vapour_density_g_m3, self._reference_g_m3, "P.836, held under 1 %"
            ),
            self._source_note("Wet refractivity (N)", options.wet_refractivity, self._reference_wet, "P.453"),
        ]


def _scintillation_intensity_db(options: LossOptions, elevation_deg: float, wet_refractivity: float) -> float:
    frequency_ghz = options.frequency_ghz
    if frequency_ghz < LOWEST_SCINTILLATION_GHZ:
        return 0.0
    diameter_m = 0.0 if options.gain_dbi is None else p619.effective_diameter_m(options.gain_dbi, frequency_ghz)
    elevation_deg = max(elevation_deg, LOWEST_SCINTILLATION_DEG)
    return float(p619.scintillation_intensity_db(frequency_ghz, elevation_deg, wet_refractivity, diameter_m))


def satellite_loss(options: LossOptions, terrain: Terrain) -> PathLoss:
    """The clear-air loss between isotropic antennas (P.619 equation 14), with the obstacle taken from the terrain."""
    frequency_ghz = options.frequency_ghz
    if options.satellite_altitude_km > _DOUBTFUL_ALTITUDE_KM:
        warn(
            f"`satellite_altitude_km` is taken as {options.satellite_altitude_km:,.0f} km,"
            " far beyond the geostationary orbit"
        )
    origin = mast_origin(options, terrain)
    altitude_km = origin.altitude_m / 1000
    look = p619.look_angles(
        lon=options.lon,
        lat=options.lat,
        altitude_km=altitude_km,
        satellite_lon_deg=options.satellite_lon_deg,
        satellite_lat_deg=options.satellite_lat_deg,
        satellite_altitude_km=options.satellite_altitude_km,
    )
    ray, missing_tiles = satellite_clearance(origin, look, frequency_ghz)
    terrain.warn_of_doubts(missing_tiles)
    air = _SiteAir(options, origin)
    wet_refractivity = air.wet_refractivity()
    intensity_db = _scintillation_intensity_db(options, ray.elevation_deg, wet_refractivity)

    def budget_for(time_percent: float) -> LossBudget:
        vapour_g_m3 = air.vapour_density_g_m3(time_percent)
        terms = {
            "free_space_db": float(p619.free_space_loss_db(look.range_km, frequency_ghz)),
            "polarisation_db": float(options.polarisation_db),
            "beam_spreading_db": float(held_beam_spreading_db(look.elevation_deg, altitude_km)),
            "scintillation_db": float(p619.scintillation_loss_db(intensity_db, time_percent))
            + (options.ionospheric_scintillation_db or 0.0),
        }
        gas_db = _gas_db(
            origin, ray.elevation_deg, frequency_ghz, vapour_g_m3, air.ground_km, options.satellite_altitude_km
        )
        diffraction_db = _diffraction_db(origin, ray, frequency_ghz, time_percent)
        total_db = None
        if gas_db is not None and diffraction_db is not None:
            total_db = p619.single_entry_loss_db(**terms, gas_db=gas_db, diffraction_db=diffraction_db)
        return LossBudget(
            time_percent,
            total_db,
            gas_db=gas_db,
            diffraction_db=diffraction_db,
            vapour_density_g_m3=vapour_g_m3,
            **terms,
        )

    budgets = tuple(map(budget_for, options.time_percents))
    notes = [*air.source_notes(), *ray.notes, *_range_notes(ray, look.elevation_deg, origin.altitude_m, options)]
    if any(budget.total_db is None for budget in budgets):
        notes.append("P.619 gives no total: the satellite is too far below the horizon, or the antenna above 10 km.")
    return PathLoss(
        budgets,
        ray.status,
        float(look.range_km),
        ray.azimuth_deg,
        ray.elevation_deg,
        ray.obstacle,
        wet_refractivity,
        tuple(notes),
    )
