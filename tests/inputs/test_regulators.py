"""Regulators' files, with no mapping."""

import math
import shutil

import geopandas
import pytest
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning
from tests import regulators
from tests.regulators import DEVICES, saved

FORMATS = ["fcc", "ised", "ofcom", "acma", "uke"]
WAYS = [
    {},
    {"separator": ";"},
    {"separator": "\t", "encoding": "utf-16"},
    {"encoding": "utf-8-sig", "case": str.lower},
    {"encoding": "cp1250", "case": str.upper},
    {"title": True},
]


@pytest.mark.parametrize("way", WAYS, ids=lambda way: "-".join(way))
@pytest.mark.parametrize("name", FORMATS)
def test_a_layout_gives_its_links_in_force_however_it_was_saved(tmp_path, name, way):
    path = saved(tmp_path / "r", getattr(regulators, name)(), **way)
    sites = geoitu.read_sites(path)
    columns = ["role", "lat", "lon", "antenna_height_m", "frequency_ghz", "gain_dbi", "bandwidth_mhz"]
    expected = [(f"{role.lower()}x", *end[:3], mhz / 1000, 42, 28) for role, end, mhz in DEVICES]
    assert sorted(map(tuple, sites[columns].round(6).to_numpy())) == sorted(expected)
    assert sites["id"].is_unique
    assert list(sites["eirp_density_dbw_mhz"].dropna()) == approx([25 - 10 * math.log10(28)] * 2)
    assert geoitu.jobs.inspect(path).format == name


@pytest.mark.parametrize("name", FORMATS)
def test_a_noise_figure_that_is_never_recorded_is_named(cli, name):
    path = shutil.make_archive("r", "zip", saved("r", getattr(regulators, name)()).parts[0])
    run = f"zones {path} --terminal leosat-1 --smooth-earth --max-distance 1 -o z.gpkg --overwrite"
    for more, figure_db in (("", 3), ("--set noise_figure_db=5", 5)):
        assert cli(run, more).status == 0
        zones, sites = (geopandas.read_file("z.gpkg", layer=layer) for layer in ("zones", "sites"))
        assert ["noise_figure_db" in text for text in zones["assumptions"]] == [not more] * 2
        limit_dbw = 10 * math.log10(1.380649e-23 * 290 * 28e6) + figure_db - 10
        assert list(sites.query("role == 'rx'")["max_interference_dbw"]) == approx([limit_dbw] * 2, abs=0.05)


def test_incomplete_rows_are_listed_and_the_others_studied(cli):
    tables = regulators.ised()
    tables["TAFL.csv"][1][28] = ""
    ran = cli("zones", saved("r", tables), "--terminal leosat-1 --smooth-earth --max-distance 1 -o z.gpkg")
    assert ran.status == 1 and "antenna_height_m: is missing" in ran.err
    assert len(geopandas.read_file("z.gpkg", layer="zones")) == 1
    assert list(geopandas.read_file("z.gpkg", layer="rejected")["row"]) == [2]


def test_a_lone_quote_costs_no_row(tmp_path):
    path = saved(tmp_path / "r", regulators.ised())
    path.write_text(path.read_text().replace("Montréal", """"45 24' 00" north\"""", 1))
    assert len(geoitu.read_sites(path)) == 4


def test_a_mapping_adds_a_sixth_regulator(tmp_path):
    folder = saved(
        tmp_path / "r",
        {
            "rx.csv": [
                ["Nr", "Ort", "Art", "Q", "Einheit", "Stand"],
                [1, 7, "E", 28000, "MHz", "gut"],
                [2, 7, "E", 9, "GHz", "weg"],
            ],
            "orte.csv": [["Ort", "Breite", "Länge", "Mast"], [7, 50, 10, 30]],
        },
    )
    (tmp_path / "m.toml").write_text(
        """table = "rx.csv"
        join = [{ table = "orte.csv", on = "Ort", take = ["Breite", "Länge", "Mast"] }]
        keep = { Stand = ["gut"] }
        values = { role = { E = "rx" } }
        [columns]
        id = "Nr"
        role = "Art"
        lat = "Breite"
        lon = "Länge"
        antenna_height_m = "Mast"
        frequency_ghz = { column = "Q", unit_column = "Einheit" }"""
    )
    with pytest.warns(GeoituWarning, match="1 with Stand 'weg'"):
        sites = geoitu.read_sites(folder, mapping=tmp_path / "m.toml")
    assert sites[["id", "role", "lat", "frequency_ghz"]].to_numpy().tolist() == [["1", "rx", 50, 28]]


def test_ukes_ground_power_control_and_noise_figure_are_used(tmp_path):
    header, *rows = regulators.uke()["links.csv"]
    table = [[*header, "Liczba_szum_Rx [dB]"], *([*row, 7] for row in rows)]
    sites = geoitu.read_sites(saved(tmp_path / "r", {"links.csv": table}))
    assert set(sites["ground_elevation_m"]) == {110}
    assert list(sites.query("role == 'tx'")["atpc_range_db"]) == [10, 10]
    assert list(sites.query("role == 'rx'")["noise_figure_db"]) == [7, 7]
