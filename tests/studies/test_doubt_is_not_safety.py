"""Over random sites: a blank cell, coarser terrain or less of it makes no result kinder, unless the result says so."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import geoitu
from geoitu.errors import RegisterError
from geoitu.itu import f1249
from geoitu.studies.visibility.grid import STATUSES
from tests.support import SAMPLE_DEM, assumed, away

CLEAR, BLOCKED = STATUSES.index("clear"), STATUSES.index("blocked")
# The sites stand within this, which every degraded terrain keeps.
MIDDLE = (-84.27, 36.57), (-84.22, 36.61)


@pytest.fixture(scope="module", params=["mean", "highest", "cut"])
def degraded(request, tmp_path_factory):
    if request.param != "cut":
        return geoitu.open_terrain(SAMPLE_DEM, resolution_m=270, pooling=request.param)
    path = tmp_path_factory.mktemp("cut") / "cut.tif"
    with rasterio.open(SAMPLE_DEM) as source:
        (top, left), (bottom, right) = source.index(-84.272, 36.612), source.index(-84.218, 36.568)
        heights_m = np.full(source.shape, np.nan, dtype=np.float32)
        heights_m[top:bottom, left:right] = source.read(1)[top:bottom, left:right]
        with rasterio.open(path, "w", **source.profile | {"dtype": "float32", "nodata": np.nan, "predictor": 1}) as cut:
            cut.write(heights_m, 1)
    return geoitu.open_terrain(path)


def places(rng, count, **cells):
    lons, lats = rng.uniform(*MIDDLE, (count, 2)).T
    place = {"id": list(map(str, range(count))), "lon": lons, "lat": lats}
    return pd.DataFrame(place | {"antenna_height_m": rng.uniform(5, 60, count), "frequency_ghz": 28.85} | cells)


def receivers(rng, count, terrain):
    sites = places(rng, count, pattern=rng.choice(["f699", "sector"], count), azimuth_deg=rng.uniform(0, 360, count))
    is_dish = sites.pattern == "f699"
    return sites.assign(
        gain_dbi=np.where(is_dish, 36, 18),
        beamwidth_deg=np.where(is_dish, np.nan, 90),
        elevation_deg=rng.uniform(-25, 25, count),
        ground_elevation_m=terrain.heights_m(sites.lon, sites.lat) + rng.uniform(-15, 15, count),
        bandwidth_mhz=7,
        noise_figure_db=5,
        max_interference_dbw=rng.uniform(-145, -130, count),
    )


def transmitters(rng, count, terrain):
    """Half of them look near a satellite, or few would fail."""
    sites = places(rng, count, frequency_ghz=rng.choice([2.25, 26, 27.51], count), bandwidth_mhz=56, system="p-p")
    seen = f1249.sighting(rng.choice([-160, -12, -16], count), lon=-84.245, lat=36.59, altitude_km=0.6)
    azimuths_deg, lengths_km = seen.azimuth_deg + rng.normal(0, 2, count), rng.uniform(0.5, 6, count)
    far_lons, far_lats = np.array(
        [away(*end) for end in zip(sites.lon, sites.lat, azimuths_deg, lengths_km, strict=True)]
    ).T
    return sites.assign(
        pattern="f699",
        gain_dbi=38,
        eirp_density_dbw_mhz=rng.uniform(20, 48, count),
        atpc_range_db=rng.uniform(0, 20, count),
        far_lon=far_lons,
        far_lat=far_lats,
        far_antenna_height_m=rng.uniform(5, 90, count),
        ground_elevation_m=terrain.heights_m(sites.lon, sites.lat) + rng.uniform(-15, 15, count),
        far_ground_elevation_m=terrain.heights_m(far_lons, far_lats) + rng.uniform(-15, 15, count),
    )


def verdicts(sites, terrain):
    return pd.DataFrame(check.row() for check in geoitu.check_sites(sites, terrain))


def test_check_with_a_blank_cell(jacksboro):
    sites = transmitters(np.random.default_rng(1), 60, jacksboro)
    failing = sites[verdicts(sites, jacksboro).verdict == "fail"]
    assert len(failing) > 10
    for column in ("far_antenna_height_m", "atpc_range_db", "bandwidth_mhz", "pattern", "system"):
        assert set(verdicts(failing.drop(columns=column), jacksboro).verdict) <= {"fail", "unassessed"}, column
    for column in ("ground_elevation_m", "far_ground_elevation_m"):
        found = verdicts(failing.drop(columns=column), jacksboro)
        assert found.assumptions[found.verdict == "pass"].str.contains(f"{column} = ").all(), column
    tilted = failing.assign(azimuth_deg=[check.beam_azimuth_deg for check in geoitu.check_sites(failing, jacksboro)])
    assert "pass" not in set(verdicts(tilted.drop(columns=["far_lon", "far_lat"]), jacksboro).verdict)


def test_check_on_degraded_terrain(jacksboro, degraded):
    sites = transmitters(np.random.default_rng(2), 60, jacksboro)
    failing = sites[verdicts(sites, jacksboro).verdict == "fail"]
    assert len(failing) > 10
    found = verdicts(failing, degraded)
    assert found.assumptions[found.verdict == "pass"].str.contains("elevation_deg = ").all()


def margins_db(stations, sites, terrain):
    pairs = geoitu.screen_stations(stations, sites, terrain, terminal="usameo-1-90cm").pairs
    return pairs.set_index(["station_id", "site_id"])


def test_screen_with_a_blank_cell(jacksboro):
    rng = np.random.default_rng(3)
    own = {"power_dbw": 15, "bandwidth_mhz": 5, "gain_dbi": 44, "back_lobe_dbi": -5, "satellite_lon_deg": -155}
    stations, sites = places(rng, 40, **own), receivers(rng, 10, jacksboro)
    failing = margins_db(stations, sites, jacksboro).query("verdict == 'fail'").index
    assert len(failing) > 20
    # Each blank cell, and the assumption that may then turn a verdict; None where none may.
    blanks = dict.fromkeys(("power_dbw", "bandwidth_mhz", "gain_dbi"), "terminal") | {
        "satellite_lon_deg": "back_lobe_dbi"
    }
    trials = [(stations.drop(columns=column), sites, name) for column, name in blanks.items()]
    blanks = {"elevation_deg": None, "pattern": None, "ground_elevation_m": "ground_elevation_m"}
    trials += [(stations, sites.drop(columns=column), name) for column, name in blanks.items()]
    for some_stations, some_sites, name in trials:
        found = margins_db(some_stations, some_sites, jacksboro).reindex(failing)
        if name is None:
            assert (found.verdict == "fail").all()
        assert found.assumptions[found.verdict == "pass"].str.contains(f"{name} = ").all(), name


def test_screen_on_degraded_terrain(jacksboro, degraded):
    rng = np.random.default_rng(4)
    stations, sites = places(rng, 60, satellite_lon_deg=-155), receivers(rng, 10, jacksboro)
    failing = margins_db(stations, sites, jacksboro).query("verdict == 'fail'").index
    assert len(failing) > 20
    assert set(margins_db(stations, sites, degraded).reindex(failing).verdict) <= {"fail", "unassessed"}


def lost_share(before, after):
    """Of each site's ground that was 1 dB over the limit, how much is now free."""
    over = before[(before.status == "excluded") & (before.excess_db == 1)].set_index("site_id").geometry
    assert len(over)
    whole = {
        site_id: shapely.union_all(rows.geometry.values).buffer(HALF_CELL_DEG)
        for site_id, rows in after.groupby("site_id")
    }
    return pd.Series({site_id: shape.difference(whole[site_id]).area / shape.area for site_id, shape in over.items()})


ZONING = {"max_distance_km": 8, "bands_db": [1]}
# Outlines run between samples a cell apart, which fall elsewhere when the radials do. A speck may fall between.
HALF_CELL_DEG = 1 / 2400
SLIVERS = 0.002


@pytest.mark.parametrize("satellite_lon_deg", [None, -155])
def test_zones_on_degraded_terrain(jacksboro, degraded, satellite_lon_deg):
    sites = receivers(np.random.default_rng(5), 6, jacksboro)
    before, after = (
        geoitu.exclusion_zones(sites, "usameo-1-90cm", terrain, satellite_lon_deg=satellite_lon_deg, **ZONING)
        for terrain in (jacksboro, degraded)
    )
    assert lost_share(before, after).max() < SLIVERS


@pytest.mark.parametrize("column", ["elevation_deg", "pattern", "azimuth_deg", "ground_elevation_m"])
def test_zones_with_a_blank_cell(jacksboro, column):
    sites = receivers(np.random.default_rng(6), 8, jacksboro)
    if column == "azimuth_deg":
        with pytest.raises(RegisterError, match="azimuth_deg"):
            geoitu.exclusion_zones(sites.drop(columns=column), "leosat-1", jacksboro)
        sites = sites[sites.pattern == "sector"]
    before, after = (
        geoitu.exclusion_zones(s, "leosat-1", jacksboro, **ZONING) for s in (sites, sites.drop(columns=column))
    )
    if column == "ground_elevation_m":
        assert after.assumptions.str.contains(f"{column} = ").all()
    else:
        assert lost_share(before, after).max() < SLIVERS


def test_clearance_on_degraded_terrain(jacksboro, degraded):
    rng, blocked = np.random.default_rng(7), 0
    for lon, lat in rng.uniform(*MIDDLE, (150, 2)):
        ray = {
            "lon": lon,
            "lat": lat,
            "height_m": 5,
            "frequency_ghz": 28,
            "satellite_lon_deg": rng.choice([-160, -150, -15]),
        }
        if geoitu.ray_clearance(jacksboro, **ray).status == "blocked":
            blocked, found = blocked + 1, geoitu.ray_clearance(degraded, **ray)
            is_named = not degraded.is_coarsened and "highest_ground_m" in assumed(found)
            assert found.status in ("blocked", "unassessed") or is_named
    assert blocked > 30


def test_the_horizon_on_coarsened_terrain_is_the_fine_one(jacksboro):
    mast = {"lon": -84.25, "lat": 36.6, "height_m": 5, "step_deg": 30}
    found = geoitu.radio_horizon(geoitu.open_terrain(SAMPLE_DEM, resolution_m=270), **mast)
    assert found == geoitu.radio_horizon(jacksboro, **mast)
    for point in found.arc:  # however far apart its azimuths are
        ray = geoitu.ray_clearance(
            jacksboro, lon=-84.25, lat=36.6, height_m=5, frequency_ghz=28, satellite_lon_deg=point.satellite_lon_deg
        )
        assert not (point.visible and ray.status == "blocked")


def test_visibility_on_degraded_terrain(jacksboro, degraded):
    link = {"satellite_lon_deg": -155, "height_m": 5, "frequency_ghz": 28, "bounds_deg": np.ravel(MIDDLE)}
    before, after = (geoitu.satellite_visibility(terrain, **link) for terrain in (jacksboro, degraded))
    rows, cols = np.nonzero(before.status == BLOCKED)
    lons, lats = (
        before.transform.c + before.transform.a * (cols + 0.5),
        before.transform.f + before.transform.e * (rows + 0.5),
    )
    cols, rows = ((lons - after.transform.c) // after.transform.a), ((lats - after.transform.f) // after.transform.e)
    assert len(rows) > 300 and (after.status == CLEAR).any()
    turned = (after.status[rows.astype(int), cols.astype(int)] == CLEAR).any()
    assert not turned or (not degraded.is_coarsened and "highest_ground_m" in assumed(after))
