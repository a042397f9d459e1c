"""How geoitu's layers look in QGIS and Google Earth."""

from collections.abc import Mapping, Sequence
from typing import Any

from geoitu.documents import colours
from geoitu.documents.styles import style_of
from geoitu.stores.layers import Row, Styling

# Of areas. Clear ground is grey, so that the rest stands out.
_AREA_COLOURS = colours.RAY_STATUSES | {"clear": colours.GREY}


def _is_excluded_band(row: Row) -> bool:
    return row.get("status") == "excluded" and "excess_db" in row


def _is_ray(row: Row) -> bool:
    return row.get("status") in colours.RAY_STATUSES and "diffraction_loss_db" in row


def _colour(row: Row, band_colours: Mapping[float, str]) -> str:
    """A row's colour: by its verdict, or else its margin, its band of a zone, or its status."""
    if "verdict" in row:
        return colours.VERDICTS.get(row["verdict"], colours.GREY)
    if row.get("margin_db") is not None:
        return colours.VERDICTS["fail" if row["margin_db"] < 0 else "pass"]
    if _is_excluded_band(row):
        return band_colours[row["excess_db"]]
    if _is_ray(row):
        return colours.RAY_STATUSES[row["status"]]
    return _AREA_COLOURS.get(row.get("status", ""), colours.GREY)


def _colours(rows: Sequence[Row]) -> list[str]:
    """The colour of each row of a layer in Google Earth."""
    levels_db = sorted({row["excess_db"] for row in rows if _is_excluded_band(row)})
    band_colours = dict(zip(levels_db, colours.band_colours(len(levels_db)), strict=True))
    return [_colour(row, band_colours) for row in rows]


def _qml(layer: str, options: Mapping[str, Any]) -> str | None:
    """A layer's style for QGIS, given the options of the run that writes it."""
    return style_of(layer, options.get("bands_db", ()))


STYLING = Styling(_qml, _colours)
