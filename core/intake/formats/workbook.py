"""Workbooks of Excel and LibreOffice. Formulas give the values that were saved with them."""

import datetime
import io
import re
from functools import partial

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from core.common.errors import refusal
from core.common.words import exact_clock
from core.intake.formats import Layers, layer_source
from core.intake.formats.files import MEGABYTE, File, check_unzipped, from_zip
from core.intake.formats.sheet import Extent, Sheet, filled, under_header
from core.intake.formats.text import cell_text
from core.intake.matching.options import Reading
from core.intake.report import ImportReport

MOST_CELLS = 30_000_000
_FEW_CELLS = 1_000_000
_EMPTIEST = 50
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_UNREADABLE = "is not a readable workbook; if it has a password, save it without one"


def layers(file: File, _: Reading) -> Layers:
    content = file.content()
    if content.startswith(b"PK"):
        _check_extent(file)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
        sheets = {name: sheet for name in names if (sheet := book.get_sheet_by_name(name)).start}
    except CalamineError:
        raise refusal(file.name, _UNREADABLE) from None

    def read(name: str, extent: Extent) -> Sheet:
        most = 2 * extent.rows if extent.is_preview else None
        values = sheets[name].to_python(skip_empty_area=False, nrows=most)
        rows = ([_text(value) for value in row] for row in values)
        return under_header(
            layer_source(file, name, len(sheets)), filled(rows), extent, ImportReport()
        )

    return {name: partial(read, name) for name in sheets}


def _check_extent(file: File) -> None:
    """A sheet is held as a full rectangle, so one far-off cell could take all memory."""
    members = from_zip(file)
    check_unzipped(file.name, sum(member.size for member in members))
    for member in (member for member in members if member.ending == "xml"):
        rows = columns = filled_in = 0
        with member.stream() as stream:
            tail = b""
            while piece := stream.read(4 * MEGABYTE):
                cells = _FILLED_CELL.findall(tail + piece)
                filled_in += len(cells)
                rows = max([rows, *(int(row) for _, row in cells)])
                columns = max([columns, *map(_column_number, {letters for letters, _ in cells})])
                tail = piece[-200:]
        if MOST_CELLS >= rows * columns > max(_FEW_CELLS, _EMPTIEST * filled_in):
            far = f"has a stray cell, in row {rows:,} or column {columns:,}, far from its table"
            raise refusal(file.name, f"{far}; delete it, or copy the table to a new sheet")
        if rows * columns > MOST_CELLS:
            size = f"{rows:,} rows by {columns:,} columns"
            raise refusal(file.name, f"has a sheet of {size}, over the limit of 30 million cells")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        return exact_clock(value.total_seconds() / 60)
    if isinstance(value, datetime.time):
        seconds = value.second + value.microsecond / 1e6
        return exact_clock(60 * value.hour + value.minute + seconds / 60)
    if isinstance(value, datetime.datetime):
        rounded = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        if rounded.year <= 1900:
            # A time past 24:00, in a cell that is formatted as a time of day.
            return _text(rounded - datetime.datetime(1899, 12, 31))
        return rounded.isoformat(" ")
    if isinstance(value, datetime.date):
        return _text(datetime.datetime.combine(value, datetime.time()))
    return cell_text(value)
