"""What can turn a verdict is named in the result, or warned of where it leaves no result."""

import numpy as np
import pytest

import geoitu
from geoitu.errors import GeoituWarning
from tests.support import assumed, site_frame, write_raster

RAY = {"lon": 10.05, "lat": 49.95, "height_m": 5, "frequency_ghz": 28, "azimuth_deg": 90, "elevation_deg": 2}


def test_a_coarse_file_and_a_lifted_antenna(tmp_path):
    terrain = geoitu.open_terrain(write_raster(tmp_path / "a.tif", np.full((60, 60), 500), cell=1 / 400))
    assert {"dem", "ground_elevation_m"} <= assumed(geoitu.ray_clearance(terrain, ground_elevation_m=480, **RAY))


@pytest.mark.parametrize("has_void", [False, True])
def test_a_void_near_the_paths(tmp_path, has_void):
    heights_m = np.full((120, 120), 500.0)
    heights_m[58:63, 70:73] = np.nan if has_void else 500
    terrain = geoitu.open_terrain(write_raster(tmp_path / "a.tif", heights_m))
    site = site_frame({"lon": 10.05, "lat": 49.95})
    station = site_frame({"lon": 10.065, "lat": 49.95, "receiver": None, "terminal": "leosat-1"})
    assert ("voids" in assumed(geoitu.ray_clearance(terrain, **RAY))) == has_void
    assert (
        "voids =" in geoitu.exclusion_zones(site, "leosat-1", terrain, max_distance_km=2).assumptions[0]
    ) == has_void
    assert ("voids =" in geoitu.screen_stations(station, site, terrain).pairs.assumptions[0]) == has_void


def test_a_station_that_misses_a_channel_only_by_a_presets_width():
    station = site_frame({"lat": 36.6, "frequency_ghz": 28.87, "receiver": None, "terminal": "leosat-1"})
    with pytest.warns(GeoituWarning, match="only by a width that a preset gave"):
        assert geoitu.screen_stations(station, site_frame(), geoitu.smooth_earth()).pairs.empty


@pytest.mark.parametrize("cells", [{"frequency_ghz": 27.51, "receiver": "sub-a"}, {"frequency_ghz": 2.3025}])
def test_a_blank_width_beside_a_bands_edge(cells):
    aim = {"receiver": None, "gain_dbi": 35, "eirp_density_dbw_mhz": 40, "azimuth_deg": 261, "elevation_deg": 3}
    (check,) = geoitu.check_sites(site_frame(aim | cells), geoitu.smooth_earth())
    assert check.verdict == "unassessed" and "bandwidth_mhz" in assumed(check)
