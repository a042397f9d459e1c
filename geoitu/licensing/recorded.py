"""The options of a recorded run, as a job takes them again."""

import json
from typing import Any

from geoitu.errors import InputError
from geoitu.options.record import Options, options_of
from geoitu.options.zones import ZoneOptions
from geoitu.stations.terminal import Terminal
from geoitu.stores.layers import Row
from geoitu.studies.zones.worst_case import TerminalSetting


def all_options(run: Row) -> dict[str, Any]:
    """Empty if they have been blanked or damaged."""
    try:
        return dict(json.loads(run["options"]))
    except (TypeError, ValueError):
        return {}


def recorded_options(run: Row, record: type[Options]) -> dict[str, Any]:
    """Those that are fields of this record."""
    options = all_options(run)
    return {name: options[name] for name in options_of(record) if name in options}


def recorded_setting(run: Row) -> TerminalSetting | None:
    """The terminal of a run of `zones`, and how it was studied. None if the run does not say."""
    options = all_options(run)
    try:
        terminal = Terminal.checked(options["terminal"], "a recorded run")
        zone_options = ZoneOptions(**recorded_options(run, ZoneOptions))
    except (KeyError, InputError):
        return None
    has_cover = bool(options.get("land_cover") or options.get("climatic_zones"))
    return TerminalSetting(terminal, zone_options, bool(options.get("smooth_earth")), has_cover)
