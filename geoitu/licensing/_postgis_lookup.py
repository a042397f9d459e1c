"""The SQL function `geoitu_lookup`, which answers as `geoitu lookup` does."""

from psycopg.sql import SQL, Composable, Composed, Identifier, Literal

from geoitu.licensing.schema import CUT_OFF, ZONES
from geoitu.stores.postgis_sql import Column, Database, meets, shape_column, tables
from geoitu.studies.zones.channels import WIDEST_EDGE_M
from geoitu.terrain.geodesy import KM_PER_DEG

# Counting the zones on a channel would take time by their number, so each write counts them by band.
_BANDS = SQL("""
CREATE TABLE IF NOT EXISTS {bands} (terminal text, low_ghz float8, high_ghz float8, receivers bigint);
DELETE FROM {bands};
INSERT INTO {bands}
SELECT terminal, low_ghz, high_ghz, count(DISTINCT site_id)
FROM (
    SELECT site_id, terminal, low_ghz, high_ghz FROM {zones}
    UNION SELECT site_id, terminal, low_ghz, high_ghz FROM {cut_off}
) z
GROUP BY GROUPING SETS ((terminal, low_ghz, high_ghz), (low_ghz, high_ghz))
""")
_BODY = SQL("""
DECLARE
    low double precision := $3 - $4 / 2000 + 1e-10;
    high double precision := $3 + $4 / 2000 - 1e-10;
    north double precision := 1 / {m_per_deg}::float8;
    east double precision := north / cos(radians($2));
    doubted text[];
BEGIN
    IF ($1 BETWEEN -180 AND 180 AND $2 BETWEEN -90 AND 90 AND $3 BETWEEN 0.1 AND 100
        AND $4 BETWEEN 0.001 AND 10000) IS NOT TRUE THEN
        RAISE 'geoitu_lookup takes a longitude and a latitude in degrees, a frequency in GHz and a bandwidth in MHz';
    END IF;
    IF $5 IS NOT NULL AND NOT EXISTS (SELECT FROM {bands} b WHERE b.terminal = $5) THEN
        RAISE 'there are no zones for the terminal %', $5;
    END IF;
    SELECT array_agg(DISTINCT z.id) FILTER (WHERE z.is_sure), array_agg(DISTINCT z.id) INTO sites, doubted
    FROM (
        SELECT t.site_id COLLATE "C" AS id, t.terminal, t.low_ghz, t.high_ghz,
            t.status = 'excluded' AND NOT t.stale AND {in_zone} AS is_sure
        FROM {zones} t WHERE {in_reach} AND CASE WHEN t.edge_m > 0 THEN {on_edge} ELSE {in_zone} END
        UNION ALL SELECT t.site_id, t.terminal, t.low_ghz, t.high_ghz, false FROM {cut_off} t WHERE {in_cut_off}
    ) z WHERE z.low_ghz < high AND z.high_ghz > low AND ($5 IS NULL OR z.terminal = $5);
    verdict := CASE WHEN sites IS NOT NULL THEN 'excluded' WHEN doubted IS NOT NULL THEN 'unassessed' ELSE 'clear' END;
    sites := coalesce(sites, doubted, ARRAY[]::text[]);
    SELECT coalesce(sum(b.receivers), 0) INTO receivers FROM {bands} b
    WHERE b.low_ghz < high AND b.high_ghz > low AND b.terminal IS NOT DISTINCT FROM $5;
    SELECT r.rejected_rows INTO rejected FROM {runs} r WHERE r.command IN ('zones', 'export')
    ORDER BY r.time DESC, r.sequence DESC LIMIT 1;
    rejected := coalesce(rejected, 0);
    RETURN NEXT;
END
""")
_FUNCTION = SQL(
    "CREATE OR REPLACE FUNCTION {} (lon double precision, lat double precision, frequency_ghz double precision,"
    " bandwidth_mhz double precision, terminal text DEFAULT NULL)"
    " RETURNS TABLE (verdict text, sites text[], receivers bigint, rejected bigint)"
    " LANGUAGE plpgsql STABLE ROWS 1 SET plan_cache_mode = force_generic_plan SET jit = off AS {}"
)
_HELD = SQL(
    "SELECT FROM pg_proc JOIN pg_namespace n ON n.oid = pronamespace"
    " WHERE nspname = {} AND proname = 'geoitu_lookup' AND prosrc = {}"
)


def _near(shape: Column, edge_m: Composable, postgis: str) -> Composed:
    box = SQL("$1 - {0} * east, $2 - {0} * north, $1 + {0} * east, $2 + {0} * north").format(edge_m)
    return meets(shape, "st_makeenvelope", box, postgis)


def install_lookup(database: Database, schema: str, postgis: str) -> None:
    held = tables(database, schema)
    shapes = [shape_column(held.get(layer.name, {})) for layer in (ZONES, CUT_OFF)]
    if not (shapes[0] and shapes[1]):
        return
    names = {name: Identifier(schema, name) for name in ("zones", "cut_off", "runs")}
    names["bands"] = Identifier(schema, "geoitu_bands")
    database.execute(_BANDS.format(**names))
    in_zone, in_cut_off = (meets(shape, "st_point", SQL("$1, $2"), postgis) for shape in shapes if shape)
    body = _BODY.format(
        **names,
        in_zone=in_zone,
        in_cut_off=in_cut_off,
        in_reach=_near(shapes[0], Literal(WIDEST_EDGE_M), postgis),
        on_edge=_near(shapes[0], SQL("t.edge_m"), postgis),
        m_per_deg=1000 * KM_PER_DEG,
    ).as_string(database)
    # Only its owner may replace it, and others may write the tables.
    if not database.execute(_HELD.format(schema, body)).rowcount:
        database.execute(_FUNCTION.format(Identifier(schema, "geoitu_lookup"), body))
