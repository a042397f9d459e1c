"""Gaps in the link budget of `screen` and `zones` that a hopeful value could fill."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning
from geoitu.itu import p619
from tests import slow
from tests.support import SAMPLE_DEM, away, site_frame, stations_around, write_csv, write_shape

SMOOTH = geoitu.smooth_earth()
HERE = {"lon": 10, "lat": 50}


def stations(azimuth_deg=0, distance_km=5, **cells):
    return stations_around(10, 50, azimuth_deg, distance_km, **cells)


def pair(station, terrain=SMOOTH, terminal="leosat-1", **site):
    return geoitu.screen_stations(station, site_frame(HERE | site), terrain, terminal=terminal).pairs.iloc[0]


def zone(terrain=SMOOTH, terminal="leosat-1", site=(), **options):
    return geoitu.exclusion_zones(site_frame(HERE | dict(site)), terminal, terrain, **options).iloc[0]


@pytest.mark.parametrize(
    "level", [{"eirp_dbw": 48}, {"eirp_density_dbw_mhz": 48}, {"EIRP density (dBW/Hz)": 48 - 10 * np.log10(64e3)}]
)
def test_all_of_a_narrow_carrier_counts(cli, level):
    station = stations(gain_dbi=45, bandwidth_mhz=0.064, **level)
    write_csv("e.csv", station)
    write_csv("s.csv", site_frame(HERE))
    assert cli("screen e.csv --sites s.csv --smooth-earth --json").json["pairs"][0]["power_dbw"] == approx(3)
    assert pair(station).power_dbw == approx(3)


def test_a_preset_in_another_bandwidth_gets_that_bandwidths_limit(tmp_path):
    edited = geoitu.read_sites(write_csv(tmp_path / "s.csv", site_frame(HERE))).assign(bandwidth_mhz=1.36)
    for sites in (edited, site_frame(HERE, bandwidth_mhz=1.36)):
        totals = geoitu.screen_stations(stations(), sites, SMOOTH, terminal="leosat-1").receivers
        assert totals.max_interference_dbw.item() == approx(-203.975 + 10 * np.log10(1.36e6) + 10 - 10, abs=0.001)


@pytest.mark.parametrize(("bandwidth_mhz", "power_dbw"), [(31, 9.3), (0.31, -0.7)])
def test_a_terminal_in_another_bandwidth_keeps_its_power_or_its_density(bandwidth_mhz, power_dbw):
    found = pair(stations(bandwidth_mhz=bandwidth_mhz))
    assert (found.power_dbw, "power_dbw = " in found.assumptions) == (approx(power_dbw), True)


def test_a_terminal_behind_a_crest_radiates_toward_the_crest(tmp_path):
    # From 75° N, the satellite and the receiver are both due south, behind a wall 1 km off and 2° under the beam.
    lon, lat = away(10, 75, 0, 3)
    true_deg = p619.look_angles(lon=lon, lat=lat, altitude_km=0, satellite_lon_deg=10).elevation_deg
    top_m = 5 + 1000 * np.tan(np.radians(p619.apparent_elevation_deg(true_deg, 0) - 2))
    cell = (lat - 75) / 200
    path = write_shape(
        tmp_path / "a.tif", lambda e, n: top_m * (abs(n - 1.98) < 0.02), lat=75, half_deg=0.04, cell=cell
    )
    terrain, site = geoitu.open_terrain(path), {"lat": 75, "max_interference_dbw": -139}
    found = pair(stations(satellite_lon_deg=10).assign(lat=lat), terrain, "usameo-1-90cm", **site)
    assert found.terminal_gain_dbi == approx(32 - 25 * np.log10(2), abs=0.3)
    assert -12 < found.margin_db < -1  # so it would pass with the gain toward the level, which is 12.7 dB less
    excluded = zone(terrain, "usameo-1-90cm", site, satellite_lon_deg=10, max_distance_km=3.5)
    assert shapely.contains_xy(excluded.geometry, lon, lat)


@pytest.mark.parametrize("tilt_deg", [30, None])
def test_a_tilted_dish_has_no_less_gain_than_at_the_true_angle(tilt_deg):
    dish = {"receiver": "sub-c", "antenna_height_m": 5, "azimuth_deg": 0, "elevation_deg": tilt_deg}
    true_deg = np.degrees(np.arccos(0.25 + 0.75 * np.cos(np.radians(10))))
    found = pair(stations(10, 0.3, antenna_height_m=5 + 300 * np.tan(np.radians(30))), **dish)
    assert found.receiver_gain_dbi == approx(slow.f699_dbi(true_deg, 36), abs=0.05)
    # With the limit just under that level, the zone holds the station only by the true angle.
    dish["max_interference_dbw"] = found.interference_dbw - 0.5
    excluded = zone(site=dish, terminal_height_m=5 + 300 * np.tan(np.radians(30)))
    assert shapely.contains_xy(excluded.geometry, *away(10, 50, 10, 0.3))


@pytest.mark.parametrize(
    ("cells", "gain_dbi"),
    [
        ({"pattern": "f1245", "gain_dbi": 36}, slow.f699_dbi(40, 36)),
        ({"gain_dbi": 15, "beamwidth_deg": 90}, 15 - 12 * (40 / 90) ** 2),
    ],
)
def test_a_receiver_is_heard_at_its_peaks_even_if_its_pattern_is_an_average_or_not_given(cells, gain_dbi):
    site = {"receiver": None, "bandwidth_mhz": 28, "max_interference_dbw": -150, "azimuth_deg": 0, "elevation_deg": 0}
    found = pair(stations(40, 2, antenna_height_m=30), **site, **cells)
    assert (found.receiver_gain_dbi, "pattern = " in found.assumptions) == (approx(gain_dbi, abs=0.02), True)


def test_the_air_thins_with_altitude_unless_it_is_given():
    high, km = {"ground_elevation_m": 2500}, 5
    assert pair(stations()).gas_db == approx(0.090 * km, rel=0.01)
    assert pair(stations(**high), **high).gas_db == approx(0.030 * km, rel=0.02)
    assert zone(site=high).max_distance_km == approx(zone(gas_db_km=0.030).max_distance_km, rel=0.002)
    assert zone(site=high, gas_db_km=0.09).max_distance_km == approx(zone().max_distance_km, rel=0.002)
    ray = {"lon": 0, "lat": 40, "height_m": 10, "frequency_ghz": 23, "satellite_lon_deg": 72.5, "climate": False}
    budget = geoitu.path_loss(SMOOTH, **ray, **high).budgets[0]
    assert (budget.vapour_density_g_m3, budget.gas_db) == (approx(7.5 * np.exp(-1.25), abs=0.01), approx(2.2, abs=0.05))


def test_a_zone_reaches_a_far_mountain_through_its_thin_air(tmp_path):
    path = write_shape(tmp_path / "a.tif", lambda e, n: 4500 * np.clip((n - 55) / 5, 0, 1), half_deg=0.7, cell=1 / 240)
    site = {"frequency_ghz": 83, "receiver": "sub-a", "azimuth_deg": 0, "max_interference_dbw": -140}
    terrain = geoitu.open_terrain(path)
    assert pair(stations(0, 59, frequency_ghz=83), terrain, **site).margin_db < -1
    assert shapely.contains_xy(zone(terrain, site=site).geometry, *away(10, 50, 0, 59))


def test_low_bands_get_one_warning_of_troposcatter():
    sites = site_frame({"frequency_ghz": 2.2}, {"frequency_ghz": 7.5}, {})
    with pytest.warns(GeoituWarning, match="troposcatter.*2 of the receivers: 's0', 's1'$") as caught:
        geoitu.exclusion_zones(sites, "leosat-1", SMOOTH)
    assert sum("troposcatter" in str(warning.message) for warning in caught) == 1
    with pytest.warns(GeoituWarning, match="troposcatter"):
        geoitu.screen_stations(stations(), sites, SMOOTH, terminal="leosat-1")


def test_zones_hold_the_summits(jacksboro):
    with rasterio.open(SAMPLE_DEM) as raster:
        round_m = sliding_window_view(raster.read(1), (3, 3)).reshape(raster.height - 2, raster.width - 2, 9)
        rows, cols = np.nonzero(round_m[..., 4] > np.delete(round_m, 4, axis=2).max(axis=2))
        to_degrees = pyproj.Transformer.from_crs(raster.crs, "EPSG:4326", always_xy=True)
        lons, lats = to_degrees.transform(*raster.xy(rows + 1, cols + 1))
    summits = pd.DataFrame(
        {"id": range(len(lons)), "lon": lons, "lat": lats, "antenna_height_m": 5, "frequency_ghz": 28.85}
    )
    rng, held = np.random.default_rng(10), []
    for lon, lat in rng.uniform((-84.35, 36.5), (-84.15, 36.68), (12, 2)):
        site = site_frame(lon=lon, lat=lat, receiver="hub-5")
        pairs = geoitu.screen_stations(summits, site, jacksboro, terminal="leosat-1").pairs
        over = pairs.station_id[pairs.margin_db < -3].astype(int)
        excluded = geoitu.exclusion_zones(site, "leosat-1", jacksboro).geometry.union_all()
        held += shapely.contains_xy(excluded, summits.lon[over], summits.lat[over]).tolist()
    print(f"{np.mean(held):.2%} of {len(held):,} summits")
    assert len(held) > 1000
    assert np.mean(held) >= 0.997
