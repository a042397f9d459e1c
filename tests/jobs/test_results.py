"""A job takes frames and open terrain, and its result shows itself, gives its layers and writes them."""

import dataclasses
import json
import pickle
import shutil
import sys
from pathlib import Path

import geopandas
import pandas as pd
import pyogrio
import pytest
import rasterio
from matplotlib.figure import Figure
from pandas.testing import assert_frame_equal

import geoitu
from geoitu import jobs
from tests.support import ROOT, SAMPLE_DEM, SAMPLE_SITES, site_frame, tool

SAMPLES = ROOT / "sample_data"
TRANSMITTERS, STATIONS, GATEWAY = (
    SAMPLES / f"jacksboro-{name}.csv" for name in ("transmitters", "stations", "gateway")
)
MAST = {"lon": -84.185, "lat": 36.601, "height_m": 15}
ZONES = {"terminal": "leosat-1", "bands_db": [10], "max_distance_km": 3}
# Each command that writes layers: its registers, and its other keywords
WRITERS = {
    "zones": ({"sites": SAMPLE_SITES}, ZONES),
    "check": ({"sites": TRANSMITTERS}, {}),
    "links": ({"sites": SAMPLE_SITES}, {}),
    "clearance": ({"sites": SAMPLE_SITES}, {"satellite_lon_deg": -160}),
    "screen": ({"stations": STATIONS, "sites": SAMPLE_SITES}, {}),
    "coordinate": ({"stations": GATEWAY, "sites": SAMPLE_SITES}, {"model": "sf1719"}),
    "contour": ({"stations": GATEWAY}, {"model": "sf1719", "max_distance_km": 2}),
    "visibility": (
        {},
        {"satellite_lon_deg": -160, "height_m": 5, "frequency_ghz": 28, "bounds_deg": (-84.2, 36.6, -84.18, 36.62)},
    ),
}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def as_points(path):
    """Without its latitudes and longitudes, in another coordinate system."""
    table = pd.read_csv(path)
    points = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"))
    return geopandas.GeoDataFrame(table, geometry=points, crs=4326).to_crs(32616)


def layers(path):
    """All but what names the run."""
    frames = {name: pyogrio.read_dataframe(path, layer=name) for name, _ in pyogrio.list_layers(path)}
    for name, frame in frames.items():
        is_of_run = "defined_at" in frame or ("fingerprint" in frame and frame.fingerprint.equals(frame.run_id))
        of_run = ["run_id", "time", "defined_at", "valid_from", *(["fingerprint"] if is_of_run else [])]
        frames[name] = frame.drop(columns=of_run, errors="ignore")
    if "runs" in frames:
        frames["runs"]["options"] = [json.loads(text) | {"output": None} for text in frames["runs"].options]
    return frames


def assert_same_layers(one, other):
    one, other = layers(one), layers(other)
    assert one.keys() == other.keys()
    for name in one:
        assert_frame_equal(one[name], other[name], obj=name)


@pytest.mark.parametrize("command", WRITERS)
def test_a_result_writes_what_its_output_would_hold(command):
    registers, keywords = WRITERS[command]
    job = getattr(jobs, command)
    with_output = job(**registers, **keywords, dem=SAMPLE_DEM, output="direct.gpkg")
    without = pickle.loads(pickle.dumps(job(**registers, **keywords, dem=SAMPLE_DEM)))
    assert [path.name for path in Path().iterdir()] == ["direct.gpkg"]
    for name, result in (("later.gpkg", without), ("again.gpkg", with_output)):
        result.to_file(name)
        assert_same_layers("direct.gpkg", name)
        frame, stored = result.to_frame(), pyogrio.read_dataframe(name, layer=0)
        assert list(frame.columns) == list(stored.columns) and frame.crs == stored.crs
        assert list(frame.geometry) == list(stored.geometry) and len(frame)
        assert list(result.to_frame("runs").command) == [command]
    with pytest.raises(geoitu.InputError, match="already holds"):
        without.to_file("later.gpkg")
    without.to_file("later.gpkg", overwrite=True)


@pytest.mark.parametrize("command", [name for name in WRITERS if WRITERS[name][0]])
def test_frames_and_open_terrain_give_what_their_files_give(command, jacksboro):
    registers, keywords = WRITERS[command]
    job, frames = getattr(jobs, command), {name: as_points(path) for name, path in registers.items()}
    expected = job(**registers, **keywords, dem=SAMPLE_DEM).to_frame().select_dtypes("number")
    with rasterio.open(SAMPLE_DEM) as dataset:
        for dem in (jacksboro, dataset):
            found = job(**frames, **keywords, dem=dem).to_frame().select_dtypes("number")
            assert_frame_equal(found, expected, rtol=1e-3)


def test_zones_in_memory_answer_and_publish_as_stored_ones(jacksboro):
    in_memory = jobs.zones(as_points(SAMPLE_SITES), dem=jacksboro, **ZONES)
    jobs.zones(SAMPLE_SITES, dem=SAMPLE_DEM, output="z.gpkg", **ZONES)
    verdicts = set()
    for lon, frequency_ghz in ((-84.1505, 28.35), (-84.2, 28.35), (-84.1505, 20)):
        place = {"lat": 36.5862, "lon": lon, "frequency_ghz": frequency_ghz, "bandwidth_mhz": 10}
        answer = jobs.lookup(in_memory, **place)
        assert answer == jobs.lookup("z.gpkg", **place)
        verdicts.add(answer.verdict)
    assert verdicts == {"excluded", "unassessed", "clear"}
    published = jobs.publish(in_memory)
    assert list(published.to_frame().name) == [row.name for row in jobs.publish("z.gpkg", output="c.gpkg").channels]
    published.to_file("map.html")
    assert "data:image/png" in Path("map.html").read_text()
    assert jobs.export(in_memory, "z.geojson").rows_written["zones"] == len(in_memory.zones)
    assert jobs.rerun(in_memory).differences == ()


def test_a_saved_result_is_kept_by_an_update():
    jobs.zones(SAMPLE_SITES, dem=SAMPLE_DEM, **ZONES).to_file("z.gpkg")
    assert jobs.zones(SAMPLE_SITES, dem=SAMPLE_DEM, output="z.gpkg", update=True, **ZONES).computed == 0


def test_a_result_is_not_saved_as_of_a_terrain_that_has_changed():
    shutil.copyfile(SAMPLE_DEM, "dem.tif")
    result = jobs.zones(SAMPLE_SITES, dem="dem.tif", **ZONES)
    with rasterio.open("dem.tif", "r+") as dataset:
        dataset.write(dataset.read() + 50)
    with pytest.raises(geoitu.InputError, match="has changed"):
        result.to_file("z.gpkg")


def test_a_result_does_not_write_over_its_register():
    as_points(SAMPLE_SITES).to_crs(4326).to_file("links.geojson")
    result = jobs.zones("links.geojson", smooth_earth=True, **ZONES)
    with pytest.raises(geoitu.InputError, match="both an input and the output"):
        result.to_file("links.geojson", overwrite=True)


def results_with_pictures(terrain):
    ray = MAST | {"frequency_ghz": 28, "satellite_lon_deg": -150}
    for command in ("zones", "links", "clearance", "contour"):
        yield getattr(jobs, command)(**WRITERS[command][0], **WRITERS[command][1], dem=terrain)
    yield jobs.clearance(dem=terrain, **ray)
    yield geoitu.radio_horizon(terrain, **MAST)
    yield geoitu.path_loss(terrain, climate=False, **ray)
    yield jobs.explain(SAMPLE_SITES, site="hub-valley", lat=36.5862, lon=-84.1505, terminal="leosat-1", dem=terrain)
    yield jobs.simulate(SAMPLES / "scenarios/sf1719-gso.toml", trials=200)


def test_each_result_is_short_and_draws_itself(jacksboro):
    for result in results_with_pictures(jacksboro):
        assert len(repr(result)) < 600 and repr(result).startswith(type(result).__name__)
        assert "<table>" in result._repr_html_() and len(result._repr_html_()) < 20_000
        axes = Figure().add_subplot()
        assert result.plot(axes) is axes.figure and axes.has_data()
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_users_text_stays_text_in_jupyter():
    html = jobs.zones(site_frame(id="<b>&"), smooth_earth=True, **ZONES)._repr_html_()
    assert "&lt;b&gt;&amp;" in html and "<b>" not in html


def test_a_result_as_a_dict_holds_only_its_fields():
    result = jobs.screen(STATIONS, sites=SAMPLE_SITES, smooth_earth=True)
    assert json.loads(json.dumps(dataclasses.asdict(result))).keys() == {"pairs", "receivers", "rejected"}


@pytest.mark.parametrize(
    ("change", "accepted"),
    [
        ({"sites": [{"id": "a"}]}, "DataFrame"),
        ({"sites": site_frame().iloc[0]}, "DataFrame"),
        ({"smooth_earth": False, "dem": site_frame()}, "rasterio"),
        ({"smooth_earth": False, "dem": 5}, "rasterio"),
        ({"terminal": {"power_dbw": 0}}, "Terminal"),
        ({"output": site_frame()}, "name of a file"),
        ({"constants": ["a=b"]}, "dict"),
        ({"model": ["p452"]}, "p452"),
        ({"progress": True}, "a function"),
        ({"update": site_frame()}, "True or False"),
    ],
)
def test_a_wrong_type_is_told_what_is_accepted(change, accepted):
    with pytest.raises(geoitu.InputError, match=accepted):
        jobs.zones(**{"sites": site_frame(), "smooth_earth": True} | ZONES | change)


def test_an_open_terrain_takes_no_options_for_reading(jacksboro):
    with pytest.raises(geoitu.InputError, match="give `missing` to `open_terrain`"):
        jobs.horizon(dem=jacksboro, missing="sea", **MAST)


def test_the_older_functions_take_a_path_and_an_empty_frame(jacksboro):
    sites, stations = geoitu.read_sites(SAMPLE_SITES), geoitu.read_stations(STATIONS)
    by_path, by_terrain = (geoitu.exclusion_zones(sites[:1], "leosat-1", dem) for dem in (SAMPLE_DEM, jacksboro))
    assert by_path.equals(by_terrain)
    assert list(geoitu.exclusion_zones(sites[:0], "leosat-1", jacksboro).columns) == list(by_path.columns)
    assert geoitu.check_sites(sites[:0], jacksboro) == []
    assert geoitu.screen_stations(stations[:0], sites, jacksboro).pairs.empty


def test_a_result_does_not_answer_for_the_run_that_replaced_it():
    keywords = {"smooth_earth": True, "output": "z.gpkg", "overwrite": True} | ZONES
    first = jobs.zones(site_frame(), **keywords)
    jobs.zones(site_frame(), extra_loss_db=60, **keywords)
    with pytest.raises(geoitu.InputError, match="a later run"):
        jobs.lookup(first, lat=36.585, lon=-84.14, frequency_ghz=28.85, bandwidth_mhz=10)


def test_a_doubt_is_shown_each_time_that_it_arises():
    code = "from geoitu.errors import warn\nfor _ in range(2): warn('in doubt')"
    assert tool(sys.executable, "-c", code).stderr.count("GeoituWarning: in doubt") == 2
