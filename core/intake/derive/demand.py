"""Mean trips by zone and hour."""

import numpy as np

from core.common.arrays import Floats
from core.common.words import count
from core.intake.derive.places import Placed
from core.intake.report import ImportReport
from core.scenario.rows import Demand

HOUR = 3600
LONGEST_LULL_HOURS = 7 * 24
"""A longer time with no trip at all is a gap in the history, not a time with no demand."""


def hourly_demand(placed: Placed, minutes: Floats, report: ImportReport) -> list[Demand]:
    """Each hour of the day is averaged over the times that the history covers it."""
    history = placed.history
    zones = list(placed.scenario.zones)
    starts, ends = (
        (x // HOUR).astype(np.int64) for x in (history.start, history.start + 60 * minutes)
    )
    busy = np.unique(starts)
    stretches = np.split(busy, np.flatnonzero(np.diff(busy) > LONGEST_LULL_HOURS) + 1)
    covered = np.concatenate([np.arange(hours[0], hours[-1] + 1) for hours in stretches])
    times = np.bincount(covered % 24, minlength=24)
    departures, arrivals = (
        np.bincount(24 * placed.zone[:, end] + hours % 24, minlength=24 * len(zones)).reshape(
            -1, 24
        )
        / times.clip(min=1)
        for end, hours in enumerate((starts, ends))
    )
    span = (
        count(round(len(covered) / 24), "day") if len(covered) > 47 else count(len(covered), "hour")
    )
    gaps = (
        f", leaving out {count(len(stretches) - 1, 'gap')} of over a week"
        if len(stretches) > 1
        else ""
    )
    report.note(
        history.source, f"demand is the mean of {count(len(history), 'trip')} over {span}{gaps}"
    )
    return [
        Demand(
            zone=zones[zone],
            hour=hour,
            departures=round(float(departures[zone, hour]), 6),
            arrivals=round(float(arrivals[zone, hour]), 6),
        )
        for zone, hour in np.argwhere(departures + arrivals).tolist()
    ]
