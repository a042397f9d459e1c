"""Faults put into the sample terrain are noticed, and coasts and cliffs made from it are not."""

import gzip
import tarfile

import numpy as np
import pytest
import rasterio
from matplotlib.colors import LightSource
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning, TerrainError
from geoitu.parallel import terrain_copies
from tests.rasters import CELL, centre, notes
from tests.support import SAMPLE_DEM, write_raster

with rasterio.open(SAMPLE_DEM) as sample:
    GROUND_M = sample.read(1)[:300, :300].astype(float)
ROWS, COLS = np.indices(GROUND_M.shape)
EVERYWHERE = centre(COLS, ROWS)
SOUTH, EAST = np.gradient(GROUND_M, 92, 60)
SHORE = 150 + 25 * np.sin(ROWS / 9) + 9 * np.sin(ROWS / 2.3)
DERIVED = {
    "slope": np.degrees(np.arctan(np.hypot(SOUTH, EAST))),
    "aspect": np.degrees(np.arctan2(-EAST, SOUTH)) % 360,
    "hillshade": LightSource(120, 35).hillshade(GROUND_M, dx=60, dy=92),
}


def read(path, **options):
    return notes(geoitu.open_terrain(path, **options), *EVERYWHERE)


@pytest.mark.parametrize("kind", DERIVED)
@pytest.mark.parametrize(("step", "units"), [(1, None), (1, "m"), (2, None)])
def test_a_derived_raster_is_left_out_whatever_its_name(tmp_path, kind, step, units):
    write_raster(tmp_path / "a.tif", DERIVED[kind])
    write_raster(tmp_path / "b.tif", GROUND_M.reshape(300 // step, step, -1, step).mean(axis=(1, 3)), cell=step * CELL)
    for dem in (tmp_path, sorted(tmp_path.iterdir())):
        with pytest.warns(GeoituWarning, match=rf"left out .*a\.tif.*{kind} of .*b\.tif"):
            assert [raster.name[-5:] for raster in geoitu.open_terrain(dem, dem_units=units).rasters] == ["b.tif"]


@pytest.mark.parametrize("kind", DERIVED)
def test_a_derived_raster_alone_is_refused(tmp_path, kind):
    with pytest.raises(TerrainError, match=kind):
        read(write_raster(tmp_path / ("my_slope.tif" if kind == "slope" else "a.tif"), DERIVED[kind]))


@pytest.mark.parametrize("other", [GROUND_M / 0.3048, (ROWS // 20 + COLS // 30) % 9 + 1])
def test_rasters_of_one_folder_that_disagree_are_refused(tmp_path, other):
    write_raster(tmp_path / "a.tif", other)
    write_raster(tmp_path / "b.tif", GROUND_M)
    with pytest.raises(TerrainError, match=r"a\.tif and .*b\.tif differ"):
        geoitu.open_terrain(tmp_path)


@pytest.mark.parametrize("fill", [0, -999])
@pytest.mark.parametrize(
    "lost",
    [
        np.hypot(ROWS - 150, COLS - 150) > 120,
        ROWS + 0.3 * COLS < 120,
        COLS > SHORE,
        np.hypot(ROWS - 40, COLS - 190) > 60,
    ],
)
def test_a_collar_is_unknown_ground(tmp_path, lost, fill):
    heights_m, said = read(write_raster(tmp_path / "a.tif", np.where(lost, fill, GROUND_M)))
    declared_m, _ = read(write_raster(tmp_path / "b.tif", np.where(lost, np.nan, GROUND_M)))
    np.testing.assert_array_equal(heights_m, declared_m)
    assert "a.tif" in said and "collar" in said


@pytest.mark.parametrize("lost", [abs(COLS - 149.5) < 1, abs(COLS - 149.5) < 3, np.hypot(ROWS - 60, COLS - 60) < 3])
def test_borders_and_holes_of_zeros_are_bridged(tmp_path, lost):
    heights = np.where(lost, 0, GROUND_M)
    write_raster(tmp_path / "a.tif", heights[:, :150])
    write_raster(tmp_path / "b.tif", heights[:, 150:], 10 + 150 * CELL)
    heights_m, said = read(tmp_path)
    assert np.abs(heights_m - GROUND_M)[lost].mean() < 25
    assert "zeros" in said


@pytest.mark.parametrize(
    "ground_m",
    [
        np.maximum(GROUND_M - 500, 0),
        np.where(COLS > SHORE, 0, 60 + GROUND_M / 20),  # a plateau that ends in sea cliffs
        np.clip(60 * (150 - COLS), 0, 900),  # a straight, steep shore
        GROUND_M + 900 * (COLS > SHORE),
    ],
)
def test_coasts_and_cliffs_raise_no_alarm(tmp_path, ground_m):
    assert read(write_raster(tmp_path / "a.tif", ground_m)) == (approx(ground_m, abs=0.01), "")


def test_a_collar_that_meets_the_sea_is_named_and_the_sea_stays(tmp_path):
    ground_m = np.where(ROWS < 30, 0, GROUND_M * np.clip((SHORE - COLS) / 30, 0, 1))
    heights_m, said = read(write_raster(tmp_path / "a.tif", ground_m))
    assert heights_m == approx(ground_m, abs=0.01)
    assert "others look like sea" in said


@pytest.mark.parametrize(("width", "error_m"), [(1, 600), (1, 15_000), (1, -700), (2, 1800), (5, 1800)])
@pytest.mark.parametrize("at", [100, 255])  # the second straddles chunks
def test_a_spike_is_bridged_and_placed(tmp_path, width, error_m, at):
    heights = GROUND_M.copy()
    heights[at : at + width, at : at + width] += error_m
    heights_m, said = read(write_raster(tmp_path / "a.tif", heights))
    assert heights_m == approx(GROUND_M, abs=15 * width)
    assert "{1:.4f}° N, {0:.4f}° E".format(*centre(at, at)) in said


def test_what_may_be_a_tower_is_kept_and_named(tmp_path):
    heights = GROUND_M + 280 * ((ROWS == 99) & (COLS == 99))
    heights_m, said = read(write_raster(tmp_path / "a.tif", heights))
    assert heights_m == approx(heights, abs=0.01)
    assert "kept as a tower" in said


def test_a_worker_reads_the_same_ground_and_its_notes_come_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_raster("a.tif", DERIVED["slope"])
    write_raster("b.tif", np.where(ROWS < 30, 0, GROUND_M) + 2000 * ((ROWS == 99) & (COLS == 99)))
    terrain = geoitu.open_terrain(".")
    description = terrain_copies.description_of(terrain)
    copy = terrain_copies.reopen(description)
    heights_m = copy.heights_m(*EVERYWHERE)
    terrain_copies.adopt(terrain, terrain_copies.findings_of(copy, description.names))
    own_m, said = read(".")
    np.testing.assert_array_equal(heights_m, own_m)
    assert notes(terrain, [], [])[1] == said


def test_small_units_are_noticed_and_can_be_given(tmp_path):
    low_m = GROUND_M - GROUND_M.min() + 1
    decimetres, centimetres = (
        write_raster(tmp_path / "a.tif", 10 * low_m),
        write_raster(tmp_path / "b.tif", 100 * GROUND_M),
    )
    assert "dem_units='dm'" in read(decimetres)[1]
    with pytest.raises(TerrainError, match="dem_units='cm'"):
        read(centimetres)
    assert read(decimetres, dem_units="dm") == (approx(low_m, abs=0.01), "")
    assert read(centimetres, dem_units="cm") == (approx(GROUND_M, abs=0.01), "")


def test_a_map_in_feet_needs_its_unit_of_height(tmp_path):
    path = write_raster(tmp_path / "a.tif", np.full((9, 9), 3937), 6_500_000, 1_900_000, 100, "EPSG:2229")
    with pytest.raises(TerrainError, match=r"a\.tif: is mapped in feet.*dem_units='us-ft'"):
        geoitu.open_terrain(path)
    terrain = geoitu.open_terrain(path, dem_units="us-ft")
    assert terrain.heights_m(*terrain.rasters[0].position(4, 4)) == approx(1200)


def write_colours(path, bands):
    with rasterio.open(write_raster(path, GROUND_M)) as plain:
        profile = plain.profile | {"count": len(bands), "dtype": "uint8", "photometric": "RGB"}
    with rasterio.open(path, "w", **profile | ({"alpha": "YES"} if len(bands) == 4 else {})) as image:
        image.write(np.array(bands).astype("uint8"))
    return path


@pytest.mark.parametrize(
    ("packing", "numbers", "other"),
    [("terrain-rgb", 10 * (GROUND_M + 10_000), "terrarium"), ("terrarium", 256 * (GROUND_M + 32_768), "terrain-rgb")],
)
def test_heights_packed_into_colours_are_read(tmp_path, packing, numbers, other):
    path = write_colours(
        tmp_path / "a.tif", [numbers // 65536, numbers // 256 % 256, numbers % 256, 255 * (ROWS >= 30)]
    )
    for told in (None, packing):
        heights_m, said = read(path, dem_units=told)
        assert heights_m[30:] == approx(GROUND_M[30:], abs=0.01)
        assert np.isnan(heights_m[:29]).all()
        assert (packing in said) == (told is None)
    with pytest.raises(TerrainError, match=f"dem_units='{packing}'"):
        read(path, dem_units=other)


def test_a_grey_picture_in_the_range_of_terrarium_is_no_terrain(tmp_path):
    with pytest.raises(TerrainError, match="colour image"):
        read(write_colours(tmp_path / "a.tif", [128 + 25 * DERIVED["hillshade"]] * 3))


def test_gzipped_and_tarred_tiles_are_read_and_nothing_is_left_beside_them(tmp_path):
    tile, archive = tmp_path / "N50E010.hgt.gz", tmp_path / "b" / "tiles.tar.gz"
    tile.write_bytes(gzip.compress(np.full((1201, 1201), 300, ">i2").tobytes()))
    for dem in (tile, tmp_path):
        assert geoitu.open_terrain(dem).heights_m(10.5, 50.5) == 300
    assert list(tmp_path.iterdir()) == [tile]
    archive.parent.mkdir()
    with tarfile.open(archive, "w:gz") as tar:
        tar.add(write_raster(tmp_path / "a.tif", GROUND_M), "./tiles/a.tif")
    assert read(archive.parent) == (approx(GROUND_M, abs=0.01), "")
    (cut := tmp_path / "N51E010.hgt.gz").write_bytes(tile.read_bytes()[:1000])
    with pytest.raises(TerrainError, match=r"N51E010\.hgt\.gz: is truncated"):
        geoitu.open_terrain(cut).heights_m(10.5, 51.1)


def test_a_hillshade_of_bytes_does_not_cost_the_folder_its_terrain(tmp_path):
    write_raster(tmp_path / "a.tif", 255 * DERIVED["hillshade"], dtype="uint8")
    write_raster(tmp_path / "b.tif", GROUND_M)
    with pytest.warns(GeoituWarning, match=r"left out .*a\.tif"):
        assert geoitu.open_terrain(tmp_path).heights_m(*EVERYWHERE) == approx(GROUND_M, abs=0.01)
