"""Trips that stand in two exports of a history."""

from typing import Any

import numpy as np
import pandas as pd

from core.intake.derive.places import Placed
from core.intake.report import ImportReport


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
    kept = history.without(is_repeat, "that an earlier file has too", report)
    return placed._replace(
        history=kept, station=placed.station[~is_repeat], zone=placed.zone[~is_repeat]
    )
