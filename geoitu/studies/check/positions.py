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
_HIDDEN_DB = float(p526.knife_edge_loss_db(0.0))


class Position(NamedTuple):
    """`track` holds the directions in which it is visible over a day. `open_margin_db` ignores all shielding."""

    check: PositionCheck
    track: f1249.Sighting
    open_margin_db: float


def _day_of_sightings(origin: Origin, longitudes_deg: Sequence[float], inclination_deg: float) -> f1249.Sighting:
    """A row for each position, and a column for each moment."""
    moments = 20 * max(int(inclination_deg * _MOMENTS_PER_DEG / 20), 6) if inclination_deg else 1
    lats_deg, offsets_deg = f1249.inclined_track_deg(inclination_deg, np.arange(moments) / moments)
    return f1249.sighting(
        np.array(longitudes_deg)[:, None] + offsets_deg,
        satellite_lat_deg=lats_deg,
        lon=origin.lon,
        lat=origin.lat,
        altitude_km=origin.altitude_m / 1000,
    )


def _least_loss(track: f1249.Sighting, shielding: Shielding) -> tuple[float, str | None, int]:
    """The loss at the least favourable moment, its cause, and that moment."""
    highest = int(track.highest_deg.argmax())
    moments = [highest, *(m for m in range(0, len(track.highest_deg), _MOMENTS_PER_RAY) if m != highest)]
    least: tuple[float, str | None, int] = (np.inf, None, highest)
    for moment in moments:
        loss_db, cause = shielding.loss_db(float(track.azimuth_deg[moment]), float(track.highest_deg[moment]))
        if loss_db < least[0]:
            least = loss_db, cause, moment
        if not loss_db:
            break
    return least


def _gas_credits_db(origin: Origin, beam: Beam, options: CheckOptions, elevations_deg: Array) -> Array:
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
    """With credit for gas and diffraction; or else only for the loss of what hides a position."""
    lons = [float(lon) for lon in longitudes_deg]
    seen = _day_of_sightings(origin, lons, options.inclination_deg)
    up = ~np.isnan(seen.highest_deg)
    levels, separations_deg = np.full(up.shape, -np.inf), beam.separation_deg(seen)
    levels[up] = beam.eirp_dbw_mhz(part_of(seen, up))

    # Each position at its highest, where gas and terrain give least
    risen = np.flatnonzero(up.any(axis=1))
    peaks = part_of(seen, (risen, np.nanargmax(seen.highest_deg[risen], axis=1)))
    gas_db = _gas_credits_db(origin, beam, options, peaks.highest_deg) if is_credited else np.zeros(len(risen))
    shielded = shielding.may_shield(peaks.azimuth_deg, peaks.highest_deg)

    positions = [Position(PositionCheck(lon), part_of(seen, (0, slice(0))), np.inf) for lon in lons]
    for peak, row in enumerate(risen):
        track, gas = part_of(seen, (row, up[row])), float(gas_db[peak])
        direction, loss_db, cause = (float(peaks.azimuth_deg[peak]), float(peaks.highest_deg[peak])), 0.0, None
        if shielded[peak]:
            loss_db, cause, moment = _least_loss(track, shielding)
            direction = float(track.azimuth_deg[moment]), float(track.highest_deg[moment])
        if not is_credited and loss_db < _HIDDEN_DB:
            loss_db, cause = 0.0, None
        level, limit = float(levels[row].max()), limit_dbw_mhz + gas + loss_db
        separation = float(separations_deg[row, up[row]].min())
        check = PositionCheck(lons[row], separation, level, gas, loss_db, limit, limit - level, *direction, cause)
        positions[row] = Position(check, track, limit_dbw_mhz + gas - level)
    return positions
