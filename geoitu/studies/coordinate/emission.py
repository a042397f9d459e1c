"""What a station radiates toward its horizon, and the limits on that."""

from collections.abc import Iterator

import numpy as np

from geoitu._arrays import Array
from geoitu.options.models import AirOptions, PointingOptions
from geoitu.propagation import assumed
from geoitu.propagation.ground import site_origin
from geoitu.propagation.reception import EarthReception
from geoitu.propagation.skyline import skyline_of
from geoitu.rules import earth_stations as rules
from geoitu.stations.applicant import Applicant, radiator_of
from geoitu.stations.dish import of_envelope
from geoitu.stations.earth_station import EVEN, EarthStation
from geoitu.studies.coordinate.results import HorizonGain, LimitCheck
from geoitu.studies.screen.stations import station_assumptions
from geoitu.terrain.model import Terrain

# 47 CFR 25.203(c)(2) allows tables in such steps.
TABLE_STEP_DEG = 5
# A limit is checked far closer, since a low beam is narrow.
_AZIMUTHS_DEG = np.arange(0, 360, 0.1)


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def horizon_gains(applicant: Applicant, terrain: Terrain, step_deg: int = TABLE_STEP_DEG) -> list[HorizonGain]:
    """The table of a station's horizon, with its gains and its e.i.r.p. toward that, every `step_deg` of azimuth."""
    site, sender, receiver = applicant
    origin = site_origin(site, terrain)
    points = skyline_of(origin).points[::step_deg]
    azimuths_deg, elevations_deg = np.array([(point.azimuth_deg, point.elevation_deg) for point in points]).T
    # A column that does not apply to this station stays NaN.
    off_axis_deg, transmit_dbi, receive_dbi, eirp_dbw, limits_dbw = np.full((5, len(points)), np.nan)
    if sky := site.sky():
        off_axis_deg = sky.angle_deg(azimuths_deg, elevations_deg)
    if receiver:
        receive_dbi = EarthReception(receiver, origin, AirOptions()).toward_dbi(azimuths_deg, elevations_deg)
    if sender:
        antenna = EarthReception(radiator_of(sender), origin, AirOptions())
        transmit_dbi = antenna.toward_dbi(azimuths_deg, elevations_deg)
        band_mhz, _ = rules.reference_band(sender.frequency_ghz)
        eirp_dbw = sender.input_dbw(band_mhz) + transmit_dbi
        limits_dbw = rules.horizon_limit_dbw(sender.frequency_ghz, elevations_deg)
    return [
        HorizonGain(
            station_id=site.id,
            azimuth_deg=point.azimuth_deg,
            elevation_deg=point.elevation_deg,
            distance_km=point.distance_km,
            complete=point.complete,
            off_axis_deg=_finite(off_axis_deg[i]),
            gain_dbi=_finite(transmit_dbi[i]),
            receive_gain_dbi=_finite(receive_dbi[i]),
            eirp_density_dbw=_finite(eirp_dbw[i]),
            limit_dbw=_finite(limits_dbw[i]),
            margin_db=_finite(limits_dbw[i] - eirp_dbw[i]),
        )
        for i, point in enumerate(points)
    ]


def _possible_horizons_deg(known_deg: Array, highest_deg: Array) -> Array:
    """Rows of elevations by azimuth: the known horizon first, and last the highest that unknown ground may make it.

    Those between are spread over the elevations to which the rule applies.
    """
    highest_limited_deg = np.maximum(np.minimum(highest_deg, rules.HIGHEST_HORIZON_DEG), known_deg)
    return np.vstack([np.linspace(known_deg, highest_limited_deg, 11), highest_deg])


def _horizon_verdict(margins_db: Array, is_pointed: bool) -> str:
    """The verdict from the margins toward each possible horizon (rows) at each azimuth (columns)."""
    if np.isinf(margins_db).all():
        return "not_applicable"
    if margins_db.min() >= 0:
        return "pass" if is_pointed else "unassessed"
    fails_whatever_the_horizon = margins_db.max(axis=0) < 0
    return "fail" if fails_whatever_the_horizon.any() else "unassessed"


def _horizon_check(station: EarthStation, terrain: Terrain) -> LimitCheck:
    """Check the e.i.r.p. density toward the horizon against its limit."""
    origin = site_origin(station, terrain)
    antenna = EarthReception(radiator_of(station), origin, AirOptions())
    known_deg = antenna.skyline.at(_AZIMUTHS_DEG, is_highest=False)
    highest_deg = antenna.skyline.at(_AZIMUTHS_DEG, is_highest=True)
    horizons_deg = _possible_horizons_deg(known_deg, highest_deg)

    band_mhz, unit = rules.reference_band(station.frequency_ghz)
    levels_dbw = station.input_dbw(band_mhz) + antenna.toward_dbi(_AZIMUTHS_DEG, horizons_deg)
    limits_dbw = rules.horizon_limit_dbw(station.frequency_ghz, horizons_deg)
    margins_db = limits_dbw - levels_dbw
    verdict = _horizon_verdict(margins_db, is_pointed=antenna.sky is not None)

    # A sure verdict is reported at the known horizon, and a doubtful one at the worst horizon possible.
    reported_db = margins_db if verdict == "unassessed" else margins_db[:1]
    horizon, azimuth = np.unravel_index(np.argmin(reported_db), reported_db.shape)
    assumptions = [
        rules.SHARED,
        EVEN,
        *station_assumptions(station, PointingOptions()),
        *of_envelope(station),
        *assumed.of_ground(station, terrain, origin.altitude_m - station.antenna_height_m),
        *assumed.of_rays(terrain, crosses_unknown=bool((highest_deg > known_deg).any())),
    ]
    return LimitCheck(
        station_id=station.id,
        rule=rules.HORIZON_RULE,
        verdict=verdict,
        azimuth_deg=round(float(_AZIMUTHS_DEG[azimuth]), 1),
        level=float(levels_dbw[horizon, azimuth]),
        limit=_finite(limits_dbw[horizon, azimuth]),
        unit=unit,
        assumptions=tuple(dict.fromkeys(assumptions)),
    )


def _elevation_check(station: EarthStation) -> LimitCheck:
    """Check the beam's lowest elevation against the least allowed. One that is not known is "unassessed"."""
    verdict = "unassessed"
    azimuth_deg = lowest_deg = None
    if sky := station.sky():
        lowest_deg = sky.least_elevation_deg
        # To the tenth of a degree in which an exhibit states it
        verdict = "pass" if round(lowest_deg, 1) >= rules.LEAST_ELEVATION_DEG else "fail"
        if not sky.tracks:
            azimuths_deg, elevations_deg = sky.beams_deg
            azimuth_deg = float(azimuths_deg[elevations_deg.argmin()])
    return LimitCheck(
        station_id=station.id,
        rule=rules.ELEVATION_RULE,
        verdict=verdict,
        azimuth_deg=azimuth_deg,
        level=lowest_deg,
        limit=rules.LEAST_ELEVATION_DEG,
        unit="deg",
        assumptions=(rules.SHARED,),
    )


def limit_checks(applicant: Applicant, terrain: Terrain) -> Iterator[LimitCheck]:
    """Check the rules on a station's own emission. One that only receives has none."""
    if applicant.sender:
        yield _horizon_check(applicant.sender, terrain)
        yield _elevation_check(applicant.sender)
