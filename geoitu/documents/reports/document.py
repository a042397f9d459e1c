"""A report, whatever its format. All text is plain."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from geoitu.stations.assumption import Assumption

# With more results than this, only those that fail or are in doubt get a page.
ALL_PAGES_UP_TO = 50
MOST_PAGES = 1000
# The heading and the number format of each field
Columns = Mapping[str, tuple[str, str]]


class Heading(NamedTuple):
    text: str


class Text(NamedTuple):
    """A paragraph. `lead` is its first words, which are set in bold."""

    text: str
    lead: str = ""
    is_small: bool = False


class Bullets(NamedTuple):
    items: Sequence[str]


class Table(NamedTuple):
    """`columns` gives each heading's number format, or "" for text. A column named Verdict is coloured.

    The first cell of a row leads to the page of that name, if there is one.
    """

    columns: Mapping[str, str]
    rows: Sequence[Sequence[Any]]

    @classmethod
    def of(cls, columns: Columns, records: Iterable[Mapping[str, Any]]) -> "Table":
        """A row for each record, of the fields that `columns` names."""
        return cls(dict(columns.values()), [[record[name] for name in columns] for record in records])

    def texts(self) -> Iterator[list[str]]:
        """The cells of each row, formatted. A missing value is a dash."""
        for row in self.rows:
            cells = zip(row, self.columns.values(), strict=True)
            yield ["–" if value is None else format(value, spec) for value, spec in cells]


class Picture(NamedTuple):
    png: bytes
    description: str


Block = Heading | Text | Bullets | Table | Picture


class Page(NamedTuple):
    """One result's page. `blocks` is called only when the page is written, so that not all pictures are in memory.

    A page that `is_in_doubt` is printed whatever its verdict, even in a long report.
    """

    name: str
    verdict: str | None
    blocks: Callable[[], Iterable[Block]]
    is_in_doubt: bool = False


class Report(NamedTuple):
    """`opening` makes the first page, which sums up the rest."""

    title: str
    opening: Callable[[], Iterable[Block]]
    pages: Sequence[Page]


def in_words(verdict: str) -> str:
    return verdict.replace("_", " ")


def tally(noun: str, verdicts: Iterable[str]) -> Text:
    """A count of verdicts, such as "Links: 12. 2 fail; 10 pass"."""
    counts = Counter(verdicts)
    words = {"fail": "fail", "unassessed": "are unassessed", "pass": "pass", "not_applicable": "are under no limit"}
    parts = [f"{counts[verdict]:,} {text}" for verdict, text in words.items() if counts[verdict]]
    return Text(f"{'; '.join(parts)}.", f"{noun.capitalize()}: {counts.total():,}.")


def listing(heading: str, items: Iterable[Assumption | str]) -> Iterator[Block]:
    """A heading with a bullet for each item, or nothing if there are no items."""
    if texts := list(map(str, items)):
        yield Heading(heading)
        yield Bullets(texts)


def chosen_pages(pages: Sequence[Page]) -> tuple[list[Page], list[Block]]:
    """The pages to print, and a remark for the first page if any may be left out."""
    if len(pages) <= ALL_PAGES_UP_TO:
        return list(pages), []
    urgent = [page for page in pages if page.verdict in ("fail", "unassessed") or page.is_in_doubt]
    remark = "Only those that fail or are in doubt have a page of their own"
    if len(urgent) > MOST_PAGES:
        remark += f", and only the worst {MOST_PAGES:,} of those"
    return urgent[:MOST_PAGES], [Text(f"{remark}.")]
