"""A report as a PDF. Its font is matplotlib's, which has Latin, Greek, Cyrillic, Armenian and Georgian."""

import io
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import islice, pairwise
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from geoitu.documents import colours
from geoitu.documents.reports.document import Block, Bullets, Heading, Page, Picture, Table, Text, in_words

_FONT, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_MARGIN_PT, _CELL_PT, _PADDING_PT = 42, 7, 3
# More room before each column, and before text that follows a number, since those two lean toward each other
_GAP_PT, _GUTTER_PT = 3, 15
_WIDTH_PT = A4[0] - 2 * _MARGIN_PT - 12
# Setting one table takes time by the square of its length.
_ROWS_AT_ONCE = 600


@cache
def _style(size_pt: float, is_bold: bool = False, **more: Any) -> ParagraphStyle:
    if _FONT not in pdfmetrics.getRegisteredFontNames():
        for name in (_FONT, _BOLD):
            pdfmetrics.registerFont(TTFont(name, Path(matplotlib.get_data_path(), "fonts/ttf", f"{name}.ttf")))
        pdfmetrics.registerFontFamily(_FONT, _FONT, _BOLD)
    return ParagraphStyle("", fontName=_BOLD if is_bold else _FONT, fontSize=size_pt, leading=1.25 * size_pt, **more)


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in unicodedata.normalize("NFC", text))


def _marked(text: str) -> str:
    return escape(_printable(text))


def _verdict(verdict: str) -> str:
    colour = colours.VERDICTS.get(verdict, colours.GREY)
    return f'<font color="{colour}"><b>{_marked(in_words(verdict).upper())}</b></font>'


def _indents_pt(table: Table) -> list[int]:
    """The padding on each column's left."""
    gaps_pt = (_GUTTER_PT if before and not spec else _GAP_PT for before, spec in pairwise(table.columns.values()))
    return [_PADDING_PT + gap_pt for gap_pt in (0, *gaps_pt)]


def _widths_pt(table: Table, rows: list[list[str]], room_pt: float) -> list[float]:
    """Those of each column's text. Each gets what it needs; the widest give way, or take what is left."""
    needed = []
    for place, name in enumerate(table.columns):
        texts = [(word, _BOLD) for word in name.split()]
        for text in sorted((row[place] for row in rows), key=len)[-3:]:
            texts.append((text.upper(), _BOLD) if name == "Verdict" else (text, _FONT))
        needed.append(max(pdfmetrics.stringWidth(text, font, _CELL_PT) for text, font in texts) + 1)
    most_pt = max(needed)
    while sum(min(width, most_pt) for width in needed) > room_pt:
        most_pt *= 0.97
    spare_pt = (room_pt - sum(min(width, most_pt) for width in needed)) / len(needed)
    return [min(width, most_pt) + spare_pt for width in needed]


def _tables(table: Table, numbers: Mapping[str, int]) -> Iterator[platypus.Flowable]:
    plain, rows = _style(_CELL_PT), [list(map(_printable, row)) for row in table.texts()]
    indents_pt, specs = _indents_pt(table), list(table.columns.items())
    widths_pt = _widths_pt(table, rows, _WIDTH_PT - sum(indents_pt) - len(specs) * _PADDING_PT)
    padded_pt = [indent + width + _PADDING_PT for indent, width in zip(indents_pt, widths_pt, strict=True)]
    head = [platypus.Paragraph(_marked(name), _style(_CELL_PT, True, alignment=2 * bool(spec))) for name, spec in specs]
    style: list[Any] = [
        ("FONT", (0, 0), (-1, -1), _FONT, _CELL_PT, 1.25 * _CELL_PT),
        ("VALIGN", (0, 0), (-1, -1), "BOTTOM"),
        ("LINEBELOW", (0, 1), (-1, -1), 0.25, "#cccccc"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, "#111111"),
        ("RIGHTPADDING", (0, 0), (-1, -1), _PADDING_PT),
        *(("LEFTPADDING", (place, 0), (place, -1), indent) for place, indent in enumerate(indents_pt)),
        *((f"{side}PADDING", (0, 0), (-1, -1), 1) for side in ("TOP", "BOTTOM")),
        *(("ALIGN", (place, 0), (place, -1), "RIGHT") for place, (_, spec) in enumerate(specs) if spec),
    ]

    def cell(place: int, text: str) -> Any:
        if place == 0 and text in numbers:
            return platypus.Paragraph(f'<a href="#page-{numbers[text]}">{escape(text)}</a>', plain)
        if specs[place][0] == "Verdict":
            return platypus.Paragraph(_verdict(text), plain)
        fits = pdfmetrics.stringWidth(text, _FONT, _CELL_PT) < widths_pt[place]
        return text if fits else platypus.Paragraph(escape(text[:2000]), plain)

    waiting = iter(rows)
    while part := [list(map(cell, range(len(row)), row)) for row in islice(waiting, _ROWS_AT_ONCE)]:
        yield platypus.LongTable([head, *part], padded_pt, style=style, repeatRows=1, spaceBefore=4, spaceAfter=4)


def _set(block: Block, numbers: Mapping[str, int]) -> Iterator[platypus.Flowable]:
    match block:
        case Heading():
            yield platypus.Paragraph(_marked(block.text), _style(9, True, spaceBefore=6, spaceAfter=2, keepWithNext=1))
        case Text():
            lead = f"<b>{_marked(block.lead)}</b> " if block.lead else ""
            yield platypus.Paragraph(lead + _marked(block.text), _style(7 if block.is_small else 8.5, spaceAfter=3))
        case Bullets():
            style = _style(7.5, leftIndent=10, bulletFontName=_FONT, bulletFontSize=7.5)
            yield from (platypus.Paragraph(_marked(item), style, bulletText="•") for item in block.items)
        case Picture():
            yield platypus.Image(io.BytesIO(block.png), _WIDTH_PT, A4[1] / 2, kind="proportional")
        case Table():
            yield from _tables(block, numbers)


def write_pdf(path: Path, title: str, pages: Iterable[Page], numbers: Mapping[str, int]) -> None:
    """`numbers` gives the place of each page that a table may lead to."""
    story: list[platypus.Flowable] = []
    for number, page in enumerate(pages):
        heading = f'<a name="page-{number}"/>{_marked(page.name)}' + (
            f": {_verdict(page.verdict)}" if page.verdict else ""
        )
        story += [platypus.PageBreak()] * bool(number)
        story.append(platypus.Paragraph(heading, _style(12 if number else 16, True, spaceAfter=6)))
        story += [flowable for block in page.blocks() for flowable in _set(block, numbers)]

    def foot(canvas: Any, document: Any) -> None:
        canvas.setFont(_FONT, 7)
        canvas.drawRightString(A4[0] - _MARGIN_PT, _MARGIN_PT / 2, f"{_printable(title)[:120]}, page {document.page}")

    margins: dict[str, Any] = {f"{side}Margin": _MARGIN_PT for side in ("left", "right", "top", "bottom")}
    document = platypus.SimpleDocTemplate(str(path), pagesize=A4, title=_printable(title), author="", **margins)
    document.build(story, onFirstPage=foot, onLaterPages=foot)
