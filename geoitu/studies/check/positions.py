"""A transmitter toward each listed satellite position."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.itu import f1249, p619
from geoitu.studies._rays import Origin
from geoitu.studies.check.beam import Beam
from geoitu.studies.check.options import CheckOptions
from geoitu.studies.check.results import PositionCheck
from geoitu.studies.check.shielding import TERRAIN, Shielding

# An inclined satellite is followed in steps of 0.02° for the beam, and of 0.1° for the terrain.
_MOMENTS_PER_DEG, _MOMENTS_PER_RAY = 320, 5


class Position(NamedTuple):
    """`track` holds the directions in which it is visible over a day. `open_margin_db` ignores all shielding."""

    check: PositionCheck
    track: f1249.Sighting
    open_margin_db: float


def _tracks(origin: Origin, longitudes_deg: Sequence[float], inclination_deg: float) -> list[f1249.Sighting]:
    moments = 20 * max(int(inclination_deg * _MOMENTS_PER_DEG / 20), 6) if inclination_deg else 1
    lats_deg, offsets_deg = f1249.inclined_track_deg(inclination_deg, np.arange(moments) / moments)
    seen = f1249.sighting(
        np.array(longitudes_deg)[:, None] + offsets_deg,
        satellite_lat_deg=lats_deg,
        lon=origin.lon,
        lat=origin.lat,
        altitude_km=origin.altitude_m / 1000,
    )
    return [f1249.Sighting(*(part[~np.isnan(row[2])] for part in row)) for row in zip(*seen, strict=True)]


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


def levels_dbw_mhz(beam: Beam, track: f1249.Sighting, turn_deg: float | Array = 0.0) -> Array:
    return np.asarray(beam.eirp_dbw_mhz(track.azimuth_deg - turn_deg, track.nearest_deg(beam.elevation_deg)))


def _gas_credit_db(origin: Origin, beam: Beam, options: CheckOptions, elevation_deg: float) -> float:
    # Raising a ray to Annex C's range can only lessen the credit.
    loss_db = p619.gas_loss_db(
        max(elevation_deg, -2),
        frequency_ghz=beam.site.frequency_ghz,
        altitude_km=np.clip(origin.altitude_m / 1000, -0.5, 10),
        vapour_density_g_m3=options.vapour_density_g_m3,
        ground_km=max((origin.altitude_m - beam.site.antenna_height_m) / 1000, -0.5),
    )
    return float(f1249.gas_credit_db(loss_db))


def check_positions(
    origin: Origin, beam: Beam, shielding: Shielding, options: CheckOptions, recommendation: str, limit_dbw_mhz: float
) -> list[Position]:
    """F.1249 gives credit for gas and diffraction. F.1247 gives none, but leaves out what terrain hides."""
    longitudes_deg, positions = options.positions_of(recommendation).longitudes_deg, []
    for lon, track in zip(
        map(float, longitudes_deg), _tracks(origin, longitudes_deg, options.inclination_deg), strict=True
    ):
        if not len(track.azimuth_deg):
            positions.append(Position(PositionCheck(lon), track, np.inf))
            continue
        levels = levels_dbw_mhz(beam, track)
        open_level, moment = float(levels.max()), int(track.highest_deg.argmax())
        direction = float(track.azimuth_deg[moment]), float(track.highest_deg[moment])
        gas_db, loss_db, cause = 0.0, 0.0, None
        if recommendation == "F.1249":
            gas_db = _gas_credit_db(origin, beam, options, direction[1])
            loss_db, cause, moment = _least_loss(track, shielding)
            direction = float(track.azimuth_deg[moment]), float(track.highest_deg[moment])
        else:
            visible = ~shielding.hidden(track.azimuth_deg, track.highest_deg)
            track, levels = f1249.Sighting(*(part[visible] for part in track)), levels[visible]
            cause = None if visible.all() else TERRAIN
        if len(levels):
            level, limit = float(levels.max()), limit_dbw_mhz + gas_db + loss_db
            separation_deg = float(beam.separation_deg(track).min())
            check = PositionCheck(lon, separation_deg, level, gas_db, loss_db, limit, limit - level, *direction, cause)
        else:
            check = PositionCheck(lon, azimuth_deg=direction[0], elevation_deg=direction[1], shielded_by=cause)
        positions.append(Position(check, track, limit_dbw_mhz + gas_db - open_level))
    return positions
