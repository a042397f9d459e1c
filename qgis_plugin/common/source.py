"""The engine's source and its catalogue: inside the plugin when it is installed, round it in a checkout."""

from __future__ import annotations

import json
import subprocess
from pathlib import Path
from typing import Any

_PLUGIN = Path(__file__).resolve().parents[1]
SOURCE = _PLUGIN / "engine_source" if (_PLUGIN / "engine_source").is_dir() else _PLUGIN.parent


def _catalogue() -> dict[str, Any]:
    if (built := _PLUGIN / "catalogue.json").exists():
        return json.loads(built.read_bytes())
    return json.loads(subprocess.check_output(["python3", "-m", "geoitu.cli.catalogue"], cwd=SOURCE))


_CATALOGUE = _catalogue()
VERSION: str = _CATALOGUE["version"]
TERMINALS: list[str] = _CATALOGUE["terminals"]
RECEIVERS: list[str] = _CATALOGUE["receivers"]
COMMANDS: dict[str, dict[str, dict[str, Any]]] = _CATALOGUE["commands"]
STYLES: dict[str, str] = _CATALOGUE["styles"]
# By the number of bands
ZONES_TEMPLATES: list[str] = _CATALOGUE["zones_templates"]
