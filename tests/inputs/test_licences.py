"""What a store needs to know of a register: its licences, and which of several it is."""

import geopandas as gpd
import pandas as pd
import pytest

import geoitu
from geoitu.errors import GeoituWarning, InputError, RegisterError
from geoitu.inputs.registers.sites import read_register
from geoitu.options.shared import RegisterOptions
from geoitu.stations.roles import RECEIVING
from tests.regulators import fcc, licence, saved, together
from tests.support import site_frame, write_csv


def read(source, options=None, **keywords):
    return read_register(source, RECEIVING, RegisterOptions(**options or {}), **keywords)


def test_the_fccs_licences_go_by_their_key_whatever_the_call_sign(tmp_path):
    tables = together(fcc(), licence(6, FR={5: "NEW6"}, LO={20: ""}))
    tables["HD.dat"] += licence(7)["HD.dat"]
    register = read(saved(tmp_path / "uls", tables))
    assert {register.licence_of[site.id] for site in register.sites if site.id.startswith("ZZ")} == {"1", "2"}
    assert {register.licence_of[problem.site_id] for problem in register.rejected} == {"6"}
    assert register.licences == {"3", "4", "5", "7"}


@pytest.mark.parametrize(("statuses", "ended"), [("CA", set()), ("AC", {"1"})])
def test_the_last_record_of_a_licence_gives_its_status(tmp_path, statuses, ended):
    tables = licence(1)
    tables["HD.dat"] = [licence(1, status=status)["HD.dat"][0] for status in statuses]
    assert read(saved(tmp_path / "uls", tables), is_partial=True).licences == ended


def test_only_a_day_on_which_all_licences_ended_may_lack_the_other_tables(tmp_path):
    ended = saved(tmp_path / "ended", {"HD.dat": licence(1, status="C")["HD.dat"]})
    assert read(ended.parent if ended.is_file() else ended, is_partial=True).licences == {"1"}
    active = saved(tmp_path / "active", {"HD.dat": licence(1)["HD.dat"]})
    with pytest.raises(InputError, match=r"(?i)LO\.dat"):
        read(active.parent if active.is_file() else active, is_partial=True)


def test_the_sites_of_a_link_share_its_id():
    frame = site_frame(
        {"far_lat": 36.6, "far_lon": -84.2, "far_antenna_height_m": 9, "return_frequency_ghz": 27.85}, {}
    )
    assert read(frame).licence_of == dict.fromkeys(["s0-a", "s0-b", "s0-a-tx", "s0-b-tx"], "s0")


def test_rows_that_keep_leaves_out_are_licences_without_sites(tmp_path):
    mapping = tmp_path / "keep.toml"
    mapping.write_text('[keep]\nStatus = ["Live"]')
    rows = site_frame({"Status": "Live"}, {}, {"id": "s0"}, Status="Ended")
    assert read(write_csv(tmp_path / "all.csv", rows), {"mapping": mapping}).licences == {"s1"}
    ended = write_csv(tmp_path / "ended.csv", rows[1:][["id", "Status"]])
    assert read(ended, {"mapping": mapping}, is_partial=True).licences == {"s0", "s1"}
    with pytest.raises(InputError, match="holds no sites"):
        read(ended, {"mapping": mapping})
    with pytest.raises(InputError, match="has no column id"):
        read(write_csv(tmp_path / "no-id.csv", rows[1:].drop(columns="id")), {"mapping": mapping}, is_partial=True)


def test_changes_may_all_be_rejected_where_reading_is_lenient(tmp_path):
    path = write_csv(tmp_path / "bad.csv", site_frame(antenna_height_m="tall"))
    assert read(path, {"skip_invalid": True}, is_partial=True).rejected_rows == 1
    with pytest.raises(RegisterError):
        read(path, is_partial=True)


def layer_of(path, *names):
    """A layer `sites` in which each register has a site s0, 10 m higher than the one before."""
    frames = [
        geoitu.read_sites(site_frame(antenna_height_m=10 * number)).assign(register_name=name)
        for number, name in enumerate(names, 1)
    ]
    gpd.GeoDataFrame(pd.concat(frames)).to_file(path, layer="sites")
    return path


@pytest.mark.parametrize(
    ("names", "wanted", "name", "height_m"),
    [(["north"], None, "north", 10), (["", "north"], "north", "north", 20), (["north", None], "", "", 20)],
)
def test_one_register_of_a_layer_is_read(tmp_path, names, wanted, name, height_m):
    register = read(layer_of(tmp_path / "z.gpkg", *names), register_name=wanted)
    assert (register.name, register.extra_fields) == (name, {})
    assert [site.antenna_height_m for site in register.sites] == [height_m]


def test_registers_that_are_not_read_are_named(tmp_path):
    with pytest.warns(GeoituWarning, match="not those of 'north'"):
        assert read(layer_of(tmp_path / "a.gpkg", "north", "")).sites[0].antenna_height_m == 20
    named = layer_of(tmp_path / "b.gpkg", "north", "south")
    with pytest.raises(InputError, match=r"several registers.*'north', 'south'"):
        read(named)
    with pytest.raises(InputError, match="no register 'west', only 'north', 'south'"):
        read(named, register_name="west")


def test_a_users_own_register_name_is_carried_under_another():
    register = read(site_frame({"register_name": "a"}, {"register_name": "b"}), register_name="a")
    assert (len(register.sites), register.name, list(register.extra_fields)) == (2, "", ["register_name_1"])
