"""A request's or a task's window, and a rostered worker's hours, places and break."""

from core.common.words import DAY_MINUTES, exact_clock
from core.intake.checks.entries import Entries, ParsedRow

LONGEST_NIGHT_WINDOW = 12 * 60
LONGEST_NIGHT_SHIFT = 16 * 60
_BREAK = ("break_earliest", "break_latest")


def settle_request(table: Entries, entry: ParsedRow) -> None:
    if "earliest" in entry.values and "latest" not in entry.bad:
        entry.values.setdefault("latest", float(DAY_MINUTES))
        _settle_window(table, entry, "the window", "earliest", "latest")


def settle_task(table: Entries, entry: ParsedRow) -> None:
    if entry.bad or not _settle_window(table, entry, "the window", "earliest", "latest"):
        return
    minutes = entry.values.get("minutes", 0)
    if entry.values.get("earliest", 0) + minutes > entry.values.get("latest", float("inf")):
        table.warn(entry.number, f"its {minutes:g} minutes do not fit into its window")


def settle_rostered(table: Entries, entry: ParsedRow) -> None:
    values = entry.values
    for end in ("start", "end"):
        if len(given := {f"{end}_lat", f"{end}_lon"} & {*values, *entry.bad}) == 1:
            table.fault(
                entry.number, f"has {given.pop()} alone, but needs both {end}_lat and {end}_lon"
            )
    hours = ("earliest", "latest")
    if entry.bad or not _settle_window(table, entry, "the shift", *hours, LONGEST_NIGHT_SHIFT):
        return
    begins = values.get("earliest", 0)
    ends = values.get("latest", float("inf"))
    for name in _BREAK:
        if values.get(name, begins) < begins and values[name] + DAY_MINUTES <= values.get(
            "latest", 0
        ):
            table.warn(
                entry.number, f"{name} {exact_clock(values[name])} is read as after midnight"
            )
            values[name] += DAY_MINUTES
    if not _settle_window(table, entry, "the break's window", *_BREAK):
        return
    first = max(begins, values.get("break_earliest", begins))
    if not (minutes := values.get("break_minutes")):
        if values.keys() & _BREAK:
            table.warn(entry.number, "has a window for a break, but no break_minutes")
    elif first > values.get("break_latest", ends) or first + minutes > ends:
        table.fault(entry.number, f"the break of {minutes:g} minutes does not fit into the shift")


def _settle_window(
    table: Entries,
    entry: ParsedRow,
    what: str,
    first: str,
    last: str,
    longest: int = LONGEST_NIGHT_WINDOW,
) -> bool:
    """False if it is at fault."""
    opens = entry.values.get(first)
    closes = entry.values.get(last)
    if opens is None or closes is None or closes >= opens:
        return True
    window = f"{what} {exact_clock(opens)} to {exact_clock(closes)}"
    if 0 <= closes + DAY_MINUTES - opens < longest and opens < DAY_MINUTES:
        entry.values[last] += DAY_MINUTES
        table.warn(entry.number, f"{window} is read as crossing midnight")
        return True
    advice = f"if it ends the next day, write {exact_clock(closes + DAY_MINUTES)}"
    table.fault(entry.number, f"{window} closes before it opens; {advice}")
    return False
