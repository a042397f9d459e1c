import tomllib
from pathlib import Path

import numpy as np
import pytest
import rasterio
from pytest import approx

import geoitu.jobs
from geoitu.itu import antennas, p619
from geoitu.studies.simulate import statistics
from tests.support import ROOT, SAMPLE_DEM, away, site_frame, write_csv

SCENARIOS = ROOT / "sample_data/scenarios"
TERMINAL = "power_dbw = -0.7\nbandwidth_mhz = 3.1\ngain_dbi = 35.2\nback_lobe_dbi = -3.8\n"
ONE_CHANNEL = "band_ghz = [28.84845, 28.85155]\n"
# I/N of that terminal into hub-1 from 1 km away, with no gas
AT_1_KM = 10 ** ((-4.5 + 20 - 92.44 - 20 * np.log10(28.85) + 121.8) / 10)


def terminals(cli, text, *more, top="", trials=20_000, site=()):
    write_csv("s.csv", site_frame(dict(site)))
    head = (
        f'study = "terminals"\ntrials = {trials}\nlon = -84.145\nlat = 36.585\nsites = "s.csv"\ngas_db_km = 0\n{top}\n'
    )
    Path("a.toml").write_text(f"{head}[terminals]\n{TERMINAL}{text}")
    return cli("simulate a.toml --json", *more).json


@pytest.mark.parametrize("satellite", [None, -120])
def test_one_fixed_terminal_gives_the_level_that_screen_gives(cli, satellite):
    write_csv("t.csv", site_frame(lat=36.56, lon=-84.09, antenna_height_m=5))
    pointing = f"satellite_lon_deg = {satellite}\n" if satellite else ""
    (victim,) = terminals(cli, f'layer = "t.csv"\n{ONE_CHANNEL}{pointing}', "--dem", SAMPLE_DEM)["victims"]
    line = "screen t.csv --sites s.csv --terminal leosat-1 --gas-db-km 0 --json" + f" --satellite {satellite}" * bool(
        satellite
    )
    (total,) = cli(line, "--dem", SAMPLE_DEM).json["receivers"]
    assert victim["mean_db"] == approx(total["interference_dbw"] + 121.8, abs=1e-6)


def test_a_ring_gives_the_binomial_mean_and_variance(cli):
    ring = "count = 200\nradius_km = 2\ninner_radius_km = 2\nactivity = [0.3, 0.3]\n"
    (victim,) = terminals(cli, ring + ONE_CHANNEL)["victims"]
    expected = 200 * 0.3 * AT_1_KM / 4, 200 * 0.3 * 0.7 * (AT_1_KM / 4) ** 2
    assert (victim["predicted_mean"], victim["predicted_variance"]) == approx(expected, rel=1e-6)
    assert (victim["mean"], victim["variance"]) == (approx(expected[0], rel=0.003), approx(expected[1], rel=0.04))


def test_a_disc_gives_campbells_mean_and_variance(cli):
    disc = "count = 20000\nradius_km = 3\ninner_radius_km = 1\nactivity = [0.01, 0.01]\n"
    (victim,) = terminals(cli, disc + ONE_CHANNEL)["victims"]
    # Over the area, 1/r² averages 2 ln(3)/8, and 1/r⁴ averages 1/9.
    assert victim["mean"] == approx(200 * AT_1_KM * np.log(3) / 4, rel=0.02)
    assert victim["variance"] == approx(200 * 0.99 * AT_1_KM**2 / 9, rel=0.06)


def test_cumulants_hold_with_channels_rain_and_changing_activity(cli):
    text = "count = 300\nradius_km = 3\ninner_radius_km = 1\nactivity = [0.1, 0.5]\nband_ghz = [28.82, 28.88]\n"
    (victim,) = terminals(cli, text + "atpc_range_db = 5\nrain_fade = [[1, 9], [20, 1]]", trials=200_000)["victims"]
    assert (victim["mean"], victim["variance"]) == approx(
        (victim["predicted_mean"], victim["predicted_variance"]), rel=0.02
    )


def test_a_tracking_terminal_has_the_gain_of_a_plain_search_for_the_nearest_satellite(cli):
    lon, lat = away(-84.145, 36.585, 0, 1)
    write_csv("t.csv", [{"lon": lon, "lat": lat}])
    sky = "constellation = { planes = 1, satellites_per_plane = 6, altitude_km = 4000, inclination_deg = 0 }\n"
    (victim,) = terminals(cli, f'layer = "t.csv"\nheight_m = 30\n{ONE_CHANNEL}{sky}', trials=100_000)["victims"]
    look = p619.look_angles(
        lon=0, lat=lat, altitude_km=0, satellite_lon_deg=np.linspace(-30, 30, 2001), satellite_altitude_km=4000
    )
    gains_dbi = np.maximum(
        32 - 25 * np.log10(antennas.off_axis_deg(look.azimuth_deg, look.elevation_deg, 180, 0)), -3.8
    )
    assert victim["mean"] == approx(AT_1_KM * np.mean(10 ** ((gains_dbi + 3.8) / 10)), rel=0.01)


def test_zones_and_clutter_lower_the_level(cli):
    disc = f"count = 50\nradius_km = 25\n{ONE_CHANNEL}"
    plain, cluttered = terminals(cli, disc, trials=9), terminals(cli, disc, top="clutter = true", trials=9)
    cli("zones s.csv --terminal leosat-1 --smooth-earth --gas-db-km 0 -o z.gpkg")
    kept = terminals(cli, disc + 'keep_out = "z.gpkg"', trials=9)
    assert 0 < kept["kept_out"] == 50 - kept["sources"] < 50
    assert kept["victims"][0]["mean"] < 0.1 * kept["sources"] < plain["victims"][0]["mean"]
    assert cluttered["victims"][0]["mean_db"] < plain["victims"][0]["mean_db"] - 15


def test_a_seed_fixes_the_result_on_any_threads_and_a_short_run_gives_no_verdict(cli):
    line = ("simulate --trials 40000 --json", SCENARIOS / "sf1719-ngso.toml")
    one = cli(*line, "--threads 1 --plot p.svg").json
    assert one == cli(*line, "--threads 3").json != cli(*line, "--seed 2").json
    assert len(one["victims"]) == 78
    assert {victim["criteria"][1]["verdict"] for victim in one["victims"]} == {"too_short"}
    assert "Criteria" in Path("p.svg").read_text()
    # SF.1719 §4.2.4 has the hub over 9 dB for 0.1 % of the time. Without its shielding, that is 8 %.
    hub_percent = max(own["criteria"][1]["exceeded_percent"] for own in one["victims"] if own["kind"] == "hub")
    assert 0.01 < hub_percent < 1


def test_intervals_hold_the_true_percentile_95_times_in_100():
    levels_db = np.random.default_rng(8).normal(0, 10, (2000, 400))
    found = [statistics.percentile(counts, 20) for counts in statistics.tally_of(10 ** (levels_db / 10)).counts]
    assert 0.93 < np.mean([p.low_db <= 8.4162 <= p.high_db for p in found]) < 0.99


@pytest.mark.parametrize(("over", "verdict"), [(0, "pass"), (10, "undecided"), (30, "fail")])
def test_a_verdict_needs_its_interval_on_one_side(over, verdict):
    counts = statistics.tally_of(np.where(np.arange(1_000_000) < over, 10.0, 1.0)[:, None]).counts[0]
    assert statistics.judge(counts, 9, 0.001).verdict == verdict


def test_f1247s_peak_at_300_km(cli):
    found = cli("simulate --json -o m.tif", SCENARIOS / "f1247-leo.toml").json
    assert (found["sources"], found["peak_dbw_khz"]) == (1245 * 24, approx(-151.7, abs=1.5))
    with rasterio.open("m.tif") as raster:
        assert next(raster.sample([(found["peak_x_deg"], found["peak_y_deg"])])).item() == approx(found["peak_dbw_khz"])


def test_f1249s_table_3(cli):
    victims = cli("simulate --json", SCENARIOS / "f1249-tracking.toml").json["victims"]
    levels_db = [p["level_db"] for victim in victims for p in victim["percentiles"] if p["percent"] == 0.1]
    assert levels_db == approx([-18, -9, -4], abs=1.5)


@pytest.mark.parametrize(("loss", "more_db"), [("free-space", 0), ("p619", 3.236)])
def test_a_registered_link_under_a_relay_satellite(cli, loss, more_db):
    link = {"lon": -41, "lat": 0, "antenna_height_m": 0, "frequency_ghz": 28, "gain_dbi": 40, "bandwidth_mhz": 28}
    link |= {"azimuth_deg": 0, "elevation_deg": 90, "eirp_density_dbw_mhz": 30}
    write_csv("s.csv", [link | {"id": "on"}, link | {"id": "off", "frequency_ghz": 28.1}])
    text = 'study = "relay"\nfrequency_ghz = 28\nsatellite_lon_deg = -41\ngain_dbi = 58\n'
    text += f'loss = "{loss}"\nlinks.sites = "s.csv"'
    Path("a.toml").write_text(text)
    found = cli("simulate a.toml --json").json
    assert found["peak_dbw_khz"] == approx(58 - 92.45 - 20 * np.log10(28 * 35786) - more_db, abs=0.01)
    assert (found["sources"], found["peak_x_deg"], found["peak_y_deg"]) == (1, 0, 0)


@pytest.mark.parametrize("name", ["gain_dbi", "eirp_density_dbw_mhz", "azimuth_deg"])
def test_a_registered_link_is_told_what_it_lacks(cli, name):
    link = {"id": "a", "lon": -41, "lat": 0, "antenna_height_m": 0, "frequency_ghz": 28, "gain_dbi": 40}
    write_csv("s.csv", [link | {"azimuth_deg": 0, "eirp_density_dbw_mhz": 30, name: ""}])
    text = 'study = "relay"\nfrequency_ghz = 28\nsatellite_lon_deg = -41\ngain_dbi = 58\nlinks.sites = "s.csv"'
    Path("a.toml").write_text(text)
    assert f"site 'a' needs {name}" in cli("simulate a.toml").err


@pytest.mark.parametrize("name", ["sf1719-gso", "f1247-drs", "f1249-aggregate"])
def test_the_other_scenarios_run_and_draw(cli, name):
    ran = cli("simulate --plot p.png", SCENARIOS / f"{name}.toml", "--trials 5000" * ("gso" in name))
    assert (ran.status, "from cumulants" in ran.out or "Peak" in ran.out, Path("p.png").exists()) == (0, True, True)


def test_a_misspelt_key_or_study_is_refused_by_name(cli):
    text = (SCENARIOS / "sf1719-gso.toml").read_text()
    for old, new, words in (
        ("activity", "activty", "terminals.activty"),
        ('"terminals"', '"terminal"', "did you mean"),
    ):
        Path("a.toml").write_text(text.replace(old, new))
        assert cli("simulate a.toml").refused("a.toml", words)


def test_an_earth_station_is_not_taken_for_a_fixed_receiver(tmp_path):
    (tmp_path / "sites.csv").write_text(
        "id,lat,lon,antenna_height_m,frequency_ghz,system,gain_dbi,bandwidth_mhz,satellite_lon_deg\n"
        "dish,50,16,5,28.5,earth-station,50,36,16\n"
    )
    (scenario := tmp_path / "scenario.toml").write_text(
        'study = "terminals"\ntrials = 1000\nlon = 16\nlat = 50\nsites = "sites.csv"\n[terminals]\ncount = 20\n'
        "radius_km = 5\npower_dbw = 0\nbandwidth_mhz = 10\ngain_dbi = 35\nband_ghz = [28.49, 28.51]\n"
    )
    with pytest.raises(geoitu.InputError, match="dish is an earth station"):
        geoitu.jobs.simulate(scenario)


@pytest.mark.parametrize("name", ["sf1719-gso", "sf1719-ngso"])
def test_the_scenarios_of_sf1719_are_shielded_as_its_study_was(name):
    assert tomllib.loads((SCENARIOS / f"{name}.toml").read_text())["clutter"]
