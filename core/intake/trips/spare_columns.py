"""A history's spare columns, tallied a piece at a time, and the trips that they take out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from core.intake.report import ImportReport
from core.intake.sifting.rules import MOST_JUDGED
from core.intake.trips.pieces import Pieces, spare_name


class SpareColumns:
    def __init__(self, reader: Pieces) -> None:
        self._reader = reader
        self._numbers: dict[int, dict[bytes, int]] = {at: {} for at in reader.sieve.positions}
        """By column, a number for each distinct cell. A column with too many is dropped."""
        self._cells: dict[int, list[NDArray[Any]]] = {at: [] for at in self._numbers}

    def add(self, piece: Mapping[str, Any], rows: int) -> None:
        for at, numbers in list(self._numbers.items()):
            is_needed = self._reader.decides(at)
            if spare_name(at) not in piece and not is_needed:
                del self._numbers[at]
                continue
            column = piece[spare_name(at)] if spare_name(at) in piece else pa.array([""] * rows)
            encoded = column.view(pa.binary()).dictionary_encode()
            known = [numbers.setdefault(x, len(numbers)) for x in encoded.dictionary.to_pylist()]
            if len(numbers) > MOST_JUDGED and not is_needed:
                del self._numbers[at]
                continue
            narrow = np.array(known, np.min_scalar_type(len(numbers)))
            self._cells[at].append(narrow[encoded.indices.to_numpy()])

    def unwanted(self, is_row: NDArray[np.bool_], report: ImportReport) -> dict[str, Any]:
        """By cause, which of the rows that are not blank it holds for."""
        sieve = self._reader.sieve
        cells = {at: np.concatenate(self._cells[at])[is_row] for at in self._numbers}
        texts = {at: [self._reader.text(x).strip() for x in self._numbers[at]] for at in cells}
        tallies: dict[int, dict[str, int]] = {at: {} for at in cells}
        for at, tally in tallies.items():
            for text, rows in zip(texts[at], np.bincount(cells[at]).tolist(), strict=False):
                if rows:
                    tally[text] = tally.get(text, 0) + rows
        sieve.judge(tallies)
        sieve.tell(tallies, report)
        sieve.check_filters(tallies)
        found: dict[str, Any] = {}
        for at, causes in (sieve.asked | sieve.judged).items():
            for cause in dict.fromkeys(causes.values()):
                is_meant = np.array([causes.get(text) == cause for text in texts[at]])
                found[cause] = found.get(cause, False) | is_meant[cells[at]]
        return found
