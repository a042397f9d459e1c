from pathlib import Path

import pytest

from tests.support import SAMPLE_DEM

CLEARANCE = "clearance --lat 36.601 --lon -84.185 --height 15 --frequency 28"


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
