import geopandas
import pandas as pd
import pytest
import shapely
from hypothesis import given, strategies as st

from geoitu.errors import InputError
from geoitu.inputs.obstacles import read_obstacles
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.registers.spellings import coordinate, number
from geoitu.options.shared import RegisterOptions
from geoitu.stations.roles import ANY_SITE

HEAD = "id,lat,lon,antenna_height_m,frequency_ghz\n"


def read(folder, text, **options):
    (folder / "r.csv").write_text(text, encoding="utf-8")
    return read_register(folder / "r.csv", ANY_SITE, RegisterOptions(**options))


@given(
    st.integers(0, 179),
    st.integers(0, 59),
    st.integers(0, 599),
    st.sampled_from("EW"),
    st.sampled_from(
        ["{d}°{m:02}'{s}\"{h}", "{d}{h}{m:02}'{s}''", "{h} {d} {m} {s}", "{d}:{m}:{s} {h}", "{d}d{m}m{s}s{h}"]
    ),
    st.sampled_from(".,"),
)
def test_coordinates_round_trip(d, m, tenths, h, form, mark):
    text = form.format(d=d, m=m, s=f"{tenths // 10}{mark}{tenths % 10}", h=h)
    assert coordinate(text, "EW") == pytest.approx((d + m / 60 + tenths / 36000) * (1 if h == "E" else -1))


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "\xa0,", "'."]), st.sampled_from("-\u2212"))
def test_numbers_round_trip(thousandths, marks, minus):
    text = f"{thousandths / 1000:,.3f}".translate(str.maketrans(",.-", marks + minus))
    assert number(text, marks[1]) == thousandths / 1000


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nLinks\n\nID;Latitude;Long;Height [ft];Frequency (MHz)\n007;50,5;\u22123,25;100;28 850\n",
        "id,lat,lon,antennaHeightM,Frequency\n,deg,deg,m,MHz\n007,50°30'N,3W15'00'',30.48,28850\n",
        "id,LAT_DEG,LAT_MIN,LAT_N_S,lon,Antenna Height M,f [GHz]\n007,50,30,N,-3.25,30.48,28.85\n",
        HEAD + "007,50.5,3.25-,30.48 m,28.85GHz\n",
    ],
)
def test_ordinary_files(tmp_path, text):
    (site,) = read(tmp_path, text).sites
    assert (site.id, site.lat, site.lon, site.antenna_height_m, site.frequency_ghz) == (
        "007",
        50.5,
        -3.25,
        30.48,
        28.85,
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,lat,lon,height,frequency\na,1,2,3,28850", "no known unit"),
        ("id,latitude,y,lon,height,frequency_ghz\na,1,1,2,3,28", "both give lat"),
        (HEAD + 'a,1,2,3,"28,850"', "ambiguous"),
        (HEAD + "a,1,2,30 ft,28", "another unit"),
        (HEAD + "a,-118,34,3,28", "swapped"),
        (HEAD + "a,50,16,3,28\nb,51,16,3,28\nc,16,50,3,28", "row 4.*swapped"),
        (HEAD + 'a,1,2,3,"28\nb,1,2,3,28', "quote"),
    ],
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_mapping_constants_and_skipping(tmp_path):
    (tmp_path / "m.toml").write_text('[columns]\nid = "N"\nfrequency_ghz = { column = "Q", unit = "kHz" }')
    options = {"mapping": tmp_path / "m.toml", "constants": {"antenna_height_m": "9"}, "skip_invalid": True}
    register = read(tmp_path, "N,lat,lon,Q,fid\na,1,2,28000000,5\nb,x,2,28000000,6", **options)
    assert [(site.frequency_ghz, site.antenna_height_m) for site in register.sites] == [(28, 9)]
    assert (list(register.extra_fields), register.extras) == (["fid_1"], {"a": ("5",)})
    assert [problem[:4] for problem in register.rejected] == [(3, "b", "lat", "x")]


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_a_link_in_a_workbook(tmp_path, ending):
    row = {"L.p.": 7, "Dl_geo_Tx": "21E00'00''", "Sz_geo_Tx": "52N00'00''", "Dl_geo_Rx": 21, "Sz_geo_Rx": 52.1}
    row |= {"f [GHz]": "28,5", "Szer_kan [MHz]": 100, "EIRP [dBm]": 60, "H_ant_Tx [m npt]": 30, "H_ant_Rx [m npt]": 9}
    pd.DataFrame([row]).to_excel(f"{tmp_path}/r.{ending}", index=False)
    tx, rx = read_register(tmp_path / f"r.{ending}", ANY_SITE, RegisterOptions()).sites
    assert (tx.id, tx.role, tx.eirp_density_dbw_mhz, tx.far_antenna_height_m) == ("7-tx", "tx", 10, 9)
    assert (rx.id, rx.role, rx.azimuth_deg) == ("7-rx", "rx", 180)


def test_a_projected_line_gives_both_ends(tmp_path):
    line = shapely.LineString([(15, 50), (15, 50.1)])
    frame = geopandas.GeoDataFrame({"id": ["x"], "height": [9], "freq_ghz": [28]}, geometry=[line], crs=4326)
    frame.to_crs(32633).to_file(tmp_path / "r.gpkg")
    sites = read_register(tmp_path / "r.gpkg", ANY_SITE, RegisterOptions()).sites
    assert {site.id: site.far_lat for site in sites} == pytest.approx({"x-a": 50.1, "x-b": 50})


def test_obstacles(tmp_path):
    parts = shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(2, 2, 3, 3)])
    geopandas.GeoDataFrame({"Height": [9]}, geometry=[parts], crs=4326).to_file(tmp_path / "b.gpkg")
    assert [building.height_m for building in read_obstacles(tmp_path / "b.gpkg")] == [9, 9]
    (tmp_path / "b.csv").write_text("lat;lon;height_m;width_m\n1,5;2;-4;10")
    with pytest.raises(InputError, match=r"b\.csv: row 2, height_m = '-4': must be from"):
        read_obstacles(tmp_path / "b.csv")
