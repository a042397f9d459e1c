"""What reading added to a site's row, kept beside it so that reading it again gives the same site."""

import json
from collections.abc import Iterable
from dataclasses import astuple
from functools import lru_cache
from typing import Any

from geoitu.stations.assumption import Assumption
from geoitu.stations.site import Site
from geoitu.stations.validation import Cells

FILLED_IN = "filled_in"


@lru_cache(maxsize=4096)
def _as_json(values: tuple[tuple[str, Any], ...], assumed: tuple[Assumption, ...]) -> str:
    return json.dumps(dict(values) | ({"assumed": [astuple(item) for item in assumed]} if assumed else {}))


def filled_in(site: Site, columns: Iterable[str]) -> str:
    """As JSON, what reading added to a site's row, so that a frame neither hides an assumption nor outdates a value."""
    given, values = site.given or (), vars(site)
    filled = [(name, values[name]) for name in columns if name not in given and values[name] is not None]
    fed = [] if site.fed_dbw is None else [("fed", (site.fed_dbw, site.eirp_dbw))]
    return _as_json((*filled, *fed), site.assumed)


def set_aside(cells: Cells) -> list[tuple[str, str | None, str]]:
    """The column, value and cause of each fault, for a row that stands for one that an earlier reading rejected."""
    if not str(text := cells.get(FILLED_IN)).startswith('{"rejected"'):
        return []
    try:
        return [(column, value, cause) for column, value, cause in json.loads(str(text))["rejected"]]
    except (TypeError, ValueError):  # a column of the user's own
        return []


def as_given(cells: Cells) -> Cells:
    """Without the values that reading filled in, and with what it assumed, unless they have been changed since."""
    try:
        filled = dict(json.loads(cells.pop(FILLED_IN, "{}")))
        assumed = [Assumption(*item) for item in filled.pop("assumed", ())]
        fed_dbw, eirp_dbw = filled.pop("fed", (None, None))
    except (TypeError, ValueError):  # a column of the user's own
        filled, assumed, fed_dbw = {}, [], None
    own = {name: value for name, value in cells.items() if name not in filled or filled[name] != value}
    if isinstance(fed_dbw, int | float) and own.get("eirp_dbw") == eirp_dbw:
        own["fed_dbw"] = fed_dbw
    held = (
        [
            item
            for item in assumed
            if not isinstance(own.get(item.name), float) or round(own[item.name], 2) == item.value
        ]
        if assumed
        else []
    )
    return own | ({"assumed": tuple(held)} if held and "terminal" not in own else {})
