import numpy as np
import pytest
from pytest import approx

import geoitu
from tests.support import SAMPLE_DEM, reference, write_shape

BEND_PER_KM = 1 / 6371 - 4.28715e-5


@pytest.mark.parametrize("azimuth_deg", [0, 45, 90, 135, 200, 315])
def test_a_flat_topped_cone_stands_at_its_analytic_angle(tmp_path, azimuth_deg):
    east, north = 6 * np.sin(np.radians(azimuth_deg)), 6 * np.cos(np.radians(azimuth_deg))

    def cone(e, n):
        return np.clip(500 - 200 * np.hypot(e - east, n - north), 0, 400)

    terrain = geoitu.open_terrain(write_shape(tmp_path / "a.tif", cone, half_deg=0.12, cell=1 / 3600))
    point = geoitu.radio_horizon(terrain, lon=10, lat=50, height_m=20, step_deg=5).horizon[azimuth_deg // 5]
    assert point.distance_km == approx(5.5, abs=0.04)
    assert point.elevation_deg == approx(np.degrees(0.38 / 5.5 - BEND_PER_KM * 4.5 / 2), abs=0.02)


def test_the_sea_horizon_dips():
    found = geoitu.radio_horizon(geoitu.smooth_earth(), lon=10, lat=50, height_m=400, step_deg=90)
    dip = np.sqrt(2 * 0.4 * BEND_PER_KM)
    for point in found.horizon:
        assert (point.elevation_deg, point.complete) == (approx(-np.degrees(dip), abs=0.006), True)
        assert point.distance_km == approx(dip / BEND_PER_KM, rel=0.02)


@pytest.mark.parametrize(
    ("name", "lon", "lat"), [("denali.tif", -151.0, 63.0), ("sudetes", 16.3, 50.85), (None, -84.185, 36.601)]
)
def test_rays_just_above_the_horizon_clear_and_just_below_do_not(name, lon, lat):
    terrain = geoitu.open_terrain(reference(f"terrain/{name}") if name else SAMPLE_DEM)
    site = {"lon": lon, "lat": lat, "height_m": 10}

    def ray(azimuth_deg, elevation_deg):
        return geoitu.ray_clearance(
            terrain, **site, frequency_ghz=26, azimuth_deg=azimuth_deg, elevation_deg=elevation_deg
        )

    points = geoitu.radio_horizon(terrain, **site, step_deg=7.5).horizon
    for point in points:
        assert ray(point.azimuth_deg, point.elevation_deg - 0.05).status == "blocked"
        assert ray(point.azimuth_deg, point.elevation_deg + 0.05).status != "blocked"
        assert (ray(point.azimuth_deg, point.elevation_deg + 1e-6).status != "unassessed") == point.complete
    assert ray(360, points[0].elevation_deg).nu == approx(ray(0, points[0].elevation_deg).nu, abs=1e-6)


def test_the_arc_is_hidden_visible_or_unassessed(jacksboro):
    found = geoitu.radio_horizon(jacksboro, lon=-84.185, lat=36.601, height_m=15)
    visible = {point.satellite_lon_deg: point.visible for point in found.arc}
    assert (len(found.horizon), visible[-160], visible[-84], visible[-7]) == (360, False, True, None)
