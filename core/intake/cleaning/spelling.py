"""Dates with words in them, respelt with numbers, for whole columns at once."""

import unicodedata
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from core.intake.trips.cells import groups

_MONTHS = """
    january januar janner gennaio janvier enero janeiro januari styczen stycznia
    february februar febbraio fevrier febrero fevereiro februari luty lutego
    march marz maerz mrz marzo mars marco maart mrt marzec marca
    april aprile avril abril kwiecien kwietnia
    may mai maggio mayo maio mei maj maja
    june juni giugno juin junio junho czerwiec czerwca
    july juli luglio juillet julio julho lipiec lipca
    august agosto aout augustus sierpien sierpnia
    september settembre septembre septiembre setembro wrzesien wrzesnia
    october oktober ottobre octobre octubre outubro pazdziernik pazdziernika
    november novembre noviembre novembro listopad listopada
    december dezember dicembre decembre diciembre dezembro desember grudzien grudnia
"""
_NAMES = [
    (name, number)
    for number, line in enumerate(_MONTHS.strip().splitlines(), 1)
    for name in line.split()
]
ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2,
    "mesz": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11, "edt": -4, "est": -5,
    "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8,
}  # fmt: skip
"""Any other abbreviation, such as CST, has several meanings, and is taken for local time."""
_WORD = r"[^\s\d.,/:()+-]"
_MONTH = rf"(?P<month>{_WORD}{{3,}})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|º|\.)?"
_WEEKDAY = rf"^(?:{_WORD}+(?:-feira)?\.?,?\s+)?(?:den |der |le |il )?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = (
    rf"{_WEEKDAY}{_DAY}(?:\s+de)?[\s/-]*{_MONTH}(?:\s+de)?[\s,/-]*{_YEAR}(?P<time>(?:[\s,t:].*)?)$",
    rf"{_WEEKDAY}{_MONTH}[\s/-]*{_DAY}[\s,/-]+{_YEAR}(?P<time>(?:[\s,t].*)?)$",
    rf"{_WEEKDAY}{_MONTH}\s+{_DAY}(?P<time>\s+\d\d?:.*?)\s+(?P<year>\d{{4}})$",
)
_TRIMMINGS = (
    (r"[\x{a0}\x{202f}\x{2009}]", " "),
    (r"\s*(\([^)]*\)|\[[^\]]*\]|[a-z]+/[a-z_]+)\s*$", ""),
    (r"\s(at|um|à|a las|às|alle|ore|om|kl\.?|godz\.?|-|r\.)\s", " "),
    (rf"^{_WORD}+(?:-feira)?\.?,?\s+(\d+[-/.]\d)", r"\1"),
    (r"^((?:19|20)\d\d)(\d\d)(\d\d)[t_ ]?(\d\d):?(\d\d):?(\d\d)", r"\1-\2-\3 \4:\5:\6"),
    (r"^((?:19|20)\d\d)(\d\d)(\d\d)[t_ ]?(\d\d):?(\d\d)($|[z+ -])", r"\1-\2-\3 \4:\5\6"),
    (r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3"),
)


def respelt(cells: Any) -> Any:
    """Without weekdays and names of zones, and with a month's name as its number."""
    try:
        cells.validate(full=True)
    except pa.ArrowInvalid:  # a legacy code page
        cells = pa.array(
            [cell.decode("cp1252", "replace") for cell in cells.view(pa.binary()).to_pylist()]
        )
    text = pc.utf8_lower(pc.utf8_trim_whitespace(cells))
    for pattern, replacement in _TRIMMINGS:
        text = pc.replace_substring_regex(text, pattern, replacement)
    for form in _FORMS:
        parts = groups(text, form)
        if parts["month"].null_count == len(text):
            continue
        names = parts["month"].dictionary_encode()
        month = pa.array(map(_month_number, names.dictionary.to_pylist()), pa.string()).take(
            names.indices
        )
        year = pc.replace_substring_regex(parts["year"], r"^(\d\d)$", r"20\1")
        date = pc.binary_join_element_wise(year, month, parts["day"], "-")
        time = pc.utf8_ltrim(parts["time"], " ,t:")
        text = pc.coalesce(pc.binary_join_element_wise(date, time, " "), text)
    return text


def _month_number(word: str) -> str | None:
    """Any beginning of a name will do, unless two months share it."""
    plain = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode()
    numbers = {number for name, number in _NAMES if plain and name.startswith(plain)}
    return str(numbers.pop()) if len(numbers) == 1 else None
