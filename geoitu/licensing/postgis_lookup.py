"""The SQL functions that answer as `geoitu lookup` does."""

from psycopg.errors import DependentObjectsStillExist, InsufficientPrivilege
from psycopg.sql import SQL, Composable, Composed, Identifier, Literal

from geoitu.errors import warn
from geoitu.licensing.schema import BANDS, BESIDE_ZONES, CUT_OFF, STATE, ZONES
from geoitu.stores.postgis_sql import Column, Database, meets, shape_column, tables
from geoitu.studies.zones.channels import WIDEST_EDGE_M
from geoitu.studies.zones.worst_case import FARTHEST_KM
from geoitu.terrain.geodesy import KM_PER_DEG

_QUESTION = "lon float8, lat float8, frequency_ghz float8, bandwidth_mhz float8, terminal text DEFAULT NULL"
_ANSWER = "verdict text, sites text[], receivers bigint, rejected bigint"
# Users' views depend on the columns of the first, so the second has those that came later.
_SIGNATURES = {
    "geoitu_lookup": f"({_QUESTION}) RETURNS TABLE ({_ANSWER})",
    "geoitu_lookup_details": (
        f"({_QUESTION}, height_m float8 DEFAULT NULL) RETURNS TABLE ({_ANSWER}, terminals jsonb, not_studied jsonb)"
    ),
}
_SETTINGS = "LANGUAGE plpgsql STABLE ROWS 1 SET plan_cache_mode = force_generic_plan SET jit = off"
_LOOKUP = SQL(
    "BEGIN RETURN QUERY SELECT d.verdict, d.sites, d.receivers, d.rejected FROM {details}($1, $2, $3, $4, $5) d; END"
)
# A STABLE function reads one snapshot. A blank in a row counts as doubt: for any terminal, and on any channel.
_DETAILS = SQL("""
DECLARE
    low float8 := $3 - $4 / 2000 + 1e-10;
    high float8 := $3 + $4 / 2000 - 1e-10;
    north float8 := 1 / {m_per_deg}::float8;
    east float8 := north / cos(radians($2));
    doubted text[];
    too_low record;
BEGIN
    IF ($1 BETWEEN -180 AND 180 AND $2 BETWEEN -90 AND 90 AND $3 BETWEEN 0.1 AND 100
        AND $4 BETWEEN 0.001 AND 10000 AND coalesce($6, 0) BETWEEN 0 AND 10000) IS NOT TRUE THEN
        RAISE 'geoitu_lookup takes a longitude and a latitude in degrees, a frequency in GHz and a bandwidth in MHz';
    END IF;
    SELECT s.rejected_rows, s.not_studied::jsonb,
        (SELECT jsonb_agg(t) FROM jsonb_array_elements(s.terminals::jsonb) t WHERE $5 IS NULL OR t ->> 'name' = $5)
    INTO rejected, not_studied, terminals FROM {zone_state} s;
    IF terminals IS NULL THEN
        RAISE 'there are no zones for the terminal %', $5;
    END IF;
    SELECT array_agg(DISTINCT z.id) FILTER (WHERE z.is_sure), array_agg(DISTINCT z.id) INTO sites, doubted
    FROM (
        SELECT t.site_id COLLATE "C" AS id, t.terminal, t.low_ghz, t.high_ghz, t.status = 'excluded' AND NOT t.stale
            AND (t.terminal, t.low_ghz, t.high_ghz) IS NOT NULL AND {in_zone} AS is_sure
        FROM {zones} t WHERE {in_reach} AND CASE WHEN t.edge_m > 0 THEN {on_edge} ELSE {in_zone} END
        UNION ALL SELECT t.site_id, t.terminal, t.low_ghz, t.high_ghz, false FROM {cut_off} t WHERE {in_cut_off}
    ) z WHERE (z.low_ghz < high AND z.high_ghz > low AND z.terminal = $5) IS NOT FALSE;
    FOR too_low IN
        SELECT * FROM jsonb_to_recordset(terminals) t(name text, height_m float8) WHERE t.height_m < $6
    LOOP
        not_studied := not_studied || jsonb_build_object('what', 'height', 'ids', '[]'::jsonb, 'reason', format(
            'The zones for %L were drawn for %s m, and say nothing of %s m', too_low.name, too_low.height_m, $6));
        SELECT array_agg(DISTINCT id) INTO doubted FROM (
            SELECT unnest(doubted) UNION ALL
            SELECT r.site_id COLLATE "C" FROM {zone_receivers} r LEFT JOIN {zone_terminals} t ON t.name = too_low.name
            WHERE r.low_ghz < high AND r.high_ghz > low
                AND {km_per_deg} * acosd(least(sind($2) * sind(r.lat) + cosd($2) * cosd(r.lat) * cosd($1 - r.lon), 1))
                    <= least(r.free_space_km * t.reach_factor, {farthest_km})
        ) ids(id);
    END LOOP;
    verdict := CASE WHEN sites IS NOT NULL THEN 'excluded' WHEN doubted IS NOT NULL THEN 'unassessed' ELSE 'clear' END;
    sites := array_remove(coalesce(sites, doubted, ARRAY[]::text[]), NULL);
    SELECT coalesce(sum(b.receivers), 0) INTO receivers FROM {zone_bands} b WHERE b.low_ghz < high AND b.high_ghz > low;
    RETURN NEXT;
END
""")
_IS_INSTALLED = SQL(
    "SELECT FROM pg_proc JOIN pg_namespace n ON n.oid = pronamespace"
    " WHERE nspname = {} AND proname = {} AND prosrc = {}"
)
_GRANTEES = "SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END"
_READERS = SQL(_GRANTEES + " FROM pg_class, aclexplode(relacl) WHERE oid = {}::regclass AND privilege_type = 'SELECT'")
_CALLERS = SQL(
    _GRANTEES + " FROM pg_proc, aclexplode(coalesce(proacl, acldefault('f', proowner))) WHERE oid = {}::regprocedure"
)


def _near(shape: Column, edge_m: Composable, postgis: str) -> Composed:
    box = SQL("$1 - {0} * east, $2 - {0} * north, $1 + {0} * east, $2 + {0} * north").format(edge_m)
    return meets(shape, "st_makeenvelope", box, postgis)


def _retire_format_2(database: Database, schema: str) -> None:
    """Keep `geoitu_lookup` working for those who could call it, now that it needs another function and other tables.

    It read the table `geoitu_bands`. Those who could read that get to read the two that replace it.
    """
    lookup = Identifier(schema, "geoitu_lookup").as_string() + "(float8, float8, float8, float8, text)"
    details = Identifier(schema, "geoitu_lookup_details")
    for (caller,) in database.execute(_CALLERS.format(lookup)).fetchall():
        database.execute(SQL("GRANT EXECUTE ON FUNCTION {} TO {}").format(details, SQL(caller)))
    old_table = Identifier(schema, "geoitu_bands")
    new_tables = SQL(", ").join(Identifier(schema, layer.name) for layer in (BANDS, STATE))
    for (reader,) in database.execute(_READERS.format(old_table.as_string())).fetchall():
        database.execute(SQL("GRANT SELECT ON {} TO {}").format(new_tables, SQL(reader)))
    try:
        with database.transaction():
            database.execute(SQL("DROP TABLE {}").format(old_table))
    except (DependentObjectsStillExist, InsufficientPrivilege):
        warn("the table geoitu_bands is no longer renewed, and could not be dropped. Use zone_bands in its place")


def install_lookup(database: Database, schema: str, postgis: str) -> None:
    """Make the two functions, unless they are there as they should be: only their owner may replace them."""
    stored = tables(database, schema)
    zone_shape, cut_off_shape = (shape_column(stored.get(layer.name, {})) for layer in (ZONES, CUT_OFF))
    if not (zone_shape and cut_off_shape):
        return
    details = _DETAILS.format(
        **{layer.name: Identifier(schema, layer.name) for layer in (ZONES, *BESIDE_ZONES)},
        in_zone=meets(zone_shape, "st_point", SQL("$1, $2"), postgis),
        in_cut_off=meets(cut_off_shape, "st_point", SQL("$1, $2"), postgis),
        in_reach=_near(zone_shape, Literal(WIDEST_EDGE_M), postgis),
        on_edge=_near(zone_shape, SQL("t.edge_m"), postgis),
        m_per_deg=1000 * KM_PER_DEG,
        km_per_deg=KM_PER_DEG,
        farthest_km=FARTHEST_KM,
    )
    bodies = {
        "geoitu_lookup_details": details,
        "geoitu_lookup": _LOOKUP.format(details=Identifier(schema, "geoitu_lookup_details")),
    }
    for name, body in bodies.items():
        source = body.as_string(database)
        if not database.execute(_IS_INSTALLED.format(schema, name, source)).rowcount:
            database.execute(
                SQL("CREATE OR REPLACE FUNCTION {} {} {} AS {}").format(
                    Identifier(schema, name), SQL(_SIGNATURES[name]), SQL(_SETTINGS), source
                )
            )
            if name == "geoitu_lookup" and "geoitu_bands" in stored:
                _retire_format_2(database, schema)
