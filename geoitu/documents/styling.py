"""How geoitu's layers look in QGIS and Google Earth."""

from collections.abc import Mapping, Sequence
from typing import Any

from geoitu.documents import colours
from geoitu.documents.styles import style_of
from geoitu.stores.layers import Row, Styling

_STATUS_COLOURS = {"unassessed": colours.UNASSESSED, "blocked": colours.VERMILION, "grazing": colours.ORANGE}


def _is_excluded_band(row: Row) -> bool:
    return row.get("status") == "excluded" and "excess_db" in row


def _colour(row: Row, band_colours: Mapping[float, str]) -> str:
    if "verdict" in row:
        return colours.VERDICTS.get(row["verdict"], colours.GREY)
    if row.get("margin_db") is not None:
        return colours.VERDICTS["fail" if row["margin_db"] < 0 else "pass"]
    if _is_excluded_band(row):
        return band_colours[row["excess_db"]]
    return _STATUS_COLOURS.get(row.get("status", ""), colours.GREY)


def _colours(rows: Sequence[Row]) -> list[str]:
    levels_db = sorted({row["excess_db"] for row in rows if _is_excluded_band(row)})
    band_colours = dict(zip(levels_db, colours.band_colours(len(levels_db)), strict=True))
    return [_colour(row, band_colours) for row in rows]


def _qml(layer: str, options: Mapping[str, Any]) -> str | None:
    return style_of(layer, options.get("bands_db", ()))


STYLING = Styling(_qml, _colours)
