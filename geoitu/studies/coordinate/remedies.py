"""What would clear a case that fails."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geoitu._arrays import Array
from geoitu.itu.p452.formulas import coupling_db
from geoitu.propagation.reception import EarthReception
from geoitu.stations.site import Site, band_ghz
from geoitu.studies.coordinate.results import FROM_STATION
from geoitu.studies.screen.receiver import worst_margin_db
from geoitu.studies.screen.sources import likely_mhz

NO_REMEDIES = dict.fromkeys(("shielding_db", "least_elevation_deg", "give_up_low_ghz", "give_up_high_ghz"))
_STEP_DEG = 0.5


def least_elevations_deg(antenna: EarthReception, cases: Sequence[Mapping[str, Any]]) -> Array:
    """For each failing case of one station and direction, the lowest elevation of the beam that would clear it.

    It is NaN where none would, as for a station that points at one satellite.
    """
    clearing_deg = np.full(len(cases), np.nan)
    sky = antenna.sky
    if not cases or sky is None or sky.direction_deg:
        return clearing_deg

    def column(name: str) -> Array:
        return np.array([case[name] for case in cases], dtype=float)

    # A case calls whichever end transmits its terminal.
    if cases[0]["direction"] == FROM_STATION:
        slopes, station_dbi, site_dbi = map(column, ("terminal_slope", "terminal_gain_dbi", "receiver_gain_dbi"))
    else:
        slopes, station_dbi, site_dbi = map(column, ("site_slope", "receiver_gain_dbi", "terminal_gain_dbi"))
    azimuths_deg = column("azimuth_deg")
    margins_db = np.array([worst_margin_db(case) for case in cases])

    first_deg = _STEP_DEG * math.ceil(sky.least_elevation_deg / _STEP_DEG)
    for lowest_deg in np.arange(first_deg, 90.1, _STEP_DEG).tolist():
        higher_sky = replace(sky, lowest_deg=lowest_deg)
        still_fails = np.isnan(clearing_deg)
        if higher_sky.is_empty or not still_fails.any():
            break
        raised_dbi = antenna.within(higher_sky).gain_dbi(azimuths_deg, slopes)
        # Less gain couples better to troposcatter, which takes back a part of what is won.
        won_db = station_dbi - raised_dbi - coupling_db(station_dbi + site_dbi) + coupling_db(raised_dbi + site_dbi)
        clearing_deg[still_fails & (margins_db + won_db >= 0)] = lowest_deg
    return clearing_deg


def remedies(case: Mapping[str, Any], station: Site, site: Site, least_elevation_deg: float) -> dict[str, float | None]:
    """The fields of a failing `Case` that say what would clear it. `station` has the frequency of its direction."""
    if case["direction"] == FROM_STATION:
        low_ghz, high_ghz = site.band_ghz
    else:
        low_ghz, high_ghz = band_ghz(site.frequency_ghz, likely_mhz(site))
    return {
        "shielding_db": math.ceil(-10 * worst_margin_db(case)) / 10,  # rounded up to 0.1 dB
        "least_elevation_deg": None if math.isnan(least_elevation_deg) else least_elevation_deg,
        "give_up_low_ghz": max(low_ghz, station.band_ghz[0]),
        "give_up_high_ghz": min(high_ghz, station.band_ghz[1]),
    }
