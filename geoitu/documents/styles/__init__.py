"""The styles with which QGIS opens each layer."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

_FOLDER = Path(__file__).parent
_STYLED_LIKE = {"links": "pairs", "cases": "pairs", "contours": "channels"}
# How many of the symbols in zones.qml are for bands
_BAND_SYMBOLS = 3


def _band_rules(count: int) -> str:
    rules = []
    for place in range(count + 1):
        label = f"{{{place - 1}:g}} dB or more over the limit" if place else "Excluded"
        terms = [f"excess_db >= {{{place - 1}}}"] * (place > 0) + [f"excess_db < {{{place}}}"] * (place < count)
        chosen = escape(" AND ".join(["status = 'excluded'", *terms]), quote=False)
        symbol = min(place, _BAND_SYMBOLS)
        rules.append(f'<rule key="band{place}" symbol="{symbol}" label="{label}" filter="{chosen}"/>')
    return "".join(rules)


def zones_template(count: int) -> str:
    """The style of zones with so many bands, for `str.format` to put their levels into, lowest first."""
    return (_FOLDER / "zones.qml").read_text("utf-8").replace("<!-- bands -->", _band_rules(count))


def plain_styles() -> dict[str, str]:
    """By layer, for those whose style is always the same."""
    styles = {path.stem: path.read_text("utf-8") for path in sorted(_FOLDER.glob("*.qml")) if path.stem != "zones"}
    return styles | {layer: styles[like] for layer, like in _STYLED_LIKE.items()}


def style_of(layer: str, bands_db: Sequence[float] = ()) -> str | None:
    """To store with a layer. Zones get spare bands, since a later run may add some and the stored style stays."""
    if layer != "zones":
        return plain_styles().get(layer)
    spare_db = [max(bands_db, default=0) + 10 * more for more in range(1, _BAND_SYMBOLS + 1 - len(bands_db))]
    return zones_template(len(bands_db) + len(spare_db)).format(*bands_db, *spare_db)
