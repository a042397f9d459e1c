"""Records of options, and functions whose keywords are a record's fields."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import MISSING, Field, field
from functools import cache, update_wrapper
from typing import Any, ParamSpec, TypeVar, cast, dataclass_transform

from geoitu.errors import InputError
from geoitu.options.option import Option
from geoitu.options.units import unit_of

Keywords = ParamSpec("Keywords")
Record = TypeVar("Record", bound="Options")
Result = TypeVar("Result")

# Keywords of Python alone, which mean the same wherever they stand
_COMMON = {
    "terrain": "As `open_terrain` or `smooth_earth` returns, or whatever `open_terrain` takes.",
    "progress": "Called now and then with the work done so far, and the whole.",
}


def _once_a_record(function: Callable[[type["Options"]], Result]) -> Callable[[type["Options"]], Result]:
    """`cache`, with the function's own type."""
    return cast("Callable[[type[Options]], Result]", cache(function))


@_once_a_record
def parameters_of(record: type["Options"]) -> dict[str, inspect.Parameter]:
    """A record's fields as a function's parameters: positional ones first, then its own before its bases'."""
    parameters: dict[str, inspect.Parameter] = {}
    for owner in record.__mro__:
        for name, annotation in inspect.get_annotations(owner).items():
            default = vars(owner).get(name, MISSING)
            kind: Any = inspect.Parameter.KEYWORD_ONLY
            if isinstance(default, Field):  # declared with field(kw_only=False)
                kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
                default = default.default
            if default is MISSING:
                default = inspect.Parameter.empty
            parameters.setdefault(name, inspect.Parameter(name, kind, default=default, annotation=annotation))
    return dict(sorted(parameters.items(), key=lambda item: item[1].kind))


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


def _documented(docstring: str, record: type[Options]) -> str:
    """The docstring, with an entry for each option after the parameters that it explains itself."""
    text, returns_heading, returns = inspect.cleandoc(docstring).partition("\n\nReturns\n")
    if "\nParameters\n" not in text:
        text += "\n\nParameters\n----------"
    for name, option in options_of(record).items():
        text += f"\n{name} : {unit_of(name)}\n" if unit_of(name) else f"\n{name}\n"
        text += textwrap.indent(textwrap.fill(f"{option.label}. {option.help}", 100), "    ")
    for name, meaning in _COMMON.items():
        if name in parameters_of(record) and f"\n{name}\n" not in text:
            text += f"\n{name}\n    {meaning}"
    return text + returns_heading + returns


def takes(record: Callable[Keywords, Record]) -> Callable[[Callable[[Record], Result]], Callable[Keywords, Result]]:
    """Turn a function of one record into a function whose keywords are that record's fields.

    Editors do not run this, and read the keywords from the stubs that `make reference` writes.
    """
    record_class: Any = record

    def decorate(function: Callable[[Record], Result]) -> Callable[Keywords, Result]:
        signature = _signature(record_class).replace(return_annotation=inspect.signature(function).return_annotation)

        def call(*arguments: Keywords.args, **keywords: Keywords.kwargs) -> Result:
            try:
                signature.bind(*arguments, **keywords)
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            return function(record(*arguments, **keywords))

        update_wrapper(call, function)
        vars(call)["__signature__"] = signature
        call.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
        call.__annotations__["return"] = signature.return_annotation
        call.__doc__ = _documented(function.__doc__ or "", record_class)
        return call

    return decorate
