"""Records of options, and functions whose keywords are a record's fields."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import MISSING, Field, field
from functools import cache
from typing import Any, ParamSpec, TypeVar, cast, dataclass_transform

from geoitu.errors import InputError
from geoitu.options.option import Option
from geoitu.options.units import unit_of

Keywords = ParamSpec("Keywords")
Record = TypeVar("Record", bound="Options")
Result = TypeVar("Result")

# Keywords of Python alone, which mean the same wherever they stand
_COMMON = {
    "terrain": "As `open_terrain` or `smooth_earth` returns.",
    "progress": "Called now and then with the work done so far, and the whole.",
}


def _once_a_record(function: Callable[[type["Options"]], Result]) -> Callable[[type["Options"]], Result]:
    """`cache`, with the function's own type."""
    return cast("Callable[[type[Options]], Result]", cache(function))


@_once_a_record
def parameters_of(record: type["Options"]) -> dict[str, inspect.Parameter]:
    """Those that go by their place first, and then the record's own before those of its bases."""
    found: dict[str, inspect.Parameter] = {}
    for owner in record.__mro__:
        for name, annotation in inspect.get_annotations(owner).items():
            default = vars(owner).get(name, MISSING)
            by_place = isinstance(default, Field)
            default = default.default if by_place else default
            kind = inspect.Parameter.POSITIONAL_OR_KEYWORD if by_place else inspect.Parameter.KEYWORD_ONLY
            default = inspect.Parameter.empty if default is MISSING else default
            found.setdefault(name, inspect.Parameter(name, kind, default=default, annotation=annotation))
    return dict(sorted(found.items(), key=lambda item: item[1].kind))


@_once_a_record
def options_of(record: type["Options"]) -> dict[str, Option]:
    """The fields that every door offers. Others, such as a callback, are Python's alone."""
    marks = {name: getattr(p.annotation, "__metadata__", ()) for name, p in parameters_of(record).items()}
    return {name: mark[0] for name, mark in marks.items() if mark}


@_once_a_record
def _signature(record: type["Options"]) -> inspect.Signature:
    parameters, options = parameters_of(record), options_of(record)
    return inspect.Signature(
        [p.replace(annotation=p.annotation.__origin__) if name in options else p for name, p in parameters.items()]
    )


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(field,))
class Options:
    """Declared like a frozen dataclass of keywords, with an Option in each field's annotation.

    It is not one, since compiling some forty of those would slow the start of every command.
    """

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        given = _signature(type(self)).bind(*arguments, **keywords)
        given.apply_defaults()
        options = options_of(type(self))
        for name, value in given.arguments.items():
            default = given.signature.parameters[name].default
            if value is None and default is inspect.Parameter.empty and name in options:
                raise InputError(f"`{name}` is needed, and cannot be None")
            if name in options:
                value = options[name].checked(name, default if value is None else value)
            vars(self)[name] = value
        self.check()

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is frozen")

    def check(self) -> None:
        """Refuse options that do not go together. An override calls its base's."""

    def keywords(self, record: type["Options"] | None = None) -> dict[str, Any]:
        """Its values, or only those of one of its bases."""
        return {name: getattr(self, name) for name in parameters_of(record or type(self))}

    def part(self, record: type[Record], **changes: Any) -> Record:
        """One of its bases alone, free of files and callbacks, so that it can go to a worker."""
        return record(**self.keywords(record) | changes)

    def recorded(self) -> dict[str, Any]:
        """For the row of a run, and for a fingerprint."""
        options = options_of(type(self))
        return {name: option.recorded(getattr(self, name)) for name, option in options.items() if option.is_recorded}


def _documented(text: str, record: type[Options]) -> str:
    """A docstring with a line for each option and its unit, after any parameters that it explains itself."""
    text, returns, result = inspect.cleandoc(text).partition("\n\nReturns\n")
    text += "" if "\nParameters\n" in text else "\n\nParameters\n----------"
    for name, option in options_of(record).items():
        text += f"\n{name} : {unit_of(name)}\n" if unit_of(name) else f"\n{name}\n"
        text += textwrap.indent(textwrap.fill(f"{option.label}. {option.help}", 100), "    ")
    for name, meaning in _COMMON.items():
        if name in parameters_of(record) and f"\n{name}\n" not in text:
            text += f"\n{name}\n    {meaning}"
    return text + returns + result


def takes(record: Callable[Keywords, Record]) -> Callable[[Callable[[Record], Result]], Callable[Keywords, Result]]:
    """Give a function of one record that record's signature, for callers, type checkers and `help`."""

    def decorate(function: Callable[[Record], Result]) -> Callable[Keywords, Result]:
        def call(*arguments: Keywords.args, **keywords: Keywords.kwargs) -> Result:
            try:
                signature.bind(*arguments, **keywords)
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            return function(record(*arguments, **keywords))

        kind: Any = record
        signature = _signature(kind).replace(return_annotation=inspect.signature(function).return_annotation)
        vars(call)["__signature__"] = signature
        call.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
        call.__annotations__["return"] = signature.return_annotation
        call.__name__, call.__qualname__ = function.__name__, function.__qualname__
        call.__module__, call.__doc__ = function.__module__, _documented(function.__doc__ or "", kind)
        return call

    return decorate
