import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning, RegisterError
from geoitu.itu import f1249, p526, p619
from geoitu.stations.obstacle import Building
from tests import slow
from tests.support import away, published, write_shape

SMOOTH = geoitu.smooth_earth()
# From 50° N 10° E, the satellite at 85° E is 1° up.
LOW = f1249.sighting(85, lon=10, lat=50, altitude_km=0.02)
SITE = {"id": "a", "lon": 10, "lat": 50, "antenna_height_m": 20, "frequency_ghz": 26, "gain_dbi": 45}
SITE |= {"azimuth_deg": float(LOW.azimuth_deg), "elevation_deg": float(LOW.highest_deg), "eirp_density_dbw_mhz": 30}


def check(terrain=SMOOTH, options=(), **changes):
    return geoitu.check_sites(pd.DataFrame([SITE | changes]), terrain, **dict(options))[0]


def toward(result, lon=85):
    return next(position for position in result.positions if position.satellite_lon_deg == lon)


def ray_m(distance_km):
    """The ray toward 85° E in Annex 2's strongest refraction, in Annex E's 1 km steps."""
    bend = 1 / 6371 + 400e-6 * np.log(0.83)
    return 20 + 1000 * (distance_km * np.radians(LOW.highest_deg) + bend * distance_km * (distance_km - 1) / 2)


def ridge(tmp_path, above_ray_deg):
    """A plateau's edge 4 km to the east, along a column of pixel centres."""
    cell = (away(10, 50, LOW.azimuth_deg, 4)[0] - 10) / 120
    top_m, edge_km = ray_m(4) + 4000 * np.radians(above_ray_deg), 4 * np.sin(np.radians(LOW.azimuth_deg))
    path = write_shape(tmp_path / "a.tif", lambda e, n: top_m * (e > edge_km - 0.015), half_deg=0.1, cell=cell)
    return geoitu.open_terrain(path)


def test_each_position_gets_its_separation_and_level():
    result = check(azimuth_deg=103.5, elevation_deg=0)
    assert len(result.positions) == 26
    for position in result.positions:
        expected = slow.annex_2_deg(position.satellite_lon_deg, 10, 50, 0.02, 103.5, 0)
        assert position.separation_deg == (expected and approx(expected, abs=1e-3))
        assert position.margin_db == (expected and approx(24 - (30 - 45 + slow.f699_dbi(expected, 45)), abs=0.01))


@pytest.mark.parametrize(
    ("changes", "verdict", "clause", "margin_db"),
    [
        ({}, "fail", "recommends 2.1", -6),
        ({"eirp_density_dbw_mhz": 24}, "pass", "recommends 2.1", 0),
        ({"eirp_density_dbw_mhz": 22, "atpc_range_db": 15}, "fail", "recommends 2.2", -4),
        ({"frequency_ghz": 27.51, "bandwidth_mhz": 56}, "fail", "recommends 2.1", -6),
        ({"frequency_ghz": 27.51, "bandwidth_mhz": 7, "widest_bandwidth_mhz": 56}, "fail", "recommends 2.1", -6),
        ({"frequency_ghz": 2.25}, "fail", "recommends 2", -22),
        ({"frequency_ghz": 2.25, "eirp_density_dbw_mhz": 7, "atpc_range_db": 20}, "pass", "recommends 2", 1),
        ({"frequency_ghz": 2.25, "system": "p-mp-outstation"}, "fail", "recommends 3.1", -25),
        ({"frequency_ghz": 2.05, "system": "p-mp-hub", "eirp_density_dbw_mhz": 4}, "pass", "recommends 3.1", 1),
        ({"frequency_ghz": 2.05}, "not_applicable", None, None),
        ({"system": "p-mp-hub"}, "not_applicable", None, None),
        ({"frequency_ghz": 18, "eirp_density_dbw_mhz": None}, "not_applicable", None, None),
    ],
)
def test_the_rule_follows_band_and_system(changes, verdict, clause, margin_db):
    result = check(**changes)
    assert (result.verdict, result.clause, result.margin_db) == (verdict, clause, approx(margin_db, abs=1e-6))
    assert result.arc.separation_deg < 0.01
    assert bool(result.reason) == (verdict == "not_applicable")


@pytest.mark.parametrize("satellite", np.linspace(-20.5, -25.5, 7))
def test_no_narrow_beam_slips_between_points_of_the_arc(satellite):
    seen = f1249.sighting(satellite, lon=10, lat=50, altitude_km=0.02)
    result = check(azimuth_deg=seen.azimuth_deg, elevation_deg=seen.lowest_deg, gain_dbi=52, atpc_range_db=5)
    assert (result.clause, result.margin_db) == ("recommends 3.1", approx(-2, abs=0.01))


@pytest.mark.parametrize("eirp", [30, 50])
def test_the_fixes_work_and_are_the_least(eirp):
    fix = check(eirp_density_dbw_mhz=eirp).fix
    assert check(eirp_density_dbw_mhz=eirp - fix.back_off_db).verdict == "pass"
    assert check(eirp_density_dbw_mhz=eirp - fix.back_off_db + 0.02).verdict == "fail"
    assert check(eirp_density_dbw_mhz=eirp, azimuth_deg=fix.azimuth_deg).verdict == "pass"
    nearer_deg = abs(fix.azimuth_deg - SITE["azimuth_deg"]) - 0.1
    for turn_deg in np.linspace(-nearer_deg, nearer_deg, 9):
        assert check(eirp_density_dbw_mhz=eirp, azimuth_deg=SITE["azimuth_deg"] + turn_deg).verdict == "fail"


def test_gas_beyond_3_db_is_credited_only_for_a_given_vapour_density():
    assert toward(check()).gas_credit_db == 0
    result = check(options={"vapour_density_g_m3": 12})
    loss_db = p619.gas_loss_db(LOW.highest_deg, frequency_ghz=26, altitude_km=0.02, vapour_density_g_m3=12)
    assert (result.verdict, toward(result).gas_credit_db) == ("pass", approx(loss_db - 3))
    assert "gas credit" in result.conditions[0]


def test_annex_3s_ridge_earns_its_credit_and_inclination_takes_it_away(tmp_path):
    terrain = ridge(tmp_path, 0.1)
    result = check(terrain)
    assert (result.verdict, toward(result).diffraction_credit_db) == ("pass", approx(16.5, abs=0.15))
    assert "rests on the terrain" in result.conditions[0]
    # Toward a low satellite, each degree of its latitude moves it by about sin(50°) in elevation.
    nu = 1.45 * (1 - 0.1 * np.sin(np.radians(50)) / 0.1 * 0.88)
    tilted = toward(check(terrain, {"inclination_deg": 0.1}))
    assert tilted.diffraction_credit_db == approx(p526.knife_edge_loss_db(nu), abs=1)
    assert check(terrain, {"inclination_deg": 1}).verdict == "fail"


def test_the_arc_earns_no_credit_but_terrain_may_hide_it(tmp_path):
    assert check(ridge(tmp_path, 0.1), eirp_density_dbw_mhz=36).clause == "recommends 3.1"
    hidden = check(ridge(tmp_path, 3), eirp_density_dbw_mhz=36)
    assert (hidden.verdict, hidden.arc.separation_deg > 3, hidden.arc.open_separation_deg < 0.01) == (
        "pass",
        True,
        True,
    )
    assert "hides the arc" in hidden.conditions[0]


def test_f1247_leaves_out_a_hidden_position_and_credits_a_grazed_one_nothing(tmp_path):
    site = {"frequency_ghz": 2.25, "eirp_density_dbw_mhz": 12}
    hidden = check(ridge(tmp_path, 0.05), **site)
    assert (len(hidden.positions), hidden.verdict, toward(hidden).separation_deg) == (33, "pass", None)
    assert "hides it" in hidden.conditions[0]
    assert check(ridge(tmp_path, -0.05), **site).margin_db == approx(-4)


def test_unknown_ground_earns_no_credit(tmp_path):
    path = write_shape(tmp_path / "a.tif", lambda e, n: np.where(e > 1, np.nan, 0), half_deg=0.1)
    assert check(geoitu.open_terrain(path)).margin_db == approx(-6)


def test_a_building_is_a_screen_of_finite_width():
    def credit_db(aside_deg, width_m):
        point = shapely.Point(*away(10, 50, LOW.azimuth_deg + aside_deg, 1))
        building = Building(id="b", geometry=point, height_m=ray_m(1) + 2 * metre, width_m=width_m)
        return toward(check(options={"obstacles": [building]})).diffraction_credit_db

    metre = 1 / (0.08168 * np.sqrt(26))  # of reach for each unit of ν, at 1 km
    assert credit_db(0, 4 * metre) == approx(19.0429 - 20 * np.log10(3), abs=0.01)
    assert credit_db(1, 4 * metre) == credit_db(180, 50) == 0


def test_the_finite_screen_matches_the_published_values():
    t = published("p526_finite_screen")
    edges = t.v_top.values, t.v_left.values, t.v_right.values
    assert p526.finite_screen_loss_db(*edges) == approx(t.j_min_db.values, abs=1e-6)
    assert p526.finite_screen_loss_db(*edges, mean=True) == approx(t.j_av_db.values, abs=1e-6)


def test_what_a_verdict_needs_is_asked_for(jacksboro):
    with pytest.raises(RegisterError, match="eirp_density_dbw_mhz"):
        check(eirp_density_dbw_mhz=None)
    with pytest.raises(RegisterError, match=r"elevation_deg.*far end.*off the terrain"):
        check(jacksboro, lon=-84.1, lat=36.6, elevation_deg=None, far_lon=-84, far_lat=36.6, far_antenna_height_m=9)
    assert "taken as level" in " ".join(check(elevation_deg=None).conditions)


def test_a_pass_says_when_its_obstacle_is_an_interpolated_void(tmp_path):
    north_km = 4 * np.cos(np.radians(LOW.azimuth_deg))

    def plateau(gap_km):
        def ground_m(e, n):
            return np.where((e > 3.8) & (abs(n - north_km + 0.05) < gap_km), np.nan, 200.0 * (e > 3.8))

        return geoitu.open_terrain(write_shape(tmp_path / f"{gap_km}.tif", ground_m, half_deg=0.1))

    assert "no data at the obstacle" not in check(plateau(0)).conditions[0]
    with pytest.warns(GeoituWarning, match="interpolated"):
        result = check(plateau(0.2))
    assert (result.verdict, "no data at the obstacle" in result.conditions[0]) == ("pass", True)


def test_coarsening_does_not_sink_an_antenna_on_a_summit_behind_a_ridge(tmp_path):
    path = write_shape(tmp_path / "a.tif", lambda e, n: 300.0 * (np.hypot(e, n) < 0.1) + 200 * (e > 3), half_deg=0.1)
    assert check(geoitu.open_terrain(path)).verdict == "fail"
    with pytest.warns(GeoituWarning, match="coarsened"):
        assert check(geoitu.open_terrain(path, resolution_m=600)).verdict == "fail"


def test_a_pass_that_rests_on_coarsened_terrain_says_so(tmp_path):
    path = write_shape(tmp_path / "a.tif", lambda e, n: 400.0 * (e > 3), half_deg=0.1)
    with pytest.warns(GeoituWarning, match="coarsened"):
        result = check(geoitu.open_terrain(path, resolution_m=600))
    assert (result.verdict, "coarsened" in result.conditions[0]) == ("pass", True)
