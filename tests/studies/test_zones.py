import numpy as np
import pytest
import shapely
from hypothesis import given, settings, strategies as st
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning, InputError, RegisterError
from geoitu.itu import p619
from tests import slow
from tests.support import GEOD, ROOT, away, site_frame, write_shape

SMOOTH = geoitu.smooth_earth()
AGREEMENT = 0.998
# Peak gain, and leosat-1's interference over the limit before path loss and the receiver's gain
BUDGETS = {"sub-a": (47, -4.5 + 133.8), "sub-b": (36, -4.5 + 130.1), "hub-5": (24, -4.5 + 141.6 - 10 * np.log10(1.24))}


def zone(terrain, terminal="leosat-1", site=(), **options):
    return geoitu.exclusion_zones(site_frame(dict(site)), terminal, terrain, **options)


def shape(zones, status="excluded", excess_db=0):
    return zones[(zones.status == status) & (zones.excess_db == excess_db)].geometry.item()


def excess_and_inside(terrain, ground_m, rounds, lons, lats, reach_km):
    """Round random sites, 500 points each: their level over the limit by a slow path, and whether a zone holds them."""
    rng = np.random.default_rng(1719)
    excess_db, inside = [], []
    for receiver in list(BUDGETS) * rounds:
        lon, lat, aim = rng.uniform(*lons), rng.uniform(*lats), rng.uniform(0, 360)
        is_dish, (peak_dbi, budget_db) = receiver != "hub-5", BUDGETS[receiver]
        site = {"lon": lon, "lat": lat, "receiver": receiver, "azimuth_deg": aim if is_dish else None}
        excluded = shape(zone(terrain, site=site, gas_db_km=0.09, max_distance_km=reach_km))
        asides = rng.normal(0, rng.choice([0.5, 4, 60], 500)) if is_dish else rng.uniform(-180, 180, 500)
        distances = 0.3 + (reach_km - 1) * rng.random(500) ** 2
        inside += shapely.contains_xy(excluded, *away(lon, lat, aim + asides, distances)).tolist()
        for aside, km in zip(asides, distances, strict=True):
            gain_dbi = slow.f699_dbi(abs(aside), peak_dbi) if is_dish else peak_dbi
            excess_db.append(budget_db + gain_dbi - slow.path_loss_db(ground_m, lon, lat, aim + aside, km))
    return np.array(excess_db), np.array(inside)


def test_zones_on_the_sample_terrain_agree_with_each_path(jacksboro):
    """These hills are steep and the paths short, so more points lie within a cell of a shadow's edge."""
    excess_db, inside = excess_and_inside(jacksboro, slow.jacksboro_m, 2, (-84.27, -84.22), (36.57, 36.61), 12)
    assert min((excess_db > 3).sum(), (excess_db < -3).sum()) > 300
    assert (inside == (excess_db > 0))[abs(excess_db) > 3].mean() >= 0.995
    assert inside[excess_db > 3].mean() >= 0.995


def test_zones_agree_with_paths_taken_one_by_one(sudetes):
    excess_db, inside = excess_and_inside(sudetes, slow.sudetes_m, 4, (15.9, 17.1), (50.55, 51.1), 55)
    agreeing, covered = (inside == (excess_db > 0))[abs(excess_db) > 3].mean(), inside[excess_db > 3].mean()
    print(f"{agreeing:.2%} of {(abs(excess_db) > 3).sum()} agree; {covered:.2%} of {(excess_db > 3).sum()} covered")
    assert min((excess_db > 3).sum(), (excess_db < -3).sum()) > 1000
    assert agreeing >= AGREEMENT
    assert covered >= AGREEMENT
    assert f"{100 * AGREEMENT:g} %" in (ROOT / "README.md").read_text()


@settings(max_examples=40)
@given(st.floats(0, 360))
def test_a_narrow_beam_reaches_as_far_at_every_azimuth(azimuth_deg):
    # With no Earth in the way, the tip lies where free space and gas meet the limit.
    site = {"receiver": "sub-a", "azimuth_deg": azimuth_deg}
    zones = zone(SMOOTH, site=site, earth_radius_km=1e6, gas_db_km=0.5, terminal_height_m=100)
    km = np.linspace(1, 99, 9801)
    tip_km = np.interp(47 + BUDGETS["sub-a"][1], 92.44 + 20 * np.log10(km * 28.85) + 0.5 * km, km)
    assert zones.max_distance_km.item() == approx(tip_km, rel=0.001)
    assert shapely.contains_xy(
        shape(zones), *away(-84.145, 36.585, azimuth_deg, np.linspace(0, 0.998, 50) * tip_km)
    ).all()


places = st.fixed_dictionaries(
    {
        "lon": st.floats(-84.4, -84.09),
        "lat": st.floats(36.45, 36.72),
        "antenna_height_m": st.floats(0, 60),
        "receiver": st.sampled_from(["sub-a", "sub-c", "hub-2"]),
        "azimuth_deg": st.floats(0, 360),
    }
)


@settings(max_examples=15)
@given(places, st.floats(0.5, 12), st.sampled_from([None, -100.0, -155.0]))
def test_a_lower_limit_or_a_stronger_terminal_never_shrinks_a_zone(jacksboro, site, more_db, satellite):
    def whole(power_dbw, limit_dbw):
        terminal = geoitu.Terminal(name="t", power_dbw=power_dbw, bandwidth_mhz=1, gain_dbi=35)
        changed = site | {"max_interference_dbw": limit_dbw}
        zones = zone(jacksboro, terminal, changed, bands_db=[5], satellite_lon_deg=satellite)
        assert zones.is_valid.all() and not zones.is_empty.any()
        assert shape(zones).buffer(1e-7).contains(shape(zones, excess_db=5))
        return shapely.union_all(zones.geometry)

    base = whole(-5, -130)
    for larger in (whole(-5 + more_db, -130), whole(-5, -130 - more_db)):
        assert larger.area > base.area
        # The radials move with the reach, so edges may shift within a cell.
        assert base.difference(larger).area < 0.02 * base.area


@pytest.mark.parametrize(("receiver", "azimuth_deg"), [("hub-5", None), ("sub-a", 33.3)])
def test_flat_terrain_gives_the_smooth_earth_zone(tmp_path, receiver, azimuth_deg):
    flat = geoitu.open_terrain(write_shape(tmp_path / "flat.tif", lambda e, n: 200, half_deg=0.7, cell=1 / 400))
    site = {"lon": 10, "lat": 50, "receiver": receiver, "azimuth_deg": azimuth_deg, "ground_elevation_m": 200}
    real, smooth = shape(zone(flat, site=site)), shape(zone(SMOOTH, site=site))
    assert real.symmetric_difference(smooth).area < 0.002 * smooth.area
    assert (len(real.geoms), len(real.geoms[0].interiors)) == (1, 0)


def test_a_zone_has_holes_in_valleys_and_islands_on_far_hills(tmp_path):
    def ground_m(east, north):
        pit, ring = np.hypot(east - 2, north), np.hypot(east, north)
        return 300 - 80 * (pit < 0.3) + 60 * (abs(ring - 4) < 0.2) + 500 * np.exp(-((east + 9) ** 2 + north**2))

    zones = zone(
        geoitu.open_terrain(write_shape(tmp_path / "a.tif", ground_m, half_deg=0.3)), site={"lon": 10, "lat": 50}
    )
    points = away(10, 50, [90, 90, 90, 270, 270], [0, 2, 3, 6, 8.7])
    assert shapely.contains_xy(shape(zones), *points).tolist() == [True, False, True, False, True]
    assert zones.area_km2.item() == approx(abs(GEOD.geometry_area_perimeter(shape(zones))[0]) / 1e6, rel=1e-4)


def test_ground_beyond_the_terrain_is_unassessed_and_its_tiles_are_named(tmp_path):
    path = write_shape(tmp_path / "small.tif", lambda e, n: 0, lon=10.5, lat=50.95, half_deg=0.04)
    site = {"lon": 10.5, "lat": 50.95}
    with pytest.warns(GeoituWarning, match="N50E010, N51E010"):
        zones = zone(geoitu.open_terrain(path), site=site)
    at_sea = zone(geoitu.open_terrain(path, missing="sea"), site=site)
    known, unknown = shape(zones), shape(zones, "unassessed")
    assert shapely.box(10.4595, 50.9095, 10.5405, 50.9905).contains(known)
    assert known.intersection(unknown).area < 1e-9 * known.area
    assert at_sea.status.tolist() == ["excluded"]
    assert shape(at_sea).difference(known.union(unknown)).area < 0.001 * shape(at_sea).area


def test_a_wide_void_shields_nothing_but_a_known_ridge_still_does(tmp_path):
    def ground_m(east, north):
        return np.where(abs(abs(east) - 4) < 0.6, np.nan, 200 * (abs(east + 7) < 0.2))

    terrain = geoitu.open_terrain(write_shape(tmp_path / "a.tif", ground_m, half_deg=0.3))
    zones = zone(terrain, site={"lon": 10, "lat": 50})
    points = away(10, 50, [90, 90, 90, 270], [2, 4, 9, 9])
    assert shapely.contains_xy(shape(zones), *points).tolist() == [True, False, False, False]
    assert shapely.contains_xy(shape(zones, "unassessed"), *points).tolist() == [False, True, True, False]


def test_max_distance_cuts_and_says_so_only_where_it_could_matter():
    with pytest.warns(GeoituWarning, match="cut zones short"):
        cut = zone(SMOOTH, max_distance_km=5).iloc[0]
    assert (cut.truncated, cut.max_distance_km, cut.area_km2) == (True, 5, approx(25 * np.pi, rel=1e-3))
    assert not zone(SMOOTH, site={"receiver": "sub-a", "azimuth_deg": 0}, max_distance_km=60).truncated.item()


def test_a_terminal_that_points_past_the_site_reaches_farther():
    site = {"lon": 10, "lat": 65, "max_interference_dbw": -110, "antenna_height_m": 5}
    excluded = shape(zone(SMOOTH, site=site, satellite_lon_deg=10, gas_db_km=0))
    north_km, south_km = (GEOD.inv(10, 65, 10, excluded.bounds[i])[2] / 1000 for i in (3, 1))
    look = p619.look_angles(lon=10, lat=excluded.bounds[3], altitude_km=0, satellite_lon_deg=10)
    for km, gain_dbi in ((north_km, 32 - 25 * np.log10(look.elevation_deg + 0.05)), (south_km, -3.8)):
        assert -0.7 + gain_dbi + 20 - 92.44 - 20 * np.log10(km * 28.85) == approx(-110, abs=0.03)


def test_an_antenna_stands_on_the_higher_ground(jacksboro):
    ground_m = jacksboro.heights_m(-84.145, 36.585)
    near = {"max_distance_km": 4}
    with pytest.warns(GeoituWarning, match=r"'s0' \(-50 m\)"):
        sunk = zone(jacksboro, site={"ground_elevation_m": ground_m - 50}, **near)
    raised = zone(jacksboro, site={"ground_elevation_m": ground_m + 50}, **near)
    assert sunk.area_km2.item() == zone(jacksboro, **near).area_km2.item()
    assert raised.area_km2.item() == approx(zone(jacksboro, site={"antenna_height_m": 80}, **near).area_km2.item())


def test_threads_change_nothing(jacksboro):
    assert shape(zone(jacksboro, threads=1)).equals_exact(shape(zone(jacksboro, threads=3)), 0)


def test_bad_input_is_refused(jacksboro):
    with pytest.raises(RegisterError, match=r"'s0'.*off the terrain.*36\.446 to 36\.733"):
        zone(jacksboro, site={"lat": 40})
    with pytest.raises(InputError, match="terminal_height_m"):
        zone(SMOOTH, terminal_height_m=float("nan"))
