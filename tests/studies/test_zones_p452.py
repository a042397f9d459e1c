"""Zones, screening and explanations by P.452, against the Recommendation on each path alone."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning, InputError
from geoitu.itu import p452
from tests import slow
from tests.support import SAMPLE_DEM, SAMPLE_SITES, away, polar, site_frame, write_csv, write_raster, write_shape

AIR = {"model": "p452", "delta_n": 45, "n0": 325}
TERMINAL = geoitu.Terminal(name="t", power_dbw=0, bandwidth_mhz=10, gain_dbi=40, back_lobe_dbi=0)
OMNI = {"receiver": None, "pattern": "omni", "gain_dbi": 10, "bandwidth_mhz": 10}


def losses_db(site, ground, azimuth_deg, distance_km, step_km=0.06, gains_dbi=10):
    """At 20 % and 0.001 %. `ground` gives a profile's keywords for longitudes and latitudes."""
    d_km = np.linspace(0, distance_km, max(math.ceil(distance_km / step_km), 4) + 1)
    lons, lats = map(np.array, away(site["lon"], site["lat"], azimuth_deg, d_km[::-1]))
    path = {"frequency_ghz": site["frequency_ghz"], "tx_height_m": 5, "rx_height_m": 30, "lat": lats[len(lats) // 2]}
    path |= {"delta_n": 45, "n0": 325, "rx_gain_dbi": gains_dbi} | ground(lons, lats)
    return [p452.basic_loss(d_km, percent=percent, **path).loss_db for percent in (20, 0.001)]


def agreement(site, needed_db, zones, ground, reach_km, count=400):
    """Among random points over 3 dB from the limits: the share that agree, and how many each limit alone excludes."""
    rng, shape = np.random.default_rng(1), shapely.union_all(zones.geometry[zones.status == "excluded"])
    agreed, alone = [], np.zeros(2)
    for azimuth_deg, distance_km in zip(rng.uniform(0, 360, count), rng.uniform(0.3, reach_km, count), strict=True):
        over_db = needed_db - np.add(losses_db(site, ground, azimuth_deg, distance_km), [0, 19])
        if abs(over_db.max()) > 3:
            is_inside = shapely.contains_xy(shape, *away(site["lon"], site["lat"], azimuth_deg, distance_km))
            agreed.append(is_inside == (over_db.max() > 0))
            alone += (over_db > 0) & (over_db[::-1] < 0)
    return np.mean(agreed), alone


@pytest.mark.parametrize(("frequency_ghz", "needed_db"), [(2, 178), (6, 185), (28, 180)])
def test_a_zone_on_real_terrain_agrees_with_each_path(sudetes, frequency_ghz, needed_db):
    site = OMNI | {"lon": 16.5, "lat": 51.0, "frequency_ghz": frequency_ghz, "max_interference_dbw": 10 - needed_db}
    zones = geoitu.exclusion_zones(site_frame(site), TERMINAL, sudetes, max_distance_km=60, **AIR)
    share, alone = agreement(site, needed_db, zones, lambda *at: {"ground_m": slow.sudetes_m(*at)}, 60)
    assert share >= 0.99 and alone.sum() > 0
    assert zones[["model", "criterion", "percent"]].to_numpy().tolist() == [["p452", "both", 20]]


def coast_m(east_km):
    """A sea from 8 to 100 km west, with rolling land on both sides."""
    inland_km = np.maximum(east_km + 8, -100 - east_km)
    return np.where(inland_km > 0, 1 + inland_km * (2 + np.sin(east_km / 2)), 0)


@pytest.fixture(scope="module")
def coast(tmp_path_factory):
    folder, size = tmp_path_factory.mktemp("coast"), {"half_deg": 2.2, "cell": 1 / 240}
    write_shape(folder / "dem.tif", lambda east, _: coast_m(east), **size)
    for name, codes in {"zones": (3, 1, 2), "world": (1, 3, 4), "cover": (80, 30, 30)}.items():
        write_shape(
            folder / f"{name}.tif",
            lambda east, _, codes=codes: np.array(codes)[(coast_m(east) > 0) * 1 + (coast_m(east) > 100)],
            **size,
        )
    return folder


def coast_profile(lons, lats):
    azimuths_deg, metres = polar(10, 50, lons, lats)
    ground_m = coast_m(metres / 1000 * np.sin(np.radians(azimuths_deg)))
    return {"ground_m": ground_m, "zones": np.array([3, 1, 2])[(ground_m > 0) * 1 + (ground_m > 100)]}


@pytest.mark.parametrize(
    ("option", "name"), [("climatic_zones", "zones"), ("climatic_zones", "world"), ("land_cover", "cover")]
)
def test_a_zone_over_a_coast_agrees_with_each_path(coast, option, name):
    site = OMNI | {"lon": 10, "lat": 50, "frequency_ghz": 6, "max_interference_dbw": -158}
    terrain, cover = geoitu.open_terrain(coast / "dem.tif"), {option: coast / f"{name}.tif"}
    zones = geoitu.exclusion_zones(site_frame(site), TERMINAL, terrain, max_distance_km=140, **cover, **AIR)
    share, (_, short_alone) = agreement(site, 168, zones, coast_profile, 140, 300)
    assert share >= 0.99 and short_alone > 30


def test_a_coast_with_no_raster_is_inland_and_says_so(coast):
    site = site_frame(OMNI | {"lon": 10, "lat": 50, "frequency_ghz": 6, "max_interference_dbw": -130})
    with pytest.warns(GeoituWarning, match="looks like a coast"):
        zones = geoitu.exclusion_zones(site, TERMINAL, geoitu.open_terrain(coast / "dem.tif"), model="p452")
    assert all(f"{name} = " in zones.assumptions[0] for name in ("climatic_zones", "land_cover", "delta_n", "n0"))


@pytest.mark.parametrize(("frequency_ghz", "needed_db"), [(6, 189), (2, 200), (28, 175)])
def test_no_radial_stops_short_on_level_ground(frequency_ghz, needed_db):
    site = OMNI | {"lon": 10, "lat": 50, "frequency_ghz": frequency_ghz, "max_interference_dbw": 10 - needed_db}
    (zone,) = geoitu.exclusion_zones(site_frame(site), TERMINAL, geoitu.smooth_earth(), **AIR).itertuples()
    long_db, short_db = losses_db(site, lambda lons, _: {"ground_m": 0 * lons}, 180, zone.max_distance_km)
    # So far out a step is 2 km, which is also how closely the terminal's horizon is found.
    assert min(long_db, short_db + 19) == approx(needed_db, abs=0.5) and not zone.truncated


def test_the_limits_and_their_percentages_can_be_set():
    def reach_km(cells=None, **options):
        site = site_frame(OMNI | {"frequency_ghz": 6, "max_interference_dbw": -160} | (cells or {}))
        return geoitu.exclusion_zones(site, TERMINAL, geoitu.smooth_earth(), **AIR | options).max_distance_km[0]

    assert reach_km() > 3 * reach_km(long_term_only=True)
    assert reach_km(short_term_db=0) == approx(reach_km(long_term_only=True, percent=0.001), rel=0.002)
    assert reach_km({"max_short_term_dbw": -150}) == approx(reach_km(short_term_db=10))
    with pytest.raises(InputError, match="`percent` goes with"):
        reach_km(model="sf1719", percent=1, delta_n=None, n0=None)


@pytest.fixture
def woods(cli):
    """Level ground with trees from 2 to 3 km east of the receiver."""
    write_raster("srtm.tif", np.full((480, 480), 200), 9.8, 50.2)
    write_shape("cover.tif", lambda east, _: np.where((east > 2) & (east < 3), 10, 30))
    write_csv("s.csv", site_frame(OMNI | {"lon": 10, "lat": 50, "frequency_ghz": 6, "max_interference_dbw": -140}))
    lon, lat = away(10, 50, 90, 3.2)
    return f"explain s.csv --site s0 --lat {lat} --lon {lon} --terminal leosat-1 --dem srtm.tif --model p452 --json"


def test_clutter_comes_from_land_cover(cli, woods):
    def ground(lons, _):
        east_km = (lons - 10) * 71.696
        return {"ground_m": 0 * lons + 200, "clutter_m": 15.0 * ((east_km > 2) & (east_km < 3))}

    ran = cli(woods, "--land-cover cover.tif --delta-n 45 --n0 325")
    expected_db = losses_db({"lon": 10, "lat": 50, "frequency_ghz": 6}, ground, 90, 3.2)
    assert [ran.json["path_loss_db"], ran.json["short_term_loss_db"]] == approx(expected_db, abs=1.5)
    assert ran.json["diffraction_db"] > 20 and ran.json["mechanism"] == "diffraction" and "surface model" in ran.err
    write_csv("own.csv", [{"Code": 10, "Height (ft)": 0}, {"Code": 30, "Height (ft)": 0}])
    assert cli(woods, "--land-cover cover.tif --land-cover-classes own.csv").json["mechanism"] == "line_of_sight"
    assert cli(woods, "--land-cover cover.tif --land-cover-classes nlcd").refused("cover.tif", "10, 30", "nlcd")


@pytest.mark.parametrize("options", ["", "--model p452", "--model p452 --min-elevation 10 --discrimination 3d"])
def test_explain_equals_screen(cli, options):
    shared = "--terminal leosat-1 --json", options, "--dem", SAMPLE_DEM
    site = geoitu.read_sites(SAMPLE_SITES).iloc[0]
    place = {"lat": site.lat + 0.004, "lon": site.lon + 0.004}
    write_csv("e.csv", [{"id": "leosat-1", "antenna_height_m": 5, "frequency_ghz": site.frequency_ghz} | place])
    (pair,) = [p for p in cli("screen e.csv --sites", SAMPLE_SITES, *shared).json["pairs"] if p["site_id"] == site.id]
    where = f"--site {site.id} --lat {place['lat']} --lon {place['lon']} --plot a.png"
    found = cli("explain", SAMPLE_SITES, where, *shared).json
    assert pair.pop("assumptions")[1:] == found["assumptions"]  # the first says that the station has a preset
    assert {name: found[name] for name in pair} == pair


@pytest.mark.parametrize(("lowest_deg", "gain_dbi"), [(10, 7), (25, 32 - 25 * math.log10(25)), (60, -10)])
def test_a_tracking_terminal_has_its_gain_at_its_lowest_beam(lowest_deg, gain_dbi):
    terminal = geoitu.Terminal(name="t", power_dbw=0, bandwidth_mhz=10, gain_dbi=50, back_lobe_dbi=-10)
    site = site_frame(OMNI | {"antenna_height_m": 50, "frequency_ghz": 28, "max_interference_dbw": gain_dbi - 125})
    level = {"terminal_height_m": 50, "gas_db_km": 0, "min_elevation_deg": lowest_deg}
    zones = geoitu.exclusion_zones(site, terminal, geoitu.smooth_earth(), **level)
    assert zones.max_distance_km[0] == approx(10 ** ((135 - 92.44) / 20) / 28, rel=0.01)


def test_in_three_dimensions_a_dish_overlooks_the_ground_at_its_foot(cli):
    dish = {"receiver": None, "gain_dbi": 45, "azimuth_deg": 0, "elevation_deg": 1, "antenna_height_m": 105}
    write_csv("s.csv", site_frame(dish | {"bandwidth_mhz": 28, "max_interference_dbw": -84}))
    lon, lat = away(-84.145, 36.585, 0, 1)
    run = f"explain s.csv --site s0 --lat {lat} --lon {lon} --terminal leosat-1 --smooth-earth --json --discrimination"
    assert cli(run, "azimuth").json["receiver_gain_dbi"] == approx(45)
    true_dbi = slow.f699_dbi(1 + math.degrees(math.atan(0.1)), 45)
    assert cli(run, "3d").json["receiver_gain_dbi"] == approx(true_dbi, abs=0.02)
    for mode, is_inside in (("azimuth", True), ("3d", False)):
        zones = geoitu.exclusion_zones(
            geoitu.read_sites("s.csv"), "leosat-1", geoitu.smooth_earth(), discrimination=mode
        )
        assert shapely.contains_xy(zones.geometry[0], lon, lat) == is_inside


@pytest.mark.parametrize("sea_code", [1, 3])
def test_the_sea_is_found_beside_land_that_lies_lower(cli, woods, sea_code):
    write_shape("srtm.tif", lambda east, _: np.where(east < 5, 0, -2))
    write_shape("zones.tif", lambda east, _: np.where(east < 5, sea_code, 4 - sea_code))
    write_shape("sea.tif", lambda east, _: np.where(east < 10, 3, 2))
    ran = cli(woods, "--climatic-zones zones.tif")
    assert "has no inland" in ran.err
    assert ran.json["ducting_db"] == cli(woods, "--climatic-zones sea.tif").json["ducting_db"]
    write_raster("far.tif", np.full((9, 9), 30), 20, 40)
    assert "far.tif: has no data at 's0'" in cli(woods, "--land-cover far.tif").err
