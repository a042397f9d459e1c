"""The names of the engine's presets."""

from .source import constants

_PRESETS = constants("stations/presets.py")
TERMINALS = tuple(_PRESETS["TERMINALS"])
RECEIVERS = tuple(_PRESETS["RECEIVERS"])
