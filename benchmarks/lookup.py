"""A SQL lookup among 10,000 zones and among 100,000. Give the URL of a database that has PostGIS, to write to."""

import sys
import tempfile
import uuid
from functools import partial
from pathlib import Path

import pandas as pd
import psycopg
from _common import OMNI_SITE, best_s
from geoitu.licensing._postgis_lookup import install_lookup

import geoitu

# Copies of one zone, 0.1° apart, on 200 channels
COPIES = """
INSERT INTO {0}.zones (site_id, terminal, status, excess_db, stale, edge_m, low_ghz, high_ghz, geom)
SELECT n, terminal, status, 0, false, 30, 28 + n % 200 / 200.0, 28.028 + n % 200 / 200.0,
    ST_Translate(geom, n % 400 / 10.0, -(n / 400) / 10.0)
FROM {0}.zones, generate_series(1, {1}) n;
ANALYZE {0}.zones
"""
ASKED = "SELECT count(*) FROM generate_series(1, 2000) n, "
ASKED += "{}.geoitu_lookup(16.3 + n % 400 / 10.0, 50.85 - n % 20 / 10.0, 28.5, 100)"


def main() -> None:
    schemas = {count: f"bench_{uuid.uuid4().hex}" for count in (10_000, 100_000)}
    with tempfile.TemporaryDirectory() as folder, psycopg.connect(sys.argv[1], autocommit=True) as database:
        pd.DataFrame([OMNI_SITE | {"max_interference_dbw": -130}]).to_csv(sites := Path(folder, "s.csv"), index=False)
        try:
            for count, schema in schemas.items():
                output = f"{sys.argv[1]}?schema={schema}"
                geoitu.jobs.zones(sites, terminal="leosat-1", smooth_earth=True, simplify_m=100, output=output)
                database.execute(COPIES.format(schema, count))
                install_lookup(database, schema, "public")
            turns = [
                [best_s(partial(database.execute, ASKED.format(s)), 1) for s in schemas.values()] for _ in range(5)
            ]
            few_s, many_s = map(min, zip(*turns, strict=True))
            database.execute("SELECT pg_stat_force_next_flush()")
            scans = "SELECT idx_scan FROM pg_stat_user_indexes WHERE schemaname = %s AND indexrelname ~ 'zones_geom'"
            (used,) = database.execute(scans, [schemas[100_000]]).fetchone()
            print(f"{many_s / 2:.2f} ms among 100,000, {many_s / few_s:.2f} times that among 10,000")
            print(f"{used:,} of its 10,000 lookups used the spatial index")
        finally:
            database.execute(f"DROP SCHEMA IF EXISTS {', '.join(schemas.values())} CASCADE")


if __name__ == "__main__":
    main()
