"""A report's order: the verdicts, a page for each, and the record of the run."""

import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from geoitu._progress import Progress
from geoitu.documents.reports.document import Block, Bullets, Page, Report, Text, chosen_pages, listing
from geoitu.errors import Problem, by_cause, listed
from geoitu.stores.files import replacing
from geoitu.stores.layers import Row


def _record(run: Row) -> Iterator[Block]:
    editions, options, rasters = (json.loads(run[name]) for name in ("editions", "options", "terrain"))
    yield Text(f"geoitu {run['geoitu_version']}, {run['time']}, run {run['run_id']}")
    yield Text(", ".join(f"{name} ({edition})" for name, edition in editions.items()), "Editions:")
    given = (
        f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in options.items() if value is not None
    )
    yield Text("; ".join(given), "Options:", is_small=True)
    yield Text("" if rasters else "none was read", "Terrain:")
    yield Bullets([own["name"] + (f", SHA-256 {own['sha256']}" if own["sha256"] else "") for own in rasters])
    yield from (Text(credit, is_small=True) for credit in sorted({own["credit"] for own in rasters if "credit" in own}))


def write(path: Path, report: Report, rejected: Sequence[Problem], run: Callable[[], Row], progress: Progress) -> None:
    """`run` is asked for last, since drawing may read more terrain."""
    chosen, remarks = chosen_pages(report.pages)

    def opening() -> Iterator[Block]:
        yield from report.opening()
        yield from remarks
        causes = (
            f"{first.column}: {first.cause} ({listed(dict.fromkeys(own.site_id or f'row {own.row}' for own in group))})"
            for group in by_cause(rejected)
            for first in group[:1]
        )
        yield from listing("Rows that were rejected, and not studied", causes)

    def pages() -> Iterator[Page]:
        yield Page(report.title, None, opening)
        for done, page in enumerate(chosen):
            progress(done, len(chosen))
            yield page
        yield Page("Record of the run", None, lambda: _record(run()))

    numbers = {page.name: number for number, page in enumerate(chosen, 1)}
    with replacing(path) as scratch:
        if path.suffix.lower() == ".pdf":
            from geoitu.documents.reports.pdf import write_pdf

            write_pdf(scratch, report.title, pages(), numbers)
        else:
            from geoitu.documents.reports.html import write_html

            write_html(scratch, report.title, pages(), numbers)
