import json

import pyogrio
import rasterio

from tests.support import SAMPLE_DEM

VISIBILITY = "visibility --satellite -155 --height 5 --frequency 28 --bounds -84.3,36.5,-84.2,36.6"


def test_visibility_as_a_raster_and_as_polygons(cli):
    cells = cli(VISIBILITY, "-o v.tif --json --dem", SAMPLE_DEM).json["cells"]
    with rasterio.open("v.tif") as raster:
        assert (raster.read(1) > 6.04).sum() <= cells["blocked"] <= (raster.read(1) > 6.02).sum()
        assert json.loads(raster.tags()["options"])["height_m"] == 5
    assert cli(VISIBILITY, "-o v.tif --dem", SAMPLE_DEM).refused("--overwrite")
    cli(VISIBILITY, "-o v.gpkg --dem", SAMPLE_DEM)
    assert set(pyogrio.read_dataframe("v.gpkg", layer="visibility").status) == {name for name in cells if cells[name]}
