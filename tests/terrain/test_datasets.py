"""Terrain from rasterio datasets, in pickles, and shared by several jobs."""

import gc
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.io import MemoryFile
from rasterio.vrt import WarpedVRT

from geoitu import open_terrain, smooth_earth
from geoitu.errors import GeoituWarning, InputError, TerrainError
from geoitu.parallel import terrain_copies
from tests.rasters import CELL, centre, notes
from tests.support import write_raster

ROWS, COLS = np.indices((300, 600))
SLOPE_M = 400 + ROWS + 0.5 * COLS
KINDS = ["disk", "memory", "warped", "updating", "writing", "writing in memory"]


def opened(kind, path, stack):
    source = stack.enter_context(rasterio.open(path))
    if kind == "disk":
        return source
    if kind == "memory":
        return stack.enter_context(stack.enter_context(MemoryFile(path.read_bytes())).open())
    if kind == "warped":
        return stack.enter_context(WarpedVRT(source))
    if kind == "updating":
        return stack.enter_context(rasterio.open(path, "r+"))
    if kind == "writing":
        dataset = stack.enter_context(rasterio.open(path.with_name("new.tif"), "w", **source.profile))
    else:
        dataset = stack.enter_context(stack.enter_context(MemoryFile()).open(**source.profile))
    dataset.write(source.read())
    dataset.scales, dataset.units = source.scales, [unit or "" for unit in source.units]
    return dataset


def terrain_from(kind, path):
    with ExitStack() as stack:
        return open_terrain(opened(kind, path, stack))


@pytest.mark.parametrize("kind", KINDS)
def test_a_dataset_is_read_from_threads_and_pickles_after_it_is_closed(tmp_path, kind):
    terrain = terrain_from(kind, write_raster(tmp_path / "a.tif", SLOPE_M))
    with ThreadPoolExecutor(4) as pool:
        rows_m = list(pool.map(terrain.heights_m, *centre(COLS, ROWS)))
    np.testing.assert_allclose(rows_m, SLOPE_M, atol=1e-3)

    identity, pickled = terrain.rasters[0].identity, pickle.dumps(terrain)
    description = pickle.dumps(terrain_copies.description_of(terrain))
    del terrain
    gc.collect()
    for again in (pickle.loads(pickled), terrain_copies.reopen(pickle.loads(description))):
        np.testing.assert_allclose(again.for_new_job().heights_m(*centre(COLS, ROWS)), SLOPE_M, atol=1e-3)
        assert again.rasters[0].identity == identity


@pytest.mark.parametrize("kind", KINDS)
def test_a_datasets_identity_follows_its_heights(tmp_path, kind):
    one_cell_higher_m = SLOPE_M + ((ROWS == 7) & (COLS == 7))
    first, same, changed = (
        terrain_from(kind, write_raster(tmp_path / "a.tif", heights_m)).rasters[0].identity
        for heights_m in (SLOPE_M, SLOPE_M, one_cell_higher_m)
    )
    assert first == same != changed


@pytest.mark.parametrize("kind", KINDS)
def test_a_dataset_keeps_its_scale_unit_and_voids(tmp_path, kind):
    path = write_raster(tmp_path / "a.tif", np.where(COLS < 100, 77, SLOPE_M), nodata=77)
    with rasterio.open(path, "r+") as dataset:
        dataset.scales, dataset.units = [2.0], ["ft"]
    heights_m = terrain_from(kind, path).heights_m(*centre([50, 200], 9))
    np.testing.assert_allclose(heights_m, [np.nan, SLOPE_M[9, 200] * 2 * 0.3048], atol=1e-3)


def test_a_dataset_that_differs_from_its_file_is_read_as_it_is(tmp_path):
    path = write_raster(tmp_path / "a.tif", SLOPE_M)
    with rasterio.open(path, "r+") as dataset:
        dataset.build_overviews([2])
        dataset.write((SLOPE_M + 5).astype("float32"), 1)
        assert open_terrain(dataset).heights_m(*centre(0, 0)) == pytest.approx(405)
    with rasterio.open(path, overview_level=0) as overview:
        assert open_terrain(overview).rasters[0].width == 300
    with rasterio.open(path) as source, WarpedVRT(source, crs="EPSG:32632", nodata=-9999, resampling=1) as utm:
        terrain = open_terrain(utm)
    assert "UTM" in terrain.rasters[0].crs_wkt
    assert terrain.heights_m(*centre(200, 100)) == pytest.approx(SLOPE_M[100, 200] + 5, abs=0.2)


def test_paths_and_datasets_mix_and_the_copy_goes_with_the_terrain(tmp_path):
    west = write_raster(tmp_path / "west.tif", SLOPE_M)
    east = write_raster(tmp_path / "east.tif", SLOPE_M + 300, west=10 + 600 * CELL)
    with ExitStack() as stack:
        terrain = open_terrain([west, opened("warped", east, stack)], missing="sea")
    np.testing.assert_allclose(terrain.heights_m(*centre([0, 600], 0)), [400, 700])
    assert terrain.options["dem"][0] == str(west) and "east.tif" in terrain.options["dem"][1]
    assert terrain.options["missing"] == "sea" and not terrain.options["smooth_earth"]
    assert "west.tif" in repr(terrain) and "2 rasters" in repr(terrain) and len(repr(terrain)) < 200
    (copy,) = terrain.rasters[1].files
    del terrain
    gc.collect()
    assert not copy.exists()


@pytest.mark.parametrize("kind", KINDS)
def test_a_closed_dataset_is_reopened_or_refused(tmp_path, kind):
    with ExitStack() as stack:
        dataset = opened(kind, write_raster(tmp_path / "a.tif", SLOPE_M), stack)
    if kind in ("disk", "updating", "writing"):
        assert open_terrain(dataset).heights_m(*centre(0, 0)) == pytest.approx(400)
    else:
        with pytest.raises(InputError, match="is closed"):
            open_terrain(dataset)


@pytest.mark.parametrize("dem", [SLOPE_M, pd.DataFrame({"a.tif": [1]}), 3, None, b"a.tif", {"a.tif": 1}, ["a.tif", 3]])
def test_other_types_are_refused(dem):
    with pytest.raises(InputError, match="must be a path, an open rasterio dataset"):
        open_terrain(dem)


def test_smooth_coarsened_and_downloaded_terrain_pickle(tmp_path):
    coarse = open_terrain(write_raster(tmp_path / "a.tif", SLOPE_M), resolution_m=300)
    for terrain in (smooth_earth(), coarse, coarse.uncoarsened):
        assert pickle.loads(pickle.dumps(terrain)).heights_m(10.1, 49.9) == terrain.heights_m(10.1, 49.9)
    fetched = open_terrain("copernicus", on_download=lambda text: None)
    assert pickle.loads(pickle.dumps(fetched)).is_fetched
    assert smooth_earth().options["dem"] is None and smooth_earth().options["smooth_earth"]


def test_a_file_that_changed_is_refused_by_the_next_job_and_by_a_pickle(tmp_path):
    terrain = open_terrain(write_raster(tmp_path / "a.tif", SLOPE_M))
    pickled = pickle.dumps(terrain)
    write_raster(tmp_path / "a.tif", SLOPE_M[:100])
    with pytest.raises(TerrainError, match=r"a\.tif: has changed"):
        terrain.for_new_job()
    unpickled = pickle.loads(pickled)
    with pytest.raises(TerrainError, match=r"a\.tif: has changed"):
        unpickled.heights_m(*centre(0, 0))


def test_each_job_has_its_own_record_and_loses_no_warning(tmp_path):
    write_raster(tmp_path / "west.tif", np.where((ROWS == 9) & (COLS == 9), -9999, SLOPE_M))
    write_raster(tmp_path / "east.tif", SLOPE_M, west=12)
    terrain = open_terrain(tmp_path)
    first, second, third = (terrain.for_new_job() for _ in range(3))
    warned = notes(first, *centre(9, 9))[1]
    assert "-9999" in warned and "interpolated 1 void" in warned
    assert "interpolated" not in notes(second, 12.1, 49.9)[1]
    assert notes(third, *centre(9, 9))[1] == warned
    read = [[raster.files[0].stem for raster in job.rasters_read()] for job in (first, second, third)]
    assert read == [["west"], ["east"], ["west"]]


def test_each_job_is_warned_of_rasters_that_disagree(tmp_path):
    paths = [write_raster(tmp_path / f"{shift_m}.tif", SLOPE_M + shift_m) for shift_m in (0, 60)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        terrain = open_terrain(paths)
    with pytest.warns(GeoituWarning, match="differ by about 60 m"):
        terrain.for_new_job()
