"""A table's cells, read by its schema."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from core.common.errors import Fault, quoted
from core.intake.cleaning.cells import Columns
from core.intake.matching.options import column_advice
from core.intake.report import ImportReport
from core.intake.schema import FILE_SCHEMAS, Column


class ParsedRow(NamedTuple):
    """A line's values by column. Empty cells are absent; cells at fault are named in `bad`."""

    number: int
    values: dict[str, Any]
    bad: tuple[str, ...]


@dataclass
class Entries:
    """A table's entries, with all that was found wrong or doubtful in them."""

    name: str
    source: str
    line_word: str
    columns: frozenset[str]
    report: ImportReport
    faults: list[tuple[int, Fault]]
    skips_bad_rows: bool
    unreadable_rows: frozenset[int]
    entries: list[ParsedRow] = field(default_factory=list)

    def fault(self, number: int, cause: str) -> None:
        self.faults.append((number, Fault(self.source, cause, self._where(number))))

    def warn(self, number: int, cause: str) -> None:
        self.report.note(self.source, cause, self._where(number))

    def _where(self, number: int) -> str:
        """Line 0 stands for the whole table."""
        return f"{self.line_word} {number}" if number else ""

    def ids(self) -> set[str]:
        return {entry.values["id"] for entry in self.entries if "id" in entry.values}

    @property
    def has_only_bad_rows(self) -> bool:
        """No fault is of the whole table, and some row has none."""
        bad = {number for number, _ in self.faults}
        return 0 not in bad and len(bad) < max(1, len(self.entries))

    def skip_bad_rows(self) -> bool:
        """Leaves out the rows at fault, if that was asked for and any would remain."""
        bad = {number for number, _ in self.faults if number}
        if not (self.skips_bad_rows and 0 < len(bad) < len(self.entries)):
            return False
        for number, fault in self.faults:
            if number:
                self.warn(number, f"is left out: {fault.cause}")
        self.entries = [entry for entry in self.entries if entry.number not in bad]
        self.faults = [(number, fault) for number, fault in self.faults if not number]
        return True


def read_entries(columns: Columns) -> Entries:
    schema = FILE_SCHEMAS[columns.table]
    present = [
        (col, columns.cells[col.name]) for col in schema.columns if col.name in columns.cells
    ]
    table = Entries(
        columns.table,
        columns.source,
        columns.line_word,
        frozenset(column.name for column, _ in present),
        columns.report,
        list(columns.faults),
        columns.reading.bad_rows == "skip",
        frozenset(number for number, _ in columns.faults),
    )
    for column in schema.columns:
        if column.required and column.name not in table.columns:
            found = ", ".join(quoted(heading) for heading in columns.header[:12])
            advice = column_advice(columns.table, column.name)
            table.fault(0, f"the column {column.name} is missing; the header has {found}; {advice}")
    first_seen: dict[tuple[object, ...], int] = {}
    for index, number in enumerate(columns.numbers):
        entry = _read_row(index, number, present, table)
        shape = columns.shapes[index] if columns.shapes and columns.table == "zones" else None
        if shape is not None and shape.geom_type != "Point":
            entry.values["polygon"] = shape
        key = tuple(entry.values.get(name) for name in schema.unique)
        within = entry.values.get(schema.within)
        if None not in key and (first := first_seen.setdefault((*key, within), number)) != number:
            what = " and ".join(f"{n} {quoted(v)}" for n, v in zip(schema.unique, key, strict=True))
            table.fault(number, f"{what} is repeated from {columns.where(first)}")
        table.entries.append(entry)
    return table


def _read_row(
    index: int, number: int, present: list[tuple[Column, list[str]]], table: Entries
) -> ParsedRow:
    values: dict[str, Any] = {}
    bad: tuple[str, ...] = ()
    for column, cells in present:
        text = cells[index]
        try:
            if text:
                values[column.name] = column.read(text)
            elif column.required and not column.may_be_empty:
                raise ValueError("must be given")
        except ValueError as error:
            bad += (column.name,)
            shown = quoted(text) if text else "empty"
            table.fault(number, f"{column.name} is {shown}, but {error}")
    return ParsedRow(number, values, bad)
