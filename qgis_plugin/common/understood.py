"""Tables of a GeoPackage that the engine wrote."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

_NOT_CELLS = ("fid", "geom", "run_id", "fingerprint")
_WAIT_S = 0.2


def table_of(path: Path, name: str, columns: str = "*") -> list[dict[str, Any]]:
    """Its rows, without shapes; none if there is no such table. The file is closed again, so Windows can remove it."""
    if not path.is_file():
        return []
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT_S)) as database:
            database.row_factory = sqlite3.Row
            if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchone():
                return []
            rows = map(dict, database.execute(f"SELECT {columns} FROM {name}"))
            return [{key: value for key, value in row.items() if key not in _NOT_CELLS} for row in rows]
    except sqlite3.Error as error:
        raise ValueError(f"{path} could not be read: {error}.") from None
