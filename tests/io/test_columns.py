"""What the columns of a planner's own table are taken for."""

import math
from pathlib import Path

import geopandas
import openpyxl
import pyproj
import pytest
import shapely
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning, InputError
from tests.support import GEOD, write_csv

SITE = {"ID": "S", "Lat": 52.1, "Lon": -1.5, "Height (m)": 30, "Frequency (GHz)": 28, "Receiver": "SUB A", "Az": 10}
PLACELESS = {name: value for name, value in SITE.items() if name not in ("Lat", "Lon")}
LINK = {"id": "L", "lat_a": 50, "lon_a": 16, "lat_b": 50.1, "lon_b": 16, "height": 30, "gain": 40}


@pytest.fixture
def read(tmp_path):
    return lambda row, **options: geoitu.read_sites(write_csv(tmp_path / "r.csv", [row]), **options)


@pytest.mark.parametrize(
    ("cells", "column", "value"),
    [
        ({"Interference limit (dBm)": -117}, "max_interference_dbw", -147),
        ({"Channel spacing (kHz)": 3500}, "bandwidth_mhz", 3.5),
        ({"bandwidth_mhz (kHz)": 3500}, "bandwidth_mhz", 3.5),
        ({"CH_BW_KHZ": 3500}, "bandwidth_mhz", 3.5),
        ({"gain_dbi (dBd)": 40}, "gain_dbi", 42.15),
        ({"Ground level (ft)": 1000}, "ground_elevation_m", 304.8),
        ({"Ground level (')": 1000}, "ground_elevation_m", 304.8),
        ({"Ground level": 1000, "Units": "ft"}, "ground_elevation_m", 304.8),
        ({"Gain": 40, "Gain_unit": "dBd"}, "gain_dbi", 42.15),
        ({"EIRP (dBm/MHz)": 50}, "eirp_density_dbw_mhz", 20),
        ({"Downtilt": 3.5}, "elevation_deg", -3.5),
        ({"Power (dBm)": 30, "Gain": 42, "BW (MHz)": 10}, "eirp_density_dbw_mhz", 32),
        ({"EIRP": 316, "EIRP unit": "W", "BW (MHz)": 28}, "eirp_density_dbw_mhz", 10 * math.log10(316 / 28)),
    ],
)
def test_a_column_is_read_in_its_own_unit(read, cells, column, value):
    assert read(SITE | cells)[column][0] == approx(value, abs=0.01)


@pytest.mark.parametrize("header", ["Tilt (deg)", "Max interfering level", "Tower height", "PA output W", "Emission"])
def test_a_column_that_may_matter_is_named_with_its_mapping(read, header):
    with pytest.warns(GeoituWarning, match="looks like") as caught:
        read(SITE | {header: 3})
    assert any(f'column = "{header}"' in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "cells",
    [
        {"frequency_ghz": 27, "return_frequency_ghz": 28},
        {"Go frequency (MHz)": 27000, "Return frequency (MHz)": 28000},
        {"Tx freq (GHz)": 27, "Rx freq (GHz)": 28, "Tx Power (dBm)": 20, "BW (MHz)": 28},
        {"A Tx freq (GHz)": 27, "B Tx freq (GHz)": 28},
    ],
)
def test_each_end_of_a_duplex_link_receives_what_the_other_sends(read, cells):
    found = {(site.role, site.lat): site.frequency_ghz for site in read(LINK | cells).itertuples()}
    assert found == {("tx", 50): 27, ("rx", 50.1): 27, ("tx", 50.1): 28, ("rx", 50): 28}


def test_a_duplex_row_with_far_columns_has_a_far_transmitter(read):
    sites = read(SITE | {"far_lat": 52.2, "far_lon": -1.48, "far_antenna_height_m": 9, "return_frequency_ghz": 27})
    assert sites.query("role == 'tx'")[["lat", "frequency_ghz"]].to_numpy().tolist() == [[52.1, 28], [52.2, 27]]
    with pytest.warns(GeoituWarning, match="over 10° from the far end"):
        read(SITE | {"far_lat": 52.0, "far_lon": -1.5})


def test_one_station_sends_on_one_frequency_and_receives_on_another(read):
    row = {name: value for name, value in SITE.items() if "Freq" not in name} | {"Tx GHz": "", "Tx freq (GHz)": 27}
    sites = read(row | {"Rx freq (GHz)": 28})
    assert dict(zip(sites["role"], sites["frequency_ghz"], strict=True)) == {"tx": 27, "rx": 28}


@pytest.mark.parametrize(
    ("cells", "crs"),
    [
        ({"NGR": "SP 34347 44747"}, None),
        ({"MGRS": "30U XC 02743 73222"}, None),
        ({"UTM": "30N 602743 5773222"}, None),
        ({"UTM zone": "30U", "X": 602743, "Y": 5773222}, None),
        ({"Easting": 434347, "Northing": 244747}, "EPSG:27700"),
        ({"X": 602743, "Y": 5773222}, "EPSG:32630"),
    ],
)
def test_a_grid_position(read, cells, crs):
    (site,) = read(PLACELESS | cells, crs=crs).itertuples()
    assert GEOD.inv(site.lon, site.lat, -1.5, 52.1)[2] < 5


def test_a_southern_zone_and_a_doubtful_one(read):
    east, north = pyproj.Transformer.from_crs(4326, 32756, always_xy=True).transform(151, -33.8)
    assert read(PLACELESS | {"Zone": "56S", "Easting": east, "Northing": north})["lat"][0] == approx(-33.8)
    with pytest.raises(InputError, match="southern hemisphere or band S"):
        read(PLACELESS | {"Zone": "56S", "Easting": east, "Northing": 4_000_000})
    with pytest.raises(InputError, match="name their system with"):
        read(PLACELESS | {"Easting": east, "Northing": north})


def test_a_shapefile_cuts_our_names(tmp_path):
    row = {"id": "S", "antenna_height_m": 30, "frequency_ghz": 28.0, "max_interference_dbw": -127, "elevation_deg": 2}
    cut = geopandas.GeoDataFrame([{name[:10]: value for name, value in row.items()}])
    cut.set_geometry(geopandas.points_from_xy([16], [50]), crs=4326).to_file(tmp_path / "r.shp")
    assert geoitu.read_sites(tmp_path / "r.shp")[list(row)].to_dict("records") == [row]


def test_placemarks_of_all_folders_by_their_names(tmp_path):
    data = "".join(
        f'<Data name="{n}"><value>{v}</value></Data>' for n, v in {"height": 30, "frequency_ghz": 28}.items()
    )
    table = "<table><tr><td>height</td><td>20</td></tr><tr><td>frequency_ghz</td><td>27</td></tr></table>"
    bodies = [f"<ExtendedData>{data}</ExtendedData>", f"<description><![CDATA[{table}]]></description>"]
    point = "<Point><coordinates>16,50</coordinates></Point>"
    folders = "".join(
        f'<Folder><name>Area</name><Placemark id="ID_0000{n}"><name>S{n}</name>{body}{point}</Placemark></Folder>'
        for n, body in enumerate(bodies)
    )
    (tmp_path / "r.kml").write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>')
    sites = geoitu.read_sites(tmp_path / "r.kml")
    assert sites[["id", "antenna_height_m", "frequency_ghz"]].to_numpy().tolist() == [["S0", 30, 28], ["S1", 20, 27]]


def test_inspect_shows_the_reading_and_writes_a_mapping_that_repeats_it(cli):
    rows = [SITE | {"ID": n, "Height (m)": height, "Owner": "x", "Tilt": 1} for n, height in enumerate([30, "", ""])]
    write_csv("r.csv", rows)
    found = cli("inspect r.csv --for zones --write-mapping m.toml --json").json
    assert (found["format"], found["sites"], found["unused"]) == ("csv", 1, ["Owner", "Tilt"])
    assert {"header": "Frequency (GHz)", "read_as": "frequency_ghz", "unit": "GHz"} in found["columns"]
    assert found["rejected"] == [{"column": "antenna_height_m", "cause": "is missing", "count": 2, "rows": [3, 4]}]
    assert cli("inspect r.csv --for zones --mapping m.toml --json").json == found
    assert cli("inspect r.csv --write-mapping m.toml").refused("m.toml", "exists")


def test_a_file_past_the_limit_is_refused(read, monkeypatch, tmp_path):
    for module in ("tables", "sources"):
        monkeypatch.setattr(f"geoitu.io.registers.{module}.MOST_ROWS", 2)
    with pytest.raises(InputError, match="has over 2 rows"):
        geoitu.read_sites(write_csv(tmp_path / "r.csv", [SITE | {"ID": n} for n in range(3)]))


@pytest.mark.parametrize(
    "cells",
    [
        {"Lat": 33.8, "NS": "S", "Lon": 70.6, "E/W": "W"},
        {"Lat": 33.8, "Lon": -70.6, "Hemisphere": "S"},
        {"Latitude (°S)": 33.8, "Longitude (W)": 70.6},
        {"Latitude (NAD83)": "334800S", "Lon (DMS)": "0703600W"},
        {"Easting": 351_887, "Northing": 6_258_868, "Zone": 19, "Hemisphere": "S"},
    ],
)
def test_a_hemisphere_is_never_dropped(read, cells):
    assert list(read(PLACELESS | cells).loc[0, ["lat", "lon"]]) == approx([-33.8, -70.6], abs=0.001)


def test_a_received_level_is_no_power(read):
    with pytest.warns(GeoituWarning, match="'Rx Power .dBm.' looks like a power"):
        assert read(SITE | {"Rx Power (dBm)": -45, "BW (MHz)": 28})["eirp_density_dbw_mhz"].isna().all()


def test_each_end_keeps_its_own_power(read):
    sites = read(LINK | {"f (GHz)": 27, "BW (MHz)": 1, "Tx Power A (dBm)": 10, "Tx Power B (dBm)": 20})
    assert list(sites["eirp_density_dbw_mhz"]) == [20, 30]


@pytest.mark.parametrize(
    ("column", "header", "value"),
    [
        ("elevation_deg", "Elec. downtilt", -10),
        ("ground_elevation_m", "Base ft", 3.048),
        ("gain_dbi", "Sys dBd", 12.15),
    ],
)
def test_a_mapping_without_a_unit_yields_to_the_header(read, tmp_path, column, header, value):
    (tmp_path / "m.toml").write_text(f'columns.{column} = "{header}"')
    assert read(SITE | {header: 10}, mapping=tmp_path / "m.toml")[column][0] == approx(value)


def test_stray_quotes_that_swallow_rows_are_noticed(tmp_path):
    rows = [f"{n},1,2,3,28,{note}" for n, note in enumerate(['"2 ft dish', "", 'dish 24"'])]
    (tmp_path / "r.csv").write_text("\n".join(["id,lat,lon,height,frequency_ghz,note", *rows]))
    with pytest.warns(GeoituWarning, match="lines 2 to 4 were read as one row"):
        geoitu.read_sites(tmp_path / "r.csv")


def test_a_line_must_agree_with_its_ends_columns(tmp_path):
    line = shapely.LineString([(16, 50.1), (16, 50)])
    geopandas.GeoDataFrame([LINK | {"freq_ghz": 28}], geometry=[line], crs=4326).to_file(tmp_path / "r.gpkg")
    with pytest.raises(InputError, match="differs from the geometry"):
        geoitu.read_sites(tmp_path / "r.gpkg")


def test_a_workbooks_merged_cells_and_uncalculated_formulas(tmp_path):
    book = openpyxl.Workbook()
    for row in ([*SITE, "BW (MHz)"], [*SITE.values(), 3.5], ["T", *list(SITE.values())[1:]]):
        book.active.append(row)
    book.active.merge_cells("H2:H3")
    book.save(tmp_path / "r.xlsx")
    assert list(geoitu.read_sites(tmp_path / "r.xlsx")["bandwidth_mhz"]) == [3.5, 3.5]
    book.active["H2"] = "=7/2"
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(InputError, match="never calculated"):
        geoitu.read_sites(tmp_path / "r.xlsx")


def test_a_row_of_units_gives_hemispheres_and_may_repeat_the_header(tmp_path):
    (tmp_path / "r.csv").write_text("id,lat,lon,Height (m),Frequency\n,°S,°W,m,MHz\nS,33.8,70.6,30,26000")
    assert list(geoitu.read_sites(tmp_path / "r.csv").iloc[0, 1:5]) == [-33.8, -70.6, 30, 26]


@pytest.mark.parametrize(
    ("text", "faulty"),
    [
        ("lat,lon,height,frequency_ghz,bandwidth_mhz\n36,-84,30,28,wide", {"bandwidth_mhz"}),
        ("lat,lon,height,frequency_ghz\n36,-84,30,28", {"bandwidth_mhz"}),
        ("lat,lon,height,Freq,bandwidth_mhz\n96,-184,30,28,28", {None, "lat", "lon"}),
        ("lat,lon,frequency_ghz,bandwidth_mhz\n36,-84,28,28", {None}),
        ("easting,northing,height,frequency_ghz,bandwidth_mhz\n400000,300000,30,28,28", {None}),
    ],
)
def test_inspect_shows_all_faults_at_once_and_says_that_nothing_was_understood(cli, text, faulty):
    header, row = text.split("\n")
    Path("r.csv").write_text(f"id,gain_dbi,azimuth_deg,{header}\na,40,10,{row}\n")
    found = cli("inspect r.csv --for zones --json").json
    assert {own["column"] for own in found["rejected"]} == {*faulty, "max_interference_dbw"} and found["sites"] == 0
    ran = cli("inspect r.csv --for zones")
    assert "no site was understood" in ran.err and ran.out.splitlines()[-1].startswith("Not usable")


def test_inspect_says_when_no_site_has_the_role_that_is_asked_for(cli):
    Path("r.csv").write_text("id,lat,lon,height,frequency_ghz,role\na,36,-84,30,28,tx\n")
    assert "receivers" in cli("inspect r.csv --for zones").err and not cli("inspect r.csv").err
