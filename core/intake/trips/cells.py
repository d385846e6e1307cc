"""Numbers, coordinates and labels from millions of cells at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.intake.cleaning.positions import is_lon_first
from core.intake.formats.text import mended

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PAIR = r"(?P<first>-?\d+(?:[.,]\d+)?)[\s,;|/]+(?P<second>-?\d+(?:[.,]\d+)?)[^\d]*$"
NOTHING = {"", "null", "nan", "n/a", "na", "none", "\\n"}


def numbers(cells: Any) -> Floats:
    """NaN for whatever is no number."""
    try:
        values = cells.cast(pa.float64())
    except pa.ArrowInvalid:
        plain = pc.replace_substring(pc.ascii_trim_whitespace(cells), ",", ".")
        is_number = pc.match_substring_regex(plain, f"^{_NUMBER}$")
        values = pc.if_else(is_number, plain, None).cast(pa.float64())
    found = values.to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(found), found, np.nan)


def are_filled(cells: Any) -> NDArray[np.bool_]:
    is_nothing = pc.is_in(pc.ascii_lower(cells), pa.array([*NOTHING, "-"]))
    return np.asarray(pc.invert(is_nothing).to_numpy(zero_copy_only=False))


def hashes(cells: Any) -> NDArray[np.uint64]:
    """0 for an empty id, and for one that Excel has rounded to 1.23E+11."""
    import pandas as pd

    is_rounded = pc.match_substring(cells, "E+").to_numpy(zero_copy_only=False)
    texts = cells.view(pa.binary()).to_numpy(zero_copy_only=False)
    found = pd.util.hash_array(texts, categorize=False)
    return np.where(are_filled(cells) & ~is_rounded, found, np.uint64(0))


def groups(cells: Any, pattern: str) -> dict[str, Any]:
    """The pattern's named groups. They are null where it does not match."""
    found = pc.extract_regex(cells, pattern)
    return dict(zip(found.type.names, found.flatten(), strict=True))


def whole_numbers(digits: Any) -> NDArray[np.int64]:
    """Of a group that holds only digits. 0 where it is empty."""
    padded = pc.ascii_lpad(digits.fill_null(""), 1, "0")
    return np.asarray(padded.cast(pa.int64()).to_numpy())


def coordinates(cells: Any, heading: str) -> tuple[Floats, Floats]:
    """Latitudes and longitudes that share a cell. WKT and metres have the longitude first."""
    first, second = map(numbers, groups(cells, _PAIR).values())
    is_wkt = pc.any(pc.match_substring(cells, "POINT", ignore_case=True)).as_py()
    is_reversed = (
        is_wkt
        or is_lon_first(heading)
        or 2 * (abs(first) > 10_000).sum() > np.isfinite(first).sum()
    )
    return (second, first) if is_reversed else (first, second)


class Labels:
    """Gives each distinct text a number, across pieces and files."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self._of_cells: dict[bytes, int] = {}

    def of(self, cells: Any, text: Callable[[bytes], str]) -> NDArray[np.int32]:
        """-1 for an empty cell."""
        encoded = cells.view(pa.binary()).dictionary_encode()
        distinct = encoded.dictionary.to_pylist()
        for cell in distinct:
            if cell not in self._of_cells:
                label = mended(text(cell)).replace("\0", "").strip()
                # A column with gaps turns its whole numbers into decimals.
                label = label[:-2] if label.endswith(".0") and label[:-2].isdecimal() else label
                is_empty = label.lower() in NOTHING
                number = -1 if is_empty else self.numbers.setdefault(label, len(self.numbers))
                self._of_cells[cell] = number
        known = np.array([self._of_cells[cell] for cell in distinct], np.int32)
        return np.asarray(known[encoded.indices.to_numpy()])
