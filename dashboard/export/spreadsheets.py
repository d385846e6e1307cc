"""A plan as a workbook and as CSV."""

import io
from collections.abc import Mapping

import pandas as pd
import xlsxwriter

from core.results.briefing import AnyBriefing
from dashboard.export.assumptions import settings_of
from dashboard.presenters.by_kind import presentation_of, sheets_of

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_WIDEST = 450


def as_csv(briefing: AnyBriefing) -> bytes:
    return table_as_csv(next(iter(sheets_of(briefing).values())))


def table_as_csv(table: pd.DataFrame) -> bytes:
    """CSV has no types, so an apostrophe keeps text from being a formula."""

    def guarded(cell: object) -> object:
        is_risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        return f"'{cell}" if is_risky else cell

    # The byte-order mark tells Excel that this is UTF-8.
    return table.map(guarded).to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def as_workbook(briefing: AnyBriefing) -> bytes:
    shown = presentation_of(briefing)
    summary = [
        ("Scenario", briefing.scenario.name),
        ("Decision", briefing.headline()),
        *(("Broken rule", str(violation)) for violation in shown.violations),
        *(("Warning", warning) for warning in shown.warnings),
        *shown.figures.items(),
        *settings_of(briefing),
    ]
    return tables_as_workbook(
        sheets_of(briefing) | {"Summary": pd.DataFrame(summary, columns=["What", "Value"])}
    )


def tables_as_workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            for row, cells in enumerate([tuple(table), *table.itertuples(index=False, name=None)]):
                for column, cell in enumerate(cells):
                    # The plain `write` would take some text for a formula or a link.
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    if not pd.isna(cell):
                        write(row, column, cell, None if row else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofit(_WIDEST)
    return buffer.getvalue()
