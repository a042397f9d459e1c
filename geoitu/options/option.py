"""What is said once about an option, for every door: its kind, flag, unit, label, help and range."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from geoitu._limits import LIMITS
from geoitu._urls import is_database
from geoitu.errors import InputError, RangeError, choices_hint

if TYPE_CHECKING:
    from pandas import DataFrame

Kind = Literal[
    "number",
    "count",
    "numbers",
    "switch",
    "choice",
    "choices",
    "text",
    "path",
    "address",
    "register",
    "sources",
    "pairs",
]
Location = str | os.PathLike[str]
# A file, a database's URL, a DataFrame or a GeoDataFrame
TableSource: TypeAlias = "Location | DataFrame"
# What messages and the record of a run call a table that has no file
FRAME_LABEL = "data frame"

_HUGE = 1e300
# By flag, else by kind. Each band is a polygon for each site.
_MOST = {"--bands": 30, "--bounds": 4, "numbers": 1000, "sources": 100_000, "pairs": 1000}


def is_frame(value: object) -> bool:
    """Whether it is a DataFrame or a GeoDataFrame. Nobody can hold one while pandas is not loaded."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def _is_location(value: Any, *, several: bool) -> bool:
    return isinstance(value, str | os.PathLike) or (several and isinstance(value, Iterable))


class Option(NamedTuple):
    """An "address" or a "register" is a file or a database's URL, and "pairs" are values by name."""

    kind: Kind
    # Empty for an argument that goes by its place
    flag: str
    # Or, for what has none, the form of its value
    unit: str
    label: str
    help: str
    # A column or a scenario's key of the same name shares its range, which then stands in LIMITS.
    limits: tuple[float, float] | None = None
    # Each value, and its label if it is more than the default
    choices: Mapping[str, str] = {}
    # For a file that is written: how its name may end
    endings: tuple[str, ...] = ()
    short_flag: str = ""
    is_repeatable: bool = False
    is_recorded: bool = True

    @property
    def most(self) -> int | None:
        """How many values a list may hold."""
        return _MOST.get(self.flag, _MOST.get(self.kind))

    def _number(self, name: str, value: Any) -> float:
        try:
            size = float(value)
        except (TypeError, ValueError):
            raise InputError(f"`{name}` must be a number, not {value!r}") from None
        low, high = self.limits or LIMITS.get(name, (-_HUGE, _HUGE))
        if not low <= size <= high:
            raise RangeError(name, size, low, high)
        return size

    def checked(self, name: str, value: Any) -> Any:
        """The value in one form, whichever door it came through, or a refusal."""
        if value is None:
            return None
        value = self._in_one_form(name, value)
        if self.most and len(value or ()) > self.most:
            raise InputError(f"`{name}` takes at most {self.most:,} values, not {len(value):,}")
        return value

    def _in_one_form(self, name: str, value: Any) -> Any:
        match self.kind:
            case "number":
                return self._number(name, value)
            case "count":
                if self._number(name, value) % 1:
                    raise InputError(f"`{name}` must be a whole number, not {value!r}")
                return int(value)
            case "numbers":
                is_one = isinstance(value, str) or not isinstance(value, Iterable)
                return tuple(self._number(name, part) for part in ([value] if is_one else value))
            case "switch":
                if value not in (True, False):
                    raise InputError(f"`{name}` must be True or False, not {value!r}")
                return bool(value)
            case "choice" if value not in self.choices:
                raise InputError(f"`{name}` cannot be {value!r}: {choices_hint(str(value), self.choices)}")
            case "choices":
                words = value.split(",") if isinstance(value, str) else value
                names = {re.sub(r"[\W_]", "", str(word)).lower() for word in words} - {""}
                if odd := sorted(names - self.choices.keys()) or [""] * (not names):
                    raise InputError(f"`{name}` cannot hold {odd[0]!r}: {choices_hint(odd[0], self.choices)}")
                return tuple(word for word in self.choices if word in names)
            case "path" | "address" | "register" | "sources" if not _is_location(value, several=self.kind == "sources"):
                raise InputError(f"`{name}` takes the name of a file, not a {type(value).__name__}")
            case "path":
                return Path(value)
            case "register":
                return str(value) if is_database(value) else Path(value)
            case "address":
                return os.fspath(value)
            case "sources":
                # A Path is always a file, even one named like a source that is downloaded.
                return ([value] if isinstance(value, str | os.PathLike) else list(value)) or None
            case "pairs":
                return {str(key).strip(): str(item) for key, item in value.items()} or None
        return value

    def recorded(self, value: Any) -> Any:
        """As the row of a run holds it."""
        return [f"{key}={item}" for key, item in value.items()] if self.kind == "pairs" and value else value


def number(flag: str, unit: str, label: str, text: str, limits: tuple[float, float] | None = None) -> Option:
    return Option("number", flag, unit, label, text, limits)


def switch(flag: str, label: str, text: str) -> Option:
    return Option("switch", flag, "", label, text)


def choice(flag: str, label: str, text: str, choices: Mapping[str, str]) -> Option:
    return Option("choice", flag, "|".join(choices), label, text, choices=choices)


def register(flag: str, form: str, label: str, text: str) -> Option:
    return Option("register", flag, form, label, text)


def path(flag: str, form: str, label: str, text: str, endings: tuple[str, ...] = ()) -> Option:
    return Option("path", flag, form, label, text, endings=endings)
