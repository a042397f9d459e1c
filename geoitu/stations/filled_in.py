"""What reading added to a site's row, kept beside it so that reading it again gives the same site."""

import json
from collections.abc import Container, Iterable
from dataclasses import astuple
from functools import lru_cache
from typing import Any

from geoitu.stations.assumption import Assumption
from geoitu.stations.moved import STOOD_AT, Place
from geoitu.stations.site import Site
from geoitu.stations.validation import Cells

FILLED_IN = "filled_in"
# With fewer than two, a cell is taken as typed: 273 for 273.28° is another aim.
_ROUNDED_DECIMALS = range(2, 10)
# Single precision, and anything finer
_SAME_FRACTION = 1e-7


@lru_cache(maxsize=4096)
def _as_json(values: tuple[tuple[str, Any], ...], assumed: tuple[Assumption, ...]) -> str:
    return json.dumps(dict(values) | ({"assumed": [astuple(item) for item in assumed]} if assumed else {}))


def filled_in(site: Site, columns: Iterable[str], aimed_at: Container[Place]) -> str:
    """As JSON, what reading added to a site's row, so that a frame neither hides an assumption nor outdates a value.

    A site whose place is `aimed_at` keeps that too.
    """
    given, values = site.given or (), vars(site)
    filled = [(name, values[name]) for name in columns if name not in given and values[name] is not None]
    fed = [] if site.fed_dbw is None else [("fed", (site.fed_dbw, site.eirp_dbw))]
    text = _as_json((*filled, *fed), site.assumed)
    if (site.lon, site.lat) not in aimed_at:
        return text
    # Spliced in, since a place would defeat the cache
    return f'{text[:-1]}{", " * (text != "{}")}"{STOOD_AT}": [{site.lon}, {site.lat}]}}'


def _is_rounded(cell: Any, written: Any) -> bool:
    """Whether a cell is what was written, to the cell's own precision. Other programs save fewer digits."""
    if not (isinstance(cell, int | float) and isinstance(written, int | float)):
        return False
    gap = abs(cell - written) - _SAME_FRACTION * abs(written)
    return gap <= 0 or any(gap <= 0.5 / 10**places and round(cell, places) == cell for places in _ROUNDED_DECIMALS)


def set_aside(cells: Cells) -> list[tuple[str, str | None, str]]:
    """The column, value and cause of each fault, for a row that stands for one that an earlier reading rejected."""
    if not str(text := cells.get(FILLED_IN)).startswith('{"rejected"'):
        return []
    try:
        return [(column, value, cause) for column, value, cause in json.loads(str(text))["rejected"]]
    except (TypeError, ValueError):  # a column of the user's own
        return []


def as_given(cells: Cells) -> Cells:
    """Without the values that reading filled in, and with what it assumed, unless they have been changed since.

    The caller takes out `STOOD_AT`, which is no column.
    """
    try:
        filled = dict(json.loads(cells.pop(FILLED_IN, "{}")))
        assumed = [Assumption(*item) for item in filled.pop("assumed", ())]
        fed_dbw, eirp_dbw = filled.pop("fed", (None, None))
        lon, lat = filled.pop(STOOD_AT, (None, None))
    except (TypeError, ValueError):  # a column of the user's own
        filled, assumed, fed_dbw, lon, lat = {}, [], None, None, None
    own = {
        name: value
        for name, value in cells.items()
        if name not in filled or not (filled[name] == value or _is_rounded(value, filled[name]))
    }
    if isinstance(fed_dbw, int | float) and _is_rounded(own.get("eirp_dbw"), eirp_dbw):
        own["fed_dbw"] = fed_dbw
    if isinstance(lon, float) and isinstance(lat, float):
        own[STOOD_AT] = lon, lat
    held = (
        [
            item
            for item in assumed
            if not isinstance(own.get(item.name), float) or _is_rounded(item.value, own[item.name])
        ]
        if assumed
        else []
    )
    return own | ({"assumed": tuple(held)} if held and "terminal" not in own else {})
