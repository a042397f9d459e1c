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
    """For cases of one station and direction. NaN where none helps, as for a station that has one satellite."""
    found_deg, sky = np.full(len(cases), np.nan), antenna.sky
    if not cases or sky is None or sky.direction_deg:
        return found_deg
    end, other = ("terminal", "receiver") if cases[0]["direction"] == FROM_STATION else ("receiver", "terminal")
    names = (
        "azimuth_deg",
        "terminal_slope" if end == "terminal" else "site_slope",
        f"{end}_gain_dbi",
        f"{other}_gain_dbi",
    )
    azimuths_deg, slopes, own_dbi, other_dbi = np.array([[case[name] for name in names] for case in cases]).T
    margins_db = np.array([worst_margin_db(case) for case in cases])
    for lowest_deg in np.arange(_STEP_DEG * math.ceil(sky.least_elevation_deg / _STEP_DEG), 90.1, _STEP_DEG).tolist():
        if (higher := replace(sky, lowest_deg=lowest_deg)).is_empty or not np.isnan(found_deg).any():
            break
        gains_dbi = antenna.within(higher).gain_dbi(azimuths_deg, slopes)
        # Less gain couples better to troposcatter.
        won_db = own_dbi - gains_dbi - coupling_db(own_dbi + other_dbi) + coupling_db(gains_dbi + other_dbi)
        found_deg[np.isnan(found_deg) & (margins_db + won_db >= 0)] = lowest_deg
    return found_deg


def remedies(case: Mapping[str, Any], station: Site, site: Site, least_elevation_deg: float) -> dict[str, float | None]:
    """`station` has the frequency of the case's direction."""
    low_ghz, high_ghz = (
        site.band_ghz if case["direction"] == FROM_STATION else band_ghz(site.frequency_ghz, likely_mhz(site))
    )
    return {
        "shielding_db": math.ceil(-10 * worst_margin_db(case)) / 10,
        "least_elevation_deg": None if math.isnan(least_elevation_deg) else least_elevation_deg,
        "give_up_low_ghz": max(low_ghz, station.band_ghz[0]),
        "give_up_high_ghz": min(high_ghz, station.band_ghz[1]),
    }
