"""Edits to a table that would otherwise be lost without a word."""

import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geoitu
from geoitu.errors import GeoituWarning, RegisterError
from geoitu.stations.presets import RECEIVERS
from tests.regulators import licence, saved
from tests.support import site_frame, write_csv

RETURN = "Return frequency (MHz)"


def links():
    row = {"lat_a": 50.0, "lon_a": 17.0, "Height A (m)": 40, "lat_b": 50.02, "lon_b": 17.0, "Height B (m)": 30}
    row |= {"Frequency (MHz)": 27850, RETURN: 28858, "Bandwidth (MHz)": 28, "Gain (dBi)": 40, "Noise figure (dB)": 6}
    return pd.DataFrame([{"id": "L1"} | row, {"id": "L2"} | row | {"lon_b": 17.03}])


def warnings_of(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GeoituWarning)
        geoitu.read_sites(source, **options)
    return [str(warning.message) for warning in caught if warning.category is GeoituWarning]


def test_a_frame_filtered_down_to_nothing_has_no_sites_and_no_warning():
    for frame in (geoitu.read_sites(links().assign(power_dbw=0)), links().drop(columns=["lat_a", "lat_b"])):
        assert geoitu.read_sites(frame[:0]).empty
        assert not warnings_of(frame[:0])


@pytest.mark.parametrize("drop", [True, False])
@pytest.mark.parametrize("levels", [[RETURN], ["id", "Height A (m)"]])
def test_named_levels_of_the_index_are_columns(levels, drop):
    frame = links().set_index(levels, drop=drop)
    columns = list(frame.columns)
    pd.testing.assert_frame_equal(geoitu.read_sites(frame), geoitu.read_sites(links()))
    assert list(frame.columns) == columns


def test_a_column_that_every_row_overrides_is_named(tmp_path):
    frame = links().assign(antenna_height_m=2)
    for source in (frame, write_csv(tmp_path / "links.csv", frame)):
        (message,) = warnings_of(source)
        assert "'antenna_height_m' is not used" in message
    frame.loc[1, "Height B (m)"] = np.nan
    assert not warnings_of(frame)


@pytest.mark.parametrize("column", ["antenna_height_m", "ground_elevation_m"])
def test_a_new_height_names_the_rows_that_aim_at_the_old_one(column):
    sites = geoitu.read_sites(links().assign(ground_elevation_m_a=100, ground_elevation_m_b=120))
    assert not warnings_of(sites)
    sites.loc[sites["id"].str.startswith("L1-a"), column] = 2
    (message,) = warnings_of(sites)
    assert "'L1-b' (at 'L1-a'), 'L1-b-tx' (at 'L1-a')." in message


def test_other_antennas_on_a_mast_are_no_edit(tmp_path):
    assert not warnings_of(geoitu.read_sites(saved(tmp_path / "uls", licence(1, AN={21: 45, 22: 38}))))
    parallel = links().assign(lon_b=17.0)
    parallel.loc[1, ["Height A (m)", "Frequency (MHz)", RETURN]] = [20, 27900, 28908]
    sites = geoitu.read_sites(parallel)
    assert not warnings_of(sites[sites["id"].isin(["L1-b", "L2-a"])])


def test_a_limit_more_lenient_than_the_noise_figure_is_named_and_kept():
    sites = geoitu.read_sites(links()).drop(columns="filled_in")
    assert not warnings_of(sites) and not warnings_of(sites.assign(noise_figure_db=8.0))
    (message,) = warnings_of(sites.assign(noise_figure_db=2.0))
    assert "'L1-a' (+4.0 dB)" in message
    assert geoitu.read_sites(sites.assign(noise_figure_db=2.0))["max_interference_dbw"].equals(
        sites["max_interference_dbw"]
    )


@pytest.mark.parametrize(("column", "value"), [("noise_figure_db", 2.0), ("pattern", "omni")])
def test_the_columns_of_a_merge_are_named(column, value):
    sites = geoitu.read_sites(links())
    messages = warnings_of(sites.merge(pd.DataFrame({"id": sites["id"], column: value}), on="id"))
    for suffix in ("x", "y"):
        assert any(f"'{column}_{suffix}' looks like {column}" in message for message in messages)


def test_blank_return_frequencies_are_counted():
    (message,) = warnings_of(links().assign(**{RETURN: [28858, None]}))
    assert "in 1 of its rows, the frequency of one direction is blank" in message
    assert not warnings_of(links().drop(columns=RETURN))


@pytest.mark.parametrize("end", ["a", "b"])
def test_a_link_may_have_a_point_at_one_end(end):
    simplex = links().drop(columns=[RETURN, "Height A (m)", "Height B (m)"]).assign(antenna_height_m=30)
    for frame in (links(), simplex):
        points = gpd.GeoSeries.from_xy(frame[f"lon_{end}"], frame[f"lat_{end}"], crs=4326)
        pd.testing.assert_frame_equal(
            geoitu.read_sites(gpd.GeoDataFrame(frame, geometry=points)), geoitu.read_sites(frame)
        )
        with pytest.raises(RegisterError, match="is a point at neither end"):
            geoitu.read_sites(gpd.GeoDataFrame(frame, geometry=points.translate(0.5)))


def test_a_frame_remembers_the_rows_that_were_skipped():
    sites = geoitu.read_sites(site_frame({}, {"antenna_height_m": None}), skip_invalid=True)
    for frame in (sites[sites["lat"] > 0].assign(owner="A"), geoitu.read_sites(sites)):
        (message,) = warnings_of(frame)
        assert "lacks what was rejected" in message and "'s1'" in message


def test_the_rounded_limits_of_the_presets_are_not_called_lenient():
    sites = geoitu.read_sites(site_frame(*({"receiver": name} for name in RECEIVERS), azimuth_deg=0))
    assert not warnings_of(sites.drop(columns="filled_in"))
