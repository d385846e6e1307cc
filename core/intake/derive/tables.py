"""Filling in the tables that an import was not given."""

from core.intake.assemble import assemble
from core.intake.checks import LOCATED_TABLES
from core.intake.columns import Columns
from core.intake.derive.from_history import with_history
from core.intake.derive.from_snapshot import with_snapshot
from core.intake.headings import TRIPS
from core.intake.order import Order
from core.intake.records import columns_of
from core.intake.report import Report
from core.intake.settings_file import SettingsFile
from core.intake.trips.history import History

_ABOUT = (
    "Worked out from a trip history. Its requests are simulated, and whatever no file gave of "
    "the cars, places, plugs, workers and targets is assumed."
)


def derive(
    order: Order, given: SettingsFile, tables: dict[str, Columns], report: Report
) -> dict[str, Columns]:
    """The tables that are new or changed, to be checked like any that were read."""
    located = {name: tables[name] for name in LOCATED_TABLES if name in tables}
    before = assemble(order.name, given, located, report)
    wanted = {"requests", "demand"} - tables.keys()
    if parts := order.of(TRIPS):
        near = before.depot[1:] if located or given.depot else None

        def read() -> tuple[History, Report]:
            from core.intake.trips.read import read_history

            notes = Report()
            return read_history(parts, order.assumed.timezone, near, notes), notes

        history, notes = order.remembered(TRIPS, (parts, order.assumed.timezone, near), read)
        report.add(notes)
        given.texts["about"] = given.texts.get("about") or _ABOUT
        after = with_history(before, history, wanted, order.assumed, report)
    else:
        after = with_snapshot(before, wanted, order.assumed, report)
    return {
        name: columns_of(
            after, name, tables[name].source if name in tables else f"The derived {name}"
        )
        for name in after.tables
    }
