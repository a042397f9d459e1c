"""P.452 on one profile."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, within
from geoitu._physics import COASTAL, INLAND, SEA
from geoitu.errors import InputError
from geoitu.itu import p526
from geoitu.itu.p452 import formulas


@dataclass(frozen=True)
class BasicLoss:
    """`loss_db` is L_b, which is not exceeded for the percentage of time. The others lead to it.

    A pair holds the transmitter's value, then the receiver's.
    """

    loss_db: float
    # L_bfsg, L_b0p and L_b0β
    free_space_db: float
    line_of_sight_db: float
    line_of_sight_beta0_db: float
    # L_dsph, L_d50 and L_dp, which add to the line of sight's loss
    sphere_db: float
    median_diffraction_db: float
    diffraction_db: float
    # L_bs and L_ba, which stand in its place
    troposcatter_db: float
    ducting_db: float
    is_transhorizon: bool
    distance_km: float
    radius_km: float
    beta0_percent: float
    sea_fraction: float
    longest_land_km: float
    longest_inland_km: float
    angular_distance_mrad: float
    roughness_m: float
    altitudes_m: tuple[float, float]
    horizons_mrad: tuple[float, float]
    horizons_km: tuple[float, float]
    smooth_surface_m: tuple[float, float]
    effective_heights_m: tuple[float, float]


class _Horizons(NamedTuple):
    is_transhorizon: bool
    angles_mrad: tuple[float, float]
    points: tuple[int, int]
    # S_tim - S_tr
    shadow_m_km: float


def _horizons(d_km: Array, h_m: Array, ends_m: tuple[float, float], radius_km: float) -> _Horizons:
    """Attachment 2, equations 150 to 158."""
    length_km, ahead_km, inner_m = d_km[-1], d_km[1:-1], h_m[1:-1]

    def elevation_mrad(rise_m: Array, far_km: Array) -> Array:
        return np.asarray(1000 * np.arctan(rise_m / (1000 * far_km) - far_km / (2 * radius_km)))

    above_m = (
        inner_m + p526.bulge_m(ahead_km, length_km - ahead_km, radius_km) - np.interp(ahead_km, d_km[[0, -1]], ends_m)
    )
    shadow_m_km = float((above_m / ahead_km).max())
    if shadow_m_km > 0:
        out, back = (
            elevation_mrad(inner_m - ends_m[0], ahead_km),
            elevation_mrad(inner_m - ends_m[1], length_km - ahead_km),
        )
        points = int(out.argmax()) + 1, len(back) - int(back[::-1].argmax())
        return _Horizons(True, (float(out.max()), float(back.max())), points, shadow_m_km)
    nu = np.asarray(p526.knife_edge_nu(above_m, ahead_km, length_km - ahead_km, 1.0))
    out, back = elevation_mrad(np.array([1, -1]) * (ends_m[1] - ends_m[0]), length_km)
    point = len(nu) - int(nu[::-1].argmax())
    return _Horizons(False, (float(out), float(back)), (point, point), shadow_m_km)


def _longest_km(owned_km: Array, is_in: Array) -> float:
    """The longest unbroken run of points that are `is_in`, each standing for its `owned_km` of the path."""
    run_numbers = np.cumsum(~is_in)
    return float(np.bincount(run_numbers, np.where(is_in, owned_km, 0.0)).max())


def _coast_km(owned_km: Array, is_sea: Array) -> float:
    return float(owned_km[: is_sea.argmax()].sum()) if is_sea.any() else math.inf


def basic_loss(
    distances_km: ArrayLike,
    ground_m: ArrayLike,
    *,
    frequency_ghz: float,
    percent: float,
    tx_height_m: float,
    rx_height_m: float,
    lat: float,
    delta_n: float,
    n0: float,
    clutter_m: ArrayLike = 0.0,
    zones: ArrayLike = INLAND,
    tx_gain_dbi: float = 0.0,
    rx_gain_dbi: float = 0.0,
    polarisation: Literal["h", "v"] = "v",
    tx_coast_km: float | None = None,
    rx_coast_km: float | None = None,
    pressure_hpa: float = 1013.0,
    temperature_c: float = 15.0,
) -> BasicLoss:
    """The basic transmission loss from a transmitter to a receiver (P.452-18 §4, equation 64). It is not reciprocal.

    Parameters
    ----------
    distances_km : km
        Of three or more points from the transmitter. They rise from 0.
    frequency_ghz : GHz
        The frequency of the signal, from 0.1 to 50.
    percent : %
        The share of an average year for which the loss is not exceeded, from 0.001 to 50.
    tx_height_m : m
        Of the transmitting antenna, above the first point.
    rx_height_m : m
        Of the receiving antenna, above the last point.
    lat : degrees north
        The latitude of the path's centre.
    delta_n : N-units/km
        The fall of refractivity over the lowest kilometre, at the path's centre.
    n0 : N-units
        The refractivity at sea level, at the path's centre.
    clutter_m : m
        The height of trees or buildings above the ground: one for each point, or one for all. It is ignored within 50 m
        of an antenna.
    zones
        The climatic zone of each point, or one for all: `COASTAL` (1), `INLAND` (2) or `SEA` (3).
    tx_gain_dbi, rx_gain_dbi : dBi
        Of that antenna, toward its horizon along the path. It enters troposcatter's coupling loss alone.
    tx_coast_km, rx_coast_km : km
        Over land from that antenna to the coast, along the path. By default, from `zones`.
    pressure_hpa : hPa
        The pressure of the dry air.
    temperature_c : °C
        The temperature of the air.
    """
    d_km, h_m = p526.checked_profile(distances_km, ground_m, least_points=3)
    within("frequency_ghz", frequency_ghz, 0.1, formulas.HIGHEST_GHZ)
    within("percent", percent, 0.001, 50)
    within("height_m", (tx_height_m, rx_height_m), 0)
    for name, value, *limits in (("lat", lat, -90, 90), ("delta_n", delta_n, 0, 150), ("n0", n0, 200, 500)):
        within(name, value, *limits)
    clutter, codes = within("clutter_m", clutter_m, 0, 1000), np.asarray(zones)
    if {clutter.shape, codes.shape} - {(), d_km.shape} or not np.isin(codes, (COASTAL, INLAND, SEA)).all():
        raise InputError("clutter_m and zones take one value or one for each point, and a zone is 1, 2 or 3")

    length_km, radius_km = float(d_km[-1]), formulas.median_radius_km(delta_n)
    codes = np.broadcast_to(codes, d_km.shape)
    owned_km = np.diff(np.concatenate([[0], (d_km[1:] + d_km[:-1]) / 2, [length_km]]))
    sea = min(float(owned_km[codes == SEA].sum()) / length_km, 1.0)
    land_km = _longest_km(owned_km, codes != SEA), _longest_km(owned_km, codes == INLAND)
    climate = formulas.ducting_climate(lat, *land_km)
    share = formulas.duct_share(percent, climate[0])
    air = pressure_hpa, temperature_c
    gas_db_km, dry_db_km = (float(formulas.gas_db_km(frequency_ghz, rho, *air)) for rho in (7.5 + 2.5 * sea, 3.0))

    ends_m = float(h_m[0] + tx_height_m), float(h_m[-1] + rx_height_m)
    seen = _horizons(d_km, h_m, ends_m, radius_km)
    horizons_km = float(d_km[seen.points[0]]), length_km - float(d_km[seen.points[1]])
    angle_mrad = 1000 * length_km / radius_km + sum(seen.angles_mrad)

    slant_km = math.hypot(length_km, (ends_m[0] - ends_m[1]) / 1000)
    free_db = float(formulas.free_space_db(slant_km, frequency_ghz)) + gas_db_km * slant_km
    focusing_db = float(formulas.focusing_db_per_decade(sum(horizons_km)))
    sight_db = free_db + focusing_db * math.log10(percent / 50), free_db + focusing_db * math.log10(climate[0] / 50)

    is_cleared = (d_km < formulas.CLEARING_KM) | (d_km > length_km - formulas.CLEARING_KM)
    median, ducted = (
        p526.delta_bullington(
            *(d_km, h_m, tx_height_m, rx_height_m, frequency_ghz),
            radius_km=radius,
            polarisation=polarisation,
            sea_fraction=sea,
            clutter_m=np.where(is_cleared, 0, clutter),
        )
        for radius in (radius_km, formulas.DUCT_RADIUS_KM)
    )
    diffraction_db = formulas.diffraction_db(median.loss_db, ducted.loss_db, percent, share)

    scatter_db = float(formulas.troposcatter_db(length_km, angle_mrad, frequency_ghz, n0)) + dry_db_km * length_km
    scatter_db += formulas.troposcatter_time_db(percent) + float(formulas.coupling_db(tx_gain_dbi + rx_gain_dbi))

    sum1, sum2 = (np.sum(part) for part in p526.surface_sums(d_km[:-1], h_m[:-1], d_km[1:], h_m[1:]))
    surface_m = p526.smooth_surface_m((sum1, sum2), length_km, 0.0, (0.0, 0.0), (h_m[0], h_m[-1]))  # (168)
    heights_m = float(ends_m[0] - surface_m[0]), float(ends_m[1] - surface_m[1])
    rough_m = float((h_m - np.interp(d_km, d_km[[0, -1]], surface_m))[min(seen.points) : max(seen.points) + 1].max())
    log_beta = formulas.log_duct_percent(
        length_km, length_km - sum(horizons_km), heights_m, rough_m, radius_km, climate
    )
    coasts_km = (
        _coast_km(owned_km, codes == SEA) if tx_coast_km is None else tx_coast_km,
        _coast_km(owned_km[::-1], codes[::-1] == SEA) if rx_coast_km is None else rx_coast_km,
    )
    root = frequency_ghz ** (1 / 3)
    duct_db = float(formulas.duct_entry_db(sum(horizons_km), frequency_ghz)) + gas_db_km * length_km
    duct_db += formulas.duct_db_mrad(radius_km, root) * 1000 * length_km / radius_km
    for end in range(2):
        duct_db += formulas.duct_end_db(seen.angles_mrad[end], horizons_km[end], radius_km, root)
        duct_db += formulas.coast_db(coasts_km[end], horizons_km[end], ends_m[end], sea)
    duct_db += formulas.duct_time_db(
        length_km, math.log10(percent) - log_beta, formulas.duct_exponent(length_km, log_beta)
    )

    beyond_db = formulas.beyond_sight_db(
        sight_db[0], sight_db[0] + diffraction_db, duct_db, formulas.near_share(length_km)
    )
    within_db = formulas.in_sight_db(sight_db, free_db + median.loss_db, (1 - sea) * diffraction_db, share)
    other_db = beyond_db + formulas.clear_share(seen.shadow_m_km) * (within_db - beyond_db)  # (63)
    return BasicLoss(
        loss_db=formulas.total_db(scatter_db, other_db),
        free_space_db=free_db,
        line_of_sight_db=sight_db[0],
        line_of_sight_beta0_db=sight_db[1],
        sphere_db=median.sphere_db,
        median_diffraction_db=median.loss_db,
        diffraction_db=diffraction_db,
        troposcatter_db=scatter_db,
        ducting_db=duct_db,
        is_transhorizon=seen.is_transhorizon,
        distance_km=length_km,
        radius_km=radius_km,
        beta0_percent=climate[0],
        sea_fraction=sea,
        longest_land_km=land_km[0],
        longest_inland_km=land_km[1],
        angular_distance_mrad=angle_mrad,
        roughness_m=rough_m,
        altitudes_m=ends_m,
        horizons_mrad=seen.angles_mrad,
        horizons_km=horizons_km,
        smooth_surface_m=(median.surface1_m, median.surface2_m),
        effective_heights_m=heights_m,
    )
