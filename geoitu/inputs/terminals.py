"""Terminal files."""

import os
from pathlib import Path

from geoitu.inputs.kinds import is_path, wrong_type
from geoitu.inputs.text import read_toml
from geoitu.stations.terminal import Terminal, as_terminal


def read_terminal(source: str | os.PathLike[str] | Terminal) -> Terminal:
    """Get the terminal that a name stands for. A `Terminal` is returned as it is.

    Parameters
    ----------
    source
        A preset's name, or a .toml file of Terminal's fields, whose `name` defaults to the file's.
    """
    if isinstance(source, Terminal):
        return source
    if not is_path(source):
        raise wrong_type(source, "`terminal`", "a preset's name, the name of a TOML file or a `Terminal`")
    if (path := Path(str(source))).suffix.lower() != ".toml":
        return as_terminal(str(source))
    return Terminal.checked({"name": path.stem} | read_toml(path), str(path))
