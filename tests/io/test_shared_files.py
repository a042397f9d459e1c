"""An input that lies in the output is never written to."""

import os
from pathlib import Path

import geopandas
import pyogrio
import pytest

from geoitu.io.output.schema import WRITTEN_BY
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
        (f"{ZONES} --update --prune", "sites"),
        (ZONES, "rejected"),
        ("links x.gpkg --smooth-earth --overwrite", "links"),
        ("check x.gpkg --smooth-earth --overwrite", "checks"),
        ("inspect x.gpkg --overwrite", "sites"),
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
    assert written == {layer.name for layer in WRITTEN_BY["zones"]}
    assert cli(ZONES, "-o x.gpkg --update").refused("'sites'", "--layer")
    assert "and not 'links'" in cli("inspect x.gpkg").err
    Path("m.toml").write_text('layer = "links"')
    for choice in ("--layer links", "--mapping m.toml"):
        assert cli(ZONES, "-o x.gpkg --update --prune", choice).status == 0
    assert cli(SCREEN, "-o x.gpkg").status == cli(SCREEN, "-o x.gpkg --overwrite").status == 0
    assert pyogrio.read_dataframe("x.gpkg", layer="links").equals(before)
