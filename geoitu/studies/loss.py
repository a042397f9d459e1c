"""The itemised loss from a site to a satellite (P.619 equation 14)."""

from dataclasses import dataclass

import numpy as np

from geoitu.errors import InputError, warn
from geoitu.itu import p619, p676, p835
from geoitu.itu.p619 import LOWEST_SCINTILLATION_DEG, LOWEST_SCINTILLATION_GHZ, held_beam_spreading_db
from geoitu.options.rays import LossOptions
from geoitu.options.record import takes
from geoitu.propagation import climate_maps
from geoitu.propagation.ground import mast_origin
from geoitu.propagation.rays import Origin, Status
from geoitu.studies.calls import OverTerrain
from geoitu.studies.clearance import Clearance, Obstacle, satellite_clearance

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


def _range_notes(
    ray: Clearance, true_deg: float, altitude_m: float, frequency_ghz: float, ionosphere: bool
) -> list[str]:
    cases = {
        "Unknown ground may block the ray and earns no loss, so the total is the least it can be.": ray.status
        == "unassessed",
        "Gas is taken as 0 under 1 GHz, as P.619 §2.3 allows.": frequency_ghz < p676.LOWEST_GHZ,
        "Beam spreading is negligible above 10°, where equation 10 ends, and is taken as 0.": true_deg > 10,
        "Beam spreading is held at its value for -1° and 5 km, where equation 10 ends.": true_deg < -1
        or altitude_m > 5000,
        "Tropospheric scintillation is negligible under 4 GHz, and is taken as 0.": frequency_ghz
        < LOWEST_SCINTILLATION_GHZ,
        "Scintillation is out of its range under 4°. Its value at 4° is used, which understates it.": (
            ray.elevation_deg < LOWEST_SCINTILLATION_DEG and frequency_ghz >= LOWEST_SCINTILLATION_GHZ
        ),
        "Ionospheric scintillation can matter under 10 GHz, and none was given.": frequency_ghz < 10 and not ionosphere,
    }
    return [note for note, applies in cases.items() if applies]


def _reference_air(ground_km: float) -> tuple[float, float]:
    """The vapour density and wet refractivity of P.835's atmosphere at this height."""
    temperature_k, _, vapour_g_m3 = p835.reference_atmosphere(max(ground_km, 0.0))
    wet = p835.wet_refractivity(p676.vapour_pressure_hpa(vapour_g_m3, temperature_k), temperature_k)
    return round(float(vapour_g_m3), 2), round(float(wet), 1)


def _source_note(what: str, given: float | None, default: float, from_maps: bool, maps: str) -> str:
    if given is not None:
        return f"{what}: {given:g}, as given."
    return (
        f"{what}: from the map of {maps}."
        if from_maps
        else f"{what}: the default of {default:g}, by P.835 at this altitude."
    )


class _Call(LossOptions, OverTerrain):
    pass


@takes(_Call)
def path_loss(call: _Call) -> PathLoss:
    """The clear-air loss between isotropic antennas, with the obstacle taken from the terrain."""
    frequency_ghz, wet_refractivity = call.frequency_ghz, call.wet_refractivity
    if call.satellite_altitude_km > _DOUBTFUL_ALTITUDE_KM:
        warn(
            f"`satellite_altitude_km` is taken as {call.satellite_altitude_km:,.0f} km,"
            " far beyond the geostationary orbit"
        )
    origin = mast_origin(call, call.terrain)
    altitude_km, ground_km = origin.altitude_m / 1000, max((origin.altitude_m - call.height_m) / 1000, -0.5)
    orbit = {"satellite_lon_deg": call.satellite_lon_deg, "satellite_lat_deg": call.satellite_lat_deg}
    look = p619.look_angles(
        lon=call.lon, lat=call.lat, altitude_km=altitude_km, satellite_altitude_km=call.satellite_altitude_km, **orbit
    )
    ray, tiles = satellite_clearance(origin, look, frequency_ghz)
    call.terrain.warn_of_doubts(tiles)

    maps = call.climate and climate_maps.has_maps()
    default_g_m3, default_wet = _reference_air(ground_km)
    notes = [
        _source_note(
            "Vapour density (g/m³)",
            call.vapour_density_g_m3,
            default_g_m3,
            maps,
            "P.836, held under 1 %",
        ),
        _source_note("Wet refractivity (N)", wet_refractivity, default_wet, maps, "P.453"),
        *ray.notes,
        *_range_notes(
            ray, look.elevation_deg, origin.altitude_m, frequency_ghz, call.ionospheric_scintillation_db is not None
        ),
    ]
    if call.satellite_altitude_km < _SPACE_KM:
        notes.append(
            f"The satellite is under {_SPACE_KM:g} km, but its ray is bent and diffracted as one to space"
            " (Annex B, equation 12). Near the horizon that overstates its elevation and its clearance."
        )
    if wet_refractivity is None:
        wet_refractivity = climate_maps.wet_refractivity(origin.lon, call.lat) if maps else default_wet
    intensity_db = 0.0
    if frequency_ghz >= LOWEST_SCINTILLATION_GHZ:
        diameter_m = 0.0 if call.gain_dbi is None else p619.effective_diameter_m(call.gain_dbi, frequency_ghz)
        held_deg = max(ray.elevation_deg, LOWEST_SCINTILLATION_DEG)
        intensity_db = p619.scintillation_intensity_db(frequency_ghz, held_deg, wet_refractivity, diameter_m)

    budgets = []
    for time_percent in call.time_percents:
        vapour_g_m3 = default_g_m3 if call.vapour_density_g_m3 is None else call.vapour_density_g_m3
        if call.vapour_density_g_m3 is None and maps:
            vapour_g_m3 = min(climate_maps.vapour_density_g_m3(origin.lon, call.lat, ground_km, time_percent), 40)
        terms = {
            "free_space_db": float(p619.free_space_loss_db(look.range_km, frequency_ghz)),
            "polarisation_db": float(call.polarisation_db),
            "beam_spreading_db": float(held_beam_spreading_db(look.elevation_deg, altitude_km)),
            "scintillation_db": float(p619.scintillation_loss_db(intensity_db, time_percent))
            + (call.ionospheric_scintillation_db or 0.0),
        }
        gas_db = _gas_db(origin, ray.elevation_deg, frequency_ghz, vapour_g_m3, ground_km, call.satellite_altitude_km)
        diffraction_db, total_db = _diffraction_db(origin, ray, frequency_ghz, time_percent), None
        if gas_db is not None and diffraction_db is not None:
            total_db = p619.single_entry_loss_db(**terms, gas_db=gas_db, diffraction_db=diffraction_db)
        budgets.append(
            LossBudget(
                time_percent,
                total_db,
                gas_db=gas_db,
                diffraction_db=diffraction_db,
                vapour_density_g_m3=vapour_g_m3,
                **terms,
            )
        )
    if any(budget.total_db is None for budget in budgets):
        notes.append("P.619 gives no total: the satellite is too far below the horizon, or the antenna above 10 km.")
    place = float(look.range_km), ray.azimuth_deg, ray.elevation_deg
    return PathLoss(tuple(budgets), ray.status, *place, ray.obstacle, wet_refractivity, tuple(notes))
