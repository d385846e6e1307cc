"""A table as it stands in a file, and its cells read by the table's schema."""

import re
from collections import Counter
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, NamedTuple

from core.errors import Fault, InputError, quoted, refusal
from core.intake.schema import Column, Schema

ALIKE = 0.75
"""How like a known column's name a heading must be to pass for a misspelling of it."""


class Line(NamedTuple):
    number: int
    cells: list[str]
    polygon: Any = None


@dataclass
class Sheet:
    """What every file reader gives: a header and lines of text."""

    source: str
    header: list[str]
    lines: list[Line]
    line_word: str = "row"


class Entry(NamedTuple):
    """A line's values by column. Empty cells are absent; cells at fault are named in `bad`."""

    number: int
    values: dict[str, Any]
    bad: tuple[str, ...]


@dataclass
class Entries:
    """A table's entries, with all that was found wrong or doubtful in them."""

    source: str
    line_word: str
    columns: frozenset[str]
    entries: list[Entry] = field(default_factory=list)
    faults: list[tuple[int, Fault]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def fault(self, number: int, cause: str) -> None:
        self.faults.append((number, self._at(number, cause)))

    def warn(self, number: int, cause: str) -> None:
        self.warnings.append(str(self._at(number, cause)))

    def _at(self, number: int, cause: str) -> Fault:
        """Line 0 stands for the whole table."""
        return Fault(self.source, cause, f"{self.line_word} {number}" if number else "")

    def ids(self) -> set[str]:
        return {entry.values["id"] for entry in self.entries if "id" in entry.values}


def column_name(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.strip().lower())


def check_length(source: str, rows: int, schema: Schema) -> None:
    if rows > schema.most_rows:
        raise refusal(source, f"has more rows than the limit of {schema.most_rows:,}")


def read_entries(sheet: Sheet, schema: Schema) -> Entries:
    names = [column_name(heading) for heading in sheet.header]
    twice = [column.name for column in schema.columns if Counter(names)[column.name] > 1]
    if twice:
        raise InputError(*(Fault(sheet.source, f"the column {n} stands twice") for n in twice))
    present = [(col, names.index(col.name)) for col in schema.columns if col.name in names]
    table = Entries(sheet.source, sheet.line_word, frozenset(col.name for col, _ in present))
    for column in schema.columns:
        if column.required and column.name not in names:
            found = ", ".join(quoted(heading) for heading in sheet.header[:12])
            table.fault(0, f"the column {column.name} is missing; the header has {found}")
    _doubt_spelling(names, schema, table)
    first_seen: dict[tuple[object, ...], int] = {}
    for line in sheet.lines:
        entry = _read_line(line, present, table)
        if any(cell.strip() for cell in line.cells[len(names) :]):
            table.fault(line.number, f"has {len(line.cells)} cells, and the header {len(names)}")
        key = tuple(entry.values.get(name) for name in schema.unique)
        if None not in key and (first := first_seen.setdefault(key, line.number)) != line.number:
            what = " and ".join(f"{n} {quoted(v)}" for n, v in zip(schema.unique, key, strict=True))
            table.fault(line.number, f"{what} is repeated from {sheet.line_word} {first}")
        table.entries.append(entry)
    return table


def _doubt_spelling(names: list[str], schema: Schema, table: Entries) -> None:
    """Unknown columns are ignored, so a misspelt optional one would change a plan unnoticed."""
    absent = [column.name for column in schema.columns if column.name not in table.columns]
    for name in names:
        if name not in table.columns and (close := get_close_matches(name, absent, 1, ALIKE)):
            table.warn(0, f"the column {quoted(name)} is ignored; did you mean {close[0]}?")


def _read_line(line: Line, present: list[tuple[Column, int]], table: Entries) -> Entry:
    values: dict[str, Any] = {} if line.polygon is None else {"polygon": line.polygon}
    bad: tuple[str, ...] = ()
    for column, position in present:
        text = line.cells[position].strip() if position < len(line.cells) else ""
        try:
            if text:
                values[column.name] = column.read(text)
            elif column.required and not column.may_be_empty:
                raise ValueError("must be given")
        except ValueError as error:
            bad += (column.name,)
            shown = quoted(text) if text else "empty"
            table.fault(line.number, f"{column.name} is {shown}, but {error}")
    return Entry(line.number, values, bad)
