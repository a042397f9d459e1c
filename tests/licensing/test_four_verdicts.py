"""The verdict is written in Python, PL/pgSQL, JavaScript and the manual's SQL. One table of cases tests all four.

Each receiver has a channel of its own. Its zone is a circle of 1 km for the terminal `small`, and of 2 km for `big`.
"""

import csv
import json
import re
import warnings
from dataclasses import asdict
from typing import NamedTuple

import numpy as np
import pytest

from geoitu import jobs
from tests.browser import browse  # noqa: F401
from tests.licensing.circles import LAT, LON, Output, new_schema, place, receiver, write_terminal
from tests.postgres import postgres  # noqa: F401
from tests.support import ROOT, away, tool, write_csv, write_shape

pytestmark = pytest.mark.filterwarnings("ignore::geoitu.errors.GeoituWarning")

HEIGHTS_M = {"big": 12, "small": 5}
PLAIN, VOID, CUT, MOVED, SPOILT, FORGOTTEN, MARKED, NEW, DISH, BLANK, UNUSED = (28 + step / 10 for step in range(11))
MAST, NEIGHBOUR, MOVED_TO = (LON, LAT), place(0, 1.5), place(90, 6)
# These lie apart from the rest, since they bear on every channel.
BY_VOID, BLANK_SITE, DRAWN_ZONE, DRAWN_CUT_OFF = place(180, 6), place(270, 6), place(315, 8), place(45, 8)
FAR = place(0, 30)


class Case(NamedTuple):
    name: str
    at: tuple[float, float]
    frequency_ghz: float
    terminal: str | None
    verdict: str
    sites: tuple[str, ...] = ()
    receivers: int = 1
    height_m: float | None = None


# Cells of 9″ give an edge of about 60 to 90 m. Every channel is 10 MHz wide, and every receiver's band 20 MHz.
CASES = [
    Case("inside", place(180, 0.5), PLAIN, "small", "excluded", ("plain",), 2),
    Case("inside two", place(0, 0.75), PLAIN, "small", "excluded", ("neighbour", "plain"), 2),
    Case("inside one, on another's edge", place(0, 1.03), PLAIN, "small", "excluded", ("neighbour",), 2),
    Case("on the edge, east", place(90, 1.03), PLAIN, "small", "unassessed", ("plain",), 2),
    Case("on the edge, south", place(180, 1.03), PLAIN, "small", "unassessed", ("plain",), 2),
    Case("past the edge, east", place(90, 1.15), PLAIN, "small", "clear", (), 2),
    Case("past the edge, south", place(180, 1.15), PLAIN, "small", "clear", (), 2),
    Case("another terminal reaches", place(180, 1.5), PLAIN, "big", "excluded", ("plain",), 2),
    Case("only another terminal reaches", place(180, 1.5), PLAIN, "small", "clear", (), 2),
    Case("any terminal", place(180, 1.5), PLAIN, None, "excluded", ("plain",), 2),
    Case("far from all", FAR, PLAIN, None, "clear", (), 2),
    Case("touches the band's top", place(180, 0.5), PLAIN + 0.015, None, "clear", (), 0),
    Case("touches the band's bottom", place(180, 0.5), PLAIN - 0.015, None, "clear", (), 0),
    Case("overlaps its top by 1 kHz", place(180, 0.5), PLAIN + 0.014999, None, "excluded", ("plain",), 2),
    Case("overlaps its bottom by 1 kHz", place(180, 0.5), PLAIN - 0.014999, None, "excluded", ("plain",), 2),
    Case("unknown ground", away(*BY_VOID, 180, 1.5), VOID, "big", "unassessed", ("void",)),
    Case("known ground opposite", away(*BY_VOID, 0, 1.5), VOID, "big", "excluded", ("void",)),
    Case("unknown ground out of reach", away(*BY_VOID, 180, 4), VOID, "big", "clear"),
    Case("within the cut", place(90, 0.3), CUT, "big", "excluded", ("cut",)),
    Case("beyond the cut", place(90, 1.5), CUT, "big", "unassessed", ("cut",)),
    Case("beyond the cut and the reach", place(90, 1.5), CUT, "small", "clear"),
    Case("site changed, old place", place(90, 0.5), MOVED, "big", "unassessed", ("moved",)),
    Case("site changed, new place", away(*MOVED_TO, 0, 1.5), MOVED, "big", "unassessed", ("moved",)),
    Case("site changed, drawn again", away(*MOVED_TO, 0, 0.5), MOVED, None, "excluded", ("moved",)),
    Case("site changed, left behind", place(90, 0.5), MOVED, "small", "clear"),
    Case("rejected", place(90, 0.5), SPOILT, None, "unassessed", ("spoilt",)),
    Case("rejected, out of reach", FAR, SPOILT, None, "clear"),
    Case("terminal changed, old zone", place(90, 0.2), FORGOTTEN, "big", "unassessed", ("forgotten",)),
    Case("terminal changed, new reach", place(90, 1.5), FORGOTTEN, "big", "unassessed", ("forgotten",)),
    Case("terminal unchanged", place(90, 0.2), FORGOTTEN, "small", "excluded", ("forgotten",)),
    Case("marked stale by hand", place(90, 0.5), MARKED, None, "unassessed", ("marked",)),
    Case("no zone for the terminal", place(90, 1.5), NEW, "big", "unassessed", ("new",)),
    Case("no zone for one of the terminals", place(90, 1.5), NEW, None, "unassessed", ("new",)),
    Case("no zone, out of reach", FAR, NEW, "big", "clear"),
    Case("no zone for another terminal", place(90, 1.5), NEW, "small", "clear"),
    Case("behind a dish", place(180, 0.5), DISH, "small", "clear"),
    Case("blank polygon in zones", DRAWN_ZONE, UNUSED, "small", "unassessed", (), 0),
    Case("blank polygon in zones, any terminal", DRAWN_ZONE, PLAIN, None, "unassessed", (), 2),
    Case("blank polygon in cut_off", DRAWN_CUT_OFF, UNUSED, "big", "unassessed", (), 0),
    Case("blank high_ghz, in its band", BLANK_SITE, BLANK, "small", "unassessed", ("blank",)),
    Case("blank high_ghz, above its band", BLANK_SITE, UNUSED, None, "unassessed", ("blank",), 0),
    Case("blank high_ghz, below its band", BLANK_SITE, PLAIN, None, "clear", (), 2),
]
# Only Python and `geoitu_lookup_details` take a height. The dish's main beam reaches as far as the others' circles.
HEIGHT_CASES = [
    Case("as high as drawn", place(180, 0.5), DISH, "small", "clear", height_m=5),
    Case("higher", place(180, 0.5), DISH, "small", "unassessed", ("dish",), height_m=5.5),
    Case("higher, out of reach", place(180, 1.5), DISH, "small", "clear", height_m=20),
    Case("higher than one terminal, out of its reach", place(180, 1.5), DISH, None, "clear", height_m=8),
    Case("higher than both", place(180, 1.5), DISH, None, "unassessed", ("dish",), height_m=20),
    Case("higher, in a zone", place(180, 0.5), PLAIN, "small", "excluded", ("plain",), 2, height_m=20),
    Case("higher, on another channel", MAST, UNUSED, "small", "clear", (), 0, height_m=20),
]
VERDICTS = {case.name: case.verdict for case in CASES}


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.name)


def fill(output, folder):
    """Bring about every case, by ordinary updates and then by hand."""
    dem = write_shape(folder / "flat.tif", lambda _, north_km: np.where(north_km < -7, np.nan, 100), cell=1 / 400)

    def update(register, rows, name, times, **options):
        options |= {"terminal": write_terminal(folder / f"{name}.toml", times), "terminal_height_m": HEIGHTS_M[name]}
        sites = write_csv(folder / "sites.csv", rows)
        jobs.zones(sites, dem=dem, register=register, update=True, skip_invalid=True, output=output.address, **options)

    steady = [
        receiver("plain", frequency_ghz=PLAIN),
        receiver("neighbour", NEIGHBOUR, frequency_ghz=PLAIN),
        receiver("void", BY_VOID, frequency_ghz=VOID),
        receiver("marked", frequency_ghz=MARKED),
        receiver("dish", frequency_ghz=DISH, gain_dbi=40, pattern="f699", azimuth_deg=0),
        receiver("blank", BLANK_SITE, frequency_ghz=BLANK),
    ]
    before = [receiver("moved", frequency_ghz=MOVED), receiver("spoilt", frequency_ghz=SPOILT)]
    after = [
        receiver("moved", MOVED_TO, frequency_ghz=MOVED),
        receiver("spoilt", frequency_ghz=SPOILT, antenna_height_m="tall"),
        receiver("new", frequency_ghz=NEW),
    ]
    for name, times in (("small", 1), ("big", 0.5)):
        update("old", [receiver("forgotten", frequency_ghz=FORGOTTEN)], name, times)
    for name, times in (("small", 1), ("big", 2)):
        update("main", steady + before, name, times)
        update("short", [receiver("cut", frequency_ghz=CUT)], name, times, max_distance_km=0.6)
    update("main", steady + after, "small", 1)
    output.sql("UPDATE zones SET stale = true WHERE site_id = 'marked'")
    output.sql("UPDATE zones SET high_ghz = NULL WHERE site_id = 'blank'")
    output.add_polygon("zones", *DRAWN_ZONE)
    output.add_polygon("cut_off", *DRAWN_CUT_OFF)
    return output


def filled(address, folder):
    with warnings.catch_warnings(action="ignore"), pytest.MonkeyPatch.context() as patch:
        patch.setattr("geoitu.stores.journal.cache_folder", lambda: folder / "cache")
        return fill(Output(address), folder)


@pytest.fixture(scope="module")
def geopackage(tmp_path_factory):
    folder = tmp_path_factory.mktemp("geopackage")
    return filled(folder / "zones.gpkg", folder)


@pytest.fixture(scope="module")
def database(tmp_path_factory, postgres):  # noqa: F811
    return filled(new_schema(postgres), tmp_path_factory.mktemp("database"))


def in_python(output, case):
    """The answer as JSON has it."""
    answer = output.ask(case.at, case.terminal, case.frequency_ghz, height_m=case.height_m)
    counts = {"receivers": answer.receivers, "rejected": answer.rejected}
    lists = {name: list(map(asdict, getattr(answer, name))) for name in ("terminals", "not_studied")}
    return json.loads(json.dumps({"verdict": answer.verdict, "sites": answer.sites} | counts | lists))


def check(answer, case):
    names = [case.terminal] if case.terminal else sorted(HEIGHTS_M)
    too_low = [name for name in names if HEIGHTS_M[name] < (case.height_m or 0)]
    assert (answer["verdict"], tuple(answer["sites"])) == (case.verdict, case.sites)
    assert (answer["receivers"], answer["rejected"]) == (case.receivers, 1)
    assert answer["terminals"] == [{"name": name, "height_m": HEIGHTS_M[name], "model": "sf1719"} for name in names]
    gaps = [(gap["what"], gap["ids"]) for gap in answer["not_studied"]]
    assert gaps == [("rejected rows", ["spoilt"]), *(("height", []) for _ in too_low)]


@each(CASES + HEIGHT_CASES)
def test_python(geopackage, case):
    check(in_python(geopackage, case), case)


@each(CASES + HEIGHT_CASES)
def test_postgis(database, case):
    question = [*case.at, case.frequency_ghz, 10, case.terminal]
    [(details,)] = database.sql(
        "SELECT to_jsonb(d) FROM geoitu_lookup_details(%s, %s, %s, %s, %s, %s) d", [*question, case.height_m]
    )
    check(details, case)
    assert details == in_python(database, case)
    if case.height_m is None:
        expected = case.verdict, list(case.sites), case.receivers, 1
        assert database.sql("SELECT * FROM geoitu_lookup(%s, %s, %s, %s, %s)", question) == [expected]


def by_the_manuals_sql(output, folder, values):
    query = re.search(r"```sql\n(WITH.*?)```", (ROOT / "docs/licensing.md").read_text("utf-8"), re.DOTALL)[1]
    literals = ", ".join("NULL" if value is None else repr(value) for value in values)
    (folder / "query.sql").write_text(re.sub(r"VALUES \(.*?\)", f"VALUES ({literals})", query, count=1))
    table = tool("ogr2ogr", "-f", "CSV", "/vsistdout/", output.address, "-sql", f"@{folder / 'query.sql'}").stdout
    [row] = csv.DictReader(table.splitlines())
    return row


@each(CASES)
def test_the_manuals_sql(geopackage, tmp_path, case):
    row = by_the_manuals_sql(geopackage, tmp_path, [*case.at, case.frequency_ghz, 10, case.terminal])
    assert row["verdict"] == case.verdict
    assert [gap["ids"] for gap in json.loads(row["not_studied"])] == [["spoilt"]]


@pytest.mark.parametrize(
    "values",
    [
        (*FAR, PLAIN, 10, "smal"),
        (None, LAT, PLAIN, 10, None),
        (*MAST, PLAIN, None, None),
        (*MAST, 1000 * PLAIN, 10, None),
        (*MAST, PLAIN, -100, None),
        (LON + 360, LAT, PLAIN, 10, None),
        (LON, 100, PLAIN, 10, None),
    ],
    ids=["terminal", "no longitude", "no width", "MHz for GHz", "negative width", "longitude", "latitude"],
)
def test_a_wrong_question_in_sql_is_never_clear(geopackage, database, tmp_path, values):
    assert by_the_manuals_sql(geopackage, tmp_path, values)["verdict"] == "wrong question"
    with pytest.raises(pytest.importorskip("psycopg").errors.RaiseException):
        database.sql("SELECT * FROM geoitu_lookup(%s, %s, %s, %s, %s)", values)


def test_the_web_map(geopackage, tmp_path, browse):  # noqa: F811
    plan = [
        {"name": repr(ghz), "low_ghz": ghz - 0.005, "high_ghz": ghz + 0.005}
        for ghz in sorted({case.frequency_ghz for case in CASES})
    ]
    jobs.publish(geopackage.address, channels=write_csv(tmp_path / "plan.csv", plan), output=tmp_path / "map.html")
    page = browse(tmp_path / "map.html")
    panel = page.inner_text("#panel")
    assert all(f"For {name} at up to {height_m} m, by SF.1719" in panel for name, height_m in HEIGHTS_M.items())
    assert "1 row of the register was rejected" in panel and "spoilt" not in page.content()

    def clicked(case):
        page.select_option("#channel", repr(case.frequency_ghz))
        page.select_option("#terminal", case.terminal or "")
        # At this zoom a pixel is under a metre.
        page.evaluate("([lon, lat]) => { map.setView([lat, lon], 17, { animate: false }); }", list(case.at))
        page.wait_for_selector("#verdict", state="detached")
        page.mouse.click(page.viewport_size["width"] / 2, page.viewport_size["height"] / 2)
        return page.inner_text("#verdict").split()[0].lower()

    assert {case.name: clicked(case) for case in CASES} == VERDICTS
