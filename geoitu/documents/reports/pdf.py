"""A report as a PDF. Its font is matplotlib's, which has Latin, Greek, Cyrillic, Armenian and Georgian."""

import io
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from geoitu.documents import colours
from geoitu.documents.reports.document import Block, Bullets, Heading, Page, Picture, Table, Text, in_words

_FONT = "DejaVuSans"
_BOLD = "DejaVuSans-Bold"
_MARGIN_PT = 42
_CELL_FONT_PT = 7
_PADDING_PT = 3
# The room between columns. Right-aligned numbers would almost touch the text after them, so that gets the gutter.
_GAP_PT = 3
_GUTTER_PT = 15
# ReportLab pads the frame of a page by 6 pt on each side.
_WIDTH_PT = A4[0] - 2 * _MARGIN_PT - 12
# ReportLab's time to lay out a table grows as the square of its length, so a long one is split.
_ROWS_AT_ONCE = 600


@cache
def _style(size_pt: float, is_bold: bool = False, **more: Any) -> ParagraphStyle:
    """A paragraph style. The first call also registers the fonts with ReportLab."""
    if _FONT not in pdfmetrics.getRegisteredFontNames():
        for name in (_FONT, _BOLD):
            pdfmetrics.registerFont(TTFont(name, Path(matplotlib.get_data_path(), "fonts/ttf", f"{name}.ttf")))
        pdfmetrics.registerFontFamily(_FONT, _FONT, _BOLD)
    return ParagraphStyle("", fontName=_BOLD if is_bold else _FONT, fontSize=size_pt, leading=1.25 * size_pt, **more)


def _printable(text: str) -> str:
    """The text with accents joined to their letters, and a space for each control character."""
    return "".join(char if char.isprintable() else " " for char in unicodedata.normalize("NFC", text))


def _escaped(text: str) -> str:
    """Plain text, made safe for a paragraph, which ReportLab reads as XML."""
    return escape(_printable(text))


def _verdict(verdict: str) -> str:
    """The markup of a verdict, in bold capitals of its colour."""
    colour = colours.VERDICTS.get(verdict, colours.GREY)
    return f'<font color="{colour}"><b>{_escaped(in_words(verdict).upper())}</b></font>'


def _indents_pt(table: Table) -> list[int]:
    """The padding on each column's left."""
    indents_pt = [_PADDING_PT]
    for previous_format, number_format in pairwise(table.columns.values()):
        is_text_after_numbers = previous_format and not number_format
        indents_pt.append(_PADDING_PT + (_GUTTER_PT if is_text_after_numbers else _GAP_PT))
    return indents_pt


def _needed_width_pt(heading: str, cells: Iterable[str]) -> float:
    """The width at which no cell of a column wraps, and its heading wraps only between words."""
    texts = [(word, _BOLD) for word in heading.split()]
    for cell in sorted(cells, key=len)[-3:]:  # measuring all would be slow
        texts.append((cell.upper(), _BOLD) if heading == "Verdict" else (cell, _FONT))
    return float(max(pdfmetrics.stringWidth(text, font, _CELL_FONT_PT) for text, font in texts)) + 1


def _widths_pt(table: Table, rows: list[list[str]], room_pt: float) -> list[float]:
    """Share `room_pt` among the columns. If it is too little the widest are narrowed; any rest is shared equally."""
    needed_pt = [
        _needed_width_pt(heading, (row[column] for row in rows)) for column, heading in enumerate(table.columns)
    ]
    widest_pt = max(needed_pt)
    while sum(min(width_pt, widest_pt) for width_pt in needed_pt) > room_pt:
        widest_pt *= 0.97
    widths_pt = [min(width_pt, widest_pt) for width_pt in needed_pt]
    spare_pt = (room_pt - sum(widths_pt)) / len(widths_pt)
    return [width_pt + spare_pt for width_pt in widths_pt]


def _table_style(table: Table, indents_pt: list[int]) -> list[Any]:
    """ReportLab's commands. Each applies from one (column, row) to another, where -1 is the last."""
    commands: list[Any] = [
        ("FONT", (0, 0), (-1, -1), _FONT, _CELL_FONT_PT, 1.25 * _CELL_FONT_PT),
        ("VALIGN", (0, 0), (-1, -1), "BOTTOM"),
        ("LINEBELOW", (0, 1), (-1, -1), 0.25, "#cccccc"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, "#111111"),
        ("RIGHTPADDING", (0, 0), (-1, -1), _PADDING_PT),
        ("TOPPADDING", (0, 0), (-1, -1), 1),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 1),
    ]
    for column, number_format in enumerate(table.columns.values()):
        commands.append(("LEFTPADDING", (column, 0), (column, -1), indents_pt[column]))
        if number_format:
            commands.append(("ALIGN", (column, 0), (column, -1), "RIGHT"))
    return commands


def _column_heading(heading: str, number_format: str) -> platypus.Paragraph:
    alignment = TA_RIGHT if number_format else TA_LEFT
    return platypus.Paragraph(_escaped(heading), _style(_CELL_FONT_PT, is_bold=True, alignment=alignment))


def _tables(table: Table, page_numbers: Mapping[str, int]) -> Iterator[platypus.Flowable]:
    """Lay out a table at the page's width, in parts of `_ROWS_AT_ONCE` rows."""
    cell_style = _style(_CELL_FONT_PT)
    headings = list(table.columns)
    rows = [list(map(_printable, row)) for row in table.texts()]
    indents_pt = _indents_pt(table)
    widths_pt = _widths_pt(table, rows, _WIDTH_PT - sum(indents_pt) - len(headings) * _PADDING_PT)
    padded_pt = [indent + width + _PADDING_PT for indent, width in zip(indents_pt, widths_pt, strict=True)]
    header = [_column_heading(heading, number_format) for heading, number_format in table.columns.items()]
    style = _table_style(table, indents_pt)

    def cell(column: int, text: str) -> Any:
        """A paragraph if the cell needs a link, a colour or wrapping. Bare text is much faster."""
        if column == 0 and text in page_numbers:
            return platypus.Paragraph(f'<a href="#page-{page_numbers[text]}">{escape(text)}</a>', cell_style)
        if headings[column] == "Verdict":
            return platypus.Paragraph(_verdict(text), cell_style)
        fits = pdfmetrics.stringWidth(text, _FONT, _CELL_FONT_PT) < widths_pt[column]
        return text if fits else platypus.Paragraph(escape(text[:2000]), cell_style)

    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = [[cell(column, text) for column, text in enumerate(row)] for row in rows[start : start + _ROWS_AT_ONCE]]
        yield platypus.LongTable([header, *part], padded_pt, style=style, repeatRows=1, spaceBefore=4, spaceAfter=4)


def _flowables(block: Block, page_numbers: Mapping[str, int]) -> Iterator[platypus.Flowable]:
    """A block as the paragraphs, images and tables that ReportLab lays out."""
    match block:
        case Heading():
            style = _style(9, is_bold=True, spaceBefore=6, spaceAfter=2, keepWithNext=1)
            yield platypus.Paragraph(_escaped(block.text), style)
        case Text():
            lead = f"<b>{_escaped(block.lead)}</b> " if block.lead else ""
            yield platypus.Paragraph(lead + _escaped(block.text), _style(7 if block.is_small else 8.5, spaceAfter=3))
        case Bullets():
            style = _style(7.5, leftIndent=10, bulletFontName=_FONT, bulletFontSize=7.5)
            yield from (platypus.Paragraph(_escaped(item), style, bulletText="•") for item in block.items)
        case Picture():
            yield platypus.Image(io.BytesIO(block.png), _WIDTH_PT, A4[1] / 2, kind="proportional")
        case Table():
            yield from _tables(block, page_numbers)


def _page_title(page: Page, number: int) -> platypus.Paragraph:
    """The page's name and verdict, as the target of links to it. That of page 0 is the report's title."""
    markup = f'<a name="page-{number}"/>{_escaped(page.name)}'
    if page.verdict:
        markup += f": {_verdict(page.verdict)}"
    return platypus.Paragraph(markup, _style(16 if number == 0 else 12, is_bold=True, spaceAfter=6))


def write_pdf(path: Path, title: str, pages: Iterable[Page], page_numbers: Mapping[str, int]) -> None:
    """Write the pages on A4, each from a new sheet. `page_numbers` says, by name, which page a table's row links to."""
    story: list[platypus.Flowable] = []
    for number, page in enumerate(pages):
        if number > 0:
            story.append(platypus.PageBreak())
        story.append(_page_title(page, number))
        for block in page.blocks():
            story.extend(_flowables(block, page_numbers))

    def draw_footer(canvas: Any, document: Any) -> None:
        canvas.setFont(_FONT, 7)
        canvas.drawRightString(A4[0] - _MARGIN_PT, _MARGIN_PT / 2, f"{_printable(title)[:120]}, page {document.page}")

    margins: dict[str, Any] = {f"{side}Margin": _MARGIN_PT for side in ("left", "right", "top", "bottom")}
    document = platypus.SimpleDocTemplate(str(path), pagesize=A4, title=_printable(title), author="", **margins)
    document.build(story, onFirstPage=draw_footer, onLaterPages=draw_footer)
