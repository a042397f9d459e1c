"""A report as one HTML file that needs nothing else."""

import base64
from collections.abc import Iterable, Mapping
from pathlib import Path

import jinja2

from geoitu.documents import colours
from geoitu.documents.reports.document import Page, in_words


def template(path: Path) -> jinja2.Template:
    """The Jinja template in this file, set to escape all text."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(path.parent), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "kind": lambda block: type(block).__name__,
        "in_words": in_words,
    }
    return environment.get_template(path.name)


def write_html(path: Path, title: str, pages: Iterable[Page], page_numbers: Mapping[str, int]) -> None:
    """Write the pages as sections of one file. `page_numbers` says, by name, which page a table's row links to."""
    layout = template(Path(__file__).with_name("page.html"))
    document = layout.stream(title=title, pages=pages, numbers=page_numbers, colours=colours.VERDICTS)
    document.dump(str(path), "utf-8")
