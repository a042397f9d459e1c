"""A report as one HTML file that needs nothing else."""

import base64
from collections.abc import Iterable, Mapping
from pathlib import Path

import jinja2

from geoitu.documents import colours
from geoitu.documents.reports.document import Page, in_words


def template(path: Path) -> jinja2.Template:
    """One that escapes all text."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(path.parent), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "kind": lambda block: type(block).__name__,
        "in_words": in_words,
    }
    return environment.get_template(path.name)


def write_html(path: Path, title: str, pages: Iterable[Page], numbers: Mapping[str, int]) -> None:
    """`numbers` gives the place of each page that a table may lead to."""
    stream = template(Path(__file__).with_name("page.html")).stream
    stream(title=title, pages=pages, numbers=numbers, colours=colours.VERDICTS).dump(str(path), "utf-8")
