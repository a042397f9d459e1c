"""The styles with which QGIS opens each layer."""

import re
from collections.abc import Sequence
from pathlib import Path

_STYLED_LIKE = {"links": "pairs", "cases": "pairs", "contours": "channels"}


def style_of(layer: str, bands_db: Sequence[float] = ()) -> str | None:
    """That of zones has three bands, which take the lowest of `bands_db`. Each label holds for any higher band too."""
    if not (path := Path(__file__).with_name(f"{_STYLED_LIKE.get(layer, layer)}.qml")).exists():
        return None
    levels_db = [*bands_db, *(max(bands_db, default=0) + 10 * more for more in (1, 2, 3))]
    level = r'(?<=label=")[123]0(?= dB)|(?<=&lt; )[123]0|(?<=&gt;= )[123]0'
    return re.sub(level, lambda tens: f"{levels_db[int(tens[0][0]) - 1]:g}", path.read_text("utf-8"))
