from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning, InputError, TerrainError
from tests import slow
from tests.support import SAMPLE_DEM, away, site_frame, write_csv, write_shape

SMOOTH = geoitu.smooth_earth()


def ray(terrain, **aim):
    return geoitu.ray_clearance(terrain, **{"lon": 10, "lat": 50, "height_m": 50, "frequency_ghz": 30} | aim)


def wall(tmp_path, top_m, at_km=24.0, half_deg=0.4):
    """A ridge across the way north, whose crest is a row of pixel centres."""
    cell = (away(10, 50, 0, at_km)[1] - 50) / 100
    path = tmp_path / f"{top_m}.tif"
    write_shape(path, lambda e, n: top_m * (abs(n - at_km) < at_km / 200), half_deg=half_deg, cell=cell)
    return geoitu.open_terrain(path)


def test_figure_9(tmp_path):
    found = ray(wall(tmp_path, 100, half_deg=0.3), azimuth_deg=0, elevation_deg=-0.1)
    assert (found.status, found.obstacle.distance_km) == ("blocked", approx(24, abs=0.06))
    assert found.obstacle.ground_m + found.obstacle.clearance_m == approx(39.7, abs=0.1)
    assert (found.obstacle.clearance_m, found.nu) == (approx(-60.3, abs=0.1), approx(5.51, abs=0.01))
    assert found.diffraction_loss_db == approx(27.66, abs=0.02)


@pytest.mark.parametrize(
    ("radii", "status"), [(-0.05, "blocked"), (0.05, "grazing"), (0.55, "grazing"), (0.65, "clear")]
)
def test_the_status_follows_the_fresnel_radius(tmp_path, radii, status):
    top_m = slow.annex_e_m(50, 0.5, 24) - radii * 17.314 * np.sqrt(24 / 30)
    assert ray(wall(tmp_path, top_m), azimuth_deg=0, elevation_deg=0.5).status == status


def test_a_satellite_is_aimed_at_with_refraction():
    found = ray(SMOOTH, lat=np.degrees(np.arccos(6371.05 / 42157)), satellite_lon_deg=10)
    assert (found.status, found.azimuth_deg) == ("clear", 180)
    assert found.elevation_deg == approx(1 / (1.728 + 0.05 * 0.1815), abs=1e-4)


@pytest.mark.parametrize("satellite_lon_deg", [0, 95, 10.3])
def test_a_satellite_below_the_horizon_is_blocked(jacksboro, satellite_lon_deg):
    found = ray(jacksboro, lon=-84.079, lat=36.6, height_m=400, satellite_lon_deg=satellite_lon_deg)
    assert (found.status, found.elevation_deg < 0) == ("blocked", True)
    assert "Annex B" in found.notes[0]


@pytest.mark.parametrize("ground", [["--dem", SAMPLE_DEM], ["--smooth-earth"], ["--smooth-earth --k 1.33"]])
@pytest.mark.parametrize("aim", ["--satellite 97", "--satellite -170", "--azimuth 90 --elevation -3"])
def test_no_obstacle_is_blamed_for_what_is_below_the_horizon(cli, ground, aim):
    """From 36.6°N, the arc sets 79° of longitude away. These satellites are 179° and 86° away."""
    run = "clearance --lat 36.6 --lon -84.2 --height 20 --frequency 20", aim, *ground
    said, answer = cli(*run, "--plot p.svg").out, cli(*run, "--json").json
    assert said.startswith("blocked, below the horizon") and "obstacle" not in said and "Diffraction" not in said
    assert ("The satellite is below the horizon" in said) == ("satellite" in aim)
    assert "below the horizon" in (plot := Path("p.svg").read_text()) and "obstacle" not in plot
    assert (answer["status"], answer["below_horizon"], answer["obstacle"]["clearance_m"] < 0) == ("blocked", True, True)


def test_what_a_ridge_or_the_bulge_of_a_link_blocks_is_not_below_the_horizon(tmp_path):
    """The horizon of a mast of 50 m lies at -0.2°, and 300 km of sea bulge by 1,300 m."""
    far_lon, far_lat = away(10, 50, 0, 300)
    for found in (
        ray(wall(tmp_path, 100), azimuth_deg=0, elevation_deg=-0.1),
        ray(SMOOTH, far_lon=far_lon, far_lat=far_lat, far_height_m=50),
    ):
        assert (found.status, found.below_horizon) == ("blocked", False)


@pytest.mark.parametrize(("longitudes", "is_said"), [([160, 97], True), ([160, -97], False)])
def test_a_check_says_when_all_its_satellites_are_below_the_horizon(cli, longitudes, is_said):
    Path("p.toml").write_text(f'[f1249]\nedition = "own"\nlongitudes_deg = {longitudes}')
    link = {"frequency_ghz": 26, "gain_dbi": 40, "eirp_density_dbw_mhz": 10, "azimuth_deg": 0, "elevation_deg": 0}
    write_csv("s.csv", site_frame(link, receiver=None))
    said, page = cli("check s.csv --smooth-earth --positions p.toml --report r.html").out, Path("r.html").read_text()
    assert [text.count("Every listed satellite is below the horizon") for text in (said, page)] == [is_said] * 2
    assert "Below the horizon, and never visible:</b> 160°E" in page


def test_the_zenith_and_a_high_station_get_answers():
    assert ray(SMOOTH, lat=0, satellite_lon_deg=10).status == "clear"
    high = ray(SMOOTH, ground_elevation_m=5000, satellite_lon_deg=70)
    assert (high.status, "above 3 km" in high.notes[0]) == ("clear", True)


def test_a_low_ray_that_leaves_the_terrain_is_unassessed(tmp_path):
    terrain = wall(tmp_path, 900)
    with pytest.warns(GeoituWarning, match="N49E010"):
        low = ray(terrain, azimuth_deg=180, elevation_deg=0.2)
    assert (low.status, low.checked_km) == ("unassessed", approx(44.5, abs=0.3))
    assert ray(terrain, azimuth_deg=180, elevation_deg=2).status == "clear"


def test_a_link_has_the_fresnel_zone_of_its_two_ends():
    far_lon, far_lat = away(10, 50, 70, 40)
    found = ray(SMOOTH, height_m=30, far_lon=far_lon, far_lat=far_lat, far_height_m=30)
    clearance_m = 30 - 500 * 20 * 20 * (1 / 6371 - 4.28715e-5)
    assert (found.status, found.azimuth_deg) == ("clear", approx(70))
    assert (found.obstacle.distance_km, found.obstacle.clearance_m) == approx((20, clearance_m), abs=0.1)
    assert found.nu == approx(-clearance_m * np.sqrt(2 / 0.00999 / 10_000), abs=0.01)


def test_a_steep_link_is_aimed_straight():
    far_lon, far_lat = away(10, 50, 0, 1)
    up = ray(SMOOTH, far_lon=far_lon, far_lat=far_lat, far_height_m=550)
    down = ray(SMOOTH, height_m=550, far_lon=far_lon, far_lat=far_lat, far_height_m=50)
    assert (up.elevation_deg, down.elevation_deg) == approx((26.565, -26.565), abs=0.01)
    assert up.status == down.status == "clear"


def test_bad_input_is_refused(jacksboro):
    for aim in ({}, {"azimuth_deg": 3}, {"satellite_lon_deg": 3, "azimuth_deg": 3, "elevation_deg": 3}):
        with pytest.raises(InputError, match="one target"):
            ray(SMOOTH, **aim)
    with pytest.raises(TerrainError, match=r"off the terrain.*-84\.414 to -84\.078"):
        ray(jacksboro, satellite_lon_deg=0)
