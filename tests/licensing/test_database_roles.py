"""`zones`, `export` and `lookup` for a role that has only rights on rows, and behind a pooler."""

import pytest

from tests.licensing.circles import Output, output, place, receiver, update  # noqa: F401
from tests.postgres import pgbouncer, postgres  # noqa: F401
from tests.support import ROOT, tool

# ruff: noqa: F811
pytestmark = [
    pytest.mark.filterwarnings("ignore::geoitu.errors.GeoituWarning"),
    pytest.mark.parametrize("output", ["postgis"], indirect=True),
]

PLACES = place(0, 10), place(0, 20), place(0, 30)
A, B, C = (receiver(site_id, at) for site_id, at in zip("ABC", PLACES, strict=True))
# 0.3 km from a site of the output of format 2, whose zone reaches 0.495 km
IN_OLD_ZONE = "SELECT verdict, sites FROM geoitu_lookup(16.3, 50.9027, 28.85, 10)"


def schema_of(output):
    return output.address.rpartition("=")[2]


def as_role(owner, name, rights):
    """The same schema, for a new role that has these rights on the tables that it has now."""
    schema = schema_of(owner)
    role = f"{name}_{schema}"
    owner.sql(f"CREATE ROLE {role} LOGIN PASSWORD 'word'; GRANT USAGE ON SCHEMA {schema} TO {role}")
    owner.sql(f"GRANT {rights} ON ALL TABLES IN SCHEMA {schema} TO {role}")
    return Output(f"postgresql://{role}:word@{owner.address.rpartition('@')[2]}")


def load_format_2(output, folder):
    dump = (ROOT / "tests/format_2/results.sql").read_text("utf-8")
    (folder / "dump.sql").write_text(dump.replace("format_2", schema_of(output)), "utf-8")
    tool("psql", "--no-psqlrc", "-v", "ON_ERROR_STOP=1", "-f", folder / "dump.sql", output.address.partition("?")[0])


@pytest.fixture(params=["created by zones", "created by export", "migrated"])
def prepared(request, cli, output, update, tmp_path):
    """A schema to which its owner has written the site A."""
    if request.param == "migrated":
        load_format_2(output, tmp_path)
    if request.param == "created by export":
        update(Output("first.gpkg"), [A], "--register ours --keep-history")
        assert cli("export first.gpkg", output.address).status == 0
    else:
        update(output, [A], "--register ours --keep-history")
    return output


def check_daily_work(cli, update, output):
    """Additions, a rejection, a second terminal, a prune and exports both ways."""
    update(output, [A | {"antenna_height_m": "tall"}, B], "--register ours --skip-invalid")
    assert output.verdicts(*PLACES[:2], terminal="small") == ["unassessed", "excluded"]
    update(output, [B], "--register ours --prune --terminal big.toml")
    update(Output("theirs.gpkg"), [C], "--register theirs")
    for source, target in (("theirs.gpkg", output.address), (output.address, "copy.gpkg")):
        ran = cli("export", source, target, "--update")
        assert ran.status == 0, ran.err
    for each in (output, Output("copy.gpkg")):
        assert [each.ask(at, "small").sites for at in PLACES] == [(), ("B",), ("C",)]
    answer = output.sql("SELECT verdict, sites FROM geoitu_lookup_details(%s, %s, 28, 10, 'big', 20)", PLACES[2])
    assert answer == [("unassessed", ["C"])]


def test_rights_on_rows_are_enough(cli, update, prepared):
    check_daily_work(cli, update, as_role(prepared, "clerk", "SELECT, INSERT, UPDATE, DELETE"))


def test_a_reader_may_ask_and_is_refused_a_write_before_it_computes(cli, prepared, monkeypatch):
    reader = as_role(prepared, "reader", "SELECT")
    assert reader.verdicts(PLACES[0]) == ["excluded"] and cli("export", reader.address, "copy.gpkg").status == 0
    monkeypatch.setattr("geoitu.studies.zones.study.each_zone", pytest.fail)
    assert cli("zones register.csv --smooth-earth --terminal big.toml --update -o", reader.address).refused("INSERT")


def test_only_the_owner_may_migrate(cli, output, update, tmp_path, monkeypatch):
    load_format_2(output, tmp_path)
    clerk = as_role(output, "clerk", "SELECT, INSERT, UPDATE, DELETE")
    assert clerk.ask((16.3, 50.9027), frequency_ghz=28.85).sites == ("b",)
    update(Output("first.gpkg"), [A])
    monkeypatch.setattr("geoitu.studies.zones.study.each_zone", pytest.fail)
    assert cli("zones register.csv --smooth-earth --terminal small.toml --update -o", clerk.address).refused("owner")
    assert cli("export first.gpkg --update", clerk.address).refused("owner")


@pytest.mark.parametrize("is_public", [True, False], ids=["functions are public", "functions are granted"])
def test_a_role_that_could_call_the_function_still_can_after_the_migration(output, update, tmp_path, is_public):
    load_format_2(output, tmp_path)
    reader, schema = as_role(output, "reader", "SELECT"), schema_of(output)
    if not is_public:
        output.sql("REVOKE ALL ON FUNCTION geoitu_lookup FROM PUBLIC")
        output.sql(f"GRANT EXECUTE ON FUNCTION geoitu_lookup TO reader_{schema}")
        output.sql("ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC")
    try:
        output.sql(f"CREATE VIEW asked AS {IN_OLD_ZONE}")
        assert reader.sql(IN_OLD_ZONE) == [("excluded", ["b"])]
        update(output, [A], "--register ours")
    finally:
        output.sql("ALTER DEFAULT PRIVILEGES GRANT EXECUTE ON FUNCTIONS TO PUBLIC")
    assert reader.sql(IN_OLD_ZONE) == output.sql("SELECT * FROM asked") == [("excluded", ["b"])]


def test_writes_through_pgbouncer_leave_no_lock_behind(cli, update, prepared, postgres, pgbouncer):
    pooled = Output(prepared.address.replace(postgres, pgbouncer))
    update(pooled, [A, B], "--register ours")
    assert prepared.sql("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'") == [(0,)]
    check_daily_work(cli, update, pooled)
    assert update(prepared, [A, B], "--register ours").json["computed"] == 1
