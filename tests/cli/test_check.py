from pathlib import Path

import pandas as pd
import pyogrio

from tests.support import ROOT, SAMPLE_DEM, write_csv

TRANSMITTERS = ROOT / "sample_data/jacksboro-transmitters.csv"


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
