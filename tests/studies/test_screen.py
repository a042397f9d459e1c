from functools import partial

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from pytest import approx

import geoitu
from geoitu.errors import RegisterError
from geoitu.propagation.paths import profile_distances_km
from tests import slow
from tests.support import ROOT, SAMPLE_DEM, SAMPLE_SITES, site_frame, stations_around, write_csv, write_shape

SMOOTH = geoitu.smooth_earth()
stations_at = partial(stations_around, -84.145, 36.585)


def screen(stations, terrain=SMOOTH, site=(), **options):
    return geoitu.screen_stations(
        stations, site_frame(dict(site)), terrain, **{"terminal": "leosat-1", "gas_db_km": 0.09} | options
    )


def open_dbw(distance_km):
    """leosat-1 into hub-1, in sight."""
    return -0.7 - 3.8 + 20 - 92.44 - 20 * np.log10(28.85 * distance_km) - 0.09 * distance_km


@pytest.mark.parametrize(("offset_mhz", "share"), [(0, 1), (6.65, 1), (8.2, 0.5), (9.44, 0.1), (9.75, 0)])
def test_only_the_overlap_in_frequency_counts(offset_mhz, share):
    pairs, _ = screen(stations_at(10, 4, frequency_ghz=28.85 + offset_mhz / 1000))
    assert pairs.interference_dbw.tolist() == approx([open_dbw(4) + 10 * np.log10(share)] if share else [], abs=1e-6)


@pytest.mark.parametrize(("count", "extra_db"), [(3, 0), (400, 21)])
def test_stations_that_each_pass_fail_together_even_unlisted(count, extra_db):
    limit_dbw = open_dbw(5) + 2
    pairs, receivers = screen(
        stations_at(np.linspace(0, 359, count), 5), site={"max_interference_dbw": limit_dbw}, extra_loss_db=extra_db
    )
    assert (pairs.verdict.tolist(), receivers.verdict.item()) == ([] if extra_db else ["pass"] * 3, "fail")
    assert receivers.interference_dbw.item() == approx(open_dbw(5) - extra_db + 10 * np.log10(count))


def test_a_stations_own_power_and_pointing_override_the_terminal():
    own = {
        "power_dbw": 3,
        "bandwidth_mhz": 1,
        "gain_dbi": 45,
        "azimuth_deg": 180,
        "elevation_deg": 10,
        "antenna_height_m": 30,
    }
    pair = screen(stations_at(0, 4).assign(**own)).pairs.iloc[0]
    assert (pair.terminal_gain_dbi, pair.interference_dbw) == approx((7, open_dbw(4) + 4.5 + 10))
    with pytest.raises(RegisterError, match="power_dbw"):
        screen(stations_at(0, 4), terminal=None)


@pytest.mark.parametrize(
    ("name", "ground_m", "lon", "lat", "reach_km"),
    [("sudetes", slow.sudetes_m, 16.3, 50.85, 45), ("jacksboro", slow.jacksboro_m, -84.235, 36.585, 9)],
    ids=["sudetes", "sample"],
)
def test_screening_agrees_with_zones_and_with_paths_taken_alone(request, name, ground_m, lon, lat, reach_km):
    terrain = request.getfixturevalue(name)
    rng, site = np.random.default_rng(5), {"lon": lon, "lat": lat, "receiver": "hub-5"}
    azimuths, distances = rng.uniform(0, 360, 1500), rng.uniform(0.2, reach_km, 1500)
    stations = stations_around(lon, lat, azimuths, distances)
    pairs = screen(stations, terrain, site).pairs
    assert pairs.margin_db.is_monotonic_increasing
    margins_db = pairs.set_index("station_id").margin_db.reindex(stations.id).fillna(20).to_numpy()
    zones = geoitu.exclusion_zones(site_frame(site), "leosat-1", terrain, gas_db_km=0.09, max_distance_km=reach_km + 5)
    zone = zones.geometry[0]
    points = shapely.points(stations.lon, stations.lat)
    shapely.prepare(edge := zone.boundary)
    well = ~shapely.dwithin(edge, points, 0.0015)
    assert min((margins_db[well] < 0).sum(), (margins_db[well] > 0).sum()) > 100
    assert (shapely.contains_xy(zone, stations.lon, stations.lat) == (margins_db < 0))[well].all()
    steps_km = profile_distances_km(terrain.spans(lon, lat, reach_km + 1), reach_km + 1)
    gaps_db = [
        pair.path_loss_db - slow.path_loss_db(ground_m, lon, lat, azimuths[i], distances[i], steps_km)
        for pair in pairs.itertuples()
        for i in [int(pair.station_id[1:])]
    ]
    assert np.percentile(np.abs(gaps_db), 90) < 0.5


def test_a_path_over_unknown_ground_is_unassessed(tmp_path):
    path = write_shape(tmp_path / "a.tif", lambda e, n: np.where(np.hypot(e - 3, n) < 1, np.nan, 0), half_deg=0.1)
    pairs, receivers = screen(stations_around(10, 50, 90, 6), geoitu.open_terrain(path), {"lon": 10, "lat": 50})
    assert pairs.verdict.item() == receivers.verdict.item() == "unassessed"


def test_the_command_writes_both_layers_and_skips_bad_rows_on_request(cli):
    stations = pd.read_csv(ROOT / "sample_data/jacksboro-stations.csv")
    write_csv("t.csv", pd.concat([stations, stations[:1].assign(id="far", lat=10)]))
    line = ("screen t.csv -o s.gpkg --sites", SAMPLE_SITES, "--dem", SAMPLE_DEM)
    assert cli(*line).refused("t.csv", "row 5", "'far'", "off the terrain")
    assert cli(*line, "--skip-invalid").status == 1
    pairs, receivers, rejected = (pyogrio.read_dataframe("s.gpkg", layer=n) for n in ("pairs", "receivers", "rejected"))
    assert set(pairs[pairs.verdict == "fail"].station_id) == {"school", "gateway"}
    assert (receivers.verdict[0], rejected.site_id.tolist()) == ("fail", ["far"])


@pytest.mark.parametrize(("offset_mhz", "heard_mhz"), [(0, 1), (6.65, 1), (9.44, 0.31), (9.75, 0)])
def test_a_narrow_modulation_may_lie_anywhere_in_the_widest(offset_mhz, heard_mhz):
    site = {"bandwidth_mhz": 1, "widest_bandwidth_mhz": 16.4}
    pairs, _ = screen(stations_at(10, 4, frequency_ghz=28.85 + offset_mhz / 1000), site=site)
    expected_dbw = [open_dbw(4) + 10 * np.log10(heard_mhz / 3.1)] if heard_mhz else []
    assert pairs.interference_dbw.tolist() == approx(expected_dbw, abs=1e-6)


def test_a_station_may_lie_anywhere_in_its_widest_modulation():
    pairs, _ = screen(stations_at(10, 4, frequency_ghz=28.87, widest_bandwidth_mhz=50))
    assert pairs.interference_dbw.tolist() == approx([open_dbw(4)], abs=1e-6)
