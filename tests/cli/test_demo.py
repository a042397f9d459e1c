from pathlib import Path

import pandas as pd
import pyogrio
from matplotlib.image import imread

import geoitu
from tests.support import SAMPLE_SITES


def test_the_demo_writes_what_it_names_and_can_run_again(cli):
    assert cli("demo here").status == 0
    ran = cli("demo here")
    named = [Path(line.split()[0]) for line in ran.out.split("\nFile")[1].splitlines()[1:]]
    assert sorted(named) == sorted(Path("here").resolve().iterdir())
    assert set(pyogrio.read_dataframe("here/demo-zones.gpkg", layer="zones").status) == {"excluded", "unassessed"}
    assert all(imread(path).std() > 0.1 for path in named if path.suffix == ".png")


def test_the_sample_links_have_line_of_sight(jacksboro):
    for link in pd.read_csv(SAMPLE_SITES).dropna(subset="far_lat").itertuples():
        ends = {name: getattr(link, name) for name in ("lon", "lat", "far_lon", "far_lat", "frequency_ghz")}
        heights = {"height_m": link.antenna_height_m, "far_height_m": link.far_antenna_height_m}
        assert geoitu.ray_clearance(jacksboro, **ends, **heights).status == "clear", link.id
