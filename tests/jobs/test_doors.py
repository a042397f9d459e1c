"""The command line and Python are two doors to one engine."""

import json
import pickle
import sqlite3
from contextlib import closing

import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import geoitu
from geoitu import jobs, plots
from tests.support import ROOT, SAMPLE_DEM, SAMPLE_SITES, site_frame, write_csv

MAST = {"lon": -84.185, "lat": 36.601, "height_m": 15}


def stored(path, layer):
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        rows = [dict(row) | {"run_id": None, "fid": None} for row in database.execute(f"SELECT * FROM {layer}")]
    assert rows
    return sorted(rows, key=repr)


def test_zones_writes_the_same_rows_through_an_update(cli):
    for sites, computed in (
        (site_frame({}, {}, {"lat": 99}), 2),
        (site_frame({}, {"antenna_height_m": 9}, {"lat": 99}), 1),
    ):
        write_csv("s.csv", sites)
        ran = cli(
            "zones s.csv --terminal leosat-1 --bands 10 -o a.gpkg --update --skip-invalid --json --dem", SAMPLE_DEM
        )
        with pytest.warns(geoitu.GeoituWarning):
            result = jobs.zones(
                "s.csv",
                terminal="leosat-1",
                bands_db=[10],
                output="b.gpkg",
                update=True,
                skip_invalid=True,
                dem=SAMPLE_DEM,
            )
        assert (ran.status, json.loads(ran.out)["computed"], result.computed) == (1, computed, computed)
        assert [problem.site_id for problem in result.rejected] == ["s2"]
        for layer in ("zones", "sites", "rejected"):
            assert stored("a.gpkg", layer) == stored("b.gpkg", layer)


def test_check_writes_the_same_rows(cli):
    sites = ROOT / "sample_data/jacksboro-transmitters.csv"
    cli("check -o a.gpkg", sites, "--dem", SAMPLE_DEM)
    jobs.check(sites, dem=SAMPLE_DEM, output="b.gpkg")
    assert stored("a.gpkg", "checks") == stored("b.gpkg", "checks")


@pytest.mark.parametrize("read", [geoitu.read_sites, geoitu.read_stations])
def test_a_stations_power_in_dbm_counts_at_every_door(cli, read):
    station = {"id": "e", "lat": 36.6, "lon": -84.145, "antenna_height_m": 5, "frequency_ghz": 28.85}
    station |= {"terminal": "leosat-1"}
    write_csv("dbm.csv", [station | {"Power (dBm)": 59.3}])
    write_csv("preset.csv", [station])  # -0.7 dBW
    write_csv("s.csv", site_frame())
    expected_db = cli("screen preset.csv --sites s.csv --smooth-earth --json").json["pairs"][0]["margin_db"] - 30
    frames = geoitu.screen_stations(read("dbm.csv"), geoitu.read_sites("s.csv"), geoitu.smooth_earth())
    found_db = [
        cli("screen dbm.csv --sites s.csv --smooth-earth --json").json["pairs"][0]["margin_db"],
        jobs.screen("dbm.csv", sites="s.csv", smooth_earth=True).pairs[0].margin_db,
        frames.pairs.margin_db.item(),
    ]
    assert found_db == approx([expected_db] * 3)


def test_each_door_spells_an_option_its_own_way(cli):
    assert cli("zones s.csv --terminal leosat-1 -o z.gpkg --smooth-earth --prune").refused("--prune goes with --update")
    with pytest.raises(geoitu.InputError, match="`prune` goes with `update`"):
        jobs.zones("s.csv", terminal="leosat-1", output="z.gpkg", smooth_earth=True, prune=True)


def test_each_result_is_drawn_on_the_callers_axes(tmp_path, jacksboro):
    ray = MAST | {"frequency_ghz": 28, "satellite_lon_deg": -150}
    for draw, result in (
        (plots.zones, jobs.zones(SAMPLE_SITES, terminal="leosat-1", output=tmp_path / "z.gpkg", dem=SAMPLE_DEM)),
        (plots.zones, geoitu.exclusion_zones(site_frame(), "leosat-1", jacksboro)),
        (plots.clearance, jobs.clearance(dem=SAMPLE_DEM, **ray)),
        (plots.horizon, jobs.horizon(dem=SAMPLE_DEM, step_deg=10, **MAST)),
        (plots.loss, jobs.loss(dem=SAMPLE_DEM, climate=False, time_percents=[1, 50], **ray)),
    ):
        figure = Figure()
        axes = figure.add_subplot()
        assert draw(result, axes) is figure
        assert axes.has_data()


@pytest.mark.parametrize(
    "change",
    [{"terminal": "usameo-1-90cm"}, {"eirp_density_dbw_mhz": 50.0}, {"Power (dBm)": 45}, {"TX power (dBm)": 10}],
)
def test_an_edited_frame_gives_what_the_edited_file_gives(cli, change):
    station = site_frame(lat=36.6, terminal="leosat-2-dth").drop(columns="receiver")
    write_csv("before.csv", station)
    write_csv("after.csv", station.assign(**change))
    sites = geoitu.read_sites(write_csv("s.csv", site_frame()))
    expected_db = cli("screen after.csv --sites s.csv --smooth-earth --json").json["receivers"][0]["margin_db"]
    other = geoitu.read_stations(write_csv("other.csv", station.assign(id="far", frequency_ghz=20, power_dbw=0)))
    edited = geoitu.read_stations("before.csv").assign(**change)
    for frame in (edited, pd.concat([other, edited]), geoitu.read_sites("after.csv")):
        assert geoitu.screen_stations(frame, sites, geoitu.smooth_earth()).receivers.margin_db.item() == approx(
            expected_db
        )


def test_a_result_never_draws_a_later_runs_zones(tmp_path):
    keywords = {"terminal": "leosat-1", "smooth_earth": True, "max_distance_km": 1, "output": tmp_path / "z.gpkg"}
    first = pickle.loads(pickle.dumps(jobs.zones(SAMPLE_SITES, **keywords)))
    assert plots.zones(first).axes
    jobs.zones(SAMPLE_SITES, **keywords, extra_loss_db=40, update=True)
    with pytest.raises(geoitu.InputError, match="a later run"):
        plots.zones(first)
