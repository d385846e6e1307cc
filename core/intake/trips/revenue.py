"""What the customers paid, as a history writes it."""

import re
from typing import Any

import numpy as np
import pyarrow as pa

from core.common.arrays import Floats
from core.intake.cleaning.numbers import bare_number, marks_in, number_or_none, with_point
from core.intake.matching.headings import words
from core.intake.trips.cells import NOTHING

_UNREADABLE = -1.0
_CURRENCY = re.compile(r"^[^\d.,(-]{1,4}(?=[\d.,-])|(?<=\d)[^\d)%]{1,5}$")
_CENTS = {"cent", "cents", "ct", "pence", "centesimi", "centimes"}


def amounts(cells: Any, heading: str, mark: str = "") -> Floats:
    """NaN for an empty cell, and a negative number for one that is no amount."""
    encoded = cells.view(pa.binary()).dictionary_encode()
    texts = [cell.decode(errors="replace").strip() for cell in encoded.dictionary.to_pylist()]
    bare = [_CURRENCY.sub("", bare_number(text)) for text in texts]
    mark = mark or ("comma" if marks_in(bare) == {"comma"} else "point")
    found = np.array([_amount(text, mark) for text in bare], float)
    if _CENTS.intersection(words(heading)):
        found /= 100
    return np.asarray(found[encoded.indices.to_numpy()])


def _amount(text: str, mark: str) -> float:
    if text.lower() in NOTHING:
        return np.nan
    number = number_or_none(with_point(text, mark))
    return _UNREADABLE if number is None else number
