"""A plan as a workbook and as CSV."""

import io
from collections.abc import Iterable
from functools import singledispatch

import numpy as np
import pandas as pd
import xlsxwriter

from core.backtest.briefing import BacktestBriefing
from core.briefs import Brief
from core.charge.briefing import RoundBriefing
from core.dispatch.briefing import DispatchBriefing
from core.front.briefing import FrontBriefing
from core.relocate.briefing import Briefing
from core.simulate.briefing import SimulationBriefing
from core.simulate.evaluator import busy_percent, served_percent
from core.study.briefing import StudyBriefing
from core.words import clock
from dashboard.export.assumptions import settings_of
from dashboard.export.itineraries import itineraries_of
from dashboard.figures import day_charts, dispatch_figures, round_tables, tables
from dashboard.figures.backtest_charts import day_table
from dashboard.figures.front_charts import point_table
from dashboard.figures.presentation import presentation_of
from dashboard.figures.study_charts import study_table

Sheets = dict[str, pd.DataFrame]
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_WIDEST = 450


def as_csv(brief: Brief) -> bytes:
    """The first sheet. CSV has no types, so an apostrophe keeps text from being a formula."""

    def guarded(cell: object) -> object:
        is_risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        return f"'{cell}" if is_risky else cell

    table = next(iter(sheets_of(brief).values()))
    # The byte-order mark tells Excel that this is UTF-8.
    return table.map(guarded).to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def as_workbook(brief: Brief) -> bytes:
    shown, buffer = presentation_of(brief), io.BytesIO()
    summary = [
        ("Scenario", brief.scenario.name),
        ("Decision", brief.headline()),
        *(("Broken rule", str(violation)) for violation in shown.violations),
        *shown.figures.items(),
        *settings_of(brief),
    ]
    sheets = sheets_of(brief) | {"Summary": pd.DataFrame(summary, columns=["What", "Value"])}
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            for row, cells in enumerate([tuple(table), *table.itertuples(index=False, name=None)]):
                for column, cell in enumerate(cells):
                    # The plain `write` would take some text for a formula or a link.
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    write(row, column, cell, None if row else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofit(_WIDEST)
    return buffer.getvalue()


@singledispatch
def sheets_of(brief: Brief) -> Sheets:
    raise TypeError(f"no sheets for {brief.plan.kind} plans")


def _steps(brief: Brief) -> Sheets:
    rows = [
        (
            itinerary.name, number, clock(step.time), step.action, step.where, step.car,
            step.detail, step.way, round(step.km, 2), round(step.place.lat, 6),
            round(step.place.lon, 6),
        )
        for itinerary in itineraries_of(brief)
        for number, step in enumerate(itinerary.steps)
    ]  # fmt: skip
    columns = "Who", "Step", "Time", "Task", "Place", "Car", "Note", "By", "km", "lat", "lon"
    return {"Steps": pd.DataFrame(rows, columns=columns)}


@sheets_of.register
def _relocations(briefing: Briefing) -> Sheets:
    return _steps(briefing) | {"Unserved": tables.unserved_list(briefing)}


@sheets_of.register
def _front(briefing: FrontBriefing) -> Sheets:
    explorer = briefing.explorer
    points = point_table(
        explorer, explorer.profits(briefing.scenario), np.arange(len(explorer.served))
    )
    return {"Trade-offs": points, "Most profit": _steps(briefing)["Steps"]}


@sheets_of.register
def _round(briefing: RoundBriefing) -> Sheets:
    return _steps(briefing) | {"Postponed": round_tables.postponed_list(briefing)}


@sheets_of.register
def _dispatch(briefing: DispatchBriefing) -> Sheets:
    return _steps(briefing) | {"Balance": dispatch_figures.balance_list(briefing)}


@sheets_of.register
def _simulation(briefing: SimulationBriefing) -> Sheets:
    days = [
        (
            method, number, day.requested, day.served, round(served_percent(day), 2), day.charged,
            day.relocated, round(busy_percent(day), 1),
        )
        for method, simulation in briefing.simulations.items()
        for number, day in enumerate(simulation.days, start=1)
    ]  # fmt: skip
    lost, zones = day_charts.lost_by_zone(briefing.plan), briefing.scenario.zones
    losses: Iterable[tuple[object, ...]] = [
        (zone.label, *np.round(lost.get(key, (0, 0)), 2).tolist()) for key, zone in zones.items()
    ]
    columns = "Method", "Day", "Customers", "Served", "Served (%)", "Charged", "Moved", "Busy (%)"
    return {
        "Days": pd.DataFrame(days, columns=columns),
        "Lost a day": pd.DataFrame(losses, columns=("Zone", "No car", "Low battery")),
    }


@sheets_of.register
def _backtest(briefing: BacktestBriefing) -> Sheets:
    return {"Days": day_table(briefing)}


@sheets_of.register
def _study(briefing: StudyBriefing) -> Sheets:
    return {"Cases": study_table(briefing)}
