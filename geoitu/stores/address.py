"""Database URLs, and keeping their passwords out of sight."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from geoitu._urls import is_database
from geoitu.errors import InputError

MOST_NAME_BYTES = 63  # PostgreSQL cuts longer names short
_HOST = r"(?:\[[0-9a-f:.]+\]|[\w.%-]*)(?::\d+)?"
# Stricter than libpq, which would take the tail of a password that holds @ or / for a host, and quote it.
_URL = re.compile(
    rf"postgres(?:ql)?://(?P<place>(?:[^@/?]*@)?{_HOST}(?:,{_HOST})*(?:/[^@/?&=]*)?)(?:\?(?P<query>[^@]*))?", re.I
)
_MALFORMED = (
    "the database URL is not understood (nor shown, as it may hold a password). Write"
    " postgresql://USER:PASSWORD@HOST:PORT/DATABASE?schema=NAME,"
    " with any at sign, / ? & % or space in a part percent-encoded"
)


class Address(NamedTuple):
    """A parsed database URL. `label` is the URL without its password, and `settings` are psycopg's keywords."""

    label: str
    schema: str
    settings: dict[str, Any]
    # The table to read, if the URL names a register
    table: str | None = None

    def __repr__(self) -> str:
        return self.label


def hide_passwords(message: str, arguments: Iterable[str]) -> str:
    """The message, with each database URL among a command's `arguments` replaced by `postgresql://...`."""
    # A URL may be joined to its flag, as in --output=URL and -oURL.
    values = {word.partition("=")[2] if word.startswith("--") else word.removeprefix("-o") for word in arguments}
    # Longest first, since one may be the start of another
    for url in sorted(filter(is_database, values), key=len, reverse=True):
        # As typed, as `repr` escapes it, and as `Path` shortens its slashes
        for form in (url, repr(url)[1:-1], str(Path(url))):
            message = message.replace(form, "postgresql://...")
    return message


def _schema_name(named: set[str]) -> str:
    """The one schema that the URL and the option name between them, or else `public`."""
    if len(named) > 1:
        raise InputError("two different schemas are named; give either `schema` or ?schema= in the URL")
    name = next(iter(named), "public")
    if not name.isprintable() or not 0 < len(name.encode()) <= MOST_NAME_BYTES:
        raise InputError(f"a schema's name must be printable, and from 1 to {MOST_NAME_BYTES} bytes long")
    return name


def _label(settings: Mapping[str, Any], schema: str, table: str | None) -> str:
    """The URL for messages and records, rebuilt from only those parts that are no secret."""
    label = "postgresql://"
    for key, spelling in {"user": "{}@", "host": "{}", "port": ":{}", "dbname": "/{}"}.items():
        if settings.get(key):
            label += spelling.format(settings[key])
    label += f"?schema={schema}"
    if table is not None:
        label += f"&table={table}"
    if "service" in settings:
        label += f"&service={settings['service']}"
    return label


def parse_address(url: str, schema: str | None = None) -> Address:
    """Parse a postgresql:// URL. Its `schema=` and `table=` are geoitu's; all the rest goes to psycopg."""
    try:
        import psycopg
    except ImportError:
        raise InputError("PostGIS needs an extra package: pip install 'geoitu[postgis]'") from None

    match = _URL.fullmatch(url)
    if not match:
        raise InputError(_MALFORMED)
    schemas = set() if schema is None else {schema}
    tables = []
    other_parameters = []
    for parameter in (match["query"] or "").split("&"):
        if parameter.startswith("schema="):
            schemas.add(unquote(parameter.removeprefix("schema=")))
        elif parameter.startswith("table="):
            tables.append(unquote(parameter.removeprefix("table=")))
        elif parameter:
            other_parameters.append(parameter)
    connection_url = f"postgresql://{match['place']}"
    if other_parameters:
        connection_url += "?" + "&".join(other_parameters)
    try:
        settings = psycopg.conninfo.conninfo_to_dict(connection_url)
    except (psycopg.Error, UnicodeError):
        raise InputError(_MALFORMED) from None
    schema = _schema_name(schemas)
    table = tables[0] if tables else None
    return Address(_label(settings, schema, table), schema, settings, table)
