"""Users' own lists of protected satellite positions."""

import os
from collections.abc import Mapping
from pathlib import Path

from pydantic import Field

from geoitu.errors import InputError
from geoitu.inputs.kinds import wrong_type
from geoitu.inputs.text import read_toml
from geoitu.rules.rule import Positions
from geoitu.stations.records import Record
from geoitu.studies.check.checking import check_positions_lists


class _List(Record):
    edition: str = Field(min_length=1)
    longitudes_deg: tuple[float, ...]


class _File(Record):
    f1249: _List | None = None
    f1247: _List | None = None


def read_positions(path: str | os.PathLike[str] | Mapping[str, Positions]) -> dict[str, Positions]:
    """Read newer lists of the positions of data relay satellites. A mapping of `Positions` is returned as it is.

    Parameters
    ----------
    path
        A TOML file with a table `f1249`, `f1247` or both, each with an `edition` and `longitudes_deg`.
    """
    if isinstance(path, Mapping) and all(isinstance(given, tuple) and len(given) == 2 for given in path.values()):
        check_positions_lists(path)
        return {name: Positions(*given) for name, given in path.items()}
    if not isinstance(path, str | os.PathLike):
        raise wrong_type(path, "positions", "the name of a TOML file, or a mapping of `Positions` by Recommendation")
    file = _File.checked(read_toml(Path(path)), str(path))
    lists = {"F.1249": file.f1249, "F.1247": file.f1247}
    positions = {name: Positions(given.edition, given.longitudes_deg) for name, given in lists.items() if given}
    if not positions:
        raise InputError(f"{path}: has neither a table [f1249] nor [f1247]")
    try:
        check_positions_lists(positions)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return positions
