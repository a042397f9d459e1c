"""Database URLs, and keeping their passwords out of sight."""

import re
from collections.abc import Iterable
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
    """`label` is free of passwords."""

    label: str
    schema: str
    settings: dict[str, Any]
    # Of a register
    table: str | None = None

    def __repr__(self) -> str:
        return self.label


def hide_passwords(message: str, arguments: Iterable[str]) -> str:
    """A message that may quote a command's arguments, without any database URL among them."""
    urls = {word.partition("=")[2] if word.startswith("--") else word.removeprefix("-o") for word in arguments}
    for url in sorted(filter(is_database, urls), key=len, reverse=True):
        for form in (url, repr(url)[1:-1], str(Path(url))):
            message = message.replace(form, "postgresql://...")
    return message


def parse_address(url: str, schema: str | None = None) -> Address:
    try:
        import psycopg
    except ImportError:
        raise InputError("PostGIS needs an extra package: pip install 'geoitu[postgis]'") from None

    found = _URL.fullmatch(url)
    if not found:
        raise InputError(_MALFORMED)
    parts = [part for part in (found["query"] or "").split("&") if part]
    schemas = {unquote(part.removeprefix("schema=")) for part in parts if part.startswith("schema=")}
    table = next((unquote(part.removeprefix("table=")) for part in parts if part.startswith("table=")), None)
    query = "&".join(part for part in parts if not part.startswith(("schema=", "table=")))
    try:
        settings = psycopg.conninfo.conninfo_to_dict(f"postgresql://{found['place']}{'?' * bool(query)}{query}")
    except (psycopg.Error, UnicodeError):
        raise InputError(_MALFORMED) from None
    schemas |= set() if schema is None else {schema}
    if len(schemas) > 1:
        raise InputError("two different schemas are named; give either `schema` or ?schema= in the URL")
    name = schemas.pop() if schemas else "public"
    if not name.isprintable() or not 0 < len(name.encode()) <= MOST_NAME_BYTES:
        raise InputError(f"a schema's name must be printable, and from 1 to {MOST_NAME_BYTES} bytes long")
    user, host, port, database = (
        form.format(settings[key]) if settings.get(key) else ""
        for key, form in {"user": "{}@", "host": "{}", "port": ":{}", "dbname": "/{}"}.items()
    )
    service = f"&service={settings['service']}" if "service" in settings else ""
    query = f"schema={name}{'' if table is None else f'&table={table}'}{service}"
    return Address(f"postgresql://{user}{host}{port}{database}?{query}", name, settings, table)
