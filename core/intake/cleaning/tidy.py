"""From a sheet as somebody saved it to our columns, holding what a clean file would."""

import re
from collections import Counter
from collections.abc import Callable
from difflib import get_close_matches
from typing import NamedTuple
from zoneinfo import ZoneInfo

from core.common.errors import InputError, quoted, refusal
from core.common.words import count, parse_clock
from core.intake.cleaning import batteries, clocks, dated_rows, numbers, positions, unwanted
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.geography import Point
from core.intake.cleaning.staff_list import check_one_shift_a_row, fill_dates_down, tidy_staff_list
from core.intake.formats.sheet import Sheet
from core.intake.formats.text import mended
from core.intake.matching import synonyms
from core.intake.matching.columns import match
from core.intake.matching.doubts import ask_if_close
from core.intake.matching.headings import fields_of, key, lists_plugs
from core.intake.matching.options import Reading, column_advice
from core.intake.report import ImportReport
from core.intake.schema import CHARGERS, FILE_SCHEMAS, TEXT_READERS
from core.intake.sifting.sieve import Sieve

ALIKE = 0.75
"""How like a known column's name a heading must be to pass for a misspelling of it."""
_REMARK = re.compile(r"(?i)#|(grand )?(totale?s?|sum|summe|gesamt)\b")
_WHOLE_HOUR = re.compile(r"^(\d\d?)(?::00){1,2}$")
_MOST_DATES_OF_A_DAY = 3
"""Its clock may run on to 72:00."""
_DATE_PARTS = ("year", "month", "day", "hour", "minute", "second")
_KINDS, _ANSWERS, _PLUGGED = (
    {word: ours for ours, others in choices.items() for word in (ours, *others)}
    for choices in (synonyms.KINDS, synonyms.ANSWERS, synonyms.PLUGGED)
)


class Surroundings(NamedTuple):
    """What reading one table needs to know of the others."""

    middle: Point | None
    zone: Callable[[Point | None], ZoneInfo]
    is_stored: bool = False
    is_import: bool = False
    has_trips: bool = False


def tidy(
    sheet: Sheet, table: str, reading: Reading, around: Surroundings, report: ImportReport
) -> Columns:
    """`report` gets what must be told even if the file is refused."""
    columns, headings = _matched(sheet, table, reading, around, report)
    schema = FILE_SCHEMAS[table]
    if not around.is_stored:
        _drop_remarks(columns, sheet)
        _clean_texts(columns, [column.name for column in schema.columns if column.read is str])
    _tidy_rows(columns, headings, around)
    if table == "requests":
        columns.change("kind", lambda cell: _KINDS.get(key(cell), cell))
    columns.change("plugged", lambda cell: (_ANSWERS | _PLUGGED).get(key(cell), cell))
    columns.change("paid_anyway", lambda cell: _ANSWERS.get(key(cell), cell))
    columns.change("hour", lambda cell: _WHOLE_HOUR.sub(r"\1", cell))
    declared = positions.split_position(columns, headings.get("position", "")) or sheet.crs
    for name in ("lat", "lon"):
        columns.change(name, positions.decimal_degrees)
    _clean_figures(columns, headings)
    if "lat" in fields_of(table):
        positions.place_rows(columns, declared, around.middle, around.is_import)
    timed = [column.name for column in schema.columns if column.read is parse_clock]
    if table == "requests":
        _date_requests(columns, headings, around, timed)
    clocks.clean_clocks(columns, timed, lambda: around.zone(positions.middle_of(columns)), headings)
    if around.is_import and _is_by_plug(sheet, table) and not reading.repeated:
        # Before the plugs are counted, since one that is out of use is not free.
        unwanted.drop_marked(columns, unwanted.JUDGED)
        unwanted.merge_plugs(columns)
    _give_ids(columns)
    _settle_repeats(columns)
    # Only now, since with a row for each report an old "closed" says nothing of today.
    unwanted.drop_marked(columns, unwanted.ASKED)
    if table == "cars" and around.is_import:
        batteries.drop_cars_without(columns)
    unwanted.drop_marked(columns, unwanted.JUDGED)
    _note_matches(columns, headings)
    return columns


def _tidy_rows(columns: Columns, headings: dict[str, str], around: Surroundings) -> None:
    """Rows that do not count go first, so that their cells raise no question."""
    table = columns.table
    if table == "roster" and around.is_import:
        fill_dates_down(columns)
    if not columns.reading.repeated:
        unwanted.drop_marked(columns, unwanted.ASKED)
    if table in ("roster", "tasks"):
        unwanted.drop_marked(columns, unwanted.JUDGED)
    if table == "roster":
        tidy_staff_list(columns, headings, lambda: around.zone(None), around.is_import)
    if table == "tasks":
        dated_rows.split_dates(columns, headings, lambda: around.zone(None))


def _date_requests(
    columns: Columns, headings: dict[str, str], around: Surroundings, timed: list[str]
) -> None:
    """Beside a history they are bookings, each of its date. Otherwise they are one day's work."""
    cells = columns.cells
    if "date" not in cells and key(headings.get("updated", "")) in synonyms.OF_A_SIDE["date"]:
        cells["date"] = cells.pop("updated")
    is_of_many_days = len(set(cells.get("date", ()))) > _MOST_DATES_OF_A_DAY
    if around.has_trips or around.is_stored or is_of_many_days:
        dated_rows.split_dates(columns, headings, lambda: around.zone(None))
    elif "date" in cells:
        cells["updated"] = cells.pop("date")
        clocks.join_dates(columns, timed)


def _clean_figures(columns: Columns, headings: dict[str, str]) -> None:
    counted = [
        column for column in FILE_SCHEMAS[columns.table].columns if column.read not in TEXT_READERS
    ]
    optional = [column.name for column in counted if not column.required]
    spelt = [bool(re.search(r"[:a-zA-Z]", cell)) for cell in columns.cells.get("minutes", ())]
    for name in ("break_minutes", "rent_minutes", "minutes"):
        clocks.clean_durations(columns, name, headings.get(name, ""))
    numbers.clean_numbers(columns, (column.name for column in counted), optional)
    clocks.in_minutes(columns, headings.get("minutes", ""), spelt)
    numbers.battery_in_percent(columns)
    _doubt_capacity(columns, headings)
    if "range" in columns.cells:
        batteries.range_in_km(columns, headings["range"])


def _is_by_plug(sheet: Sheet, table: str) -> bool:
    return table in ("stations", CHARGERS) and not sheet.table and lists_plugs(sheet.header)


def _matched(
    sheet: Sheet, table: str, reading: Reading, around: Surroundings, report: ImportReport
) -> tuple[Columns, dict[str, str]]:
    found = match(sheet.source, sheet.header, table, sheet.column, reading.columns)
    if sheet.has_shapes:
        found.pop("position", None)
    elif not found:
        needed = ", ".join(column.name for column in FILE_SCHEMAS[table].columns if column.required)
        shown = quoted(", ".join(filter(None, sheet.header)))
        cause = f"is {shown}, but {table} need a header that has {needed}; {column_advice(table)}"
        raise refusal(sheet.source, cause, f"row {sheet.header_row}")
    columns = Columns(
        table,
        sheet.source,
        [line.number for line in sheet.lines],
        {name: sheet.column(position) for name, position in found.items()},
        [line.shape for line in sheet.lines] if sheet.has_shapes else [],
        sheet.line_word,
        sheet.header,
        reading,
        ImportReport(dict(sheet.report.details)),
        around.is_stored,
    )
    keys = [key(heading) for heading in sheet.header]
    has_date_parts = "updated" not in found and set(_DATE_PARTS[:3]) <= set(keys)
    parts = {part: keys.index(part) for part in _DATE_PARTS if has_date_parts and part in keys}
    if parts:
        rows = zip(*map(sheet.column, parts.values()), strict=True)
        columns.cells["updated"] = ["".join(cell.zfill(2) for cell in row) for row in rows]
    sieve = _sieve(sheet, table, reading, found, parts)
    if around.is_import or reading.only or "status" in dict(reading.columns):
        unwanted.mark_rows(columns, sheet, sieve, report)
    elif table == "tasks":
        unwanted.mark_rows(columns, sheet, sieve, ImportReport())
    if around.is_import:
        ask_if_close(sheet, table, found, reading.columns)
    if table == "roster":
        check_one_shift_a_row(sheet, found, reading)
    width = len(sheet.header)
    for number, cells, _ in sheet.lines:
        if len(cells) > width and "".join(cells[width:]).strip():
            columns.fault(number, f"has {len(cells)} cells, and the header {width}")
    _doubt_spelling(columns, [h for n, h in enumerate(sheet.header) if n not in found.values()])
    return columns, {name: sheet.header[position] for name, position in found.items()}


def _sieve(
    sheet: Sheet, table: str, reading: Reading, found: dict[str, int], date_parts: dict[str, int]
) -> Sieve:
    """A row's date is used only to tell the newest row, or a request's day."""
    used = found | date_parts
    if reading.repeated != "newest" and table != "requests":
        used = {name: at for name, at in found.items() if name != "updated"}
    is_of_chargers = table == "stations" and (sheet.table == CHARGERS or lists_plugs(sheet.header))
    return Sieve(
        sheet.source, table, sheet.header, used, reading, CHARGERS if is_of_chargers else table
    )


def _doubt_spelling(columns: Columns, unused: list[str]) -> None:
    """Unknown columns are ignored, so a misspelt optional one would change a plan unnoticed."""
    settled = {*columns.cells, *dict(columns.reading.columns)}
    absent = [c.name for c in FILE_SCHEMAS[columns.table].columns if c.name not in settled]
    for heading in unused:
        name = re.sub(r"[\s_-]+", "_", heading.lower())
        if close := get_close_matches(name, absent, 1, ALIKE):
            columns.note(f"the column {quoted(name)} is ignored; did you mean {close[0]}?")


def _note_matches(columns: Columns, headings: dict[str, str]) -> None:
    chosen = dict(columns.reading.columns).keys() - columns.reading.by_values
    guessed = [
        f"{quoted(heading)} as {name}"
        for name, heading in headings.items()
        if key(heading) != key(name) and name not in (*chosen, "position", "updated", "status")
    ]
    if guessed:
        columns.note(f"reads {', '.join(guessed)}")


def _drop_remarks(columns: Columns, sheet: Sheet) -> None:
    """A repeated header, comments, and the total or the note that ends a printed table."""
    if columns.shapes or len(sheet.header) < 2:
        return
    remarks = []
    is_footer = True
    for _, cells, _ in reversed(sheet.lines):
        first = next((cell.strip() for cell in cells if cell.strip()), "")
        is_alone = not "".join(cells[1:]).strip()
        is_remark = bool(_REMARK.match(first)) and (is_alone or not all(cells))
        is_footer = is_footer and (is_remark or (is_alone and " " in first))
        is_comment = is_alone and first.startswith(("#", "```"))
        remarks.append(is_comment or (is_footer and first[:1] != "#") or cells == sheet.header)
    columns.leave_out(remarks[::-1], "as a remark, a total or the header again")


def _clean_texts(columns: Columns, names: list[str]) -> None:
    for name in (name for name in names if name in columns.cells):
        before = columns.cells[name]
        joined = "\n".join(before)
        if not joined.isascii():
            columns.change(name, mended)
            if changed := [
                (a, b) for a, b in zip(before, columns.cells[name], strict=True) if a != b
            ]:
                example = " is read as ".join(map(quoted, changed[0]))
                columns.note(f"{count(len(changed), name)} had been encoded twice: {example}")
        # Excel's ways of keeping leading zeros.
        if re.search(r"""(?m)^(="|'\d+$)""", joined):
            columns.change(name, lambda cell: re.sub(r"""^="(.*)"$|^'(\d+)$""", r"\1\2", cell))


def _doubt_capacity(columns: Columns, headings: dict[str, str]) -> None:
    """In a live export, "slots" or "places" are those that are free, not all that there are."""
    is_guess = key(headings.get("capacity", "capacity")) in ("slots", "places", "spaces", "spots")
    if is_guess and "capacity" not in dict(columns.reading.columns):
        pairs = zip(columns.cells["capacity"], columns.cells.get("cars", ()), strict=False)
        if any(
            (numbers.number_or_none(b) or 0) > (numbers.number_or_none(a) or 0) for a, b in pairs
        ):
            del columns.cells["capacity"]
            heading = quoted(headings.pop("capacity"))
            columns.note(f"{heading} is not taken for the capacity, since some hold more cars")


def _give_ids(columns: Columns) -> None:
    if "id" in columns.cells or "id" not in fields_of(columns.table):
        return
    names = columns.cells.get("name", [""])
    # A person's name is who they are, so a repeated one is asked about.
    if all(names) and (columns.table == "roster" or len(set(names)) == len(names)):
        columns.cells["id"] = list(names)
        columns.note("has no column of ids, so the names serve as ids")
    else:
        columns.cells["id"] = [str(n) for n in range(1, len(columns.numbers) + 1)]
        columns.note("has no column of ids, so its rows are numbered from 1")


def _settle_repeats(columns: Columns) -> None:
    unique = FILE_SCHEMAS[columns.table].unique_in(columns.cells)
    choice = columns.reading.repeated
    if not all(name in columns.cells for name in unique):
        return
    keys = list(zip(*(columns.cells[name] for name in unique), strict=True))
    order = list(range(len(keys)))
    if choice == "number" and unique[0] == "id":
        seen: Counter[tuple[str, ...]] = Counter()
        for index, given in enumerate(keys):
            seen[given] += bool(given[0])
            columns.cells["id"][index] += f" ({seen[given]})" if seen[given] > 1 else ""
        if renamed := sum(n - 1 for n in seen.values() if n):
            columns.note(f"{count(renamed, 'repeated id')} got a number, as in 'A (2)'")
        return
    if choice == "newest" and len(set(keys)) < len(keys):
        order.sort(key=_ages(columns).__getitem__)
    kept = {
        keys[index]: index for index in (order if choice in ("last", "newest") else order[::-1])
    }
    repeats = [bool(row[0]) and kept[row] != index for index, row in enumerate(keys)]
    if any(repeats) and choice in ("", "number"):
        at = repeats.index(True)
        what = " and ".join(f"{n} {quoted(v)}" for n, v in zip(unique, keys[at], strict=True))
        cause = f"{what} is repeated from {columns.where(columns.numbers[kept[keys[at]]])}"
        more = f", as are {sum(repeats) - 1:,} more" if sum(repeats) > 1 else ""
        columns.faults.append((0, columns.doubt("repeated", cause + more, columns.numbers[at])))
    columns.leave_out(repeats, f"for the {choice or 'first'} with the same {' and '.join(unique)}")


def _ages(columns: Columns) -> list[float]:
    if "updated" not in columns.cells:
        cause = f"has no date to tell the newest row by; {column_advice(columns.table, 'updated')}"
        raise refusal(columns.source, cause)
    ages = clocks.instants(columns.cells["updated"], columns.reading.dates)
    if ages is None:
        raise InputError(columns.doubt("dates", "its dates may have the day or the month first"))
    return ages
