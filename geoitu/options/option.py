"""What is said once about an option, for every door: its kind, flag, unit, label, help and range."""

import os
import re
import sys
from collections.abc import Iterable, Mapping, Sized
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, TypeGuard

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
# How the record of a run ends the name of any other object that has no file
IN_MEMORY = " in memory"

_HUGE = 1e300
_FILE_KINDS = ("path", "address", "register")
# The most values in a list: by flag, else by kind. Bands are few, since each is a polygon for each site.
_MOST = {"--bands": 30, "--bounds": 4, "numbers": 1000, "sources": 100_000, "pairs": 1000}


def is_frame(value: object) -> bool:
    """Whether it is a DataFrame or a GeoDataFrame. Nobody can hold one while pandas is not loaded."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def is_location(value: object) -> TypeGuard[Location]:
    return isinstance(value, str | os.PathLike)


def _as_recorded(source: object) -> object:
    """A file by its name, and an object in memory by its kind."""
    if is_location(source):
        return source
    return FRAME_LABEL if is_frame(source) else type(source).__name__ + IN_MEMORY


class Option(NamedTuple):
    """One option of a job.

    Among the kinds, an "address" is a file or a database's URL. A "register" is either of those or a data frame.
    "sources" are one or several rasters, and "pairs" are values by name.
    """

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
    # Whether Python may give an object in place of a file. Whatever reads the option then checks its type.
    takes_objects: bool = False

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
        if self.most and isinstance(value, Sized) and len(value) > self.most:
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
                if isinstance(value, Iterable) or value not in (True, False):
                    raise InputError(f"`{name}` must be True or False, not {value!r}")
                return bool(value)
            case "choice" if not isinstance(value, str) or value not in self.choices:
                raise InputError(f"`{name}` cannot be {value!r}: {choices_hint(str(value), self.choices)}")
            case "choices":
                return self._several_choices(name, value)
            case "path" | "address" | "register":
                return self._file_or_object(name, value)
            case "sources":
                # A Path stays one, since it is always a file, even if named like a source that is downloaded.
                if is_location(value):
                    return [value]
                is_list = isinstance(value, Iterable) and not hasattr(value, "shape")
                return (list(value) or None) if is_list else value
            case "pairs":
                if not isinstance(value, Mapping):
                    raise InputError(f"`{name}` takes a dict of values by name, not a {type(value).__name__}")
                return {str(key).strip(): str(item) for key, item in value.items()} or None
        return value

    def _several_choices(self, name: str, value: Any) -> tuple[str, ...]:
        """In the order of `choices`. Letter case and punctuation do not matter."""
        words = value.split(",") if isinstance(value, str) else value
        if not isinstance(words, Iterable):
            raise InputError(f"`{name}` takes a list of names, not a {type(value).__name__}")
        chosen = {re.sub(r"[\W_]", "", str(word)).lower() for word in words} - {""}
        unknown = sorted(chosen - self.choices.keys()) if chosen else [""]
        if unknown:
            raise InputError(f"`{name}` cannot hold {unknown[0]!r}: {choices_hint(unknown[0], self.choices)}")
        return tuple(word for word in self.choices if word in chosen)

    def _file_or_object(self, name: str, value: Any) -> Any:
        if is_location(value):
            is_text = self.kind == "address" or (self.kind == "register" and is_database(value))
            return os.fspath(value) if is_text else Path(value)
        if self.takes_objects or (self.kind == "register" and is_frame(value)):
            return value
        accepted = "the name of a file"
        if self.kind == "register":
            accepted += ", a postgresql:// URL, a DataFrame or a GeoDataFrame"
        raise InputError(f"`{name}` takes {accepted}, not a {type(value).__name__}")

    def recorded(self, value: Any) -> Any:
        """The value as the row of a run holds it."""
        if value is None:
            return None
        if self.kind == "pairs":
            return [f"{key}={item}" for key, item in value.items()]
        if self.kind == "sources":
            return [_as_recorded(source) for source in (value if isinstance(value, list) else [value])]
        return _as_recorded(value) if self.kind in _FILE_KINDS else value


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
