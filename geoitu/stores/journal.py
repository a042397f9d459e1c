"""Finished work that has not yet entered the output. It keeps memory flat, and lets a cut run resume."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import shapely

from geoitu._paths import cache_folder
from geoitu._urls import is_database
from geoitu.errors import OutputError
from geoitu.stores.layers import Row, fingerprint

_TABLES = """
CREATE TABLE IF NOT EXISTS work (fingerprint TEXT PRIMARY KEY, note TEXT);
CREATE TABLE IF NOT EXISTS results (fingerprint TEXT, attributes TEXT, wkb BLOB);
CREATE INDEX IF NOT EXISTS by_work ON results (fingerprint);
"""


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def notes(self) -> dict[str, Any]:
        """What was noted with each piece of finished work, by its fingerprint."""
        return {key: json.loads(note) for key, note in self._database.execute("SELECT * FROM work")}

    def add(self, fingerprint: str, rows: Iterable[Row], note: Any) -> None:
        with self._database:
            self._database.execute("INSERT INTO work VALUES (?, ?)", (fingerprint, json.dumps(note)))
            for row in rows:
                attributes = json.dumps({name: value for name, value in row.items() if name != "geometry"})
                self._database.execute(
                    "INSERT INTO results VALUES (?, ?, ?)", (fingerprint, attributes, row["geometry"].wkb)
                )

    def rows(self, fingerprint: str) -> Iterator[Row]:
        query = "SELECT attributes, wkb FROM results WHERE fingerprint = ? ORDER BY rowid"
        for attributes, wkb in self._database.execute(query, (fingerprint,)):
            yield json.loads(attributes) | {"geometry": shapely.from_wkb(wkb), "fingerprint": fingerprint}


def journal_path(label: str) -> Path:
    """For the store of this label: beside a file, or in the cache for a database."""
    if is_database(label):
        return cache_folder() / "journals" / f"{fingerprint(label)}.unfinished"
    return Path(label).with_name(f".{Path(label).name}.unfinished")


@contextmanager
def open_journal(path: Path | None, label: str, *, resume: bool = True) -> Iterator[Journal]:
    """Removed when the block ends well, or holds no work. Its lock keeps a second run off the same output.

    Without a `path`, it lies in memory.
    """
    database: sqlite3.Connection | None = None
    spent = False
    try:
        database = sqlite3.connect(path or ":memory:", timeout=0)
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = OFF; BEGIN EXCLUSIVE; COMMIT;" + _TABLES
        )
        if not resume:
            database.executescript("BEGIN; DELETE FROM work; DELETE FROM results; COMMIT;")
        try:
            yield Journal(database)
            spent = True
        finally:
            spent = spent or not database.execute("SELECT 1 FROM work").fetchone()
    except sqlite3.Error as error:
        if "locked" in str(error):
            raise OutputError(f"{label}: another run is writing to it") from error
        # A journal that cannot be read or extended would stop every later run too.
        spent = True
        raise OutputError(f"{label}: could not stage the work in {path} ({error})") from error
    finally:
        if database is not None:
            database.close()
        if spent and path:
            # SQLite removes its own journal only after a write, so that of a killed run may still be there.
            Path(f"{path}-journal").unlink(missing_ok=True)
            path.unlink(missing_ok=True)
