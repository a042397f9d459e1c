"""Refusing an argument of the wrong type, with what is accepted."""

import os

from geoitu.errors import InputError
from geoitu.options.option import is_frame


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def wrong_type(source: object, what: str, accepted: str) -> InputError:
    return InputError(f"{what} must be {accepted}, not of type {type(source).__name__}")


def check_path(source: object, what: str) -> None:
    if not is_path(source):
        raise wrong_type(source, what, "the name of a file")


def check_table_source(source: object, what: str) -> None:
    if not is_path(source) and not is_frame(source):
        raise wrong_type(source, what, "the name of a file, a DataFrame or a GeoDataFrame")
