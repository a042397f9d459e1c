"""Every error and warning that geoitu raises."""

import difflib
import logging
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from geoitu._urls import without_passwords


class GeoituError(Exception):
    """The root of geoitu's errors. The command line exits with 1."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(*(without_passwords(item) if isinstance(item, str) else item for item in arguments))


class InputError(GeoituError, ValueError):
    """Input was refused. The command line exits with 2."""


class RangeError(InputError):
    """A number lies outside the range in which a method holds."""

    def __init__(self, name: str, value: float, low: float, high: float) -> None:
        super().__init__(name, value, low, high)
        self.name, self.value, self.low, self.high = name, value, low, high

    @property
    def cause(self) -> str:
        if self.high == float("inf"):
            return f"must be a finite number of at least {self.low:g}"
        return f"must be from {self.low:g} to {self.high:g}"

    def __str__(self) -> str:
        return f"{self.name} {self.cause}, not {self.value:g}"


class Problem(NamedTuple):
    """One fault in one row of a register. Rows count as a spreadsheet shows them."""

    row: int | None
    site_id: str | None
    column: str
    value: str | None
    cause: str

    def __str__(self) -> str:
        place = [] if self.row is None else [f"row {self.row}"]
        place += [] if self.site_id is None else [f"site {self.site_id!r}"]
        value = "" if self.value is None else f" = {self.value!r}"
        return f"{', '.join([*place, self.column])}{value}: {self.cause}"


def by_cause(problems: Iterable[Problem]) -> list[list[Problem]]:
    """In groups that share a column and a cause, the largest first."""
    groups: dict[tuple[str, str], list[Problem]] = {}
    for problem in problems:
        groups.setdefault((problem.column, re.sub(r"[-\d.]+", "", problem.cause)), []).append(problem)
    return sorted(groups.values(), key=len, reverse=True)


class RegisterError(InputError):
    """Rows of a register were refused. `problems` holds them all."""

    def __init__(self, source: str, problems: Sequence[Problem]) -> None:
        super().__init__(source, problems)
        self.source, self.problems = source, list(problems)

    def __str__(self) -> str:
        return "\n".join(f"{self.source}: {problem}" for problem in self.problems)


class NoSitesError(InputError):
    """A register holds no site of the kind that the job studies."""


class TerrainError(InputError):
    """A terrain file is unusable, or does not cover a site."""


class NotARasterError(TerrainError):
    """GDAL does not know the file's format."""


class PictureError(TerrainError):
    """A raster holds an image, not heights."""

    def __init__(self, name: str, kind: str) -> None:
        super().__init__(name, kind)

    def __str__(self) -> str:
        override = "If it does hold heights, say so with `dem_units`"
        if "colour" in self.args[1]:
            override = "If its colours pack heights, pass `dem_units='terrain-rgb'` or `dem_units='terrarium'`"
        return f"{self.args[0]}: is {self.args[1]}, not a terrain model. {override}"


class DownloadError(GeoituError):
    """Terrain could not be downloaded. The command line exits with 1."""


class OutputError(GeoituError, OSError):
    """A result could not be written. Whatever the output held before is still whole."""


class ClusterError(GeoituError):
    """A Dask cluster cannot be reached, or cannot do the work."""


class GeoituWarning(UserWarning):
    """A result stands, but rests on something that its reader should know."""


# Python would show each warning only once, and the second answer is as doubtful as the first. Users' filters win.
warnings.filterwarnings("always", category=GeoituWarning, append=True)


def warn(message: str) -> None:
    warnings.warn(without_passwords(message), GeoituWarning, stacklevel=3)


def note(message: str) -> None:
    """News of the work, which casts no doubt on its result."""
    logging.getLogger("geoitu").info(without_passwords(message))


def listed(names: Iterable[str], most: int = 12) -> str:
    """Join names for a message, cutting a long list short."""
    names = list(names)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def listed_ids(ids: Iterable[object]) -> str:
    """Each once, quoted and in order."""
    return listed(sorted(set(map(repr, ids))))


def counted(count: int, one: str, many: str = "") -> str:
    """A number with its noun, for a message. `many` is the plural, if that is not `one` and an s."""
    return f"{count:,} {one if count == 1 else many or f'{one}s'}"


def choices_hint(wrong: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest match, then all choices."""
    choices = list(choices)
    near = difflib.get_close_matches(wrong, choices, n=1)
    guess = f"did you mean {near[0]!r}? " if near else ""
    return f"{guess}Choose from {', '.join(choices)}"
