"""A change of the code that changes a result must raise METHOD, or an update would keep the old result.

The numbers here are the code's own output. They detect a change, and prove nothing right: other tests do that.
"""

import pytest

from geoitu import jobs
from geoitu._version import METHOD
from tests.support import ROOT, SAMPLE_DEM, SAMPLE_SITES

TRANSMITTERS = ROOT / "sample_data/jacksboro-transmitters.csv"
# Wide enough for another processor's rounding, and narrow enough to see about 0.01 dB
TOLERANCE = {"rel": 2e-4, "abs": 1e-3}

# Add an entry for each new METHOD, and never edit one.
PINNED = {
    3: {
        "zones by SF.1719": [
            24.3956,
            15.28783,
            25.97881,
            14.2339,
            22.45841,
            7.67587,
            5.99137,
            1.94863,
            5.73721,
            2.33989,
        ],
        "zones by P.452": [
            24.59543,
            16.21298,
            26.35997,
            14.98168,
            23.12395,
            7.75876,
            6.14107,
            1.98573,
            5.81912,
            2.3775,
        ],
        "check": [39.15, -5.98821, 12.3146],
        "links": [115.79146, 114.15006, 74.94925, 71.97097, 72.37927, 70.03588, 40.52352, 39.41024],
    },
}


def zone_areas_km2(folder, **options):
    """Each sample receiver's zone, and the band 10 dB over its limit."""
    output = folder / "zones.gpkg"
    result = jobs.zones(
        SAMPLE_SITES, dem=SAMPLE_DEM, terminal="leosat-1", max_distance_km=6, bands_db=10, output=output, **options
    )
    zones = sorted(result.zones, key=lambda zone: (zone.site_id, zone.excess_db))
    return [zone.area_km2 for zone in zones if zone.status == "excluded"]


def check_margins_db(_):
    """Each sample transmitter's margin under its rules."""
    checks = sorted(jobs.check(TRANSMITTERS, dem=SAMPLE_DEM).sites, key=lambda check: check.site_id)
    return [check.margin_db for check in checks if check.margin_db is not None]


def link_clearances_m(_):
    links = sorted(jobs.links(TRANSMITTERS, dem=SAMPLE_DEM).links, key=lambda link: link.site_id)
    return [test.clearance_m for link in links for test in link.tests]


STUDIES = {
    "zones by SF.1719": zone_areas_km2,
    # The refractivity is given, so that it does not depend on whether the climate maps are installed.
    "zones by P.452": lambda folder: zone_areas_km2(folder, model="p452", delta_n=45, n0=325),
    "check": check_margins_db,
    "links": link_clearances_m,
}


@pytest.mark.filterwarnings("ignore::geoitu.GeoituWarning")
@pytest.mark.parametrize("study", STUDIES)
def test_results_change_only_with_the_number_of_the_method(study, tmp_path):
    results = [round(value, 5) for value in STUDIES[study](tmp_path)]
    assert METHOD in PINNED, f"Add an entry for METHOD {METHOD} to PINNED, with {study!r}: {results}"
    assert results == pytest.approx(PINNED[METHOD][study], **TOLERANCE), (
        f"The results of {study} have changed. If that is meant, raise METHOD in geoitu/_version.py to {METHOD + 1},"
        " so that an update computes stored results again. Then add its entry to PINNED."
    )
