"""What `inspect` made of some rows."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any


def table_of(path: Path, name: str) -> list[dict[str, Any]]:
    """The rows of `sites` or `rejected`, without shapes. The file is closed again, so that Windows can remove it."""
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchone():
            return []
        rows = map(dict, database.execute(f"SELECT * FROM {name}"))
        return [{k: v for k, v in row.items() if k not in ("fid", "geom", "run_id", "fingerprint")} for row in rows]
