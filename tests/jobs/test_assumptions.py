from pathlib import Path

import pyogrio
import pytest

import geoitu
from geoitu.errors import RegisterError
from tests.support import site_frame, write_csv

ZONES = "zones s.csv --terminal leosat-1 --smooth-earth --max-distance 1"
LINK = {"frequency_ghz": 26, "receiver": None, "gain_dbi": 42, "eirp_density_dbw_mhz": 30, "azimuth_deg": 0}


def lines(assumptions):
    return [
        f"{a['name']} = {a['value'] if isinstance(a['value'], str) else format(a['value'], 'g')}: {a['reason']}"
        for a in assumptions
    ]


@pytest.mark.parametrize(
    ("command", "key", "layer", "name"),
    [
        (ZONES, "zones", "zones", "back_lobe_dbi"),
        ("check t.csv --smooth-earth", "sites", "checks", "atpc_range_db"),
        ("screen e.csv --sites s.csv --terminal leosat-1 --smooth-earth", "pairs", "pairs", "azimuth_deg"),
    ],
)
def test_json_layers_and_the_summary_hold_the_same_assumptions(cli, command, key, layer, name):
    write_csv("s.csv", site_frame({}, {}))
    write_csv("t.csv", site_frame(LINK, LINK))
    write_csv("e.csv", site_frame(lat=36.6).drop(columns="receiver"))
    found = cli(command, "--json -o a.gpkg").json[key][0]["assumptions"]
    assert name in [assumption["name"] for assumption in found]
    assert pyogrio.read_dataframe("a.gpkg", layer=layer).assumptions[0].splitlines() == lines(found)
    summary = cli(command, "-o b.gpkg").out
    assert [summary.count(f"{line} (2)") for line in lines(found)] == [1] * len(found)


def test_a_report_lists_assumptions_and_counts_the_unassessed(cli):
    write_csv("t.csv", site_frame(LINK | {"azimuth_deg": 100}))
    cli("check t.csv --smooth-earth --report r.html")
    assert all(
        text in Path("r.html").read_text() for text in ("1 are unassessed", "atpc_range_db = 0", "give elevation_deg")
    )


def test_a_kept_zone_keeps_its_assumptions_and_a_filled_cell_drops_one(cli):
    write_csv("s.csv", site_frame())
    first, again = (cli(ZONES, "-o a.gpkg --update --json").json for _ in range(2))
    assert (again["kept"], again["zones"]) == (1, first["zones"])
    write_csv("s.csv", site_frame(pattern="sector", ground_elevation_m=0))
    assert "ground_elevation_m" not in str(cli(ZONES, "-o a.gpkg --update --json").json["zones"][0]["assumptions"])


def test_strict_refuses_only_the_rows_that_assume_of_themselves(cli):
    write_csv("s.csv", site_frame({"azimuth_deg": 10}, {}))
    assert cli(ZONES, "-o a.gpkg --strict").refused("row 3", "azimuth_deg", "--strict")
    assert cli(ZONES, "-o a.gpkg --strict --skip-invalid").status == 1
    assert set(pyogrio.read_dataframe("a.gpkg", layer="zones").site_id) == {"s0"}
    whole = LINK | {"atpc_range_db": 0, "elevation_deg": 0}
    write_csv("t.csv", site_frame(whole, whole | {"elevation_deg": None}))
    assert cli("check t.csv --smooth-earth --strict").refused("row 3", "elevation_deg")
    write_csv("e.csv", site_frame({"satellite_lon_deg": -90}, {}, lat=36.6).drop(columns="receiver"))
    write_csv("s.csv", site_frame(azimuth_deg=10))
    assert cli("screen e.csv --sites s.csv --terminal leosat-1 --smooth-earth --strict").refused(
        "e.csv", "row 3", "pointing"
    )


def test_a_frame_hides_no_assumption(tmp_path):
    link = site_frame(LINK | {"gain_dbi": 15}, elevation_deg=0, atpc_range_db=0)
    sites = geoitu.read_sites(write_csv(tmp_path / "t.csv", link))
    assert sites.pattern.item() == "f699"
    with pytest.raises(RegisterError, match="pattern: `strict`"):
        geoitu.check_sites(sites, geoitu.smooth_earth(), strict=True)
