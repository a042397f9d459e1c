import socket
import sys
import uuid
from pathlib import Path

import pyogrio
import pytest

from geoitu import export_layers
from geoitu.errors import OutputError
from geoitu.licensing.schema import ZONES
from geoitu.stores.address import hide_passwords
from geoitu.stores.layers import Change
from geoitu.stores.opening import open_source
from tests.postgres import postgres  # noqa: F401
from tests.support import ROOT, SAMPLE_DEM, SAMPLE_SITES, site_frame, write_csv

psycopg = pytest.importorskip("psycopg")
RUN = "zones s.csv --terminal leosat-1 --smooth-earth --max-distance 1"
ODD = {'100% "of" %s': "x'); --", "é" * 40 + "a": "one", "é" * 40 + "b": "two", "xmin": "three"}


@pytest.fixture
def schema(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("geoitu.stores.journal.cache_folder", lambda: tmp_path / "cache")
    write_csv("s.csv", site_frame({"id": "007"}, {"id": "b'%s"}, **ODD))
    return f"s{uuid.uuid4().hex}"


@pytest.fixture
def url(postgres, schema):  # noqa: F811
    return f"{postgres}/postgres?schema={schema}"


@pytest.fixture
def sql(url, schema):
    with psycopg.connect(url.partition("?")[0], autocommit=True, options=f"-c search_path={schema},public") as database:
        yield lambda text: cursor.fetchall() if (cursor := database.execute(text)).description else None


def test_export_is_typed_repeatable_and_replaces_only_a_changed_site(cli, url, sql, schema):
    cli(RUN, "-o z.gpkg")
    assert export_layers("z.gpkg", url) == {"zones": 2, "cut_off": 2, "sites": 2, "runs": 1}
    assert sql("SELECT pg_typeof(time)::text, options->>'max_distance_km' FROM runs") == [
        ("timestamp with time zone", "1.0")
    ]
    indexed = f"SELECT tablename FROM pg_indexes WHERE schemaname = '{schema}' AND indexdef ~ '%s' ORDER BY 1"
    assert sql(indexed % "USING gist") == [("cut_off",), ("sites",), ("zone_receivers",), ("zones",)]
    assert sql(indexed % "UNIQUE") == sql(f"SELECT tablename FROM pg_tables WHERE schemaname = '{schema}' ORDER BY 1")
    versions = "SELECT xmin::text, ST_SRID(geom), ST_IsValid(geom) FROM zones ORDER BY site_id"
    before = sql(versions)
    assert (any(export_layers("z.gpkg", url).values()), sql(versions), before[0][1:]) == (False, before, (4326, True))
    write_csv("s.csv", site_frame({"id": "007"}, {"id": "b'%s", "lat": 30}, **ODD))
    cli(RUN, "-o z.gpkg --update")
    export_layers("z.gpkg", url)
    assert [old == new for old, new in zip(before, sql(versions), strict=True)] == [True, False]
    export_layers(url, "back.gpkg")
    for layer in ("zones", "sites"):
        assert pyogrio.read_dataframe("back.gpkg", layer=layer).equals(pyogrio.read_dataframe("z.gpkg", layer=layer))


def test_a_command_writes_updates_and_overwrites_under_a_view(cli, url, sql):
    assert cli(RUN, "--json -o", url).json["computed"] == 2
    sql("CREATE VIEW mine AS SELECT * FROM zones")
    assert cli(RUN, "-o", url).refused("--overwrite")
    assert cli(RUN, "--update --json -o", url).json["computed"] == 0
    ran = cli(RUN, "--overwrite -o", url)
    assert (ran.status, sql("SELECT count(*) FROM mine")) == (0, [(2,)])
    assert "s3cret" not in f"{ran}{sql('SELECT * FROM runs')}"
    sql("UPDATE runs SET format_version = 4")
    assert cli(RUN, "--update -o", url).refused("format version 4")


def test_a_users_table_is_never_emptied(cli, url, sql, schema):
    sql(f"CREATE SCHEMA {schema} CREATE TABLE zones (a int)")
    assert cli(RUN, "--overwrite -o", url).refused("'zones'")


def test_a_dropped_connection_leaves_the_old_rows_whole(cli, url, sql):
    cli(RUN, "-o", url)
    store, before = open_source(url), sql("SELECT * FROM zones")
    rows = list(store.rows("zones"))

    def cut():
        yield rows[0]
        sql("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'geoitu'")
        yield rows[1]

    with pytest.raises(OutputError, match="could not be written"):
        store.commit([Change(ZONES, cut(), replace=True)])
    assert sql("SELECT * FROM zones") == before


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("postgres://tester:s3cret@{host}/postgres", "authentication failed"),
        ("postgresql://tester@{host}/postgres?password=s3cret", "authentication failed"),
        ("postgresql://tester:s3cret@{closed}/postgres", "refused"),
        ("postgresql://tester:s3cret%40%2Fword@{host}/template1", "CREATE EXTENSION"),
        ("postgresql://tester:a@s3cret@{host}/postgres", "not understood"),
        ("postgresql://tester:1/s3cret@{host}/postgres", "not understood"),
        ("postgresql://tester:s3cret%zz@{host}/postgres", "not understood"),
        ("postgresql://{host}/postgres?password=a&s3cret=b", "not understood"),
        ("postgresql:/tester:s3cret@{host}/postgres", "not understood"),
    ],
)
def test_a_failure_gets_one_line_without_the_password(cli, url, form, words):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        target = form.format(host=url.split("@")[1].split("/")[0], closed=f"127.0.0.1:{closed.getsockname()[1]}")
        ran = cli(RUN, "-o", target)
    assert (ran.status > 0, ran.err.count("\n"), words in ran.err, "s3cret" in ran.err) == (True, 1, True, False)
    assert "s3cret" not in hide_passwords(f"unexpected argument ({target})", ["zones", target])


def test_a_missing_extra_is_named(cli, schema, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert cli(RUN, "-o postgresql:///gis").refused("geoitu[postgis]")


def test_checks_and_screening_reach_the_database_and_google_earth(cli, url, sql):
    stations, transmitters = (ROOT / f"sample_data/jacksboro-{name}.csv" for name in ("stations", "transmitters"))
    assert cli("screen", stations, "--sites", SAMPLE_SITES, "-o s.gpkg --dem", SAMPLE_DEM).status == 0
    assert cli("export s.gpkg", url).status == cli("export s.gpkg s.kmz").status == 0
    assert cli("check", transmitters, "-o", url, "--dem", SAMPLE_DEM).status == 0
    assert sql("SELECT site_id FROM checks WHERE verdict = 'fail'") == [("lake-summit",)]
    assert sql("SELECT count(*) FROM pairs") == [(len(pyogrio.read_dataframe("s.gpkg", layer="pairs")),)]
    assert "hunter2" not in cli("export s.gpkg a.kmz postgresql://me:hunter2@localhost/db").err


def test_runs_leave_the_database_oldest_first(cli, url, sql):
    for _ in range(3):
        cli(RUN, "--overwrite -o", url)
    # Ids are random. These sort against the times, and so does the order on disk.
    for (old,), new, year in zip(sql("SELECT run_id FROM runs"), "abc", (2003, 2002, 2001), strict=True):
        sql(f"UPDATE runs SET run_id = '{new}', time = '{year}-01-01' WHERE run_id = '{old}'")
    export_layers(url, "back.gpkg")
    assert list(pyogrio.read_dataframe("back.gpkg", layer="runs").run_id) == ["c", "b", "a"]


def test_a_view_is_a_register(cli, url, sql, schema):
    sql(f"CREATE SCHEMA {schema}")
    sql(
        """CREATE VIEW "My links" AS SELECT '007' AS id, 100 AS "Height (ft)", 28850::numeric AS freq_mhz,"""
        " 'hub-1' AS receiver, ST_Transform(ST_Point(16.3, 50.85, 4326), 2180) AS shape"
    )
    assert cli(RUN.replace("s.csv", f"{url}&table=My%20links"), "-o out.gpkg").status == 0
    (site,) = pyogrio.read_dataframe("out.gpkg", layer="sites").itertuples()
    assert (site.id, site.antenna_height_m, site.frequency_ghz) == ("007", 30.48, 28.85)
    assert (site.lon, site.lat) == pytest.approx((16.3, 50.85))
    assert b"s3cret" not in Path("out.gpkg").read_bytes()
    assert cli("inspect", f"{url}&table=links").refused("no table or view 'links'")


@pytest.mark.parametrize(
    "command",
    [
        "check {} --smooth-earth",
        "check {}?table=t --smooth-earth",
        "check s.csv --dem {}",
        "check s.csv --smooth-earth --mapping {}",
        "check s.csv --smooth-earth --obstacles {}",
        "check s.csv --smooth-earth --vapour-density {}",
        "check s.csv --smooth-earth {}",
        "screen {} --sites s.csv --smooth-earth",
        "zones s.csv --smooth-earth -o o.gpkg --terminal {}",
        "export {} -o o.gpkg",
        "simulate {}",
        "{}",
    ],
)
def test_no_argument_shows_its_password(cli, postgres, schema, command):  # noqa: F811
    ran = cli(command.format(postgres.replace("s3cret", "hunter2") + "/postgres"))
    assert ran.status == 2 and "hunter2" not in ran.out + ran.err, ran


def test_the_table_that_is_read_is_not_written_and_lookup_gives_its_doubts(cli, url, sql):
    write_csv("s.csv", site_frame({}, {"id": "bad", "antenna_height_m": ""}))
    cli(RUN, "--skip-invalid -o", url)
    for register in (f"{url}&table=zones", f"{url}&table=zones&application_name=other"):
        assert cli(RUN.replace("s.csv", register), "--update -o", url).refused("'zones'", "is an input")
    assert cli(RUN.replace("s.csv", f"{url}&table=sites"), "-o", f"{url}b").status == 0
    ran = cli("lookup", url, "--lat 36.585 --lon 84.145 --frequency 28.85 --bandwidth 1")
    assert "--lon -84.145" in ran.err and "'bad'" in ran.err and "s3cret" not in ran.err
