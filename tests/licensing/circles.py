"""Zones whose shape is known without geoitu, and an output of any kind to put them in.

On flat ground, an omnidirectional receiver's zone is the circle at which the free-space loss meets its limit. Gas takes
about 1 % off a radius of 1 km.
"""

import json
import math
import struct
import uuid
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from unittest.mock import Mock

import pytest
import shapely

import geoitu
from geoitu.stores import runs
from geoitu.stores._gpkg_sql import connect
from geoitu.stores.opening import open_source
from tests.support import away, write_csv

LON, LAT, GHZ, WIDTH_MHZ = 10.0, 50.0, 28.0, 20


def place(azimuth_deg, km):
    """The longitude and latitude, from LON and LAT."""
    return away(LON, LAT, azimuth_deg, km)


def receiver(site_id, at=(LON, LAT), reach_km=1.0, frequency_ghz=GHZ, gain_dbi=10, **cells):
    """A register's row. A terminal of 0 dBW e.i.r.p. meets its limit at `reach_km` (P.525 equation 4)."""
    loss_db = 92.45 + 20 * math.log10(frequency_ghz * reach_km)
    site = {"id": site_id, "lon": at[0], "lat": at[1], "antenna_height_m": 30, "pattern": "omni", "gain_dbi": gain_dbi}
    channel = {"frequency_ghz": frequency_ghz, "bandwidth_mhz": WIDTH_MHZ}
    return site | channel | {"max_interference_dbw": round(gain_dbi - loss_db, 3)} | cells


def write_terminal(path, times=1):
    """One that is named after its file, and reaches so many times a receiver's `reach_km`."""
    values = f"power_dbw = {20 * math.log10(times)}\nbandwidth_mhz = 10\ngain_dbi = 45\nback_lobe_dbi = 0\n"
    Path(path).write_text(f'name = "{Path(path).stem}"\n{values}')
    return Path(path)


def new_schema(server):
    return f"{server}/postgres?schema=s{uuid.uuid4().hex}"


class Output:
    """A file, or a schema's URL."""

    def __init__(self, address):
        self.address = str(address)
        self.is_database = "://" in self.address

    def sql(self, text, values=None):
        if not self.is_database:
            with closing(connect(Path(self.address))) as database:
                return database.execute(text, values or ()).fetchall()
        url, schema = self.address.split("?schema=")
        with pytest.importorskip("psycopg").connect(url) as database:
            database.execute(f"SET LOCAL search_path = {schema}, public")
            cursor = database.execute(text, values)
            return cursor.fetchall() if cursor.description else None

    def add_polygon(self, layer, lon, lat, half_deg=0.005):
        """A square with every field blank, as if drawn in a GIS."""
        square = shapely.MultiPolygon([shapely.box(lon - half_deg, lat - half_deg, lon + half_deg, lat + half_deg)])
        if self.is_database:
            # The table's key forbids this, but a copy that another tool has made has no such key.
            self.sql(f"ALTER TABLE {layer} DROP CONSTRAINT {layer}_pkey")
            required = f"SELECT attname FROM pg_attribute WHERE attrelid = '{layer}'::regclass AND attnotnull"
            for (column,) in self.sql(f"{required} AND attnum > 0"):
                self.sql(f"ALTER TABLE {layer} ALTER {column} DROP NOT NULL")
            self.sql(f"INSERT INTO {layer} (geom) VALUES (ST_GeomFromText(%s, 4326))", [square.wkt])
        else:
            header = b"GP\0\1" + struct.pack("<i", 4326)
            self.sql(f"INSERT INTO {layer} (geom) VALUES (?)", [header + square.wkb])

    def rows(self, layer, *fields):
        """Sorted tuples."""
        store = open_source(self.address)
        with store.snapshot():
            return sorted(tuple(row[name] for name in fields) for row in store.rows(layer, fields))

    def ask(self, at, terminal=None, frequency_ghz=GHZ, bandwidth_mhz=10, **options):
        question = {"lon": at[0], "lat": at[1], "frequency_ghz": frequency_ghz, "bandwidth_mhz": bandwidth_mhz}
        return geoitu.jobs.lookup(self.address, terminal=terminal, **question, **options)

    def verdicts(self, *places, **options):
        return [self.ask(at, **options).verdict for at in places]


@pytest.fixture
def output(request, monkeypatch, tmp_path):
    """A new output of the kind that `of_kinds` names."""
    monkeypatch.setattr("geoitu.stores.journal.cache_folder", lambda: tmp_path / "cache")
    if request.param == "postgis":
        return Output(new_schema(request.getfixturevalue("postgres")))
    return Output(tmp_path / f"zones.{request.param}")


def of_kinds(*kinds):
    return pytest.mark.parametrize("output", kinds, indirect=True)


class Update(NamedTuple):
    json: dict
    err: str


@pytest.fixture
def update(cli):
    """Run `zones --update` on rows, for `small.toml`. The options may name `big.toml`, which reaches twice as far."""
    write_terminal("small.toml")
    write_terminal("big.toml", times=2)

    def run(output, rows, options="", ground="--smooth-earth"):
        register = write_csv("register.csv", rows)
        ran = cli("zones", register, ground, "--terminal small.toml --update --json", options, "-o", output.address)
        # A run that leaves rows out is done only in part.
        assert ran.out and ran.status == (1 if "skipped" in ran.err else 0), ran.err
        return Update(json.loads(ran.out), ran.err)

    return run


@pytest.fixture
def set_month(monkeypatch):
    """Have the following runs take place on the 10th of a month of 2026."""
    return lambda month: monkeypatch.setattr(
        runs, "datetime", Mock(now=lambda _: datetime(2026, month, 10, tzinfo=UTC))
    )
