"""A report's order: the verdicts, a page for each, and the record of the run."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from geoitu._progress import Progress
from geoitu.documents.reports.document import Block, Bullets, Page, Report, Text, chosen_pages, listing
from geoitu.errors import Problem, by_cause, listed
from geoitu.stores.files import replacing
from geoitu.stores.layers import Row


def _record(run: Row) -> Iterator[Block]:
    """The last page, from a row of the layer `runs`: the version, editions, options and terrain."""
    editions = json.loads(run["editions"])
    options = {name: value for name, value in json.loads(run["options"]).items() if value is not None}
    rasters = json.loads(run["terrain"])
    yield Text(f"geoitu {run['geoitu_version']}, {run['time']}, run {run['run_id']}")
    yield Text(", ".join(f"{name} ({edition})" for name, edition in editions.items()), lead="Editions:")
    settings = (f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in options.items())
    yield Text("; ".join(settings), lead="Options:", is_small=True)
    yield Text("" if rasters else "none was read", lead="Terrain:")
    yield Bullets([_name_and_checksum(raster) for raster in rasters])
    for credit in sorted({raster["credit"] for raster in rasters if "credit" in raster}):
        yield Text(credit, is_small=True)


def _name_and_checksum(raster: Mapping[str, str]) -> str:
    return f"{raster['name']}, SHA-256 {raster['sha256']}" if raster["sha256"] else raster["name"]


def _rejections(rejected: Sequence[Problem]) -> Iterator[str]:
    """A line for each cause of rejection, with the sites or rows that it applies to."""
    for problems in by_cause(rejected):
        names = dict.fromkeys(problem.site_id or f"row {problem.row}" for problem in problems)
        yield f"{problems[0].column}: {problems[0].cause} ({listed(names)})"


def write(path: Path, report: Report, rejected: Sequence[Problem], run: Callable[[], Row], progress: Progress) -> None:
    """Write a report as PDF if the name ends in .pdf, and otherwise as HTML.

    `run` returns the run's record. It is called last, since drawing the pages may read more terrain.
    """
    chosen, remarks = chosen_pages(report.pages)

    def opening() -> Iterator[Block]:
        yield from report.opening()
        yield from remarks
        yield from listing("Rows that were rejected, and not studied", _rejections(rejected))

    def pages() -> Iterator[Page]:
        yield Page(report.title, verdict=None, blocks=opening)
        for done, page in enumerate(chosen):
            progress(done, len(chosen))
            yield page
        yield Page("Record of the run", verdict=None, blocks=lambda: _record(run()))

    page_numbers = {page.name: number for number, page in enumerate(chosen, 1)}
    with replacing(path) as scratch:
        if path.suffix.lower() == ".pdf":
            from geoitu.documents.reports.pdf import write_pdf

            write_pdf(scratch, report.title, pages(), page_numbers)
        else:
            from geoitu.documents.reports.html import write_html

            write_html(scratch, report.title, pages(), page_numbers)
