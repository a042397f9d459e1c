"""Every command's options, the presets and the styles, as JSON for the QGIS plugin. It needs no other library."""

import inspect
import json
from typing import Any

from geoitu._version import __version__
from geoitu.documents.styles import plain_styles, zones_template
from geoitu.options.commands import REQUESTS
from geoitu.options.record import Options, options_of, parameters_of
from geoitu.options.spelling import as_label, respelt
from geoitu.stations.presets import RECEIVERS, TERMINALS


def _describe_options(request: type[Options]) -> dict[str, dict[str, Any]]:
    """Each option of a command by its name, with its default, and its help reworded with the plugin's labels."""
    descriptions = {}
    for name, option in options_of(request).items():
        default = parameters_of(request)[name].default
        is_needed = default is inspect.Parameter.empty
        for_plugin = {
            "help": respelt(option.help, as_label),
            "default": None if is_needed else default,
            "is_needed": is_needed,
        }
        descriptions[name] = option._asdict() | for_plugin
    return descriptions


def catalogue() -> dict[str, Any]:
    commands = {name: _describe_options(request) for name, request in REQUESTS.items()}
    most_bands = options_of(REQUESTS["zones"])["bands_db"].most or 0
    return {
        "version": __version__,
        "terminals": list(TERMINALS),
        "receivers": list(RECEIVERS),
        "commands": commands,
        "styles": plain_styles(),
        "zones_templates": [zones_template(count) for count in range(most_bands + 1)],
    }


if __name__ == "__main__":
    print(json.dumps(catalogue()))
