import numpy as np
import pytest
from pytest import approx

import geoitu
from geoitu.studies.visibility.grid import STATUSES
from tests.support import SAMPLE_DEM, reference


@pytest.mark.parametrize(
    ("name", "satellite", "height_m", "frequency_ghz", "kinds"),
    [
        (None, -150, 2, 2, 4),
        (None, -161, 5, 28, 3),
        (None, -164.3, 20, 28, 2),
        (None, 60, 5, 28, 1),
        ("denali.tif", -150, 5, 12, 3),
        ("N42E001.hgt.zip", 55, 5, 28, 3),
    ],
)
def test_cells_agree_with_clearance(name, satellite, height_m, frequency_ghz, kinds):
    terrain = geoitu.open_terrain(reference(f"terrain/{name}") if name else SAMPLE_DEM)
    link = {"satellite_lon_deg": satellite, "height_m": height_m, "frequency_ghz": frequency_ghz}
    found, rng = geoitu.satellite_visibility(terrain, **link), np.random.default_rng(3)
    seen, misses = set(), 0
    for code in np.unique(found.status):
        for row, col in rng.choice(np.argwhere(found.status == code), 60):
            lon, lat = (
                found.transform.c + found.transform.a * (col + 0.5),
                found.transform.f + found.transform.e * (row + 0.5),
            )
            if np.isnan(terrain.heights_m(lon, lat)):
                assert STATUSES[code] == "unassessed"
                continue
            ray = geoitu.ray_clearance(terrain, lon=lon, lat=lat, **link)
            seen.add(ray.status)
            # Only a cell on the very edge between two statuses may fall the other way.
            misses += ray.status != STATUSES[code] and min(abs(ray.nu), abs(ray.nu + 0.8485)) > 0.1
            if not np.isnan(loss_db := found.diffraction_loss_db[row, col]):
                assert loss_db == approx(ray.diffraction_loss_db, abs=1)
    assert misses == 0
    assert len(seen) >= kinds


def test_polygons_cover_the_area_once(jacksboro):
    found = geoitu.satellite_visibility(jacksboro, satellite_lon_deg=-155, height_m=5, frequency_ghz=28)
    polygons = found.polygons()
    assert found.status.shape == (344, 403)
    assert polygons.is_valid.all()
    assert polygons.union_all().area == approx(344 * 403 / 1200**2) == sum(shape.area for shape in polygons.geometry)
