"""The styles with which QGIS opens each layer."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

_FOLDER = Path(__file__).parent
_STYLED_LIKE = {"links": "pairs", "cases": "pairs", "contours": "channels"}
# How many of the symbols in zones.qml are for bands
_BAND_SYMBOLS = 3


def _band_rules(count: int) -> str:
    """QGIS's rules for excluded ground that `count` levels divide. `{0}`, `{1}` and so on stand for the levels."""
    rules = []
    for band in range(count + 1):
        label = "Excluded"
        conditions = ["status = 'excluded'"]
        if band > 0:
            label = f"{{{band - 1}:g}} dB or more over the limit"
            conditions.append(f"excess_db >= {{{band - 1}}}")
        if band < count:
            conditions.append(f"excess_db < {{{band}}}")
        expression = escape(" AND ".join(conditions), quote=False)
        symbol = min(band, _BAND_SYMBOLS)
        rules.append(f'<rule key="band{band}" symbol="{symbol}" label="{label}" filter="{expression}"/>')
    return "".join(rules)


def _read(name: str) -> str:
    return (_FOLDER / f"{name}.qml").read_text("utf-8")


def zones_template(count: int) -> str:
    """The style of zones with so many bands, for `str.format` to put their levels into, lowest first."""
    return _read("zones").replace("<!-- bands -->", _band_rules(count))


def _style_files() -> dict[str, str]:
    """The name of the style file of each layer but `zones`."""
    return {path.stem: path.stem for path in sorted(_FOLDER.glob("*.qml")) if path.stem != "zones"} | _STYLED_LIKE


def plain_styles() -> dict[str, str]:
    """The style of each layer but `zones`, whose style depends on its bands."""
    return {layer: _read(name) for layer, name in _style_files().items()}


def style_of(layer: str, bands_db: Sequence[float] = ()) -> str | None:
    """The style to store with a layer, or None if it has none.

    Zones get spare bands 10 dB apart, since a later run may add bands and the stored style is never replaced.
    """
    if layer != "zones":
        name = _style_files().get(layer)
        return _read(name) if name else None
    spare_count = _BAND_SYMBOLS - len(bands_db)
    spare_db = [max(bands_db, default=0) + 10 * step for step in range(1, spare_count + 1)]
    levels_db = [*bands_db, *spare_db]
    return zones_template(len(levels_db)).format(*levels_db)
