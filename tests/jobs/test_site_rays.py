"""`clearance` over a register."""

import math

import pyogrio
from pytest import approx

from tests.support import away, site_frame, write_csv, write_shape


def register():
    """A wall 100 m high stands from 1 to 1.2 km east of both masts, whose far ends lie 5 km east."""
    write_shape("wall.tif", lambda east_km, north_km: 100.0 * (abs(east_km - 1.1) <= 0.1), half_deg=0.1, cell=1 / 3600)
    far_lon, far_lat = away(10, 50, 90, 5)
    link = {"lon": 10, "lat": 50, "far_lon": far_lon, "far_lat": far_lat, "far_antenna_height_m": 150}
    return site_frame({"id": "low", "antenna_height_m": 10}, {"id": "high", "antenna_height_m": 150}, **link)


def test_each_site_gets_the_ray_that_it_gets_alone(cli):
    write_csv("s.csv", register())
    aim = "--dem wall.tif --azimuth 90 --elevation 2 --json"
    rays = cli("clearance --sites s.csv -o r.gpkg", aim).json["rays"]
    assert [(ray["site_id"], ray["status"]) for ray in rays] == [("low", "blocked"), ("high", "clear")]
    assert rays[0]["obstacle"]["clearance_m"] == approx(10 + 1000 * math.tan(math.radians(2)) - 100, abs=1.5)
    for ray, height_m in zip(rays, (10, 150), strict=True):
        alone = cli(f"clearance --lat 50 --lon 10 --frequency 28.85 --height {height_m}", aim).json
        assert ray | {"assumptions": None} == alone | {"site_id": ray["site_id"], "assumptions": None}
    layer = pyogrio.read_dataframe("r.gpkg", layer="rays")
    assert list(layer.obstacle_clearance_m) == [ray["obstacle"]["clearance_m"] for ray in rays]
    assert (set(layer.geometry.x), set(layer.geometry.y)) == ({10}, {50})


def test_with_no_target_each_ray_goes_to_its_own_far_end(cli):
    write_csv("s.csv", register())
    assert cli("clearance --sites s.csv --dem wall.tif").out.startswith("1 blocked, 1 clear\n")
    assert cli("clearance --sites s.csv --dem wall.tif --height 10").out.startswith("2 blocked\n")


def test_a_site_that_has_no_ray_is_refused_or_listed(cli):
    sites = register()
    sites.loc[0, "far_antenna_height_m"] = None
    sites.loc[2] = sites.loc[1].replace({"high": "away", 10: 20})
    write_csv("s.csv", sites)
    assert cli("clearance --sites s.csv --dem wall.tif").refused("row 4", "off the terrain")
    assert cli("clearance --sites s.csv --dem wall.tif --skip-invalid -o r.gpkg").status == 1
    assert list(pyogrio.read_dataframe("r.gpkg", layer="rays").site_id) == ["high"]
    assert sorted(pyogrio.read_dataframe("r.gpkg", layer="rejected").site_id) == ["away", "low"]


def test_a_register_and_a_mast_do_not_mix(cli):
    assert cli("clearance --sites s.csv --lat 50 --smooth-earth").refused("--sites or --lat")
    assert cli("clearance --lat 50 --lon 10 --frequency 28 --satellite 0 --smooth-earth").refused("--height is needed")
