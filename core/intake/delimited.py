"""CSV files."""

import csv
import io

from core.errors import refusal
from core.intake.files import File
from core.intake.schema import Schema
from core.intake.sheet import Line, Sheet, check_length


def read_delimited(file: File, schema: Schema) -> Sheet:
    """Rows are numbered as a spreadsheet shows them, so the first under the header is row 2."""
    text = file.text()
    first_line = text.lstrip().partition("\n")[0]
    delimiter = max(",;\t", key=first_line.count)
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
    if not lines:
        needed = ", ".join(column.name for column in schema.columns if column.required)
        raise refusal(file.name, f"is empty; it needs at least a header with {needed}")
    return Sheet(file.name, lines[0].cells, lines[1:])
