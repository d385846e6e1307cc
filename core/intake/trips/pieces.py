"""A history's cells, a piece at a time, so that memory does not grow with the file."""

import csv
import io
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv

from core.common.errors import refusal
from core.intake.formats import FORMATS, delimited
from core.intake.formats.sheet import Extent
from core.intake.formats.text import checked_encoding, decode, legacy_encoding, marked_encoding
from core.intake.matching.columns import match
from core.intake.matching.doubts import ask_if_close
from core.intake.matching.headings import TRIPS, key
from core.intake.matching.options import column_advice, question
from core.intake.matching.tables import FilePart
from core.intake.report import ImportReport
from core.intake.sifting.rules import MOST_JUDGED
from core.intake.sifting.sieve import Sieve
from core.scenario import trip_rows

MOST_TRIPS = trip_rows.MOST_TRIPS
PIECE_BYTES = 4_000_000
_PLACES = ("station", "name", "lat", "position")


def spare_name(position: int) -> str:
    """Under which a piece holds a column that is none of ours."""
    return f"column {position}"


class Pieces:
    def __init__(self, part: FilePart, report: ImportReport) -> None:
        self.part = part
        self.report = report
        self.top = part.sheet()
        self.source = self.top.source
        report.add(self.top.report)
        self.found = match(
            self.source, self.top.header, TRIPS, self.top.column, part.reading.columns
        )
        self.headings = {name: self.top.header[position] for name, position in self.found.items()}
        self._check_columns()
        ask_if_close(self.top, TRIPS, self.found, part.reading.columns)
        self.sieve = Sieve(self.source, TRIPS, self.top.header, self.found, part.reading, TRIPS)
        self._read = self.found | {spare_name(at): at for at in self._worth_tallying()}
        self._numbers: NDArray[np.int64] | None = None
        self._ragged: list[int] = []
        self._blank: list[int] = []
        self._encoding = ""

    def _worth_tallying(self) -> list[int]:
        """A column that has many values in its first rows is not read at all."""
        return [
            at
            for at in self.sieve.positions
            if self.decides(at) or len(set(self.top.column(at))) <= MOST_JUDGED
        ]

    def decides(self, at: int) -> bool:
        """Whether the column picks rows however many values it has."""
        return at in self.sieve.filters or at == self.found.get("status")

    def _check_columns(self) -> None:
        needs = {"start_time": ("start_time", "start_date")} | {
            f"{side}_station": tuple(f"{side}_{what}" for what in _PLACES)
            for side in ("start", "end")
        }
        for name, alternatives in needs.items():
            if not self.found.keys() & alternatives:
                what = name if name == "start_time" else f"{name}, or coordinates in its place,"
                raise refusal(
                    self.source, f"the column {what} is missing; {column_advice(TRIPS, name)}"
                )
        guessed = [f"'{h}' as {name}" for name, h in self.headings.items() if key(h) != key(name)]
        if guessed:
            self.report.note(self.source, f"reads {', '.join(guessed)}")

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Each piece has an Arrow array of text for each of our columns."""
        if FORMATS.get(self.part.file.ending, "delimited") == "delimited":
            yield from self._streamed()
            return
        sheet = self.part.sheet(Extent(MOST_TRIPS))
        self._numbers = np.array([line.number for line in sheet.lines], np.int64)
        if sheet.lines:
            yield {name: pa.array(sheet.column(at), pa.string()) for name, at in self._read.items()}

    def numbers(self, rows: int) -> NDArray[np.int64]:
        """As a spreadsheet shows them, once all pieces are read."""
        if self._numbers is not None:
            return self._numbers
        self.report.left_out(self.source, "with more or fewer cells than the header", self._ragged)
        skipped = self._ragged + self._blank
        numbers = self.top.header_row + 1 + np.arange(rows + len(skipped))
        return numbers[~np.isin(numbers, skipped)][:rows]

    def text(self, cell: bytes) -> str:
        """A file that begins in plain letters may turn out not to be UTF-8."""
        try:
            return cell.decode()
        except UnicodeDecodeError:
            self._encoding = self._encoding or legacy_encoding(self.source, cell, self.report)
            return cell.decode(self._encoding, "replace")

    def _streamed(self) -> Iterator[dict[str, Any]]:
        if not self.top.lines:
            return
        file = self.part.file
        reading = self.part.reading
        head = delimited.head_of(file, reading)
        stated = reading.encoding and checked_encoding(file.name, reading.encoding)
        encoding = stated or marked_encoding(head)
        if encoding == "utf-8-sig" and not stated and "\ufffd" in head.decode(errors="replace"):
            encoding = legacy_encoding(file.name, head, ImportReport())
        text = decode(file.name, head, encoding, ImportReport())
        delimiter, stating = delimited.dialect(text)
        width = _usual_width(text[stating:], delimiter, self.top.header_row)
        names = [str(position) for position in range(max(width, max(self.found.values()) + 1))]
        read = {name: position for name, position in self._read.items() if position < len(names)}
        skipped = bool(stating)
        # After a space, Arrow takes a quotation mark for a part of the cell.
        padding = ' "' if f'{delimiter} "' in text else ""

        def skip(row: Any) -> str:
            rows = self._ragged if row.text.strip(f" \0\x1a{delimiter}") else self._blank
            rows.append(row.number - skipped)
            return "skip" if len(rows) <= MOST_TRIPS else "error"

        used = [names[position] for position in set(read.values())]
        options = (
            arrow_csv.ReadOptions(
                use_threads=False,
                block_size=PIECE_BYTES,
                skip_rows=self.top.header_row + skipped,
                column_names=names,
                encoding=encoding.replace("utf-8-sig", "utf8"),
            ),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=skip,
            ),
            arrow_csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(used, pa.string()),
                include_columns=used,
            ),
        )
        try:
            with file.stream() as stream, arrow_csv.open_csv(stream, *options) as batches:
                for batch in batches:
                    yield {
                        name: pc.ascii_trim(batch[names[position]], padding)
                        for name, position in read.items()
                    }
        except UnicodeError:
            raise question(self.source, "encoding", f"is not {encoding} text throughout") from None
        except pa.ArrowInvalid:
            raise refusal(self.source, "is not valid CSV; check its quotation marks") from None


def _usual_width(text: str, delimiter: str, header_row: int) -> int:
    """Some exports end each row, but not the header, with a delimiter."""
    rows = list(csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter))
    widths = [len(row) for row in rows[header_row - 1 :][:200] if row]
    return max(dict.fromkeys(widths), key=widths[1:].count, default=0)
