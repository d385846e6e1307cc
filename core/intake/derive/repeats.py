"""Trips that stand in two exports of a history."""

from typing import Any

import numpy as np
import pandas as pd

from core.intake.derive.places import Placed
from core.intake.report import ImportReport
from core.scenario.trips import DAY_SECONDS


def without_repeats(placed: Placed, report: ImportReport) -> Placed:
    """Like trips within one file all stay, since two customers may set out together."""
    history = placed.history
    if len(history.sources) == 1:
        return placed
    keys: dict[str, Any] = {
        "start": history.start,
        "from": placed.station[:, 0],
        "to": placed.station[:, 1],
    }
    if np.isfinite(history.minutes).all():
        keys["seconds"] = np.rint(60 * history.minutes)
    if (history.vehicle >= 0).all():
        keys["vehicle"] = history.vehicle
    trips = pd.DataFrame(keys)
    trips["copy"] = trips.assign(file=history.file).groupby([*keys, "file"], sort=False).cumcount()
    is_repeat = trips.duplicated().to_numpy()
    # Ids may start anew in each export, so an id counts only on the same date.
    ids = pd.DataFrame(
        {"id": history.id, "day": history.start // DAY_SECONDS, "file": history.file}
    )
    ids = ids[history.id != 0].assign(origin=placed.station[history.id != 0, 0])
    first = ids.groupby(["id", "day", "origin"], sort=False)["file"].transform("min")
    is_known = np.zeros(len(history), bool)
    is_known[history.id != 0] = ids["file"] > first
    return placed.without(is_repeat | is_known, "that an earlier file has too", report)
