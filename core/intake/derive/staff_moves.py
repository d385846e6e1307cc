"""The trips that are moves of the staff, by what evrelo's own log knows."""

import datetime
from collections.abc import Sequence

import numpy as np

from core.common.arrays import Floats
from core.common.respelling import Respelling
from core.intake.derive.places import Placed
from core.intake.derive.shares import points_of
from core.intake.report import ImportReport
from core.intake.spec import KnownMove
from core.scenario.scenario import Scenario
from core.travel.matrices import great_circle_km

SAME_CAR_MINUTES = 20
ANY_CAR_MINUTES = 5
"""How far a worker's report may be from the car's own record."""
SAME_CELL_KM = 0.5
SAME_STATION_KM = 0.1
_EPOCH = datetime.datetime(1970, 1, 1)


def without_known_moves(placed: Placed, moves: Sequence[KnownMove], report: ImportReport) -> Placed:
    """Or the forecast would learn from its own plans. A move takes out one trip at most.

    That is the trip closest in time, of the same car and from the same place. Where the history
    does not name that car, it must match at both ends, and more closely.
    """
    if not moves:
        return placed
    history = placed.history
    order = np.flatnonzero(history.is_new)
    order = order[np.argsort(history.start[order], kind="stable")]
    starts = history.start[order]
    points = points_of(placed.scenario.stations.values())
    near_km = SAME_CELL_KM if placed.scenario.is_free_floating else SAME_STATION_KM
    vehicles = {key: number for number, key in enumerate(history.vehicle_ids)}
    respelling = Respelling((key, "") for key in vehicles)
    is_move = np.zeros(len(history), bool)
    for move in moves:
        car = vehicles.get(move.car, vehicles.get(respelling.id_for(move.car)))
        slack = 60 * (ANY_CAR_MINUTES if car is None else SAME_CAR_MINUTES)
        taken = (move.taken - _EPOCH).total_seconds()
        rows = order[
            starts.searchsorted(taken - slack) : starts.searchsorted(taken + slack, "right")
        ]
        early = abs(history.start[rows] - taken)
        end = history.start[rows] + 60 * history.minutes[rows].astype(float)
        late = np.nan_to_num(abs(end - (move.parked - _EPOCH).total_seconds()))
        is_from, is_to = (
            _km_from(place, points[placed.station[rows, side]], placed.scenario) <= near_km
            for side, place in enumerate((move.origin, move.destination))
        )
        if car is None:
            fits = is_from & is_to & (late <= slack)
        else:
            fits = is_from & (history.vehicle[rows] == car) & (is_to | (late <= slack))
        if (fits := fits & ~is_move[rows]).any():
            is_move[rows[fits][(early + late)[fits].argmin()]] = True
    return placed.without(is_move, "as moves of the staff that evrelo's log knows", report)


def _km_from(place: str | tuple[float, float], points: Floats, scenario: Scenario) -> Floats:
    if isinstance(place, str):
        station = scenario.stations.get(place)
        place = (station.lat, station.lon) if station else (np.nan, np.nan)
    return great_circle_km(points[:, 0], points[:, 1], *place)
