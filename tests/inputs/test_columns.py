"""What the columns of a planner's own table are taken for."""

import math
import re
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


@pytest.mark.parametrize("header", ["Tilt (deg)", "Max interfering level", "PA output W", "Emission"])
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
        monkeypatch.setattr(f"geoitu.inputs.registers.{module}.MOST_ROWS", 2)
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


STATION = {"id": "gw", "lat": 36.565, "lon": -84.13, "antenna_height_m": 6, "frequency_ghz": 28.35}
STATION |= {"bandwidth_mhz": 1500, "power_dbw": 24, "gain_dbi": 62}


def advised(text):
    """The mapping that a message asks for."""
    return "[columns]\n" + re.search(r": (\w+ = [{\"].*)", text)[1]


@pytest.mark.parametrize(
    ("header", "giver"), [("Tower height", "Height (m)"), ("Old freq (MHz)", "Frequency (GHz)"), ("Mag bearing", "Az")]
)
def test_no_mapping_is_advised_that_would_displace_a_column(cli, header, giver):
    said = cli("inspect", write_csv("r.csv", [SITE | {header: 3}]), "--write-mapping m.toml").err
    assert f"Column {giver!r} already gives" in said
    assert f'column = "{header}"' not in said + Path("m.toml").read_text()


def test_a_frequency_for_the_way_back_is_advised_as_that(cli, read):
    row = SITE | {"Return channel (MHz)": 29_000}
    Path("m.toml").write_text(advised(cli("inspect", write_csv("r.csv", [row])).err))
    assert list(read(row, mapping="m.toml").frequency_ghz) == [28, 29]


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("downlink_ghz", "receive_frequency_ghz"),
        ("DL width (MHz)", "receive_bandwidth_mhz"),
        ("Receiving dish gain (dBi)", "receive_gain_dbi"),
    ],
)
def test_advice_on_a_stations_downlink_leaves_its_uplink_alone(cli, header, column):
    path = write_csv("s.csv", [STATION | {header: 18.7}])
    said = cli("coordinate s.csv --smooth-earth --sites", write_csv("r.csv", [SITE])).err
    assert f"--stations-mapping: {column} =" in said
    Path("m.toml").write_text(advised(said))
    station = geoitu.read_stations(path, mapping="m.toml").iloc[0]
    assert list(station[["frequency_ghz", "bandwidth_mhz", "gain_dbi", column]]) == [28.35, 1500, 62, 18.7]


@pytest.mark.parametrize(("ours", "theirs"), [("frequency_ghz", "Frequency"), ("lat", "Place"), ("id", "Name")])
def test_a_refusal_of_stations_names_their_own_mapping(cli, ours, theirs):
    write_csv("s.csv", [{theirs if name == ours else name: value for name, value in STATION.items()}])
    ran = cli("screen s.csv --smooth-earth --sites", write_csv("r.csv", [SITE]))
    assert ran.refused("--stations-mapping")
    assert "--set" not in ran.err


@pytest.mark.parametrize("header", ["Licence", "Name"])
def test_a_register_without_an_id_is_told_how_to_give_one(read, tmp_path, header):
    row = {"Owner": "Acme", header: "L7"} | {name: value for name, value in SITE.items() if name != "ID"}
    with pytest.raises(InputError, match="has no column id") as refusal:
        read(row)
    (tmp_path / "m.toml").write_text(advised(str(refusal.value)))
    assert list(read(row, mapping=tmp_path / "m.toml").id) == ["L7"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Satellite longitude": "101W"}, {"satellite_lon_deg": -101}),
        ({"satellite_lon_deg": "101°30' W"}, {"satellite_lon_deg": -101.5}),
        ({"satellite_lon_deg": "-97 deg"}, {"satellite_lon_deg": -97}),
        ({"Satellite longitude (°W)": 101}, {"satellite_lon_deg": -101}),
        ({"arc_west": "140 W", "arc_east": "19.2E"}, {"arc_west_deg": -140, "arc_east_deg": 19.2}),
    ],
)
def test_a_longitude_in_the_orbit_is_read_as_a_sites_is(read, tmp_path, cells, expected):
    stations = geoitu.read_stations(write_csv(tmp_path / "s.csv", [STATION | cells]))
    for frame in (stations, read(STATION | cells | {"system": "earth-station"})):
        assert dict(frame.loc[0, list(expected)]) == expected


# kTB at 290 K in 28 MHz is -129.5 dBW, and at 150 K in 36 MHz -131.3 dBW.
@pytest.mark.parametrize(
    ("cells", "limit_dbw", "over"),
    [
        ({"bandwidth_mhz": 28}, -133.5, "+26 dB"),
        ({"bandwidth_mhz": 28, "noise_figure_db": 6}, -133.5, "+20 dB"),
        ({"bandwidth_mhz": 36, "noise_temperature_k": 150, "system": "earth-station"}, -141.3, "+20 dB"),
        ({"receive_frequency_ghz": 12, "receive_bandwidth_mhz": 36, "terminal": "leosat-1"}, -141.3, "+20 dB"),
    ],
)
def test_limits_in_dbm_under_a_header_in_dbw_get_one_warning(cli, cells, limit_dbw, over):
    def said(limit):
        rows = [STATION | cells | {"id": name, "max_interference_dbw": limit} for name in "ab"]
        return cli("inspect", write_csv("r.csv", rows)).err

    assert "dBm" not in said(limit_dbw) + said(limit_dbw + 10)
    assert said(limit_dbw + 30).count("dBm") == 1
    assert f"'a' ({over}), 'b' ({over})" in said(limit_dbw + 30)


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
