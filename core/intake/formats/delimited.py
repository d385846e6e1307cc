"""CSV and TSV files."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from core.common.errors import refusal
from core.intake.formats import Layers
from core.intake.formats.files import File
from core.intake.formats.sheet import (
    HEADER_WITHIN,
    Extent,
    Sheet,
    filled,
    header_score,
    under_header,
)
from core.intake.formats.text import checked_encoding, decode, marked_encoding
from core.intake.matching.options import Reading
from core.intake.report import ImportReport

_EXCEL_DELIMITER = re.compile(r'"?sep=([,;\t|])"?\n')
_HEAD_BYTES = 400_000
# A polygon written out in one cell can be far longer than the default allows.
csv.field_size_limit(20_000_000)


def layers(file: File, reading: Reading) -> Layers:
    return {"": partial(_sheet, file, reading)}


def _sheet(file: File, reading: Reading, extent: Extent) -> Sheet:
    report = ImportReport()
    is_cut = extent.is_preview and file.size > _HEAD_BYTES
    content = head_of(file, reading) if is_cut else file.content()
    text = decode(file.name, content, reading.encoding, report)
    delimiter, skipped = dialect(text)
    rows = _rows(file.name, text[skipped:], delimiter, strict=not extent.is_preview)
    return under_header(file.name, filled(rows), extent, report)


def head_of(file: File, reading: Reading) -> bytes:
    """The file's beginning, cut where it splits no letter."""
    head = file.head(_HEAD_BYTES)
    stated = reading.encoding and checked_encoding(file.name, reading.encoding)
    if len(head) < _HEAD_BYTES or re.search("16|32", stated or marked_encoding(head)):
        return head
    return head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1 or None]


def dialect(text: str) -> tuple[str, int]:
    """The delimiter, and the length of Excel's line that states it, if there is one."""
    if stated := _EXCEL_DELIMITER.match(text):
        return stated[1], stated.end()
    top = list(islice(filter(str.strip, text[:100_000].split("\n")), HEADER_WITHIN))
    used = [mark for mark in ",;\t|" if any(mark in line for line in top)] or [","]

    def fit(mark: str) -> tuple[int, int, int]:
        rows = list(csv.reader(top, delimiter=mark, skipinitialspace=True))
        best = max(rows, key=lambda cells: header_score(cells) if len(cells) > 1 else -1)
        score = header_score(best) * (len(best) > 1)
        return score, -rows.index(best) * bool(score), len(best)

    return (used[0] if len(used) == 1 else max(used, key=fit)), 0


def _rows(source: str, text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    # A space between a closing quotation mark and the delimiter is harmless, but not valid.
    if '" ' in text:
        mark = re.escape(delimiter)
        padded = rf'((?:^|{mark}) *"(?:[^"]|"")*+") *(?={mark}|$)'
        text = re.sub(padded, r"\1", text, flags=re.MULTILINE)
    stream = io.StringIO(text, newline="")
    number = 0
    try:
        for cells in csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict):
            number += 1
            yield cells
    except csv.Error as error:
        cause = f"is not valid CSV ({error}); check its quotation marks"
        raise refusal(source, cause, f"row {number + 1}") from None
