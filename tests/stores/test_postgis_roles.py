"""PostGIS as an organisation runs it: with restricted roles, a pooler, and foreign keys to our tables."""

import uuid
from dataclasses import replace

import pytest

from geoitu.errors import InputError, OutputError
from geoitu.stores.layers import UNSTYLED, Change
from geoitu.stores.opening import open_source, open_target
from tests.postgres import pgbouncer, postgres  # noqa: F401
from tests.stores.plain_layers import MARKS, OLD_PLACES, PLACES, contents, place

psycopg = pytest.importorskip("psycopg")


@pytest.fixture
def schema():
    return f"s{uuid.uuid4().hex}"


@pytest.fixture
def sql(postgres, schema):  # noqa: F811
    with psycopg.connect(f"{postgres}/postgres", autocommit=True, options=f"-c search_path={schema}") as database:
        yield lambda text: cursor.fetchall() if (cursor := database.execute(text)).description else None


@pytest.fixture
def owner(postgres, schema):  # noqa: F811
    store = open_target(f"{postgres}/postgres?schema={schema}", UNSTYLED)
    store.commit([Change(PLACES, [place("a"), place("b")])])
    return store


@pytest.fixture
def clerk(postgres, schema, owner, sql):  # noqa: F811
    sql(f"CREATE ROLE {schema} LOGIN PASSWORD 'clerk'; GRANT USAGE ON SCHEMA {schema} TO {schema}")
    sql(f"GRANT SELECT, INSERT, UPDATE, DELETE ON places TO {schema}; REVOKE TEMP ON DATABASE postgres FROM PUBLIC")
    yield open_target(f"postgresql://{schema}:clerk@{postgres.rpartition('@')[2]}/postgres?schema={schema}", UNSTYLED)
    sql("GRANT TEMP ON DATABASE postgres TO PUBLIC")


def test_rights_on_rows_are_enough(clerk, sql):
    sql("CREATE TABLE secret (id text REFERENCES places (id)); INSERT INTO secret VALUES ('a')")
    clerk.check_writable([PLACES])
    clerk.commit([Change(PLACES, [place("a", 1), place("c", 2, group="x")], stale=[("", "b")])])
    assert contents(clerk) == {("", "a"): 1, ("x", "c"): 2}
    with pytest.raises(OutputError, match="secret"):
        clerk.commit([Change(PLACES, [], replace=True)])


def test_a_role_is_told_beforehand_what_the_owner_must_do(clerk, owner, sql):
    wider = replace(PLACES, fields={**PLACES.fields, "count": float, "colour": str})
    sql(f"REVOKE DELETE ON places FROM {sql('SELECT current_schema')[0][0]}")
    owner.check_writable([wider, MARKS])
    with pytest.raises(InputError, match=r"owner must .*create .*'marks'.*GRANT DELETE ON .*colour, count"):
        clerk.check_writable([wider, MARKS])


def test_a_role_that_cannot_widen_the_key_is_told_of_a_clash(clerk):
    with pytest.raises(InputError, match=r"share an id: 'a'.*does not own"):
        clerk.commit([Change(PLACES, [place("a", group="x")])])


def test_a_foreign_key_keeps_the_key_narrow_and_follows_a_row_into_a_group(owner, sql):
    sql("CREATE TABLE mine (id text REFERENCES places (id)); INSERT INTO mine VALUES ('a')")
    owner.commit([Change(PLACES, [place("a", 1, group="x")], stale=[("", "a")])])
    for rows in ([place("a", group="y")], [place("c"), place("c", group="y")]):
        with pytest.raises(InputError, match=r"share an id.*foreign key of 'mine'"):
            owner.commit([Change(PLACES, rows)])
    assert contents(owner) == {("x", "a"): 1, ("", "b"): 0}
    sql("DROP TABLE mine")
    owner.commit([Change(PLACES, [place("a", 2, group="y")])])
    assert contents(owner) == {("x", "a"): 1, ("y", "a"): 2, ("", "b"): 0}


def test_a_row_without_a_key_is_left_alone_until_the_layer_is_replaced(owner, sql):
    sql("ALTER TABLE places DROP CONSTRAINT places_pkey, ALTER id DROP NOT NULL; INSERT INTO places (count) VALUES (1)")
    sql("""UPDATE places SET "group" = NULL""")
    owner.commit([Change(PLACES, [place("b", 2)], stale=[("", "a"), ("", None)])])
    assert contents(owner) == {("", "b"): 2, ("", None): 1}
    owner.commit([Change(PLACES, [place("b")], replace=True)])
    assert contents(owner) == {("", "b"): 0}


def test_opening_and_a_snapshot_take_one_connection(postgres, schema, owner, monkeypatch):  # noqa: F811
    connect = psycopg.connect
    calls = []
    monkeypatch.setattr(psycopg, "connect", lambda **settings: calls.append(1) or connect(**settings))
    store = open_source(f"{postgres}/postgres?schema={schema}")
    with store.snapshot():
        assert (list(store.layers()), len(contents(store)), len(contents(store))) == (["places"], 2, 2)
    assert len(calls) == 1


def test_a_table_that_is_rebuilt_during_a_snapshot_does_not_read_as_empty(owner, sql):
    with owner.snapshot():
        owner.layers()
        sql("ALTER TABLE places ALTER count TYPE float8")
        with pytest.raises(OutputError, match="rebuilt"):
            contents(owner)


def test_nothing_stays_in_the_session_of_a_pooler(pgbouncer, schema):  # noqa: F811
    store = open_target(f"{pgbouncer}/postgres?schema={schema}", UNSTYLED)
    for count in range(3):
        with store.locked():
            for _ in range(8):  # psycopg would prepare a query that is repeated so often
                contents(store)
            store.commit([Change(OLD_PLACES, [place(str(count))])])
    assert len(contents(store)) == 3
    leftovers = (
        "SELECT 'lock' FROM pg_locks WHERE locktype = 'advisory' UNION SELECT name FROM pg_prepared_statements"
        " UNION SELECT name FROM pg_cursors WHERE name <> '' UNION SELECT name FROM pg_settings WHERE name = 'jit'"
        " AND setting <> reset_val"
    )
    with psycopg.connect(f"{pgbouncer}/postgres") as database:
        assert database.execute(leftovers).fetchall() == []
