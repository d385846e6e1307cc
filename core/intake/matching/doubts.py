"""What a planner should hear about a match: a column as likely as the chosen, or one left over."""

from collections.abc import Mapping, Sequence

from core.common.errors import Fault, InputError, quoted
from core.intake.formats.sheet import Sheet
from core.intake.matching.columns import candidates
from core.intake.matching.options import column_advice

_DECISIVE = (
    "battery",
    "earliest",
    "latest",
    "start_time",
    "end_time",
    "start_station",
    "end_station",
)


def ask_if_close(
    sheet: Sheet, table: str, found: Mapping[str, int], chosen: Sequence[tuple[str, str]]
) -> None:
    """Raises `InputError` where an unused column fits as well as the used one, and differs."""
    ranks = {(field, at): rank for rank, at, field in candidates(sheet.header, table, sheet.column)}
    faults = []
    for (field, at), rank in ranks.items():
        used = found.get(field)
        if field not in _DECISIVE or field in dict(chosen) or used is None or at in found.values():
            continue
        headings = [sheet.header[used], sheet.header[at]]
        # The same moment in two time zones is no doubt.
        is_twin = any("utc" in heading.lower() for heading in headings)
        if (
            rank == ranks.get((field, used))
            and sheet.column(at) != sheet.column(used)
            and not is_twin
        ):
            cause = f"{field} may be {' or '.join(map(quoted, headings))}"
            faults.append(Fault(sheet.source, f"{cause}; {column_advice(table, field)}"))
    if faults:
        raise InputError(*faults[:1])
