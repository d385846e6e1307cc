"""The rows of a clean `trips.csv`: telling such a file, reading it, and finding its slips."""

import io
import re
import string
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.errors import refusal
from core.common.listing import first_few
from core.common.words import count
from core.scenario.settings import MOST_MONEY

MOST_TRIPS = 5_000_000
LONELY_DAYS = 90
MOST_STRAYS = 3
"""A number and no share, so that no heap of later trips can make strays of earlier ones."""
STRAY = f"dated over {LONELY_DAYS} days from the other trips, as if the year were mistyped"
_DAY = 86_400
_LAST_SECOND = 200 * 365 * _DAY
_TIME = rb"0000-00-00[ T]00:00(?::00(?:\.0{1,6})?)?"
_TEXT = rb'(?:[^", ](?:[^",]*[^", ])?|"(?:[^"]|"")*")?'
_NUMBER = rb"(?:-?0+(?:\.0+)?)?"
_CELLS = {
    "start": _TIME,
    "end": _TIME,
    "from": _TEXT,
    "to": _TEXT,
    "vehicle": _TEXT,
    "km": _NUMBER,
    "revenue": _NUMBER,
}
"""The form of each column's cells, once digits are 0 and letters but T are a."""
_REQUIRED = {"start", "end", "from", "to"}
_LETTERS = string.ascii_letters.replace("T", "").encode()
_TO_FORM = bytes.maketrans(string.digits.encode() + _LETTERS, b"0" * 10 + b"a" * len(_LETTERS))
_BYTES_AT_ONCE = 2**20


class TripRows(NamedTuple):
    """In the file's order. Times are seconds since 1970 by the local clock, or NaN."""

    row: NDArray[np.int32]
    """As a spreadsheet numbers it."""
    start: NDArray[np.float64]
    end: NDArray[np.float64]
    station: NDArray[np.int32]
    """A column for each end, counting in `station_ids`. -1 where none is named."""
    station_ids: Sequence[str]
    vehicle: NDArray[np.int32]
    km: NDArray[np.float32]
    revenue: NDArray[np.float32]
    warnings: tuple[str, ...] = ()
    vehicle_ids: Sequence[str] = ()


def clean_headings(head: bytes) -> list[str]:
    """The headings of a file that begins so, if they are a clean table's, or else none."""
    line = head[:200].decode("utf-8-sig", "replace").partition("\n")[0].rstrip("\r")
    headings = line.split(",")
    is_ours = _REQUIRED <= set(headings) <= set(_CELLS) and len(set(headings)) == len(headings)
    return headings if is_ours else []


def is_clean(content: bytes) -> bool:
    """Far quicker than reading it, since thousands of rows have only a few forms."""
    if not (headings := clean_headings(content)):
        return False
    row = re.compile(b",".join(_CELLS[heading] for heading in headings) + rb"\r?")
    for lines in _whole_lines(content):
        try:
            lines.decode()
        except UnicodeDecodeError:
            return False
        forms = set(lines.translate(_TO_FORM).removesuffix(b"\n").split(b"\n"))
        if not all(map(row.fullmatch, forms)):
            return False
    return True


def _whole_lines(content: bytes) -> Iterator[bytes]:
    stream = io.BytesIO(content)
    stream.readline()
    while lines := stream.read(_BYTES_AT_ONCE) + stream.readline():
        yield lines


def read_rows(name: str, content: bytes) -> TripRows:
    # Imported here, so that a job which needs no trips does not wait for Arrow.
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    labels = pa.dictionary(pa.int32(), pa.string())
    types = {
        **dict.fromkeys(("start", "end"), pa.string()),
        **dict.fromkeys(("from", "to", "vehicle"), labels),
        **dict.fromkeys(("km", "revenue"), pa.float32()),
    }
    table = arrow_csv.read_csv(
        pa.BufferReader(content if content.endswith(b"\n") else content + b"\n"),
        arrow_csv.ReadOptions(use_threads=False),
        arrow_csv.ParseOptions(newlines_in_values=True),
        arrow_csv.ConvertOptions(column_types=types, null_values=[""]),
    )
    if not (rows := len(table)):
        raise refusal(name, "has a header, but no trips")
    if rows > MOST_TRIPS:
        raise refusal(name, f"has more than the limit of {MOST_TRIPS:,} trips")
    numbers = np.arange(2, rows + 2, dtype=np.int32)
    station, ids = _numbered([*table["from"].chunks, *table["to"].chunks])
    has = table.column_names.__contains__
    unknown = np.full(rows, np.nan, np.float32)
    paid = table["revenue"].to_numpy() if has("revenue") else unknown
    revenue, warnings = sound_revenue(paid, numbers, name)
    unnamed = np.full(rows, -1, np.int32), list[str]()
    vehicle, vehicle_ids = _numbered(table["vehicle"].chunks) if has("vehicle") else unnamed
    found = TripRows(
        numbers,
        _seconds(table["start"]),
        _seconds(table["end"]),
        station.reshape(2, rows).T,
        ids,
        vehicle,
        table["km"].to_numpy() if has("km") else unknown,
        revenue,
        warnings,
        vehicle_ids,
    )
    del table, has
    pa.default_memory_pool().release_unused()
    return found


def _seconds(cells: Any) -> NDArray[np.float64]:
    import pyarrow as pa

    try:
        seconds = cells.cast(pa.timestamp("us")).cast(pa.int64()).to_numpy() / 1e6
    except pa.ArrowInvalid:  # a day that no calendar has
        import pandas as pd

        times = pd.to_datetime(cells.to_pandas(), format="ISO8601", errors="coerce")
        seconds = (times - pd.Timestamp(0)).dt.total_seconds().to_numpy()
    return np.where((seconds >= 0) & (seconds <= _LAST_SECOND), seconds, np.nan)


def _numbered(chunks: Sequence[Any]) -> tuple[Any, list[str]]:
    """Each cell's number among the distinct texts, or -1 if it is empty, and those texts."""
    import pyarrow as pa

    whole = pa.chunked_array(chunks).unify_dictionaries().combine_chunks()
    texts = whole.dictionary.to_pylist()
    numbers = whole.indices.to_numpy()
    return (np.where(numbers == texts.index(""), -1, numbers) if "" in texts else numbers), texts


def sound_revenue(
    paid: NDArray[Any], rows: NDArray[Any], source: str
) -> tuple[NDArray[np.float32], tuple[str, ...]]:
    """With a warning if any is a refund or a slip. Its trip took place, so only the price goes."""
    is_unsound = (paid < 0) | (paid > MOST_MONEY)
    revenue = np.where(is_unsound, np.nan, paid).astype(np.float32)
    if not (numbers := rows[is_unsound].tolist()):
        return revenue, ()
    cause = f"revenue is negative or no amount in {count(len(numbers), 'row')}"
    return revenue, (f"{source}: {cause}, and is read as not given: {first_few(numbers)}",)


def stray_dates(start: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A few trips with months of nothing on both sides are slips. More are an honest stretch."""
    is_stray = np.zeros(len(start), bool)
    dated = start[np.isfinite(start)]
    if not len(dated) or np.ptp(dated) <= LONELY_DAYS * _DAY:
        return is_stray
    day = ((dated - dated.min()) // _DAY).astype(np.intp)
    trips = np.bincount(day)
    busy = np.flatnonzero(trips)
    stretch = np.cumsum(np.diff(busy, prepend=0) > LONELY_DAYS)
    is_lonely = np.bincount(stretch, trips[busy]) <= MOST_STRAYS
    if not is_lonely.all():
        is_stray[np.isfinite(start)] = np.isin(day, busy[is_lonely[stretch]])
    return is_stray
