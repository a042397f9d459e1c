"""Which column means what, as the engine's mapping file."""

from __future__ import annotations

import json
from pathlib import Path


def write_mapping(path: Path, columns: dict[str, tuple[str, str]]) -> Path:
    """Each of the engine's columns has a header and a unit. With no unit, the engine reads it from the header."""

    def text(value: str) -> str:
        return json.dumps(value, ensure_ascii=False)

    lines = [
        f"{text(column)} = " + (f"{{ column = {text(header)}, unit = {text(unit)} }}" if unit else text(header))
        for column, (header, unit) in columns.items()
    ]
    path.write_text("\n".join(["[columns]", *lines, ""]), encoding="utf-8")
    return path
