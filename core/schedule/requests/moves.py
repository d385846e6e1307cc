"""A relocation plan's moves, as a playback takes them."""

from collections.abc import Sequence

from core.forecast.trip import DayTrip
from core.relocate.evaluation.timetable import TimedRoute
from core.scenario.scenario import Scenario
from core.search.records import Records

LONGEST_WAIT = 15
"""Minutes for which a worker keeps a car that could be parked."""


def moves_of(scenario: Scenario, shifts: Sequence[TimedRoute]) -> Records[DayTrip]:
    number = {key: at for at, key in enumerate(scenario.stations)}
    moves = [
        DayTrip(
            origin=number[trip.origin.id],
            destination=number[trip.destination.id],
            start=trip.pickup_time,
            end=min(trip.delivery_time, trip.could_park + LONGEST_WAIT),
            km=trip.drive.km,
        )
        for shift in shifts
        for trip in shift.trips
    ]
    return DayTrip.array(moves)
