import math

import geopandas
import numpy as np
import pyogrio
import pytest
import shapely
from pytest import approx

from geoitu import jobs
from tests import slow
from tests.support import GEOD, SAMPLE_DEM, away, reference, write_csv, write_raster, write_shape

LINK = {"id": "a", "lat": 50, "lon": 10, "antenna_height_m": 40, "frequency_ghz": 6, "far_antenna_height_m": 40}
LINK |= dict(zip(("far_lon", "far_lat"), away(10, 50, 90, 10), strict=True))
# In the middle of that link
F1_M, BULGE_M = 17.3 * math.sqrt(25 / 60), 25 / (12.742 * 4 / 3)


@pytest.mark.parametrize(
    ("dem", "ground_at", "lons_deg", "lats_deg", "longest_km", "samples_km"),
    [
        ("terrain/sudetes", slow.sudetes_m, (15.6, 17.4), (50.4, 51.6), 35, 500),
        (None, slow.jacksboro_m, (-84.35, -84.14), (36.5, 36.68), 3, 5000),
    ],
    ids=["sudetes", "sample"],
)
def test_200_random_links_agree_with_fine_samples_and_pass_at_their_least_heights(
    tmp_path, dem, ground_at, lons_deg, lats_deg, longest_km, samples_km
):
    dem = reference(dem) if dem else SAMPLE_DEM
    rng, rows, expected = np.random.default_rng(3), [], []
    for number in range(200):
        lon, lat, length_km = rng.uniform(*lons_deg), rng.uniform(*lats_deg), rng.uniform(1, longest_km)
        azimuth_deg, heights_m, frequency_ghz = rng.uniform(0, 360), rng.uniform(10, 90, 2), rng.choice([2, 6, 18, 38])
        km = np.linspace(0, length_km, int(length_km * samples_km))
        lons, lats = np.array(away(lon, lat, azimuth_deg, km))
        ground_m = ground_at(lons, lats)
        over_m = (np.interp(km, km[[0, -1]], ground_m[[0, -1]] + heights_m) - ground_m)[1:-1]
        both = (km * (length_km - km))[1:-1]
        radii_m = 17.3 * np.sqrt(both / (frequency_ghz * length_km))
        expected.append(
            [((over_m - both / (12.742 * k)) / radii_m).min() for k in (4 / 3, 157 / (144 + 2670 / length_km))]
        )
        ends = {"lat": lat, "lon": lon, "far_lat": lats[-1], "far_lon": lons[-1], "frequency_ghz": frequency_ghz}
        rows.append({"id": number, "antenna_height_m": heights_m[0], "far_antenna_height_m": heights_m[1]} | ends)

    def links(rows):
        return jobs.links(write_csv(tmp_path / "l.csv", rows), dem=dem).links

    found = links(rows)
    assert np.array([[test.clearance_f1 for test in link.tests] for link in found]) == approx(
        np.array(expected), rel=0.01, abs=0.02
    )
    assert {link.verdict for link in found} == {"pass", "fail"}
    for column, name in (("antenna_height_m", "least_height_m"), ("far_antenna_height_m", "least_far_height_m")):
        least = [(row, getattr(link, name)) for row, link in zip(rows, found, strict=True) if getattr(link, name)]
        assert len(least) > 150
        for less_m, verdict in ((0, "pass"), (0.1001, "fail")):
            lowered = [row | {column: height_m - less_m} for row, height_m in least if height_m > less_m]
            assert {link.verdict for link in links(lowered)} == {verdict}


@pytest.fixture
def link(cli):
    write_raster("dem.tif", np.full((240, 480), 100), 9.9, 50.1)

    def run(options="", **cells):
        write_csv("l.csv", [LINK | cells])
        return cli("links l.csv --dem dem.tif --json", options).json["links"][0]

    return run


def test_level_ground(link, cli):
    found = link()
    assert (found["verdict"], found["tests"][0]["distance_km"]) == ("pass", approx(5, abs=0.01))
    assert found["tests"][0]["clearance_f1"] == approx((40 - BULGE_M) / F1_M, abs=1e-4)
    ends = f"--lat 50 --lon 10 --height 40 --far-lat {LINK['far_lat']} --far-lon {LINK['far_lon']} --far-height 40"
    ray = cli("clearance --dem dem.tif --frequency 6 --k 0.5 --json", ends).json
    assert ray["obstacle"]["clearance_m"] == approx(40 - 25 / (12.742 * 0.5), abs=0.01)


def test_woods_and_buildings_count(link):
    write_shape("cover.tif", lambda east, _: np.where(abs(east - 5) < 0.5, 10, 30))
    test = link("--land-cover cover.tif")["tests"][0]
    assert (test["obstacle"], test["clearance_m"]) == ("clutter", approx(25 - BULGE_M, abs=0.01))
    middle = away(10, 50, 90, 5)
    for aside_m, clearance_m in ((0, -10 - BULGE_M), (9, 4)):
        lon, lat, _ = GEOD.fwd(*middle, 0, aside_m)
        write_csv("b.csv", [{"id": "silo", "lat": lat, "lon": lon, "height_m": 50, "width_m": 10}])
        found = link("--obstacles b.csv")
        assert (found["verdict"], found["tests"][0]["obstacle"]) == ("fail", "building silo")
        assert found["tests"][0]["clearance_m"] == approx(clearance_m, abs=0.05)


def test_doubts_earn_no_pass(link):
    assert link(far_lon=10.4)["verdict"] == link(far_lon=10.4, far_ground_elevation_m=900)["verdict"] == "unassessed"
    assert link(far_antenna_height_m="", antenna_height_m=8)["verdict"] == "unassessed"
    assert link(ground_elevation_m=50)["verdict"] == "fail"
    write_raster("dem.tif", np.where(abs(np.arange(480) - 200) < 20, np.nan, 100) + np.zeros((240, 1)), 9.9, 50.1)
    assert (link()["verdict"], link()["least_height_m"]) == ("unassessed", None)
    assert link(antenna_height_m=1, far_antenna_height_m=1)["verdict"] == "fail"


def test_a_row_with_two_ends_is_one_link_and_updates(cli, link):
    row = {"id": "L", "lat_a": 50, "lon_a": 10, "lat_b": 50, "lon_b": 10.1, "height": 30, "frequency_ghz": 6}
    for height_m, words, verdict in (
        (30, "1 site computed", "pass"),
        (30, "1 kept", "pass"),
        (3, "1 site computed", "fail"),
    ):
        write_csv("l.csv", [row | {"height": height_m}])
        assert words in cli("links l.csv --dem dem.tif -o l.gpkg --update").out
        assert pyogrio.read_dataframe("l.gpkg", layer="links")[["site_id", "verdict"]].to_numpy().tolist() == [
            ["L-a", verdict]
        ]
    assert "links" in list(pyogrio.read_dataframe("l.gpkg", layer="layer_styles").f_table_name)


def test_a_pass_that_rests_on_a_doubt_is_unassessed(link):
    low = {"antenna_height_m": 5, "far_antenna_height_m": 5}
    assert "in feet" in link(ground_elevation_m=328, far_ground_elevation_m=328, **low)["reason"]
    write_raster("elsewhere.tif", np.full((9, 9), 30), 20, 40)
    assert link("--land-cover elsewhere.tif")["verdict"] == "pass"
    assert "misses part" in link("--land-cover elsewhere.tif", antenna_height_m=20)["reason"]
    for height_m, verdict in ((35, "pass"), (45, "unassessed")):
        footprint = geopandas.GeoDataFrame(
            {"height_m": [height_m]}, geometry=[shapely.box(9.9999, 49.9998, 10.0006, 50.0002)], crs=4326
        )
        footprint.to_file(f"{height_m}.geojson")
        assert link(f"--obstacles {height_m}.geojson")["verdict"] == verdict
