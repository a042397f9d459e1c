import numpy as np
from pytest import approx

from geoitu.itu import p619
from tests import slow
from tests.support import published


def test_look_angles_match_the_published_values():
    t = published("p619_geometry")
    found = p619.look_angles(
        lon=t.station_lon_deg,
        lat=t.station_lat_deg,
        altitude_km=t.station_km,
        satellite_lon_deg=t.satellite_lon_deg,
        satellite_lat_deg=t.satellite_lat_deg,
        satellite_altitude_km=t.satellite_km,
    )
    assert approx(t[["range_km", "elevation_deg", "azimuth_deg"]].values, abs=1e-6) == np.array(found).T


def test_a_satellite_on_the_horizon_lies_on_the_tangent():
    lat = np.degrees(np.arccos(6371 / 42157))
    found = p619.look_angles(lon=5, lat=lat, altitude_km=0, satellite_lon_deg=5)
    assert found == approx((np.sqrt(42157**2 - 6371**2), 0, 180))


def test_annex_b_and_its_inverse_agree():
    assert p619.apparent_elevation_deg(0, 0) == approx(1 / 1.728)
    angles = np.linspace(-1, 10, 45)[:, None]
    apparent = p619.apparent_elevation_deg(angles, [0, 1, 3])
    assert np.abs(p619.free_space_elevation_deg(apparent, [0, 1, 3]) - angles).max() < 0.07


def test_annex_b_keeps_rising_and_stays_finite_outside_its_range():
    angles = np.linspace(-90, 90, 1801)[:, None]
    apparent = p619.apparent_elevation_deg(angles, [-0.4, 0, 6, 18])
    assert (np.diff(apparent, axis=0) > 0).all()
    assert ((apparent - angles >= 0) & (apparent - angles < 1)).all()


def test_figure_9():
    assert p619.ray_altitude_m(24, altitude_m=50, elevation_deg=-0.1) == approx(39.7, abs=0.05)
    assert p619.diffraction_nu(60.3, 24, 30) == approx(5.51, abs=0.005)
    assert p619.fresnel_radius_m(30, 30) == approx(17.314)


def test_the_ray_is_interpolated_between_its_steps_and_straight_above_5_degrees():
    distances = np.array([70.25, 0, 0.4, 3, 0.4])
    assert p619.ray_altitude_m(distances, altitude_m=900, elevation_deg=1) == approx(slow.annex_e_m(900, 1, distances))
    assert p619.ray_altitude_m(10, altitude_m=0, elevation_deg=45) == approx(10_000 + 1e5 / 12742)


def test_look_angles_are_those_of_vectors_from_the_earths_centre():
    def unit(lon, lat):
        lon, lat = np.radians([lon, lat])
        return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    for lon, lat, under_lon, under_lat in np.random.default_rng(619).uniform(-1, 1, (30, 4)) * [180, 89, 180, 89]:
        line = (6371 + 1200) * unit(under_lon, under_lat) - (6371 + 2) * unit(lon, lat)
        east, north, up = (line @ axis for axis in (unit(lon + 90, 0), unit(lon, lat + 90), unit(lon, lat)))
        satellite = {"satellite_lon_deg": under_lon, "satellite_lat_deg": under_lat, "satellite_altitude_km": 1200}
        range_km = np.linalg.norm(line)
        assert p619.look_angles(lon=lon, lat=lat, altitude_km=2, **satellite) == approx(
            (range_km, np.degrees(np.arcsin(up / range_km)), np.degrees(np.arctan2(east, north)) % 360)
        )


def test_annex_b_at_2_degrees_from_3_km():
    up = 1.728 + 2 * 0.5411 + 4 * 0.03723 + 3 * (0.1815 + 2 * 0.06272 + 4 * 0.0138) + 9 * (0.01727 + 2 * 0.008288)
    down = 1.314 + 2 * 0.6437 + 4 * 0.02869 + 3 * (0.2305 + 2 * 0.09428 + 4 * 0.01096) + 9 * 0.008583
    assert (p619.apparent_elevation_deg(2, 3), p619.free_space_elevation_deg(2, 3)) == approx(
        (2 + 1 / up, 2 - 1 / down)
    )


def test_the_standard_gradient_gives_four_thirds():
    assert p619.effective_radius_factor(-39.25) == approx(4 / 3)
