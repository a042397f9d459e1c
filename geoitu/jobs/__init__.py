"""All that each command does: one function a command, named like it.

A job takes files, data frames and open terrain alike, and returns what the command's `--json` prints, as a typed
record. Rows that `skip_invalid` left out are in its `rejected`. Doubts are raised as `GeoituWarning`, and news goes
to the logger "geoitu".
"""

from geoitu._lazy import lazy_names
from geoitu.options.commands import COMMANDS

_HOMES = {public: f"_{name}" for name, command in COMMANDS.items() for public in (name, *command.results)}
__all__ = sorted(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES, __all__)
