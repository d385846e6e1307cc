"""A table as it stands in a file, whatever the file's format."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, NamedTuple

from core.common.errors import refusal
from core.intake.matching.trip_headings import is_known
from core.intake.report import ImportReport

MOST_COLUMNS = 1_000
HEADER_WITHIN = 30
"""How many rows of titles and remarks may stand above a header."""


class Line(NamedTuple):
    number: int
    cells: list[str]
    shape: Any = None


class Extent(NamedTuple):
    """How many rows to read, and whether more are refused or merely not looked at."""

    rows: int
    is_preview: bool = False
    advice: str = ""


PREVIEW = Extent(300, is_preview=True)


@dataclass
class Sheet:
    """What every file reader gives: a header and lines of text."""

    source: str
    header: list[str]
    lines: list[Line]
    line_word: str = "row"
    crs: str = ""
    """As the file declares it: a code or WKT."""
    report: ImportReport = field(default_factory=ImportReport)
    header_row: int = 1
    table: str = ""
    """What the standard that its file follows makes it."""

    def column(self, position: int) -> list[str]:
        return [c[position].strip() if position < len(c) else "" for _, c, _ in self.lines]

    @property
    def has_shapes(self) -> bool:
        return any(line.shape is not None for line in self.lines)


def limited(source: str, lines: Iterable[Line], extent: Extent) -> list[Line]:
    kept = list(islice(lines, extent.rows + (not extent.is_preview)))
    if len(kept) > extent.rows:
        advice = extent.advice and f"; {extent.advice}"
        raise refusal(source, f"has more rows than the limit of {extent.rows:,}{advice}")
    return kept


def filled(rows: Iterable[list[str]]) -> Iterator[Line]:
    """Rows are numbered as a spreadsheet shows them, empty ones included."""
    return (Line(n, cells) for n, cells in enumerate(rows, start=1) if "".join(cells).strip())


def header_score(cells: list[str]) -> int:
    return sum(is_known(cell) for cell in set(cells[:300]) if cell)


def under_header(source: str, lines: Iterator[Line], extent: Extent, report: ImportReport) -> Sheet:
    """The header is the first row that is as wide as the table, or names columns that we know."""
    top = list(islice(lines, HEADER_WITHIN))
    if not top:
        raise refusal(source, "is empty; it needs at least a header")
    if (width := max(len(line.cells) for line in top)) > MOST_COLUMNS:
        filled_in = max(at for line in top for at, cell in enumerate(line.cells) if cell.strip())
        if filled_in >= MOST_COLUMNS:
            raise refusal(source, f"has {width:,} columns, over the limit of {MOST_COLUMNS:,}")
        top = [line._replace(cells=line.cells[:MOST_COLUMNS]) for line in top]
    widths = [sum(bool(cell.strip()) for cell in line.cells) for line in top]
    usual = max(Counter(widths).most_common(), key=lambda pair: pair[::-1])[0]
    wide = next(n for n, width in enumerate(widths) if width >= usual)
    if (
        wide
        and widths[wide - 1] >= usual - 1 > 1
        and _numerals(top[wide]) > _numerals(top[wide - 1]) == 0
    ):
        wide -= 1  # a header whose first cell is empty, as pandas writes one
    # A row of group titles may be as wide as the header under it.
    scores = [header_score(line.cells) for line in top[: wide + 3]]
    at = scores.index(max(scores)) if max(scores) > 1 else wide
    report.left_out(source, "above the header", [line.number for line in top[:at]])
    body = limited(source, chain(top[at + 1 :], lines), extent)
    header = [cell.strip() for cell in top[at].cells]
    return Sheet(source, header, body, report=report, header_row=top[at].number)


def _numerals(line: Line) -> int:
    return sum(bool(re.match(r"\W*\d", cell)) for cell in line.cells)


def of_features(
    source: str, features: Iterable[tuple[dict[str, str], Any]], extent: Extent, crs: str
) -> Sheet:
    """A sheet of each feature's properties and shape."""
    numbered = (Line(n, [], feature) for n, feature in enumerate(features, start=1))
    kept = limited(source, numbered, extent)
    header = list(dict.fromkeys(name for line in kept for name in line.shape[0]))
    if len(header) > MOST_COLUMNS:
        raise refusal(source, f"has more properties than the limit of {MOST_COLUMNS:,}")
    lines = [Line(n, [row.get(name, "") for name in header], shape) for n, _, (row, shape) in kept]
    return Sheet(source, header if kept else ["id", "lat", "lon"], lines, "feature", crs)
