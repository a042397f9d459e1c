import re
from pathlib import Path

import numpy as np
import pyogrio
import shapely

import geoitu
from geoitu import jobs
from tests.browser import browse  # noqa: F401
from tests.support import SAMPLE_SITES, write_csv


def test_a_simplified_zone_covers_the_exact_one_with_a_fifth_of_the_vertices(jacksboro):
    sites = geoitu.read_sites(SAMPLE_SITES)
    exact, simple = (geoitu.exclusion_zones(sites, "leosat-1", jacksboro, simplify_m=size_m) for size_m in (None, 100))
    assert shapely.covers(simple.geometry, exact.geometry).all()
    assert simple.count_coordinates().sum() < exact.count_coordinates().sum() / 5
    assert shapely.covers(exact.to_crs(32616).buffer(200), simple.to_crs(32616).geometry).all()


def test_publish_dissolves_by_channel_and_names_no_receiver(cli, studied):
    write_csv(
        "plan.csv",
        [{"Name": "low", "Low (MHz)": 28300, "High (MHz)": 28700}, {"Name": "x", "Low (MHz)": 900, "High (MHz)": 901}],
    )
    rows = cli("publish", studied, "--channels plan.csv -o p.gpkg --json").json["channels"]
    assert [(row["name"], row["status"], row["receivers"]) for row in rows] == [
        ("low", "excluded", 3),
        ("low", "unassessed", 3),
    ]
    zones = pyogrio.read_dataframe(studied, layer="zones").query("28.3 < frequency_ghz < 28.7 and status == 'excluded'")
    assert (
        pyogrio.read_dataframe("p.gpkg", layer="channels").geometry[0].symmetric_difference(zones.union_all()).area
        < 1e-12
    )
    assert b"hub-valley" not in Path("p.gpkg").read_bytes()
    again = "--channels plan.csv -o p.gpkg --overwrite"
    assert cli("publish", studied, again, "--json").json["without_zones"] == [
        {"name": "x", "low_ghz": 0.9, "high_ghz": 0.901, "terminal": "leosat-1", "receivers": 0}
    ]
    assert re.search(r"no zone.*\nx +leosat-1 +0\n", cli("publish", studied, again).out)


def test_a_click_on_the_web_map_gives_lookups_verdict(cli, studied, browse):  # noqa: F811
    names = ["</script><img src=x onerror=alert(1)>", "upper"]
    write_csv(
        "plan.csv",
        [{"name": name, "low_ghz": ghz, "high_ghz": ghz + 0.1} for name, ghz in zip(names, (28.3, 28.8), strict=True)],
    )
    assert cli("publish", studied, "--channels plan.csv -o map.html").status == 0
    page, seen = browse(Path("map.html")), set()
    assert "hub-valley" not in page.content() and "Unassessed" in page.inner_text("#legend")
    assert page.evaluate("document.querySelector('.leaflet-image-layer').naturalWidth") > 1000
    for name, frequency_ghz in zip(names, (28.35, 28.85), strict=True):
        page.select_option("#channel", name)
        for x, y in np.random.default_rng(5).integers((350, 100), (930, 650), (20, 2)).tolist():
            place = page.evaluate(f"(map.closePopup(), map.containerPointToLatLng([{x}, {y}]))")
            page.wait_for_selector("#verdict", state="detached")
            page.mouse.click(x, y)
            verdict = jobs.lookup(
                studied, lat=place["lat"], lon=place["lng"], frequency_ghz=frequency_ghz, bandwidth_mhz=100
            ).verdict
            assert page.inner_text("#verdict").startswith(f"{verdict.capitalize()} on {name}")
            seen.add(verdict)
    assert len(seen) == 3
