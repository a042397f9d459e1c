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
    origin, (site, sender, receiver) = site_origin(applicant.site, terrain), applicant
    points = skyline_of(origin).points[::step_deg]
    toward = np.array([(point.azimuth_deg, point.elevation_deg) for point in points]).T
    angles_deg, sent_dbi, heard_dbi, eirp_dbw, limits_dbw = np.full((5, len(points)), np.nan)
    if sky := site.sky():
        angles_deg = sky.angle_deg(*toward)
    if receiver:
        heard_dbi = EarthReception(receiver, origin, AirOptions()).toward_dbi(*toward)
    if sender:
        sent_dbi = EarthReception(radiator_of(sender), origin, AirOptions()).toward_dbi(*toward)
        eirp_dbw = sender.input_dbw(rules.reference_band(sender.frequency_ghz)[0]) + sent_dbi
        limits_dbw = rules.horizon_limit_dbw(sender.frequency_ghz, toward[1])
    values = zip(angles_deg, sent_dbi, heard_dbi, eirp_dbw, limits_dbw, limits_dbw - eirp_dbw, strict=True)
    return [
        HorizonGain(
            site.id, point.azimuth_deg, point.elevation_deg, point.distance_km, point.complete, *map(_finite, own)
        )
        for point, own in zip(points, values, strict=True)
    ]


def _horizon_check(station: EarthStation, terrain: Terrain) -> LimitCheck:
    origin, (band_mhz, unit) = site_origin(station, terrain), rules.reference_band(station.frequency_ghz)
    antenna = EarthReception(radiator_of(station), origin, AirOptions())
    # From the known horizon up to the highest that unknown ground may make it
    known_deg, highest_deg = (antenna.skyline.at(_AZIMUTHS_DEG, is_highest=is_high) for is_high in (False, True))
    bound_deg = np.maximum(np.minimum(highest_deg, rules.HIGHEST_HORIZON_DEG), known_deg)
    horizons_deg: Array = np.vstack([np.linspace(known_deg, bound_deg, 11), highest_deg])
    levels_dbw = station.input_dbw(band_mhz) + antenna.toward_dbi(_AZIMUTHS_DEG, horizons_deg)
    limits_dbw = rules.horizon_limit_dbw(station.frequency_ghz, horizons_deg)
    margins_db = limits_dbw - levels_dbw
    verdict = "pass" if margins_db.min() >= 0 else "fail" if margins_db.max(axis=0).min() < 0 else "unassessed"
    if np.isinf(margins_db).all():
        verdict = "not_applicable"
    elif antenna.sky is None and verdict == "pass":
        verdict = "unassessed"
    assumptions = [rules.SHARED, EVEN, *station_assumptions(station, PointingOptions())]
    assumptions += [
        *of_envelope(station),
        *assumed.of_ground(station, terrain, origin.altitude_m - station.antenna_height_m),
    ]
    assumptions += assumed.of_rays(terrain, crosses_unknown=bool((highest_deg > known_deg).any()))
    worst = np.unravel_index(np.argmin(margins_db if verdict == "unassessed" else margins_db[:1]), margins_db.shape)
    found = round(float(_AZIMUTHS_DEG[worst[1]]), 1), float(levels_dbw[worst]), _finite(limits_dbw[worst])
    return LimitCheck(station.id, rules.HORIZON_RULE, verdict, *found, unit, tuple(dict.fromkeys(assumptions)))


def _elevation_check(station: EarthStation) -> LimitCheck:
    verdict, azimuth_deg, lowest_deg = "unassessed", None, None
    if sky := station.sky():
        # To the tenth of a degree in which an exhibit states it
        verdict = "pass" if round(lowest_deg := sky.least_elevation_deg, 1) >= rules.LEAST_ELEVATION_DEG else "fail"
        azimuth_deg = None if sky.tracks else float(sky.beams_deg[0, sky.beams_deg[1].argmin()])
    found = verdict, azimuth_deg, lowest_deg, rules.LEAST_ELEVATION_DEG
    return LimitCheck(station.id, rules.ELEVATION_RULE, *found, "deg", (rules.SHARED,))


def limit_checks(applicant: Applicant, terrain: Terrain) -> Iterator[LimitCheck]:
    if applicant.sender:
        yield _horizon_check(applicant.sender, terrain)
        yield _elevation_check(applicant.sender)
