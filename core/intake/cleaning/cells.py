"""A sheet's cells under our column names, on their way to becoming clean."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from core.common.errors import Fault
from core.intake.formats.text import cell_text
from core.intake.matching.options import Reading, doubt
from core.intake.report import ImportReport


@dataclass
class Columns:
    table: str
    source: str
    numbers: list[int]
    """Each row's number in its file."""
    cells: dict[str, list[str]]
    shapes: list[Any] = field(default_factory=list)
    """Empty, or a shape or None for each row."""
    line_word: str = "row"
    header: Sequence[str] = ()
    reading: Reading = field(default_factory=Reading)
    report: ImportReport = field(default_factory=ImportReport)
    is_stored: bool = False
    """The file is of a scenario that evrelo wrote, so its values mean just what they say."""
    faults: list[tuple[int, Fault]] = field(default_factory=list)
    """Each with its row's number, or 0 for the whole table."""
    has_ranges: bool = False
    """Its `battery` still holds km."""

    def where(self, number: int) -> str:
        return f"{self.line_word} {number}" if number else ""

    def fault(self, number: int, cause: str) -> None:
        self.faults.append((number, Fault(self.source, cause, self.where(number))))

    def doubt(self, control: str, cause: str, number: int = 0) -> Fault:
        return doubt(self.source, control, cause, self.where(number), self.table)

    def note(self, text: str, number: int = 0) -> None:
        self.report.note(self.source, text, self.where(number))

    def change(self, name: str, convert: Callable[[str], str]) -> None:
        if name in self.cells:
            converted = {cell: convert(cell) for cell in set(self.cells[name]) if cell}
            self.cells[name] = [converted.get(cell, cell) for cell in self.cells[name]]

    def leave_out(self, unwanted: Sequence[bool], cause: str) -> None:
        if not any(unwanted):
            return
        gone = list(compress(self.numbers, unwanted))
        self.report.left_out(self.source, cause, gone, self.line_word)
        kept = [not flag for flag in unwanted]
        self.numbers = list(compress(self.numbers, kept))
        self.shapes = list(compress(self.shapes, kept))
        self.cells = {name: list(compress(cells, kept)) for name, cells in self.cells.items()}
        remaining = {0, *self.numbers}
        self.faults = [(number, fault) for number, fault in self.faults if number in remaining]

    @classmethod
    def of_records(
        cls, table: str, source: str, records: Mapping[int, dict[str, Any]], line_word: str
    ) -> "Columns":
        """Typed rows by their numbers, to be checked like any that were read."""
        rows = records.values()
        names = dict.fromkeys(name for row in rows for name in row if name != "polygon")
        cells = {name: [cell_text(row.get(name)) for row in rows] for name in names}
        shapes = [row.get("polygon") for row in rows]
        return cls(table, source, list(records), cells, shapes, line_word, [*cells])
