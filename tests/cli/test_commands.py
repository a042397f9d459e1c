import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyogrio
import pytest
from matplotlib.image import imread

import geoitu
from tests.support import SAMPLE_DEM, SAMPLE_SITES

CLEARANCE = "clearance --lat 36.601 --lon -84.185 --height 15 --frequency 28"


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


@pytest.mark.parametrize(
    ("aim", "status"),
    [
        ("--satellite -160", "blocked"),
        ("--satellite 90", "blocked"),
        ("--azimuth 180 --elevation 90", "clear"),
        ("--azimuth 100 --elevation 1.5", "unassessed"),
        ("--far-lat 36.5567 --far-lon -84.2417 --far-height 25", "clear"),
    ],
)
def test_clearance_answers_in_json_and_draws(cli, aim, status):
    answer = cli(CLEARANCE, aim, "--json --plot p.svg --dem", SAMPLE_DEM).json
    assert answer["status"] == status
    assert answer.keys() >= {"azimuth_deg", "elevation_deg", "nu", "diffraction_loss_db", "checked_km"}
    assert answer["obstacle"].keys() == {"distance_km", "lat", "lon", "ground_m", "clearance_m"}
    assert "First Fresnel zone" in Path("p.svg").read_text()


def test_a_range_error_names_the_flag(cli):
    assert cli(CLEARANCE, "--smooth-earth --satellite 0 --frequency 28000").refused(
        "--frequency must be from 0.1 to 100"
    )


def test_help_loads_no_heavy_library():
    code = "import sys; from geoitu.cli.main import run; run(['--help']); print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "zones" in words
    assert not {"numpy", "numba", "pandas", "pydantic", "rasterio"} & set(words)
