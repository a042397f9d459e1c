from pathlib import Path

from tests.support import SAMPLE_DEM


def test_horizon_prints_and_draws(cli):
    found = cli("horizon --lat 36.601 --lon -84.185 --height 15 --step 10 --json --plot h.svg --dem", SAMPLE_DEM).json
    assert found["horizon"][35].keys() == {"azimuth_deg", "elevation_deg", "distance_km", "complete"}
    assert "Geostationary arc" in Path("h.svg").read_text()
