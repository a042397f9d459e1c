"""The options of a recorded run, as a job takes them again."""

import json
from typing import Any

from geoitu.options.record import Options, options_of
from geoitu.stations.terminal import Terminal
from geoitu.stores.layers import Row


def recorded_options(run: Row, record: type[Options]) -> dict[str, Any]:
    held = json.loads(run["options"])
    return {name: held[name] for name in options_of(record) if name in held}


def recorded_terminal(run: Row) -> Terminal:
    return Terminal.checked(json.loads(run["options"])["terminal"], f"run {run['run_id']}")
