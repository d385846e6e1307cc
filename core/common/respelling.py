"""Ids as people and spreadsheets respell them."""

import re
from collections.abc import Iterable


class Respelling:
    """Finds the one id that a reference can mean: 7 or 7.0 for 007, s1 for S1, or a name."""

    def __init__(self, ids_and_names: Iterable[tuple[str, str]]) -> None:
        self._ids: dict[str, set[str]] = {}
        self._names: dict[str, set[str]] = {}
        for known, name in ids_and_names:
            self._ids.setdefault(_loose(known), set()).add(known)
            self._names.setdefault(_loose(name), set()).add(known)

    def id_for(self, reference: str) -> str:
        loose = _loose(reference)
        found = self._ids.get(loose) or self._names.get(loose) or self._rounded_to(loose)
        return next(iter(found)) if len(found) == 1 else ""

    def _rounded_to(self, loose: str) -> set[str]:
        """Excel shows a long number as 1.23457E+11."""
        if not (short := re.fullmatch(r"\d[.,](\d{1,15})e\+\d\d", loose)):
            return set()
        return {
            known
            for digits, ids in self._ids.items()
            if digits.isdecimal()
            and f"{float(digits):.{len(short[1])}e}" == loose.replace(",", ".")
            for known in ids
        }


def _loose(text: str) -> str:
    folded = "".join(text.casefold().split())
    return number[1] if (number := re.fullmatch(r"0*(\d+?)(?:[.,]0+)?", folded)) else folded
