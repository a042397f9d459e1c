"""The column `filled_in` of a site that was written out: the values and assumptions that reading added, as JSON.

When the row is read again, those values are dropped and derived afresh. So an assumption is not mistaken for a given
value, and a derived value follows an edit to the cells that it came from.
"""

import json
from collections.abc import Container, Iterable
from dataclasses import astuple
from functools import lru_cache
from typing import Any, NamedTuple

from geoitu.stations.assumption import Assumption
from geoitu.stations.moved import STOOD_AT, Place
from geoitu.stations.site import Site
from geoitu.stations.validation import Cells

FILLED_IN = "filled_in"
# The decimals to which another program may have rounded a cell.
# With fewer than two, a cell is taken as typed: 273 for 273.28° is another aim.
_ROUNDED_DECIMALS = range(2, 10)
# Single precision, and anything finer
_SAME_FRACTION = 1e-7


@lru_cache(maxsize=4096)
def _as_json(values: tuple[tuple[str, Any], ...], assumed: tuple[Assumption, ...]) -> str:
    record = dict(values)
    if assumed:
        record["assumed"] = [astuple(item) for item in assumed]
    return json.dumps(record)


def filled_in(site: Site, columns: Iterable[str], aimed_at: Container[Place]) -> str:
    """The `filled_in` cell for a site's row.

    If its place is among those that other sites are `aimed_at`, that is recorded too, so that a move can be noticed.
    """
    given = site.given or ()
    values = vars(site)
    filled = [(name, values[name]) for name in columns if name not in given and values[name] is not None]
    if site.fed_dbw is not None:
        filled.append(("fed", (site.fed_dbw, site.eirp_dbw)))
    text = _as_json(tuple(filled), site.assumed)
    if (site.lon, site.lat) not in aimed_at:
        return text
    # Spliced in, since a place would defeat the cache
    place = f'"{STOOD_AT}": [{site.lon}, {site.lat}]'
    return "{" + place + "}" if text == "{}" else text[:-1] + ", " + place + "}"


def _is_rounded(cell: Any, written: Any) -> bool:
    """Whether a cell is what was written, to the cell's own precision. Other programs save fewer digits."""
    if not (isinstance(cell, int | float) and isinstance(written, int | float)):
        return False
    gap = abs(cell - written) - _SAME_FRACTION * abs(written)
    return gap <= 0 or any(gap <= 0.5 / 10**places and round(cell, places) == cell for places in _ROUNDED_DECIMALS)


def set_aside(cells: Cells) -> list[tuple[str, str | None, str]]:
    """If a row is the placeholder of one that was rejected earlier, the column, value and cause of each fault."""
    text = str(cells.get(FILLED_IN))
    if not text.startswith('{"rejected"'):
        return []
    try:
        return [(column, value, cause) for column, value, cause in json.loads(text)["rejected"]]
    except (TypeError, ValueError):  # a column of the user's own
        return []


class _Added(NamedTuple):
    """A `filled_in` cell, parsed. A user may have edited it, so the types of its values are not known."""

    values: Cells
    assumed: list[Assumption]
    # The power into the antenna, and the e.i.r.p. that was worked out from it
    fed_dbw: Any = None
    eirp_dbw: Any = None
    # Where the site stood
    lon: Any = None
    lat: Any = None


def _parsed(text: Any) -> _Added | None:
    """None for a column of the user's own that happens to have this name."""
    try:
        values = dict(json.loads(text))
        assumed = [Assumption(*item) for item in values.pop("assumed", ())]
        fed_dbw, eirp_dbw = values.pop("fed", (None, None))
        lon, lat = values.pop(STOOD_AT, (None, None))
    except (TypeError, ValueError):
        return None
    return _Added(values, assumed, fed_dbw, eirp_dbw, lon, lat)


def as_given(cells: Cells) -> Cells:
    """A row's cells as its user gave them: less what reading filled in, unless that has been edited since.

    The assumptions that still apply are added, and so is `STOOD_AT`, which is no column and the caller must remove.
    """
    added = _parsed(cells.pop(FILLED_IN)) if FILLED_IN in cells else None
    if added is None:
        return dict(cells)
    filled = added.values
    given = {
        name: value
        for name, value in cells.items()
        if name not in filled or not (filled[name] == value or _is_rounded(value, filled[name]))
    }
    if isinstance(added.fed_dbw, int | float) and _is_rounded(given.get("eirp_dbw"), added.eirp_dbw):
        given["fed_dbw"] = added.fed_dbw
    if isinstance(added.lon, float) and isinstance(added.lat, float):
        given[STOOD_AT] = added.lon, added.lat
    # An assumption lapses once its cell is given another number.
    still_assumed = [
        item
        for item in added.assumed
        if not isinstance(given.get(item.name), float) or _is_rounded(item.value, given[item.name])
    ]
    if still_assumed and "terminal" not in given:
        given["assumed"] = tuple(still_assumed)
    return given
