"""A transmitter toward each listed satellite position."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.itu import f1249, p526, p619
from geoitu.options.check import CheckOptions
from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import Shielding
from geoitu.studies.check.beam import Beam, part_of
from geoitu.studies.check.results import PositionCheck

# An inclined satellite is followed in steps of 0.02° for the beam, and of 0.1° for the terrain.
_MOMENTS_PER_DEG, _MOMENTS_PER_RAY = 320, 5
# The loss at grazing incidence. With less, the satellite is not hidden.
_HIDDEN_DB = float(p526.knife_edge_loss_db(0.0))


class Position(NamedTuple):
    """A satellite's check, the directions in which it is visible over a day, and its margin with no shielding."""

    check: PositionCheck
    track: f1249.Sighting
    open_margin_db: float


def _day_of_sightings(origin: Origin, longitudes_deg: Sequence[float], inclination_deg: float) -> f1249.Sighting:
    """Where each satellite appears over a day: a row for each position, and a column for each moment."""
    moments = 20 * max(int(inclination_deg * _MOMENTS_PER_DEG / 20), 6) if inclination_deg else 1
    lats_deg, offsets_deg = f1249.inclined_track_deg(inclination_deg, np.arange(moments) / moments)
    return f1249.sighting(
        np.array(longitudes_deg)[:, None] + offsets_deg,
        satellite_lat_deg=lats_deg,
        lon=origin.lon,
        lat=origin.lat,
        altitude_km=origin.altitude_m / 1000,
    )


class _Shield(NamedTuple):
    """The loss toward a satellite, what causes it, and the azimuth and elevation at which it was found."""

    loss_db: float
    cause: str | None
    ray_deg: tuple[float, float]


def _ray_deg(seen: f1249.Sighting, index: int) -> tuple[float, float]:
    return float(seen.azimuth_deg[index]), float(seen.highest_deg[index])


def _least_shield(track: f1249.Sighting, shielding: Shielding) -> _Shield:
    """The shielding at the moment of the day when it is least. The highest moment is the likeliest, so comes first."""
    highest = int(track.highest_deg.argmax())
    others = (moment for moment in range(0, len(track.highest_deg), _MOMENTS_PER_RAY) if moment != highest)
    least = _Shield(np.inf, None, _ray_deg(track, highest))
    for moment in (highest, *others):
        ray_deg = _ray_deg(track, moment)
        loss_db, cause = shielding.loss_db(*ray_deg)
        if loss_db < least.loss_db:
            least = _Shield(loss_db, cause, ray_deg)
        if not loss_db:
            break
    return least


def _gas_credits_db(origin: Origin, beam: Beam, options: CheckOptions, elevations_deg: Array) -> Array:
    """F.1249's credit for atmospheric gases at each elevation, from the loss of P.619 Annex C."""
    # Raising a ray to Annex C's range can only lessen the credit.
    losses_db = p619.gas_loss_db(
        np.maximum(elevations_deg, -2),
        frequency_ghz=beam.site.frequency_ghz,
        altitude_km=np.clip(origin.altitude_m / 1000, -0.5, 10),
        vapour_density_g_m3=options.vapour_density_g_m3,
        ground_km=max((origin.altitude_m - beam.site.antenna_height_m) / 1000, -0.5),
    )
    return np.asarray(f1249.gas_credit_db(losses_db))


def check_positions(
    origin: Origin,
    beam: Beam,
    shielding: Shielding,
    options: CheckOptions,
    longitudes_deg: Sequence[float],
    limit_dbw_mhz: float,
    *,
    is_credited: bool,
) -> list[Position]:
    """Check the beam's clear-sky e.i.r.p. density toward each satellite, at the worst moment of the day.

    If `is_credited`, gas and diffraction raise the limit. Otherwise only the loss of what hides a satellite does.
    """
    lons = [float(lon) for lon in longitudes_deg]
    seen = _day_of_sightings(origin, lons, options.inclination_deg)
    is_visible = ~np.isnan(seen.highest_deg)
    separations_deg = beam.separation_deg(seen)
    levels_dbw_mhz = np.full(is_visible.shape, -np.inf)
    levels_dbw_mhz[is_visible] = beam.eirp_dbw_mhz(part_of(seen, is_visible))

    # Each position that rises, at its highest, where gas and terrain give least
    risen = np.flatnonzero(is_visible.any(axis=1))
    peaks = part_of(seen, (risen, np.nanargmax(seen.highest_deg[risen], axis=1)))
    gas_db = _gas_credits_db(origin, beam, options, peaks.highest_deg) if is_credited else np.zeros(len(risen))
    may_be_shielded = shielding.may_shield(peaks.azimuth_deg, peaks.highest_deg)

    no_track = part_of(seen, (0, slice(0)))
    positions = [Position(PositionCheck(lon), no_track, np.inf) for lon in lons]
    for peak, row in enumerate(risen):
        track = part_of(seen, (row, is_visible[row]))
        shield = _least_shield(track, shielding) if may_be_shielded[peak] else _Shield(0.0, None, _ray_deg(peaks, peak))
        if not is_credited and shield.loss_db < _HIDDEN_DB:
            shield = _Shield(0.0, None, shield.ray_deg)
        level_dbw_mhz = float(levels_dbw_mhz[row].max())
        unshielded_limit_dbw_mhz = limit_dbw_mhz + float(gas_db[peak])
        credited_limit_dbw_mhz = unshielded_limit_dbw_mhz + shield.loss_db
        check = PositionCheck(
            satellite_lon_deg=lons[row],
            separation_deg=float(separations_deg[row, is_visible[row]].min()),
            eirp_density_dbw_mhz=level_dbw_mhz,
            gas_credit_db=float(gas_db[peak]),
            diffraction_credit_db=shield.loss_db,
            limit_dbw_mhz=credited_limit_dbw_mhz,
            margin_db=credited_limit_dbw_mhz - level_dbw_mhz,
            azimuth_deg=shield.ray_deg[0],
            elevation_deg=shield.ray_deg[1],
            shielded_by=shield.cause,
        )
        positions[row] = Position(check, track, open_margin_db=unshielded_limit_dbw_mhz - level_dbw_mhz)
    return positions
