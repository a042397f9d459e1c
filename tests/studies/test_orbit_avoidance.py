import numpy as np
import pytest
from pytest import approx

import geoitu
from geoitu.errors import InputError, RegisterError
from tests import slow
from tests.support import assumed, site_frame

BEAM = {"receiver": None, "lat": 40, "lon": 0, "antenna_height_m": 0, "frequency_ghz": 6, "gain_dbi": 43}
BEAM |= {"eirp_dbw": 52, "elevation_deg": 0, "azimuth_deg": 98}


def check(rules, **cells):
    return geoitu.check_sites(site_frame(BEAM | cells), geoitu.smooth_earth(), rules=rules)[0]


def test_a_level_beam_at_40_degrees_north():
    clear, near = check("fcc", azimuth_deg=100), check("sf406,fcc")
    assert (clear.verdict, clear.arc.separation_deg) == ("pass", approx(2.25, abs=0.01))
    assert (near.verdict, near.recommendation, near.margin_db) == ("fail", "47 CFR 101.145", 35 - 52)
    assert near.arc.separation_deg == approx(0.81, abs=0.01) and "exceeds the 49.5 dBW" in near.fix.advice
    assert [(own.rule, own.verdict) for own in near.rules] == [("sf406", "fail"), ("fcc", "fail")]
    assert near.rules[0].margin_db == approx(49.5 - 52, abs=0.05)


def test_the_sliding_scale_passes_under_sf406_and_is_only_a_waiver_in_the_us():
    found = check("sf406", eirp_dbw=48)
    assert found.verdict == "pass" and "not practicable" in found.conditions[0]
    assert "band" in assumed(found)
    assert check("fcc", eirp_dbw=48).verdict == "fail"


@pytest.mark.parametrize(
    ("rule", "cells", "verdict", "margin_db"),
    [
        ("fcc", {"eirp_dbw": 35}, "pass", 0),
        ("fcc", {"eirp_dbw": 30, "atpc_range_db": 8}, "fail", -3),
        ("fcc", {"eirp_dbw": None, "eirp_density_dbw_mhz": 26, "bandwidth_mhz": 10}, "fail", -1),
        ("fcc", {"frequency_ghz": 13, "eirp_dbw": 46}, "fail", -1),
        ("fcc", {"frequency_ghz": 11}, "not_applicable", None),
        ("fcc", {"frequency_ghz": 5.92, "bandwidth_mhz": 30}, "fail", -17),
        ("fcc", {"frequency_ghz": 5.92}, "unassessed", None),
        ("fcc", {"elevation_deg": None, "azimuth_deg": 103}, "unassessed", -17),
        ("fcc", {"pattern": "sector", "beamwidth_deg": 90, "gain_dbi": 17, "azimuth_deg": 70}, "fail", -17),
        ("sf406", {"azimuth_deg": 0, "eirp_dbw": 57, "gain_dbi": 46}, "fail", -2),
        ("sf406", {"azimuth_deg": 0, "gain_dbi": 38}, "fail", -1),
        ("sf406", {"frequency_ghz": 18}, "not_applicable", None),
    ],
)
def test_limits(rule, cells, verdict, margin_db):
    found = check(rule, **cells)
    assert (found.verdict, found.margin_db) == (verdict, margin_db and approx(margin_db))


@pytest.mark.parametrize("rules", ["fcc", "sf406", "sf406,fcc"])
def test_either_fix_passes_and_a_smaller_one_does_not(rules):
    fix = check(rules).fix
    nearer_deg = fix.azimuth_deg + 0.1 * np.sign(98 - fix.azimuth_deg)
    for column, right, short in (
        ("azimuth_deg", fix.azimuth_deg, nearer_deg),
        ("eirp_dbw", 52 - fix.back_off_db, 52.02 - fix.back_off_db),
    ):
        assert [check(rules, **{column: value}).verdict for value in (right, short)] == ["pass", "fail"]


def test_the_default_rules_name_one_that_would_apply():
    found = check(None)
    assert found.verdict == "not_applicable" and "SF.406" in found.reason and "101.145" in found.reason
    with pytest.raises(InputError, match="did you mean 'sf406'"):
        check("sf405")


def test_separations_agree_with_a_search_along_the_arc():
    rng = np.random.default_rng(2)
    for _ in range(12):
        lat, tilt_deg, ground_m = rng.uniform(-65, 65), rng.uniform(-2, 4), rng.uniform(0, 1500)
        azimuth_deg = (90 + np.sign(lat) * rng.uniform(0, 25)) * rng.choice([-1, 1]) % 360

        def nearest(lons, place=(0, lat, ground_m / 1000, azimuth_deg, tilt_deg)):
            return min((slow.annex_2_deg(lon, *place) or 180, lon) for lon in lons)

        expected_deg, _ = nearest(nearest(np.arange(-85.0, 85))[1] + np.arange(-1, 1, 0.02))
        found = check("fcc", lat=lat, azimuth_deg=azimuth_deg, elevation_deg=tilt_deg, ground_elevation_m=ground_m)
        assert found.arc.separation_deg == approx(expected_deg, abs=0.05)


@pytest.mark.parametrize(
    ("rule", "cells", "column"),
    [
        ("fcc", {"eirp_dbw": None}, "eirp_dbw"),
        ("fcc", {"eirp_dbw": None, "eirp_density_dbw_mhz": 30}, "bandwidth_mhz"),
        ("f1249", {"frequency_ghz": 26}, "bandwidth_mhz"),
    ],
)
def test_a_rule_asks_for_its_level_or_for_the_width_that_gives_it(rule, cells, column):
    with pytest.raises(RegisterError) as caught:
        check(rule, **cells)
    assert [problem.column for problem in caught.value.problems] == [column]
