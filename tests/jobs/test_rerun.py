import shutil
from pathlib import Path

import pyogrio
import pytest

from tests.support import SAMPLE_DEM, site_frame, tool, write_csv


@pytest.mark.parametrize(
    "command", ["zones --terminal usameo-4 --model p452 --max-distance 3", "check --rules f1249,fcc", "links"]
)
def test_rerun_repeats_a_run_and_names_what_has_changed(cli, command):
    shutil.copyfile(SAMPLE_DEM, "dem.tif")
    write_csv("dish.csv", [{"angle": angle, "gain": gain} for angle, gain in ((0, 0), (2, -20), (180, -50))])
    link = {"receiver": "sub-a", "pattern": "dish.csv", "frequency_ghz": 26, "eirp_dbw": 30, "bandwidth_mhz": 28}
    link |= {"far_lat": 36.6, "far_lon": -84.2}
    write_csv("s.csv", site_frame({"id": "007"}, {}, **link))
    assert cli(command, "s.csv --dem dem.tif -o a.gpkg").status == 0
    write_csv("s.csv", site_frame({"id": "007"}, {"antenna_height_m": 9}, **link))
    cli(command, "s.csv --dem dem.tif -o a.gpkg --update")
    Path("s.csv").unlink()
    first = pyogrio.read_dataframe("a.gpkg", layer="runs").run_id[0]
    again = f"rerun a.gpkg -o b.gpkg --overwrite --json --run {first[:8]}"
    assert [cli(again).json[name] for name in ("sites", "differences", "replaced")] == [1, [], ["s1"]]
    tool("ogrinfo", "a.gpkg", "-sql", "UPDATE sites SET antenna_height_m = 90")
    assert {own["site_id"] for own in cli(again).json["differences"]} == {"007"}
    tool("gdal_translate", "-a_offset", "1", SAMPLE_DEM, "other.tif")
    assert cli(again, "--dem other.tif").refused("dem.tif", "SHA-256")
    write_csv("dish.csv", [{"angle": 0, "gain": 0}, {"angle": 180, "gain": -9}])
    assert cli(again).refused("dish.csv", "not the pattern")
