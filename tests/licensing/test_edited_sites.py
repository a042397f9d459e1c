"""Sites that geoitu wrote, edited and read again."""

import geopandas
import pytest

import geoitu
from geoitu.errors import GeoituWarning
from tests.support import GEOD, SAMPLE_SITES, site_frame, write_csv


def eirp_dbw(**options):
    return list(geoitu.read_sites("edited.gpkg", **options).eirp_dbw)


def edit(cli, given, changes):
    write_csv("theirs.csv", site_frame({"gain_dbi": 42, "azimuth_deg": 0, "bandwidth_mhz": 28} | given, receiver=None))
    assert cli("inspect theirs.csv -o sites.gpkg").status == 0
    geopandas.read_file("sites.gpkg", layer="sites").assign(**changes).to_file("edited.gpkg")


@pytest.mark.parametrize(
    ("changes", "expected_dbw"),
    [({}, 32), ({"Power (dBm)": "30"}, 42), ({"gain_dbi": 48}, 38), ({"eirp_dbw": 20, "gain_dbi": 48}, 20)],
)
def test_an_eirp_that_came_of_power_and_gain_follows_them_until_it_is_typed(cli, changes, expected_dbw):
    edit(cli, {"Power (dBm)": 20}, changes)
    assert eirp_dbw() == eirp_dbw(constants={"power_dbw": 0}) == [pytest.approx(expected_dbw)]


def test_an_eirp_that_was_given_stays(cli):
    edit(cli, {"Power (dBm)": 20, "eirp_dbw": 29}, {"gain_dbi": 48})
    assert eirp_dbw() == [29]


def test_a_frame_whose_gain_was_raised_is_checked_at_the_higher_level(tmp_path):
    def read(gain_dbi):
        row = {"azimuth_deg": 0, "elevation_deg": 0, "bandwidth_mhz": 10, "power_dbw": -20, "frequency_ghz": 26}
        return geoitu.read_sites(write_csv(tmp_path / "s.csv", site_frame(row, receiver=None, gain_dbi=gain_dbi)))

    edited, fresh = (geoitu.check_sites(own, geoitu.smooth_earth()) for own in (read(42).assign(gain_dbi=45), read(45)))
    assert edited[0].margin_db == fresh[0].margin_db


LINK = {"far_lat": 36.5567, "far_lon": -84.2417, "bandwidth_mhz": 28, "noise_figure_db": 6, "gain_dbi": 42}


def saved_again(cli, number_format, **changes):
    write_csv("theirs.csv", site_frame(LINK | {"Power (W)": 2}, receiver=None))
    assert cli("inspect theirs.csv -o sites.gpkg").status == 0
    table = geopandas.read_file("sites.gpkg", layer="sites").drop(columns="geometry")
    if number_format == "%.2f":  # as a sheet shows them, with positions in full
        table = table.round(dict.fromkeys(("azimuth_deg", "max_interference_dbw", "eirp_dbw"), 2))
    table.assign(**changes).to_csv("saved.csv", index=False, float_format=number_format.replace("%.2f", "%g"))
    return geoitu.read_sites("saved.csv").iloc[0]


@pytest.mark.parametrize("number_format", ["%.15g", "%.10g", "%.6g", "%.2f"])
def test_derived_values_that_were_saved_rounded_still_follow_an_edit(cli, number_format):
    site = saved_again(cli, number_format, noise_figure_db=9, far_lat=36.7, gain_dbi=45)
    # kTB in 28 MHz is -129.5 dBW, and 2 W are 3.01 dBW.
    assert (site.max_interference_dbw, site.eirp_dbw) == pytest.approx((-129.5 + 9 - 10, 48.01), abs=0.01)
    assert site.azimuth_deg == pytest.approx(GEOD.inv(-84.145, 36.585, -84.2417, 36.7)[0] % 360)


@pytest.mark.parametrize("typed_dbw", [-133.51, -133.503, -134])
def test_a_small_edit_is_no_rounding(cli, typed_dbw):
    """The derived limit is -133.5036 dBW."""
    site = saved_again(cli, "%.10g", noise_figure_db=9, max_interference_dbw=typed_dbw)
    assert site.max_interference_dbw == typed_dbw


def moved(sites, site_id, lat):
    sites = sites.assign(lat=sites.lat.where(sites.id != site_id, lat))
    return sites.set_geometry(geopandas.points_from_xy(sites.lon, sites.lat), crs=4326)


def test_rows_that_aim_where_a_moved_site_stood_are_named(cli):
    def said(sites):
        sites.to_file("edited.gpkg")
        return cli("inspect edited.gpkg").err

    assert cli("inspect", SAMPLE_SITES, "-o sites.gpkg").status == 0
    sites = geopandas.read_file("sites.gpkg", layer="sites")
    edited = moved(sites, "trunk-west", 36.575)
    assert "moved: 'trunk-east' (at 'trunk-west'), 'spur-south' (at 'trunk-west')." in said(edited)
    mended = edited.assign(far_lat=edited.far_lat.replace(36.5567, 36.575))
    aimed_elsewhere = sites.assign(far_lat=sites.far_lat + 0.01)
    for harmless in (sites, mended, aimed_elsewhere, sites[sites.id != "trunk-west"], moved(sites, "hub-valley", 36.6)):
        assert "moved" not in said(harmless)


def test_a_hub_that_is_moved_in_a_frame_is_missed_by_its_outstation(tmp_path):
    outstation = {"lat": 36.6, "receiver": "sub-a", "far_lat": 36.585, "far_lon": -84.145}
    sites = geoitu.read_sites(write_csv(tmp_path / "s.csv", site_frame({}, outstation, eirp_density_dbw_mhz=0)))
    with pytest.warns(GeoituWarning, match=r"moved: 's1' \(at 's0'\)"):
        geoitu.check_sites(moved(sites, "s0", 36.5), geoitu.smooth_earth())
