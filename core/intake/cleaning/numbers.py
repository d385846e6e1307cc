"""Numbers as people write them: decimal commas, grouping, units and fractions for percent."""

import re
from collections.abc import Iterable, Sequence

from core.common.errors import InputError, quoted
from core.common.words import count
from core.intake.cleaning.cells import Columns

_PLAIN_COLUMN = re.compile(r"[\d.\n-]*")
_NOTHING = {"n/a", "na", "#n/a", "null", "none", "nan", "-", "--", "\u2013", "\u2014", "?", "nd"}
_TRIMMINGS = re.compile(r"^(?:[€$£']|EUR|USD|CHF|GBP)|(?:[€$£°]|EUR|USD|CHF|GBP|kr|min|km)$")
_SPACERS = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'\u2019](?=\d{3}\b)")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
"""Such as 1,234: a little over one, or over a thousand."""
_WRITTEN_WITH = {
    "comma": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][-+]?\d+)?|\d+(\.\d{3}){2,}"),
    "point": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(,\d{3})+)\.\d+([eE][-+]?\d+)?|\d+(,\d{3}){2,}"),
}
_OVERFULL = 1.1
_NEVER_THOUSANDS = (
    *("lat", "lon", "start_lat", "start_lon", "end_lat", "end_lon"),
    *("battery", "car_factor"),
)


def clean_numbers(columns: Columns, names: Iterable[str], optional: Iterable[str]) -> None:
    given = [name for name in names if name in columns.cells]
    odd = [name for name in given if not _PLAIN_COLUMN.fullmatch("\n".join(columns.cells[name]))]
    if not odd and columns.reading.decimal != "comma":
        return
    for name in odd:
        columns.change(name, bare_number)
        blanks = [cell for cell in columns.cells[name] if cell.lower() in _NOTHING]
        if name in optional and blanks:
            cells = count(len(blanks), "cell")
            columns.note(f"{name} is read as empty in {cells}, such as {quoted(blanks[0])}")
            columns.change(name, lambda cell: "" if cell.lower() in _NOTHING else cell)
    mark = columns.reading.decimal or _decimal_mark(columns, given)
    for name in given:
        small = name in _NEVER_THOUSANDS
        columns.change(name, lambda cell, small=small: with_point(cell, mark, small))  # type: ignore[misc]


def bare_number(cell: str) -> str:
    trimmed = _TRIMMINGS.sub("", cell.replace("\u2212", "-")).strip()
    return re.sub(r"\s+%$", "%", _SPACERS.sub("", trimmed)) or cell


def marks_in(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those numbers that leave no doubt."""
    clear = [cell for cell in cells if not _EITHER.fullmatch(cell)]
    return {mark for mark, form in _WRITTEN_WITH.items() if any(map(form.fullmatch, clear))}


def _decimal_mark(columns: Columns, names: list[str]) -> str:
    """The mark that the file's clear cases use."""
    seen = set()
    unclear = dict[bool, tuple[int, str, str]]()
    for name in names:
        for number, cell in zip(columns.numbers, columns.cells[name], strict=True):
            if _EITHER.fullmatch(cell) and name not in _NEVER_THOUSANDS:
                unclear.setdefault("," in cell, (number, name, cell))
            else:
                digits = cell.removesuffix("%")
                seen |= {mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(digits)}
    if len(seen) == 1:
        mark = seen.pop()
        if grouped := unclear.get(mark == "point"):
            number, name, cell = grouped
            read = f"is read as {with_point(cell, mark)}, since the file's decimal mark is a {mark}"
            columns.note(f"{name} {quoted(cell)} {read}", number)
        return mark
    if unclear.get(True) or (seen and unclear):
        number, name, cell = next(iter(unclear.values()))
        cause = f"{name} is {quoted(cell)}, which may have decimals or be in the thousands"
        raise InputError(columns.doubt("decimal", cause, number))
    return "point"


def with_point(cell: str, mark: str, small: bool = False) -> str:
    """The number with a decimal point and no grouping. Anything else is left for its check."""
    digits = cell.removesuffix("%")
    unit = "%" if cell.endswith("%") else ""
    if _EITHER.fullmatch(digits):
        is_decimal = small or ("," in digits) == (mark == "comma")
        return re.sub("[.,]", "." if is_decimal else "", digits) + unit
    if _WRITTEN_WITH["comma"].fullmatch(digits):
        return digits.replace(".", "").replace(",", ".") + unit
    return digits.replace(",", "") + unit if _WRITTEN_WITH["point"].fullmatch(digits) else cell


def number_or_none(cell: str) -> float | None:
    try:
        value = float(cell)
    except ValueError:
        return None
    return value if abs(value) < 1e300 else None


def are_fractions(levels: Sequence[float]) -> bool:
    """One odd value does not decide for a whole column."""
    small = [level for level in levels if level <= _OVERFULL]
    return 3 * len(small) >= 2 * len(levels) and any(0 < level < 1 for level in small)


def as_percent(fraction: float) -> float:
    """A value far above 1 among fractions is in percent already."""
    return fraction if fraction > _OVERFULL else min(100.0, round(100 * fraction, 10))


def battery_in_percent(columns: Columns) -> None:
    """A column with hardly a level above 1 holds fractions. A cell with % never does."""
    cells = columns.cells.get("battery", ())
    levels = [level for cell in cells if (level := number_or_none(cell)) is not None]
    stated = columns.reading.battery
    if not (stated or columns.is_stored) and are_fractions(levels) and max(levels) > 1:
        columns.note("hardly a battery is above 1, so they are read as fractions: 0.8 is 80%")
        columns.change(
            "battery",
            lambda cell: cell if (x := number_or_none(cell)) is None else repr(as_percent(x)),
        )
    elif not stated and levels and 0 < max(levels) <= 1:
        if columns.is_stored or all(level in (0, 1) for level in levels):
            advice = "if 0.8 means 80%, write 80"
            columns.note(f"no battery is above 1, and they are read as percent; {advice}")
        else:
            columns.note("no battery is above 1, so they are read as fractions: 0.8 is 80%")
            stated = "fraction"
    if stated == "fraction":
        columns.change(
            "battery",
            lambda cell: cell if (x := number_or_none(cell)) is None else repr(round(100 * x, 10)),
        )
