"""Sites that geoitu wrote, edited and read again."""

import geopandas
import pytest

import geoitu
from tests.support import site_frame, write_csv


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
