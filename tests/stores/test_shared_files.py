"""An input that lies in the output loses nothing."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import pyogrio
import pytest

from geoitu.options.commands import COMMANDS
from tests.support import site_frame, write_csv

ZONES = "zones x.gpkg --terminal leosat-1 --smooth-earth --max-distance 1"
SCREEN = "screen st.csv --sites x.gpkg --terminal leosat-1 --smooth-earth"
LINK = {"far_lat": 36.6, "far_lon": -84.2, "far_antenna_height_m": 20, "eirp_dbw": 10, "bandwidth_mhz": 28}


def write_register(layer, **columns):
    frame = site_frame(**LINK | columns)
    points = geopandas.points_from_xy(frame.lon, frame.lat)
    geopandas.GeoDataFrame(frame, geometry=points, crs=4326).to_file("x.gpkg", layer=layer)
    write_csv("st.csv", site_frame({"lat": 36.59}, receiver=None))


@pytest.mark.parametrize(
    ("command", "layer"),
    [
        (f"{ZONES} --overwrite", "Zones"),
        (ZONES, "rejected"),
        ("links x.gpkg --smooth-earth --overwrite", "links"),
        ("check x.gpkg --smooth-earth --overwrite", "checks"),
        (f"{SCREEN} --overwrite", "receivers"),
        ("coordinate x.gpkg --sites st.csv --smooth-earth --overwrite", "cases"),
        ("contour st.csv --population x.gpkg --flux -77 --height 10 --smooth-earth --overwrite", "contours"),
        ("publish z.gpkg --channels x.gpkg --overwrite", "channels"),
    ],
)
def test_a_layer_that_is_read_is_not_written(cli, command, layer):
    write_register(layer)
    before = Path("x.gpkg").read_bytes()
    os.link("x.gpkg", "link.gpkg")
    for output in ("x.gpkg", "link.gpkg"):
        assert cli(command, "-o", output).refused(repr(layer), "is an input")
    assert Path("x.gpkg").read_bytes() == before


def test_results_may_stand_beside_a_register_whose_copy_is_not_taken_for_it(cli):
    write_register("links")
    before = pyogrio.read_dataframe("x.gpkg", layer="links")
    assert cli(ZONES, "-o x.gpkg --keep-history").status == 0
    written = {*pyogrio.list_layers("x.gpkg")[:, 0]} - {"links", "runs", "layer_styles"}
    assert written == set(COMMANDS["zones"].layers)
    assert cli(ZONES, "-o x.gpkg --update").err.count("and not 'links'") == 1
    Path("m.toml").write_text('layer = "links"')
    for choice in ("--layer links", "--mapping m.toml"):
        assert cli(ZONES, "-o x.gpkg --update --prune", choice).status == 0
    assert cli(SCREEN, "-o x.gpkg").status == cli(SCREEN, "-o x.gpkg --overwrite").status == 0
    assert pyogrio.read_dataframe("x.gpkg", layer="links").equals(before)


@pytest.mark.parametrize("command", [f"{ZONES} --update --prune", "inspect x.gpkg --overwrite"])
def test_anothers_layer_of_sites_is_not_written(cli, command):
    write_register("sites")
    before = Path("x.gpkg").read_bytes()
    assert cli(command, "-o x.gpkg").refused("'sites'", "choose another output")
    assert Path("x.gpkg").read_bytes() == before


@pytest.mark.parametrize("command", [f"{ZONES} --overwrite --skip-invalid", "inspect x.gpkg --overwrite"])
def test_our_own_sites_are_read_in_place_and_keep_a_faulty_row(cli, command):
    write_csv("own.csv", site_frame({}, {"lat": 36.6}))
    assert cli("inspect own.csv -o x.gpkg").status == cli(ZONES, "-o x.gpkg --update").status == 0
    with closing(sqlite3.connect("x.gpkg")) as database, database:
        for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
            database.create_function(f"ST_{name}", 1, lambda _: 0)  # which the index's triggers name
        database.execute("UPDATE sites SET antenna_height_m = -3 WHERE id = 's1'")
    cli(command, "-o x.gpkg")
    assert list(pyogrio.read_dataframe("x.gpkg", layer="rejected").site_id) == ["s1"]
    assert list(pyogrio.read_dataframe("x.gpkg", layer="sites").antenna_height_m) == [30, -3]
