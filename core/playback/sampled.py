"""Beginning a sampled future from the fleet as it was seen."""

from core.fleet.batteries import use_of
from core.forecast.sampling import Draw
from core.playback.state import RETURN, Playback, expect, restore
from core.search.kernels import outlined
from core.search.rng import below, uniform

USUAL_BATTERY = 60.0
"""Of a rented car, where no parked one gives a hint."""


@outlined
def begin_future(
    state: Playback, seen: Playback, draw: Draw, listed: int, own_share: float
) -> None:
    """The cars after the `listed` ones are rented out, on the draw's trips that are under way.

    Customers take the fullest car, so each gets the battery of the fuller of two listed ones.
    """
    restore(state, seen)
    batteries = state.fleet.batteries
    for number in range(draw.counts[0]):
        if uniform(draw.rng) >= own_share:
            continue
        trip = draw.trips[number]
        battery = USUAL_BATTERY
        if listed:
            one = seen.fleet.cars[below(draw.rng, listed)].battery
            battery = max(one, seen.fleet.cars[below(draw.rng, listed)].battery)
        battery = max(batteries.least, battery - use_of(batteries, trip.km))
        state.fleet.cars[listed + number].battery = battery
        expect(state, trip.end, RETURN, listed + number, trip.destination, number, False)
    state.progress[0].trip = draw.counts[0]
    state.progress[0].trips = draw.counts[1]
