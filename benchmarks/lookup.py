"""A whole lookup in a GeoPackage of 10,000 zones and in one of 100,000, which may take at most twice as long.

Given the URL of a database that has PostGIS, to write to, it times the SQL function too.
"""

import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import pandas as pd
import shapely.affinity
from _common import LAT, LON, OMNI_SITE, best_s

import geoitu
from geoitu.licensing.schema import BANDS, RECEIVERS_KNOWN, ZONES
from geoitu.stores.layers import UNSTYLED, Change, Row
from geoitu.stores.opening import open_target

COUNTS = (10_000, 100_000)
MOST_RATIO = 2.0
TURNS = 5
# Copies of one zone stand on a grid, which grows southward. All questions lie in its first rows.
COLUMNS, ASKED_ROWS, STEP_DEG = 400, 20, 0.1
CHANNELS, FIRST_GHZ, STEP_GHZ, WIDTH_GHZ = 200, 28.0, 0.005, 0.028
LOOKUPS, SQL_LOOKUPS = 40, 2000
# How far east and south of a site each verdict is found
OFFSETS_DEG = {"excluded": 0.001, "clear": STEP_DEG / 2}


def place_of(number: int) -> tuple[float, float]:
    row, column = divmod(number, COLUMNS)
    return LON + column * STEP_DEG, LAT - row * STEP_DEG


def band_of(number: int) -> dict[str, float]:
    low_ghz = FIRST_GHZ + number % CHANNELS * STEP_GHZ
    return {"low_ghz": low_ghz, "high_ghz": low_ghz + WIDTH_GHZ}


def copies(row: Row, count: int) -> Iterator[Row]:
    """Of a row of `zones` or `zone_receivers`."""
    for number in range(count):
        lon, lat = place_of(number)
        shape = shapely.affinity.translate(row["geometry"], lon - LON, lat - LAT)
        place = {"lon": lon, "lat": lat, "site_lon": lon, "site_lat": lat, "geometry": shape}
        yield row | place | band_of(number) | {"site_id": str(number)}


def fill(output: str, sites: Path, count: int) -> None:
    geoitu.jobs.zones(sites, terminal="leosat-1", smooth_earth=True, simplify_m=100, output=output)
    store = open_target(output, UNSTYLED)
    (zone,), (receiver,), (band,) = (store.rows(layer.name) for layer in (ZONES, RECEIVERS_KNOWN, BANDS))
    bands = [band | band_of(n) | {"receivers": count // CHANNELS, "fingerprint": str(n)} for n in range(CHANNELS)]
    layers = ((ZONES, copies(zone, count)), (RECEIVERS_KNOWN, copies(receiver, count)), (BANDS, bands))
    store.commit([Change(layer, rows, replace=True) for layer, rows in layers])


def ask(output: str, verdict: str) -> None:
    offset_deg = OFFSETS_DEG[verdict]
    for number in range(0, COLUMNS * ASKED_ROWS, COLUMNS * ASKED_ROWS // LOOKUPS + 1):
        lon, lat = place_of(number)
        frequency_ghz = band_of(number)["low_ghz"] + WIDTH_GHZ / 2
        answer = geoitu.jobs.lookup(
            output, lon=lon + offset_deg, lat=lat - offset_deg, frequency_ghz=frequency_ghz, bandwidth_mhz=10
        )
        if answer.verdict != verdict:
            sys.exit(f"the place by site {number} should be {verdict}, and is {answer.verdict}")


def compare(what: str, works: Sequence[Callable[[], object]], lookups: int) -> float:
    """Time the work on each store by turns. Prints the result, and returns the ratio."""
    turns = [[best_s(work, 1) for work in works] for _ in range(TURNS)]
    few_s, many_s = map(min, zip(*turns, strict=True))
    ratio = many_s / few_s
    print(f"{what}: {1000 * many_s / lookups:.2f} ms among {COUNTS[1]:,}, {ratio:.2f} times that among {COUNTS[0]:,}")
    return ratio


def time_geopackage(sites: Path) -> float:
    """Returns the worse ratio."""
    outputs = [str(sites.with_name(f"{count}.gpkg")) for count in COUNTS]
    for output, count in zip(outputs, COUNTS, strict=True):
        fill(output, sites, count)
    return max(
        compare(f"GeoPackage, {verdict}", [partial(ask, output, verdict) for output in outputs], LOOKUPS)
        for verdict in OFFSETS_DEG
    )


def time_postgis(sites: Path, url: str) -> None:
    import psycopg

    schemas = [f"bench_{uuid.uuid4().hex}" for _ in COUNTS]
    place = f"{LON} + n % {COLUMNS} * {STEP_DEG}, {LAT} - n % {ASKED_ROWS} * {STEP_DEG}"
    queries = [
        f"SELECT count(*) FROM generate_series(1, {SQL_LOOKUPS}) n, {schema}.geoitu_lookup({place}, 28.5, 100)"
        for schema in schemas
    ]
    with psycopg.connect(url, autocommit=True) as database:
        try:
            for schema, count in zip(schemas, COUNTS, strict=True):
                fill(f"{url}?schema={schema}", sites, count)
                database.execute(f"ANALYZE {schema}.zones")
            compare("PostGIS", [partial(database.execute, query) for query in queries], SQL_LOOKUPS)
            database.execute("SELECT pg_stat_force_next_flush()")
            scans = "SELECT idx_scan FROM pg_stat_user_indexes WHERE schemaname = %s AND indexrelname ~ 'zones_geom'"
            [(index_scans,)] = database.execute(scans, [schemas[1]])
            print(f"{index_scans:,} of its {TURNS * SQL_LOOKUPS:,} lookups used the spatial index")
        finally:
            database.execute(f"DROP SCHEMA IF EXISTS {', '.join(schemas)} CASCADE")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        sites = Path(folder, "sites.csv")
        pd.DataFrame([OMNI_SITE | {"max_interference_dbw": -120}]).to_csv(sites, index=False)
        ratio = time_geopackage(sites)
        if len(sys.argv) > 1:
            time_postgis(sites, sys.argv[1])
    if ratio > MOST_RATIO:
        sys.exit(f"a lookup in the larger GeoPackage takes more than {MOST_RATIO:g} times as long")


if __name__ == "__main__":
    main()
