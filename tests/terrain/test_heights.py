import zipfile

import numpy as np
import pyproj
import pytest
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning, TerrainError
from tests import slow
from tests.rasters import CELL, centre
from tests.support import away, write_raster


def slope(side=600):
    rows, cols = np.indices((side, side))
    return 2.0 * cols - 3.0 * rows + 1500


def test_heights_are_bilinear_between_centres_and_unknown_outside(tmp_path):
    terrain = geoitu.open_terrain(write_raster(tmp_path / "a.tif", [[0, 10], [20, -70]]))
    assert terrain.heights_m(*centre([0, 0.5, 0.5, 1, -0.4], [0, 0, 0.5, 1, 0])) == approx(
        [0, 5, -10, -70, 0], abs=1e-4
    )
    assert np.isnan(terrain.heights_m(*centre([-0.6, 0, 900], [0, 1.6, 0]))).all()


@pytest.mark.parametrize(
    ("west", "north", "tiles", "words"),
    [
        (10.2, 50.9, "N50E011 N50E010", "covers only part of N50E010. Get terrain for N50E010, N50E011, or"),
        (10 - CELL / 2, 51 + CELL / 2, "N50E009 N51E010", "unassessed. Get terrain for N50E009, N51E010, or"),
        (179.8, -16.2, "S17E179 S17W180 S18W180", "covers only part of S17E179, S17W180. Get"),
    ],
)
def test_a_tile_that_is_held_in_part_is_said_to_be(tmp_path, west, north, tiles, words):
    terrain = geoitu.open_terrain(write_raster(tmp_path / "a.tif", slope(), west, north, CELL))
    with pytest.warns(GeoituWarning, match=words):
        terrain.warn_of_doubts(tiles.split())


def test_real_tiles_match_a_plain_reading_along_geodesics(sudetes):
    azimuths, distances = np.arange(0, 360, 17.0), np.linspace(0, 80, 900)
    expected = np.array([slow.sudetes_m(*away(16.3, 50.85, azimuth, distances)) for azimuth in azimuths])
    assert np.abs(sudetes.profiles_m(16.3, 50.85, azimuths, distances) - expected).max() < 0.5


def test_a_projected_raster_gives_the_ground_at_true_positions(tmp_path):
    path = write_raster(tmp_path / "utm.tif", slope(), 600_000, 7_000_000, 30, "EPSG:32605")
    to_utm = pyproj.Transformer.from_crs(4326, 32605, always_xy=True)
    lon, lat = to_utm.transform(609_000, 6_991_000, direction="INVERSE")
    x, y = np.array(to_utm.transform(*away(lon, lat, 0, [0, 3, 8])))
    expected = 1500 + 2 * ((x - 600_000) / 30 - 0.5) - 3 * ((7_000_000 - y) / 30 - 0.5)
    assert geoitu.open_terrain(path).profiles_m(lon, lat, np.zeros(1), np.array([0, 3, 8.0]))[0] == approx(
        expected, abs=0.01
    )


def test_narrow_voids_are_bridged_and_counted_and_wide_ones_stay_unknown(tmp_path):
    heights = slope()
    heights[254:258, 253:259] = heights[400:430, 400:430] = -32768  # the first straddles four chunks
    path = write_raster(tmp_path / "a.tif", heights, nodata=-32768)
    terrain = geoitu.open_terrain(path)
    assert terrain.heights_m(*centre([254, 257, 254, 257], [254, 254, 257, 257])) == approx([1246, 1252, 1237, 1243])
    assert np.isnan(terrain.heights_m(*centre([401, 415], [401, 415]))).all()
    with pytest.warns(GeoituWarning, match="interpolated 24 void cells"):
        terrain.warn_of_doubts()
    assert geoitu.open_terrain(path, missing="sea").heights_m(*centre(415, 415)) == 0


def test_the_first_source_with_data_wins_even_over_interpolation(tmp_path):
    holed = np.full((9, 9), 100.0)
    holed[4, 4] = np.nan
    paths = write_raster(tmp_path / "a.tif", holed), write_raster(tmp_path / "b.tif", np.full((20, 20), 7))
    assert geoitu.open_terrain(paths).heights_m(*centre([1, 4, 15], [1, 4, 15])).tolist() == [100, 7, 7]


def test_a_folder_of_zipped_tiles_reads_only_what_is_needed(tmp_path):
    for name, height in (("N50E010", 300), ("N50E011", 400)):
        with zipfile.ZipFile(tmp_path / f"{name}.SRTMGL3.hgt.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(f"{name}.hgt", np.full((1201, 1201), height, ">i2").tobytes())
    (tmp_path / "README.txt").write_text("tiles")
    (tmp_path / "._N50E010.hgt").write_text("left by macOS")
    terrain = geoitu.open_terrain(tmp_path)
    assert terrain.heights_m(11.5, 50.5) == 400
    assert [raster.name[-11:] for raster in terrain.rasters_read()] == ["N50E011.hgt"]


@pytest.mark.parametrize(
    ("name", "cause"), [("gone.tif", "no such file"), ("bad.tif", "as a raster"), (".", "bad.tif")]
)
def test_unusable_sources_are_named(tmp_path, name, cause):
    (tmp_path / "bad.tif").write_text("not a raster")
    with pytest.raises(TerrainError, match=cause):
        geoitu.open_terrain(tmp_path / name)


@pytest.mark.parametrize("azimuth_deg", [50, 90, 137.3])
def test_a_ray_misses_no_crest_however_thin(tmp_path, azimuth_deg):
    heights = np.zeros((600, 600))
    heights[:, 500] = 100
    terrain = geoitu.open_terrain(write_raster(tmp_path / "a.tif", heights))
    distances, ground = terrain.crest_profile(*centre(300.3, 300), azimuth_deg, 17.8)
    assert (distances[1], distances[-1], ground.max()) == approx((0.001, 17.8, 100))
    assert 0 < np.diff(distances).min() < np.diff(distances).max() < 0.093
