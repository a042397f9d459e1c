import csv
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from geoitu import export_layers
from geoitu.errors import InputError
from tests.support import site_frame, tool, write_csv

RUN = "zones s.csv --terminal leosat-1 --smooth-earth --max-distance 1"
MARKUP = "<b>&]]>$[name]"


@pytest.fixture(autouse=True)
def _result(cli):
    write_csv("s.csv", site_frame({"id": "=1+1", "@note": "-2+3"}, {"id": MARKUP}))
    assert cli(RUN, "-o z.gpkg").status == 0


@pytest.mark.parametrize("name", ["o.gpkg", "o.geojson", "o.kmz", "o.csv"])
def test_ogrinfo_opens_each_format(name):
    export_layers("z.gpkg", name)
    with pytest.raises(InputError, match="`overwrite`"):
        export_layers("z.gpkg", name)
    assert export_layers("z.gpkg", name, overwrite=True)["zones"] == 2
    info = tool("ogrinfo", "-al", name)
    assert (info.stderr, info.stdout.count("  MULTIPOLYGON"), MARKUP in info.stdout) == (
        "",
        2 + 2 * ("gpkg" in name),
        True,
    )
    if name != "o.csv":
        assert not any(export_layers("z.gpkg", name, update=True).values())


def test_csv_holds_no_formula():
    export_layers("z.gpkg", "o.csv", layer="sites")
    row = next(csv.DictReader(Path("o.csv").read_text("utf-8-sig").splitlines()))
    assert (row["id"], row["'@note"], row["lon"]) == ("'=1+1", "'-2+3", "-84.145")


def test_kmz_is_an_output_whose_text_stays_text(cli):
    assert cli(RUN, "-o z.kmz --json").json["zones"][1]["site_id"] == MARKUP
    assert cli(RUN, "-o z.kmz --json --update").json["computed"] == 0
    with zipfile.ZipFile("z.kmz") as archive:
        mark = ElementTree.fromstring(archive.read("doc.kml")).findall(".//{*}Placemark")[1]
    assert mark.findtext("{*}name").startswith(MARKUP)
    assert "&lt;b&gt;&amp;]]&gt;&#36;[name]" in mark.findtext("{*}description")


def test_an_unknown_layer_is_named():
    with pytest.raises(InputError, match="did you mean 'sites'"):
        export_layers("z.gpkg", "o.kmz", layer="site")


def test_another_registers_zones_are_not_replaced_in_silence(cli):
    zones = "--terminal leosat-1 --smooth-earth --max-distance 1 --update"
    for name, lat in (("a", 36), ("b", 37)):
        write_csv(f"{name}.csv", site_frame({"lat": lat}))
        cli(f"zones {name}.csv {zones} -o {name}.gpkg")
    cli("export a.gpkg all.gpkg")
    assert cli("export b.gpkg all.gpkg --update --own-only").refused("another output", "'s0'")
    write_csv("a.csv", site_frame({"lat": 35}))
    cli(f"zones a.csv {zones} -o a.gpkg")
    moved = cli("export a.gpkg all.gpkg --update --own-only")
    assert (moved.status, moved.err) == (0, "")
    assert "lie elsewhere" in cli("export b.gpkg all.gpkg --update").err
