import json
from pathlib import Path

import pandas as pd
import pyogrio
import rasterio

from tests.support import ROOT, SAMPLE_DEM, write_csv

TRANSMITTERS = ROOT / "sample_data/jacksboro-transmitters.csv"
VISIBILITY = "visibility --satellite -155 --height 5 --frequency 28 --bounds -84.3,36.5,-84.2,36.6"


def test_one_sample_link_fails_and_one_passes_only_by_its_ridge(cli):
    sites = cli("check", TRANSMITTERS, "--json -o c.gpkg --dem", SAMPLE_DEM).json["sites"]
    assert [site["verdict"] for site in sites] == ["fail", "pass", "pass", "not_applicable"]
    assert "rests on the terrain" in sites[1]["conditions"][0]
    assert sites[0]["positions"][0]["separation_deg"] is None
    assert pyogrio.read_dataframe("c.gpkg", layer="checks").margin_db[0] == sites[0]["margin_db"]


def test_the_report_is_whole_and_keeps_names_as_text(cli):
    write_csv("s.csv", pd.read_csv(TRANSMITTERS)[:1].assign(id="<script>$\\x$\x1b[2J"))
    ran = cli("check s.csv --report r.html --dem", SAMPLE_DEM)
    html = Path("r.html").read_text()
    assert ("<script" in html, "http" in html, "\x1b" in ran.out) == (False, False, False)
    assert html.count("data:image/png") == 3
    assert "back off by" in html


def test_own_positions_and_buildings_are_used(cli):
    Path("p.toml").write_text('[f1249]\nedition = "mine"\nlongitudes_deg = [-160]\n')
    write_csv("b.csv", [{"id": "silo", "lat": 36.57397, "lon": -84.0992, "height_m": 90, "width_m": 40}])
    site = cli("check", TRANSMITTERS, "--json --positions p.toml --obstacles b.csv --dem", SAMPLE_DEM).json["sites"][0]
    assert (site["verdict"], site["positions_edition"]) == ("pass", "mine")
    assert [position["shielded_by"] for position in site["positions"]] == ["building silo"]


def test_horizon_prints_and_draws(cli):
    found = cli("horizon --lat 36.601 --lon -84.185 --height 15 --step 10 --json --plot h.svg --dem", SAMPLE_DEM).json
    assert found["horizon"][35].keys() == {"azimuth_deg", "elevation_deg", "distance_km", "complete"}
    assert "Geostationary arc" in Path("h.svg").read_text()


def test_visibility_as_a_raster_and_as_polygons(cli):
    cells = cli(VISIBILITY, "-o v.tif --json --dem", SAMPLE_DEM).json["cells"]
    with rasterio.open("v.tif") as raster:
        assert (raster.read(1) > 6.04).sum() <= cells["blocked"] <= (raster.read(1) > 6.02).sum()
        assert json.loads(raster.tags()["options"])["height_m"] == 5
    assert cli(VISIBILITY, "-o v.tif --dem", SAMPLE_DEM).refused("--overwrite")
    cli(VISIBILITY, "-o v.gpkg --dem", SAMPLE_DEM)
    assert set(pyogrio.read_dataframe("v.gpkg", layer="visibility").status) == {name for name in cells if cells[name]}
