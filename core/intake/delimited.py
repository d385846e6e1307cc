"""CSV files."""

import csv
import io
import re

from core.errors import quoted, refusal
from core.intake.files import File
from core.intake.schema import Schema
from core.intake.sheet import Line, Sheet, check_length, column_name

_EXCEL_DELIMITER = re.compile(r"sep=([,;\t|])\n")


def read_delimited(file: File, schema: Schema) -> Sheet:
    """Rows are numbered as a spreadsheet shows them, so the first under the header is row 2."""
    text = file.text()
    if stated := _EXCEL_DELIMITER.match(text):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    stream = io.StringIO(text, newline="")
    lines: list[Line] = []
    number = 0
    try:
        rows = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
        for number, cells in enumerate(rows, start=1):
            if any(cell.strip() for cell in cells):
                lines.append(Line(number, cells))
                check_length(file.name, len(lines) - 1, schema)
    except csv.Error as error:
        cause = f"is not valid CSV ({error}); check its quotation marks"
        raise refusal(file.name, cause, f"row {number + 1}") from None
    _check_header(file.name, lines, schema)
    return Sheet(file.name, lines[0].cells, lines[1:])


def _check_header(source: str, lines: list[Line], schema: Schema) -> None:
    """Without a header every row would be at fault, which would hide the one cause."""
    needed = ", ".join(column.name for column in schema.columns if column.required)
    if not lines:
        raise refusal(source, f"is empty; it needs at least a header with {needed}")
    number, cells, _ = lines[0]
    if not {column.name for column in schema.columns} & set(map(column_name, cells)):
        found = quoted(", ".join(cell for cell in cells if cell))
        cause = f"is {found}, but the file must begin with a header that has {needed}"
        raise refusal(source, cause, f"row {number}")
