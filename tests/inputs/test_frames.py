"""Data frames, wherever a file is read."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geoitu
from geoitu.errors import GeoituWarning, InputError, RegisterError
from geoitu.inputs.plans import read_plan
from geoitu.inputs.points import read_points
from geoitu.inputs.population import read_population
from geoitu.inputs.registers.sites import read_register
from geoitu.options.shared import RegisterOptions
from geoitu.rules.rule import Positions
from geoitu.stations.roles import RECEIVING
from tests.support import site_frame, write_csv

LINE = shapely.LineString([(-84.1, 36.5), (-84.2, 36.6)])


def sites(source, **options):
    return read_register(source, RECEIVING, RegisterOptions(**options)).sites


def with_points(frame, crs="EPSG:4326"):
    return gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame["lon"], frame["lat"]), crs=crs)


def test_a_frame_of_links_reads_as_its_file_does(tmp_path):
    row = {"ID": "L1", "Tx lat": "36°30'00\"N", "tx_lon": -84.1, "rx_lat": 36.6, "rx_lon": -84.2, "Height [ft]": 100}
    frame = pd.DataFrame([row | {"Frequency (MHz)": 28850, "Return frequency (MHz)": 27850, "Owner": "A"}])
    from_frame, from_file = (
        geoitu.read_sites(source, constants={"receiver": "sub-a"})
        for source in (frame, write_csv(tmp_path / "links.csv", frame))
    )
    assert len(from_frame) == 4
    pd.testing.assert_frame_equal(from_frame, from_file)


def test_a_line_in_any_system_and_under_any_name_is_a_link():
    frame = gpd.GeoDataFrame(site_frame().drop(columns=["lat", "lon"]), geometry=[LINE], crs=4326)
    a, b = sites(frame.to_crs(32616).rename_geometry("path"))
    assert (a.id, b.id) == ("s0-a", "s0-b")
    assert [(a.lon, a.lat), a.far_place] == [pytest.approx(end) for end in LINE.coords]


def test_shapes_without_a_system_need_crs_or_columns():
    frame = with_points(site_frame()).to_crs(32616).set_crs(None, allow_override=True)
    bare = frame.drop(columns=["lat", "lon"])
    with pytest.raises(InputError, match="no coordinate system"):
        sites(bare)
    assert sites(bare, crs="EPSG:32616")[0].lat == pytest.approx(frame["lat"][0])
    with pytest.warns(GeoituWarning, match="its columns were used"):
        assert sites(frame)[0].lat == frame["lat"][0]


def test_a_moved_point_is_named_with_the_position_that_was_used():
    frame = with_points(site_frame({}, {}))
    frame.loc[1, "geometry"] = shapely.Point(-84, 36)
    with pytest.warns(GeoituWarning, match=r"in row 2 \('s1'\), .* `lat` and `lon` were used"):
        assert sites(frame)[1].lat == frame["lat"][1]
    with pytest.warns(GeoituWarning, match=r"in row 2 \('s1'\), .* the geometry was used"):
        assert sites(frame.rename(columns={"lat": "LAT", "lon": "LON"}))[1].lat == 36


def test_a_line_beside_lat_and_lon_stays_one_site():
    with pytest.warns(GeoituWarning, match="To read a line as a link"):
        assert len(sites(gpd.GeoDataFrame(site_frame(), geometry=[LINE], crs=4326))) == 1


def test_a_bad_row_is_named_or_skipped():
    frame = site_frame({}, {}, {"antenna_height_m": "tall"}).iloc[1:]
    with pytest.raises(RegisterError, match=r"count from 1\): row 2, site 's2', antenna_height_m = 'tall'"):
        sites(frame)
    assert [site.id for site in sites(frame, skip_invalid=True)] == ["s1"]
    assert sites(frame.iloc[:0]) == []


def test_frames_with_different_headers_can_be_concatenated():
    other = site_frame({"id": "feet", "Height [ft]": 100}).drop(columns="antenna_height_m")
    both = pd.concat([geoitu.read_sites(site_frame()), other])
    assert [site.antenna_height_m for site in sites(both)] == [30, pytest.approx(30.48)]


def test_a_duplex_row_gives_both_of_its_frequencies():
    assert [site.frequency_ghz for site in sites(site_frame(return_frequency_ghz=27.85))] == [28.85, 27.85]


def test_other_tables_are_read_from_frames():
    footprint = shapely.box(10, 50, 10.001, 50.001)
    layer = gpd.GeoDataFrame({"Height (ft)": [100], "population": [80]}, geometry=[footprint], crs=4326).to_crs(3857)
    (building,) = geoitu.read_obstacles(layer)
    assert building.height_m == pytest.approx(30.48)
    assert building.geometry.bounds == pytest.approx(footprint.bounds)
    assert geoitu.read_obstacles(iter([building])) == [building]

    west_half = shapely.MultiPolygon([shapely.box(10, 50, 10.0005, 50.001)])
    places = pd.DataFrame({"lon": [10.0001, 11], "lat": [50.0005, 50], "people": [7, 9]})
    assert read_population(layer, None)(west_half) == 40
    assert read_population(places, None)(west_half) == 7
    np.testing.assert_array_equal(read_points(places), places[["lon", "lat"]])
    assert read_plan(pd.DataFrame({"name": ["A"], "Low (MHz)": [27500], "high_ghz": [28]}))[0].low_ghz == 27.5

    positions = {"F.1249": Positions("new", (10.0,))}
    assert geoitu.read_positions(positions) == positions


@pytest.mark.parametrize("wrong", [[1], {"id": 1}, 3, pd.Series([1]), geoitu.smooth_earth()])
@pytest.mark.parametrize(
    "read",
    [
        *(geoitu.read_sites, geoitu.read_stations, geoitu.read_obstacles, geoitu.read_positions),
        *(geoitu.read_terminal, geoitu.read_simulation, geoitu.read_heo_scenario, read_plan, read_points),
        lambda source: read_population(source, None),
    ],
)
def test_a_wrong_type_is_told_what_is_accepted(read, wrong):
    with pytest.raises(InputError, match=f"must be .*the name of a .*not of type {type(wrong).__name__}"):
        read(wrong)
