"""Diffraction: ITU-R P.526, with the smooth sphere and delta-Bullington as P.452-18 §4.2 states them.

Distances are in km and heights in m. The functions that `__all__` leaves out take plain numbers,
so that the compiled kernels run the same formulas as the public functions.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers, within
from geoitu._jit import formula
from geoitu.errors import InputError

__all__ = [
    "DeltaBullington",
    "delta_bullington",
    "finite_screen_loss_db",
    "knife_edge_loss_db",
    "knife_edge_nu",
    "smooth_sphere_loss_db",
]

LOSSLESS_NU = -0.78
# Relative permittivity, and conductivity in S/m
_LAND, _SEA = (22.0, 0.003), (80.0, 5.0)
# The sphere's formulas divide by an antenna's height.
_LEAST_HEIGHT_M = 1e-3


class DeltaBullington(NamedTuple):
    """The loss, the three terms that make it, and the smooth surface's height at each end."""

    loss_db: float
    bullington_db: float
    smooth_bullington_db: float
    sphere_db: float
    surface1_m: float
    surface2_m: float


@formula
def _wavelength_m(frequency_ghz: Numbers) -> Numbers:
    return 0.2998 / frequency_ghz


@formula
def bulge_m(d1_km: Numbers, d2_km: Numbers, radius_km: Numbers) -> Numbers:
    return 500.0 * d1_km * d2_km / radius_km


@formula
def knife_edge_nu(height_m: Numbers, d1_km: Numbers, d2_km: Numbers, frequency_ghz: Numbers) -> Numbers:
    """The diffraction parameter of an edge `height_m` above the ray (P.526 §4.1, equation 26)."""
    return height_m * np.sqrt(0.002 / _wavelength_m(frequency_ghz) * (1.0 / d1_km + 1.0 / d2_km))


def fresnel_radius_m(d1_km: Numbers, d2_km: Numbers, frequency_ghz: Numbers) -> Numbers:
    """Of the first zone (P.526 §2.1, equation 2)."""
    return np.sqrt(1000 * _wavelength_m(frequency_ghz) * np.maximum(d1_km * d2_km, 0) / (d1_km + d2_km))


@formula
def knife_edge_loss_db(nu: Numbers) -> Numbers:
    """J(ν) of one knife edge, 0 where ν ≤ -0.78 (P.526 §4.1, equation 31)."""
    x = np.maximum(nu, LOSSLESS_NU) - 0.1
    # A product, since an `if` would not take arrays, and np.where would allocate inside a kernel
    return (6.9 + 20.0 * np.log10(np.sqrt(x * x + 1.0) + x)) * (nu > LOSSLESS_NU)


def finite_screen_loss_db(nu_top: Numbers, nu_left: Numbers, nu_right: Numbers, *, mean: bool = False) -> Numbers:
    """J_min behind a screen of finite width, or J_av with `mean` (P.526 §5.1).

    Each ν is positive as far as the screen reaches past the ray on that side. The result goes
    slightly negative when an edge is clear of the ray.

    Parameters
    ----------
    mean
        True for the average loss J_av, and false for the least, J_min.
    """
    scale = 10.0 if mean else 20.0
    return -scale * np.log10(sum(10 ** (-knife_edge_loss_db(nu) / scale) for nu in (nu_top, nu_left, nu_right)))


@formula
def crossing_nu(angle1_m_km: float, angle2_m_km: float, d_km: float, frequency_ghz: float) -> float:
    """ν where the two horizon rays cross, from the angle of each to the direct ray."""
    return math.sqrt(0.002 * d_km * max(angle1_m_km * angle2_m_km, 0.0) / _wavelength_m(frequency_ghz))


@formula
def bullington_loss_db(nu: float, d_km: float) -> float:
    if nu <= LOSSLESS_NU:
        return 0.0
    edge_db: float = knife_edge_loss_db(nu)
    return edge_db + (1.0 - math.exp(-edge_db / 6.0)) * (10.0 + 0.02 * d_km)


@formula
def _height_gain_db(b: float, k: float) -> float:
    if b > 2.0:
        gain_db = 17.6 * math.sqrt(b - 1.1) - 5.0 * math.log10(b - 1.1) - 8.0
    else:
        gain_db = 20.0 * math.log10(b + 0.1 * b**3)
    return max(gain_db, 2.0 + 20.0 * math.log10(k))


@formula
def _first_term_db(
    d_km: float,
    h1_m: float,
    h2_m: float,
    radius_km: float,
    frequency_ghz: float,
    vertical: bool,
    ground: tuple[float, float],
) -> float:
    permittivity, loss_term = ground[0], (18.0 * ground[1] / frequency_ghz) ** 2
    root_a, root_f = np.cbrt(radius_km), np.cbrt(frequency_ghz)
    k = 0.036 / (root_a * root_f * math.sqrt(math.sqrt((permittivity - 1.0) ** 2 + loss_term)))
    if vertical:
        k *= math.sqrt(permittivity**2 + loss_term)
    beta = (1.0 + 1.6 * k**2 + 0.67 * k**4) / (1.0 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * root_f / root_a**2 * d_km
    if x >= 1.6:
        distance_db = 11.0 + 10.0 * math.log10(x) - 17.6 * x
    else:
        distance_db = -20.0 * math.log10(x) - 5.6488 * x**1.425
    per_m = 0.9575 * beta**2 * root_f**2 / root_a
    return float(-distance_db - _height_gain_db(per_m * h1_m, k) - _height_gain_db(per_m * h2_m, k))


@formula
def _horizon_km(height_m: float, radius_km: float) -> float:
    return math.sqrt(0.002 * radius_km * height_m)


@formula
def _least_clearance(d_km: float, h1_m: float, h2_m: float, radius_km: float) -> tuple[float, float]:
    """Where a line-of-sight ray clears the sphere by the fewest Fresnel radii, and by how many metres."""
    c = (h1_m - h2_m) / (h1_m + h2_m)
    m = 250.0 * d_km**2 / (radius_km * (h1_m + h2_m))
    angle = math.acos(min(max(1.5 * c * math.sqrt(3.0 * m / (m + 1.0) ** 3), -1.0), 1.0))
    u = 2.0 * math.sqrt((m + 1.0) / (3.0 * m)) * math.cos(math.pi / 3.0 + angle / 3.0)
    d1_km = d_km * min(max((1.0 + u) / 2.0, 1e-9), 1.0 - 1e-9)
    d2_km = d_km - d1_km
    return d1_km, (h1_m * d2_km + h2_m * d1_km) / d_km - bulge_m(d1_km, d2_km, radius_km)


@formula
def _needed_m(d1_km: float, d_km: float, frequency_ghz: float) -> float:
    """The clearance at which the sphere costs nothing."""
    return 17.456 * math.sqrt(d1_km * (d_km - d1_km) * _wavelength_m(frequency_ghz) / d_km)


@formula
def sphere_terms(
    d_km: float,
    h1_m: float,
    h2_m: float,
    radius_km: float,
    frequency_ghz: float,
    vertical: bool,
    sea_fraction: float,
) -> tuple[float, float]:
    """The smooth sphere's loss, and its Bullington ν in closed form."""
    h1_m, h2_m = max(h1_m, _LEAST_HEIGHT_M), max(h2_m, _LEAST_HEIGHT_M)
    horizon1_km, horizon2_km = _horizon_km(h1_m, radius_km), _horizon_km(h2_m, radius_km)
    share = 1.0
    if d_km >= horizon1_km + horizon2_km:
        tilt = (h2_m - h1_m) / d_km
        angle1 = 500.0 * (d_km - 2.0 * horizon1_km) / radius_km - tilt
        angle2 = 500.0 * (d_km - 2.0 * horizon2_km) / radius_km + tilt
        nu = crossing_nu(angle1, angle2, d_km, frequency_ghz)
    elif min(h1_m, h2_m) - bulge_m(d_km / 2, d_km / 2, radius_km) > _needed_m(d_km / 2, d_km, frequency_ghz):
        return 0.0, LOSSLESS_NU  # clear wherever the least clearance lies
    else:
        d1_km, clearance_m = _least_clearance(d_km, h1_m, h2_m, radius_km)
        nu = knife_edge_nu(-clearance_m, d1_km, d_km - d1_km, frequency_ghz)
        needed_m = _needed_m(d1_km, d_km, frequency_ghz)
        if clearance_m > needed_m:
            return 0.0, nu
        share = 1.0 - clearance_m / needed_m
        radius_km = 500.0 * (d_km / (math.sqrt(h1_m) + math.sqrt(h2_m))) ** 2
    loss_db = _first_term_db(d_km, h1_m, h2_m, radius_km, frequency_ghz, vertical, _LAND)
    if sea_fraction > 0.0:
        sea_db = _first_term_db(d_km, h1_m, h2_m, radius_km, frequency_ghz, vertical, _SEA)
        loss_db += sea_fraction * (sea_db - loss_db)
    return share * max(loss_db, 0.0), nu


@formula
def surface_sums(d0_km: Numbers, h0_m: Numbers, d1_km: Numbers, h1_m: Numbers) -> tuple[Numbers, Numbers]:
    """What one stretch of a profile adds to the two sums of the least-squares surface."""
    step_km = d1_km - d0_km
    return step_km * (h1_m + h0_m), step_km * (h1_m * (2.0 * d1_km + d0_km) + h0_m * (d1_km + 2.0 * d0_km))


@formula
def smooth_surface_m(
    sums: tuple[float, float],
    d_km: float,
    obstruction_m: float,
    angles_m_km: tuple[float, float],
    ground_m: tuple[float, float],
) -> tuple[float, float]:
    """The least-squares surface at both ends, lowered under an obstruction and never above the ground."""
    end1_m, end2_m = (2.0 * sums[0] * d_km - sums[1]) / d_km**2, (sums[1] - sums[0] * d_km) / d_km**2
    both = angles_m_km[0] + angles_m_km[1]
    if obstruction_m > 0.0 and both > 0.0:
        end1_m -= obstruction_m * angles_m_km[0] / both
        end2_m -= obstruction_m * angles_m_km[1] / both
    return min(end1_m, ground_m[0]), min(end2_m, ground_m[1])


@formula
def combined_db(bullington_db: float, sphere_db: float, smooth_bullington_db: float) -> float:
    return bullington_db + max(sphere_db - smooth_bullington_db, 0.0)


def _is_vertical(polarisation: str) -> bool:
    if polarisation not in ("h", "v"):
        raise InputError(f"polarisation must be 'h' or 'v', not {polarisation!r}")
    return polarisation == "v"


def smooth_sphere_loss_db(
    distance_km: ArrayLike,
    height1_m: ArrayLike,
    height2_m: ArrayLike,
    frequency_ghz: ArrayLike,
    *,
    radius_km: float,
    polarisation: Literal["h", "v"] = "v",
    sea_fraction: float = 0.0,
) -> Numbers:
    """Diffraction over a smooth Earth of effective radius `radius_km` (P.526 §3.1.1 and §3.2)."""
    loss_db, _ = np.vectorize(sphere_terms, otypes=[float, float])(
        within("distance_km", distance_km, 1e-6),
        within("height1_m", height1_m, 0),
        within("height2_m", height2_m, 0),
        within("radius_km", radius_km, 1),
        within("frequency_ghz", frequency_ghz, 0.01),
        _is_vertical(polarisation),
        within("sea_fraction", sea_fraction, 0, 1),
    )
    return loss_db[()]


def _above_ray_m(d_km: Array, heights_m: Array, ends_m: tuple[float, float]) -> Numbers:
    return (heights_m - np.interp(d_km, d_km[[0, -1]], ends_m))[1:-1]


def _profile_bullington_db(
    d_km: Array, heights_m: Array, ends_m: tuple[float, float], radius_km: float, frequency_ghz: float
) -> float:
    if len(d_km) == 2:
        return 0.0
    d1_km, d2_km = d_km[1:-1], d_km[-1] - d_km[1:-1]
    above_m = _above_ray_m(d_km, heights_m, ends_m) + bulge_m(d1_km, d2_km, radius_km)
    if above_m.max() < 0:
        nu = knife_edge_nu(above_m, d1_km, d2_km, frequency_ghz).max()
    else:
        nu = crossing_nu((above_m / d1_km).max(), (above_m / d2_km).max(), d_km[-1], frequency_ghz)
    return float(bullington_loss_db(nu, d_km[-1]))


def checked_profile(distances_km: ArrayLike, ground_m: ArrayLike, least_points: int = 2) -> tuple[Array, Array]:
    d_km, h_m = within("distances_km", distances_km, 0), within("ground_m", ground_m, -12_000, 12_000)
    if d_km.ndim != 1 or d_km.shape != h_m.shape or len(d_km) < least_points or d_km[0] or (np.diff(d_km) <= 0).any():
        raise InputError(f"a profile needs {least_points} or more distances that rise from 0, each with a height")
    return d_km, h_m


def delta_bullington(
    distances_km: ArrayLike,
    ground_m: ArrayLike,
    height1_m: float,
    height2_m: float,
    frequency_ghz: float,
    *,
    radius_km: float,
    polarisation: Literal["h", "v"] = "v",
    sea_fraction: float = 0.0,
    clutter_m: ArrayLike = 0.0,
) -> DeltaBullington:
    """Diffraction over a terrain profile (P.526 §4.5). Clutter leaves the smooth surface where it is."""
    d_km, h_m = checked_profile(distances_km, ground_m)
    within("height_m", (height1_m, height2_m), 0)
    ends_m = (h_m[0] + height1_m, h_m[-1] + height2_m)

    sum1, sum2 = surface_sums(d_km[:-1], h_m[:-1], d_km[1:], h_m[1:])
    above_m, inner_km = _above_ray_m(d_km, h_m, ends_m), d_km[1:-1]
    angles = ((above_m / inner_km).max(initial=0), (above_m / (d_km[-1] - inner_km)).max(initial=0))
    surface_m = smooth_surface_m((sum1.sum(), sum2.sum()), d_km[-1], above_m.max(initial=0), angles, (h_m[0], h_m[-1]))
    smooth_m = (ends_m[0] - surface_m[0], ends_m[1] - surface_m[1])

    sphere_db = smooth_sphere_loss_db(
        d_km[-1],
        *smooth_m,
        frequency_ghz,
        radius_km=radius_km,
        polarisation=polarisation,
        sea_fraction=sea_fraction,
    )
    real_db = _profile_bullington_db(d_km, h_m + within("clutter_m", clutter_m, 0), ends_m, radius_km, frequency_ghz)
    smooth_db = _profile_bullington_db(d_km, np.zeros_like(h_m), smooth_m, radius_km, frequency_ghz)
    terms = (combined_db(real_db, sphere_db, smooth_db), real_db, smooth_db, sphere_db, *surface_m)
    return DeltaBullington(*map(float, terms))
