"""The rows of delimited text."""

import csv
import re
from collections import deque
from collections.abc import Iterator

from geoitu.errors import InputError, listed, warn
from geoitu.inputs.registers.tables import HEADER_WITHIN_ROWS, Numbered, Score, Table, filled

_PIECE = 1 << 20


def lines_of(text: str) -> Iterator[str]:
    """A piece at a time, since a list or a StringIO of them all takes several times the text's memory."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield from (line + "\n" for line in text[start:end].removesuffix("\n").split("\n"))
        start = end


def _leniently(line: str, delimiter: str) -> list[str] | None:
    """A line with a lone quote inside a quoted cell, as in 45 24' 00". None if a quote is never closed."""
    mark = re.escape(delimiter)
    cell = re.compile(rf' *"(.*?)"(?:{mark}|\n)|(?! *")([^{mark}\n]*)(?:{mark}|\n)')
    cells = []
    start = 0
    while start < len(line):
        if not (match := cell.match(line, start)):
            return None
        cells.append(match[2] if match[1] is None else match[1].replace('""', '"'))
        start = match.end()
    return cells


def _records(label: str, text: str, delimiter: str, swallowed: set[str]) -> Iterator[list[str]]:
    """`swallowed` gets the lines of each quoted cell that seems to hold whole rows."""
    lines = lines_of(text)
    again = deque[str]()  # lines that an unclosed quote took, to be read again
    taken = list[str]()  # the lines of the current record
    done = 0

    def feed() -> Iterator[str]:
        while line := again.popleft() if again else next(lines, ""):
            taken.append(line)
            yield line

    while True:
        try:
            # Strict, or an unclosed quote would swallow the rows below it
            for record in csv.reader(feed(), delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True):
                if len(taken) > 1 and taken[1].count(delimiter) >= len(record) - 1 > 2:
                    swallowed.add(f"{done + 1} to {done + len(taken)}")
                done += len(taken)
                taken.clear()
                yield record
            return
        except csv.Error as error:
            if (cells := _leniently(taken[0], delimiter)) is None:
                raise InputError(f"{label}: line {done + 1}: {error}; look for an unclosed quote") from None
        again.extendleft(reversed(taken[1:]))
        taken.clear()
        done += 1
        yield cells


def read_delimited(label: str, text: str, score: Score) -> Table:
    start = text[:_PIECE].split("\n")[:HEADER_WITHIN_ROWS]

    def fit(delimiter: str) -> tuple[int, int]:
        best = max(score(line.split(delimiter)) for line in start)
        # One cell that looks like a header is chance.
        return best if best > 1 else 0, sum(line.count(delimiter) for line in start)

    declared = re.match(r'"?sep=([^"\n])"?.*', text, re.IGNORECASE)
    delimiter = declared[1] if declared else max(",;\t|", key=fit)
    text = text[declared.end() :] if declared else text
    text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    size = text.count("\n") + 1
    if '"' in text or "\n\n" in text or f"\n{delimiter}" in text:  # some lines may be no rows
        size = sum(1 for _ in re.finditer(rf"\n[^\n]*?[^\s{re.escape(delimiter)}]", text)) + 1
    swallowed: set[str] = set()

    def rows() -> Iterator[Numbered]:
        suspects: set[str] = set()
        yield from filled(label, _records(label, text, delimiter, suspects))
        if suspects - swallowed:  # rows are gone through more than once
            swallowed.update(suspects)
            warn(f"{label}: lines {listed(sorted(suspects), 5)} were read as one row; look for a stray quote in them")

    return Table(label, "csv", rows, size)
