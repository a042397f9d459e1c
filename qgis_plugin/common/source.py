"""The engine's source: inside the plugin when it is installed, round it in a checkout."""

from __future__ import annotations

import runpy
from pathlib import Path
from typing import Any

_PLUGIN = Path(__file__).resolve().parents[1]
SOURCE = _PLUGIN / "engine_source" if (_PLUGIN / "engine_source").is_dir() else _PLUGIN.parent


def constants(name: str) -> dict[str, Any]:
    """Read one of the engine's files that import nothing."""
    return runpy.run_path(str(SOURCE / "geoitu" / name))


VERSION: str = constants("_version.py")["__version__"]
DEFAULTS = constants("_defaults.py")
