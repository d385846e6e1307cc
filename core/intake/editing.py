"""A scenario with one of its tables changed by hand, checked like any file."""

from collections.abc import Mapping, Sequence

from core.common.fetching import Permission
from core.intake.build import build
from core.intake.formats.files import File
from core.intake.matching.options import Reading
from core.intake.matching.tables import FilePart
from core.intake.records import columns_of
from core.intake.report import ImportReport
from core.intake.schema import SCHEMAS
from core.intake.spec import ImportSpec
from core.intake.write import csv_of, travel_cells
from core.scenario.scenario import Scenario

MOST_EDITED_ROWS = 120_000


def editable_cells(scenario: Scenario, table: str) -> dict[str, list[str]]:
    """With every column that the table may have."""
    if table != "travel":
        return columns_of(scenario, table, all_columns=True).cells
    cells = travel_cells(scenario.travel)
    return {name: cells.get(name, [""] * len(cells["from"])) for name in SCHEMAS[table].names}


def edited(
    scenario: Scenario, table: str, cells: Mapping[str, Sequence[str]], may_fetch: Permission
) -> Scenario:
    if table == "stations":
        cells = _with_plugs_counted_anew(scenario, cells)
    # A battery of 1 is 1% here, whatever the other rows hold.
    part = FilePart(File(f"{table}.csv", csv_of(cells)), table, Reading(battery="percent"))
    return build(
        ImportSpec([part], scenario.name, may_fetch=may_fetch, base=scenario), ImportReport()
    )


def _with_plugs_counted_anew(
    scenario: Scenario, cells: Mapping[str, Sequence[str]]
) -> Mapping[str, Sequence[str]]:
    """Where only the plugs were changed, the free ones follow them."""
    free = list(cells["free_plugs"])
    for at, (key, plugs) in enumerate(zip(cells["id"], cells["plugs"], strict=True)):
        old = scenario.stations.get(key)
        if old and plugs not in ("", str(old.plugs)) and free[at] == str(old.free_plugs):
            free[at] = ""
    return {**cells, "free_plugs": free}
