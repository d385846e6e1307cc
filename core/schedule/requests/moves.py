"""A relocation plan's moves, as a playback takes them."""

from collections.abc import Sequence

import numpy as np

from core.forecast.days import TRIP
from core.relocate.evaluation.timetable import TimedRoute
from core.scenario.scenario import Scenario
from core.search.kernels import Records

LONGEST_WAIT = 15
"""Minutes for which a worker keeps a car that could be parked."""


def moves_of(scenario: Scenario, shifts: Sequence[TimedRoute]) -> Records:
    number = {key: at for at, key in enumerate(scenario.stations)}
    moves = [
        (
            number[trip.origin.id],
            number[trip.destination.id],
            trip.pickup_time,
            min(trip.delivery_time, trip.could_park + LONGEST_WAIT),
            trip.drive.km,
        )
        for shift in shifts
        for trip in shift.trips
    ]
    return np.array(moves, TRIP)
