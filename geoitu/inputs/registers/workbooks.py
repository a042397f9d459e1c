"""The rows of a workbook's sheet."""

import zipfile
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from geoitu.errors import InputError
from geoitu.inputs.registers.error_cells import is_zipped, show_errors
from geoitu.inputs.registers.tables import HEADER_WITHIN_ROWS, Score, Table, choose, filled
from geoitu.inputs.text import LARGEST_FILE_BYTES


def _rows(sheet: Any) -> list[list[Any]]:
    """A cell that is merged over several rows holds for each."""
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row) and any(cell != "" for cell in row):
                row[left] = rows[top][left]
    return rows


def read_workbook(path: Path, layer: str | None, score: Score) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if is_zipped(path):
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE_BYTES:
                    raise InputError(f"{path}: unpacks to more than {LARGEST_FILE_BYTES >> 30} GB; split it")
        # Given a path, calamine trusts its ending, and programs often write XLSX under the name .xls.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            names = book.sheet_names
            wanted = names if layer is None else [choose(path, layer, names, list)]
            sheets = {name: _rows(book.get_sheet_by_name(name)) for name in wanted}
    except (CalamineError, OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: is not a readable workbook ({error})") from None

    def with_header() -> list[str]:
        return [name for name, rows in sheets.items() if any(score(r) > 2 for r in islice(rows, HEADER_WITHIN_ROWS))]

    chosen = choose(path, layer, wanted, with_header)
    show_errors(path, chosen, sheets[chosen])
    return Table(str(path), path.suffix[1:].lower(), partial(filled, str(path), sheets[chosen]), len(sheets[chosen]))
