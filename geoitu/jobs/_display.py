"""A result in short: as one line of text, and as tables in Jupyter."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from html import escape
from typing import Any

from geoitu.errors import counted

_MOST_ROWS = 10
_MOST_FIELDS = 16
_MOST_CHARACTERS = 100


def _values(record: Any) -> dict[str, Any]:
    """The fields of a dataclass or a named tuple that `--json` prints."""
    if is_dataclass(record):
        return {field.name: getattr(record, field.name) for field in fields(record) if field.repr}
    return dict(record._asdict())


def _is_record(value: Any) -> bool:
    return is_dataclass(value) or hasattr(value, "_asdict")


def _is_table(value: Any) -> bool:
    return isinstance(value, tuple) and not _is_record(value) and bool(value) and _is_record(value[0])


def _brief(value: Any) -> str:
    if _is_table(value):
        return f"<{counted(len(value), 'row')}>"
    text = format(value, ".6g") if isinstance(value, float) else repr(value)
    if len(text) <= _MOST_CHARACTERS:
        return text
    if isinstance(value, tuple | Mapping) and not _is_record(value):
        return f"<{counted(len(value), 'item')}>"
    return f"{type(value).__name__}(...)" if _is_record(value) else f"{text[:_MOST_CHARACTERS]}..."


def as_line(result: Any) -> str:
    texts = [f"{name}={_brief(value)}" for name, value in _values(result).items()]
    if len(texts) > _MOST_FIELDS:
        texts[_MOST_FIELDS:] = [f"and {len(texts) - _MOST_FIELDS} more"]
    return f"{type(result).__name__}({', '.join(texts)})"


def _cell(value: Any) -> str:
    if isinstance(value, tuple) and all(isinstance(item, str) for item in value):
        value = "; ".join(value[:_MOST_ROWS]) + ("; ..." if len(value) > _MOST_ROWS else "")
    if value is None:
        return ""
    return escape(value if isinstance(value, str) else _brief(value))


def _table(caption: str, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in header)
    body = "".join("<tr>" + "".join(f"<td>{_cell(value)}</td>" for value in row) + "</tr>" for row in rows)
    return f"<table><caption>{escape(caption)}</caption><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def as_html(result: Any) -> str:
    """A table of its single values, and the first rows of each of its lists of records."""
    values = _values(result)
    single = {name: value for name, value in values.items() if not _is_table(value)}
    tables = [_table(type(result).__name__, list(single), [single.values()])]
    for name, records in values.items():
        if _is_table(records):
            rows = [_values(record) for record in records[:_MOST_ROWS]]
            caption = name if len(records) == len(rows) else f"{name}: the first {len(rows)} of {len(records):,}"
            tables.append(_table(caption, list(rows[0]), (row.values() for row in rows)))
    # The class keeps Jupyter from reading users' dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(tables)}</div>'
