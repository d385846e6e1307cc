"""JSON that follows one of the field's standards, as flat records under our own headings."""

import re
from typing import Any

from core.intake.standards import mds, ocpi, open_charge_map
from core.intake.standards.records import StandardTable, listed

_MARKS = re.compile(
    rb'"(evses|party_id|[aA]ddressInfo|route|trip_duration|start_location|event_types?)"'
)


def may_follow_one(content: bytes) -> bool:
    """Spares parsing the file."""
    return bool(_MARKS.search(content))


def tables_in(document: Any) -> dict[str, StandardTable]:
    """By table, the likeliest first. Empty if the document follows no standard."""
    records = listed(document)
    for tables_of in (ocpi.tables_of, open_charge_map.tables_of, mds.tables_of):
        if records and (found := tables_of(records)):
            return found
    return {}
