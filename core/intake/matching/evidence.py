"""What a column's unit and values say for or against a guess that was made from its heading."""

import re
from collections.abc import Sequence

from core.intake.matching import synonyms

SAMPLE = 300
UNLIKELY = 3_000
LAST_RESORT = 20_000
"""Added to a rank."""
_DATED = r"\d[-/.]\d+[-/.]\d|^\d{5}|[^\W\d]{3}.*\d{4}|\d-[^\W\d]{3}-\d"
_PLUGGED = ("yes", "no", "t", "f", "sì", "sí", *synonyms.ANSWERS["yes"], *synonyms.ANSWERS["no"])
_LOOKS = {
    "position": r"(?i)^\s*(SRID=|POINT|(MULTI)?POLYGON)|^[^A-DF-MO-RT-VX-Z]*\d[.,°]\d.*[,; ].*\d",
    "time": r"^(?!.*(POINT|\.\d\d+[,; ]+-?\d+\.\d{3})).*(\d[:.h]\d\d|\dT\d)|^\d{9,}|^\d{5}[.,]\d",
    "date": _DATED,
    "moment": r"\d[-/.]\d+[-/.]\d|^\d*[.,]\d+$",
    "ready": r"\d[:.,h]\d|(?i:\d\s*[ap]m)",
    "updated": r"\d{4}",
    "hours": r"\d.*(-|\u2013| to | bis ).*\d",
    "duration": r"^(?!.*(\d[-/.]\d+[-/.]\d{2}|^\d{9})).*\d",
    **dict.fromkeys(("lat", "lon", "capacity", "free_plugs", "cars", "target"), r"^[^a-z]*\d"),
    "plugs": r"^[^a-z]*\d",
    "plugged": rf"(?i)^({'|'.join(_PLUGGED)})$|plugged|charging|connected",
    "minutes": r"^(?!.*\d[-/.]\d+[-/.]\d{2}).*\d",
    "revenue": r"^\D{0,5}\d[\d.,' \xa0]*\D{0,5}$",
    "battery": r"^[^a-z]*\d",
    "range": r"^[^a-z]*\d",
}
_POWER = {"kw", "kwh", "power", "leistung", "potenza", "puissance"}
_NOT_ALL = {"free", "available", "empty", "occupied", "disabled", "charging", "battery"}
_WRONG_UNITS = {
    "battery": {"kwh", "wh", "km", "mi", "miles", "v", "volt", "voltage", "ah", "capacity", "size",
                "range", "consumption", "temperature", "temp", "health", "cycles", "price"},
    "range": {"max", "maximum", "full", "total", "wltp", "nominal", "rated"},
    "capacity": _POWER | _NOT_ALL,
    "free_plugs": _POWER,
    "plugs": _POWER,
}  # fmt: skip
_REPEATS_WITHIN = 100
"""Rows in which some station must come up twice."""


def doubt_of(field: str, said: Sequence[str], heading: str, cells: Sequence[str]) -> int | None:
    """What to add to the heading's rank. None if the column cannot be that field."""
    what = field.removeprefix("start_").removeprefix("end_")
    sample = [cell for cell in cells[:SAMPLE] if cell]
    is_percent = "%" in heading or bool({"pct", "percent", "soc"}.intersection(said))
    if set(said) & set(_WRONG_UNITS.get(what, ())) and not (what == "battery" and is_percent):
        return None
    if not sample:
        return None if what == "id" and cells else LAST_RESORT * bool(cells)
    if what in _LOOKS and not _mostly(_LOOKS[what], sample):
        return None
    if what == "station" and field != what:
        return _of_a_trips_station(said, sample)
    if what == "time":
        # A time with no date may be a duration, so one with a date goes first.
        return 0 if _mostly(_DATED, sample) else 1
    if what == "battery" and not is_percent:
        return UNLIKELY if _mostly(r"^(\d{4}|[2-9]\d\d|1[1-9]\d)", sample) else 20
    return round(10 * (1 - len(sample) / len(cells[:SAMPLE])))


def _of_a_trips_station(said: Sequence[str], sample: Sequence[str]) -> int | None:
    if any(re.search(r"\d:\d\d", cell) for cell in sample[:5]):
        return None
    is_a_records_id = "id" in said and bool(set(said) & set(synonyms.RECORDS)) and len(said) == 2
    is_unique = len(set(sample)) == len(sample)
    if is_unique and (is_a_records_id or len(sample) >= _REPEATS_WITHIN) and "station" not in said:
        return None
    return UNLIKELY * 2 * is_a_records_id


def _mostly(pattern: str, sample: Sequence[str]) -> bool:
    return 2 * sum(bool(re.search(pattern, cell[:200])) for cell in sample) >= len(sample)


def are_moments(cells: Sequence[str]) -> bool:
    """Dates with times, as opposed to dates, clocks, or long numbers that may be ids."""
    sample = [cell for cell in cells[:SAMPLE] if cell]
    return bool(sample) and _mostly(_DATED, sample) and _mostly(r"\d:\d\d", sample)


def have_times_of_day(cells: Sequence[str]) -> bool:
    """A spreadsheet writes midnight after a mere date."""
    return are_moments(cells) and not all(
        re.search(r"[ T](00:00(:00)?|12:00(:00)? AM)(\.0+)?Z?$|^$", cell) for cell in cells[:SAMPLE]
    )


def are_percentages(heading: str, cells: Sequence[str]) -> bool:
    sample = [cell for cell in cells[:SAMPLE] if cell]
    sign = "%?" if "%" in heading else "%"
    return bool(sample) and _mostly(rf"^(100|\d\d?)([.,]\d+)?\s*{sign}$", sample)


def looks_like(what: str, cells: Sequence[str]) -> bool:
    sample = [cell for cell in cells[:SAMPLE] if cell]
    return bool(sample) and _mostly(_LOOKS[what], sample)
