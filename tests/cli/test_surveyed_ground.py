"""A surveyed height that is far from the terrain, as one in feet is."""

import pytest

import geoitu
from geoitu.errors import GeoituWarning
from tests.support import site_frame, write_csv, write_shape

MAST = "--lat 50 --lon 10 --height 15"
SATELLITE = "--frequency 28 --satellite 10"


@pytest.fixture
def plain(tmp_path):
    """At 305 m, or 1,000 ft."""
    return write_shape(tmp_path / "plain.tif", lambda east, north: 305.0, half_deg=0.05)


@pytest.mark.parametrize("command", [f"clearance {SATELLITE}", "horizon --step 30", f"loss {SATELLITE}"])
def test_a_mast_far_from_the_terrain_gets_one_warning(cli, plain, command):
    def said(ground_m):
        ran = cli(command, MAST, f"--ground-elevation {ground_m} --dem", plain)
        assert ran.status == 0
        return ran.err

    assert said(1000).count("--ground-elevation is more than 20 m from the terrain (+695 m)") == 1
    assert "feet" in said(1000)
    assert "(-25 m)" in said(280)
    assert "--ground-elevation" not in said(324) + cli(command, MAST, "--ground-elevation 1000 --smooth-earth").err


def test_python_gives_the_warning_too(plain):
    mast = {"lat": 50, "lon": 10, "height_m": 15, "ground_elevation_m": 1000}
    with pytest.warns(GeoituWarning, match=r"\+695 m"):
        geoitu.ray_clearance(geoitu.open_terrain(plain), **mast, frequency_ghz=28, satellite_lon_deg=10)


@pytest.mark.parametrize("command", ["links", "check"])
def test_a_far_end_far_from_the_terrain_is_named(cli, plain, command):
    link = {"lat": 50, "lon": 10, "far_lon": 10, "far_antenna_height_m": 30, "eirp_density_dbw_mhz": 0}
    ends = [{"far_lat": 50.02, "far_ground_elevation_m": 1000}, {"far_lat": 49.98, "far_ground_elevation_m": 310}]
    said = cli(command, write_csv("r.csv", site_frame(*ends, **link, receiver="sub-a")), "--dem", plain).err
    assert "at the far end of 's0' (+695 m)\n" in said
