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
from tests.support import assumed, away, write_shape

SMOOTH = geoitu.smooth_earth()
# From 50° N 10° E, the satellite at 85° E is 1° up.
LOW = f1249.sighting(85, lon=10, lat=50, altitude_km=0.02)
SITE = {"id": "a", "lon": 10, "lat": 50, "antenna_height_m": 20, "frequency_ghz": 26, "gain_dbi": 45}
SITE |= {"azimuth_deg": float(LOW.azimuth_deg), "elevation_deg": float(LOW.highest_deg), "eirp_density_dbw_mhz": 30}
SITE |= {"atpc_range_db": 0}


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


def test_terrain_may_hide_the_arc(tmp_path):
    assert check(ridge(tmp_path, 0.1), eirp_density_dbw_mhz=36).clause == "recommends 3.1"
    hidden = check(ridge(tmp_path, 3), eirp_density_dbw_mhz=36)
    assert (hidden.verdict, hidden.arc.separation_deg > 3, hidden.arc.open_separation_deg < 0.01) == (
        "pass",
        True,
        True,
    )
    assert "hides the arc" in hidden.conditions[0]


def test_f1247_gives_a_hidden_position_its_loss_and_one_in_sight_none(tmp_path):
    site = {"frequency_ghz": 2.25, "eirp_density_dbw_mhz": 12}
    hidden = check(ridge(tmp_path, np.degrees(1 / 4000)), **site)  # by 1 m, 4 km away
    nu = np.sqrt(2 / (0.1332 * 4000))
    assert (len(hidden.positions), hidden.verdict, hidden.margin_db) == (
        33,
        "pass",
        approx(-4 + 6.03 + 8.7 * nu, abs=0.1),
    )
    assert check(ridge(tmp_path, np.degrees(1 / 4000)), frequency_ghz=2.25, eirp_density_dbw_mhz=16).verdict == "fail"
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


def test_what_a_verdict_needs_is_asked_for():
    with pytest.raises(RegisterError, match="eirp_density_dbw_mhz"):
        check(eirp_density_dbw_mhz=None)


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
    assert check(geoitu.open_terrain(path, resolution_m=600)).verdict == "fail"


@pytest.mark.parametrize("pooling", ["mean", "highest"])
def test_coarsening_closes_no_gap_in_a_ridge(tmp_path, pooling):
    gap_km = 3.1 / np.tan(np.radians(LOW.azimuth_deg))
    path = write_shape(
        tmp_path / "a.tif", lambda e, n: 400.0 * (abs(e - 3.1) < 0.1) * (abs(n - gap_km) > 0.15), half_deg=0.1
    )
    assert check(geoitu.open_terrain(path, resolution_m=900, pooling=pooling)).margin_db == approx(-6)


def test_a_grazed_stretch_of_the_arc_gets_a_grazes_loss(tmp_path):
    seen = f1249.sighting(10, lon=10, lat=75, altitude_km=0.02)  # the top of the arc, far from any listed position
    top_m = 20 + 2000 * np.tan(np.radians(seen.highest_deg)) + 0.3

    def ground_m(e, n):
        return top_m * (n < -1.99)

    cell = (75 - away(10, 75, 180, 2)[1]) / 40
    terrain = geoitu.open_terrain(write_shape(tmp_path / "a.tif", ground_m, lat=75, half_deg=0.1, cell=cell))
    result = check(
        terrain, lat=75, azimuth_deg=180, elevation_deg=seen.highest_deg, gain_dbi=55, eirp_density_dbw_mhz=45
    )
    assert (result.verdict, result.clause) == ("fail", "recommends 3.1")
    assert -12 - 1e-6 <= result.margin_db < -3


def test_an_average_pattern_is_held_to_its_peaks():
    aside = {"frequency_ghz": 2.25, "gain_dbi": 33, "azimuth_deg": SITE["azimuth_deg"] - 10, "elevation_deg": 0}
    result = check(pattern="f1245", **aside)
    nearest_deg = min(p.separation_deg for p in result.positions if p.separation_deg is not None)
    assert (result.margin_db, "pattern" in assumed(result)) == (
        approx(8 - (30 - 33 + slow.f699_dbi(nearest_deg, 33))),
        True,
    )


@pytest.mark.parametrize(("eirp", "verdict"), [(12, "pass"), (20, "unassessed"), (25, "fail")])
def test_power_control_that_is_not_given_is_stated_and_decides_no_pass(eirp, verdict):
    result = check(atpc_range_db=None, eirp_density_dbw_mhz=eirp)
    assert (result.verdict, result.margin_db, "atpc_range_db" in assumed(result)) == (verdict, approx(24 - eirp), True)
    assert "atpc_range_db" not in assumed(check())


HIGH = f1249.sighting(59, lon=10, lat=50, altitude_km=0.02)  # 16° up


def link_to(length_km, **changes):
    far_lon, far_lat = away(10, 50, HIGH.azimuth_deg, length_km)
    return {"azimuth_deg": None, "elevation_deg": None, "far_lon": far_lon, "far_lat": far_lat} | changes


@pytest.fixture
def slope(tmp_path):
    """Level for 500 m, and then rising to meet the ray toward 59° E at 4 km."""
    rise = 4000 * np.tan(np.radians(HIGH.highest_deg)) / 3.5
    return geoitu.open_terrain(
        write_shape(tmp_path / "a.tif", lambda e, n: rise * (np.clip(np.hypot(e, n), 0.5, 4) - 0.5) - 10, half_deg=0.1)
    )


def test_an_uphill_link_with_no_far_mast_is_not_taken_for_level(slope):
    result = check(slope, **link_to(4), antenna_height_m=40)
    assert (result.verdict, result.margin_db) == ("fail", approx(-6, abs=0.05))
    assert result.beam_elevation_deg == approx(HIGH.highest_deg, abs=0.1)
    assert "far_antenna_height_m" in assumed(result)


@pytest.mark.parametrize("geometry", [{"azimuth_deg": HIGH.azimuth_deg, "elevation_deg": None}, link_to(30)])
def test_a_tilt_that_nothing_fixes_leaves_the_verdict_open(slope, geometry):
    low = geometry | {"azimuth_deg": LOW.azimuth_deg} if "far_lat" in geometry else geometry
    terrain = SMOOTH if "far_lat" in geometry else slope
    result = check(terrain, **low, antenna_height_m=40, gain_dbi=50)
    assert (result.verdict, result.margin_db) == ("unassessed", approx(-6, abs=0.05))
    assert "elevation_deg" in result.reason
    assert check(terrain, **low | {"azimuth_deg": 0}).verdict == "pass"


@pytest.mark.parametrize("surveyed_m", [85, 115])
def test_of_two_tilts_the_worse_counts(tmp_path, surveyed_m):
    terrain = geoitu.open_terrain(write_shape(tmp_path / "a.tif", lambda e, n: 100.0, half_deg=0.05))
    for near_m in (surveyed_m, 100):  # the far mast puts the beam on the satellite by one or the other
        mast_m = near_m + 20 + 500 * np.tan(np.radians(HIGH.highest_deg)) - 100
        result = check(terrain, **link_to(0.5, far_antenna_height_m=mast_m), ground_elevation_m=surveyed_m)
        assert (result.verdict, result.margin_db) == ("fail", approx(-6, abs=0.1))


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({"frequency_ghz": 27.52}, "bandwidth_mhz"),
        ({"frequency_ghz": 2.05, "pattern": "omni", "gain_dbi": 10}, "system"),
    ],
)
def test_a_blank_cell_takes_no_site_out_of_a_rule(changes, column):
    result = check(**changes)
    assert (result.verdict, column in result.reason, column in assumed(result)) == ("unassessed", True, True)
