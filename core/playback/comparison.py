"""One future played twice: with scheduling going on, and by the usual rule."""

from typing import NamedTuple

from core.common.arrays import Floats
from core.fleet.batteries import battery_at, is_charging
from core.forecast.sampling import Draw
from core.playback.events import begin_asking, end_asking, play_until
from core.playback.sampled import begin_future
from core.playback.stand_in import Guide, StandInStock, follow_trips, give_stand_in_tasks
from core.playback.state import Playback, PlaybackTally
from core.playback.streets import PlaybackTravel
from core.playback.usual import Notepad, give_usual_tasks
from core.search.kernels import inlined, kernel
from core.search.records import Record, Records


class Comparison(NamedTuple):
    seen: Playback
    """With the crew on duty, and the schedule's tasks handed out."""
    service_minutes: Floats
    """By worker: the time that later service tasks take, and that the stand-in does not have."""
    listed: int
    own_share: float
    traced: Floats
    """By station, at the start."""
    asks: Floats
    """Now, the later minutes at which a schedule is asked for, and when the comparison ends."""
    guide: Guide


class FleetCount(Record):
    """The parked cars at a minute."""

    minute: float
    available: int
    """Neither low nor charging."""
    low: int
    charging: int


NO_COUNTS = FleetCount.zeros(0)


def play_both(
    streets: PlaybackTravel,
    given: Comparison,
    draw: Draw,
    state: Playback,
    pad: Notepad,
    stocks: Records[StandInStock],
    tallies: Records[PlaybackTally],
) -> None:
    """Writes the tally of scheduling, and then that of the usual rule."""
    seed = draw.rng[0]
    for at, is_usual in enumerate((False, True)):
        draw.rng[0] = seed  # so that the rented cars have the same batteries
        play_future(streets, given, draw, state, pad, stocks, is_usual, NO_COUNTS)
        tallies[at] = state.tally[0]


@kernel
def play_future(
    streets: PlaybackTravel,
    given: Comparison,
    draw: Draw,
    state: Playback,
    pad: Notepad,
    stocks: Records[StandInStock],
    is_usual: bool,
    counts: Records[FleetCount],
) -> None:
    """Leaves the state as the day ends, and fills in the counts, whose minutes are given."""
    asks = given.asks
    begin_future(state, given.seen, draw, given.listed, given.own_share)
    for station in range(len(stocks)):
        stocks[station].traced = given.traced[station]
    counted = 0
    for at in range(0 if is_usual else 1, len(asks)):
        while counted < len(counts) and counts[counted].minute <= asks[at]:
            play_until(streets, state, draw.trips, counts[counted].minute)
            _count(state, counts[counted])
            counted += 1
        play_until(streets, state, draw.trips, asks[at])
        if at == len(asks) - 1:
            return
        if at == 1 and not is_usual:
            for worker in range(len(state.workers)):
                state.workers[worker].closes -= given.service_minutes[worker]
        begin_asking(state, 0, len(state.workers), asks[at])
        if is_usual:
            give_usual_tasks(streets, state, pad, asks[at])
        else:
            follow_trips(stocks, draw.trips, draw.counts[0], draw.counts[1], asks[at - 1], asks[at])
            give_stand_in_tasks(streets, state, given.guide, pad, stocks, asks[at], asks[at + 1])
        end_asking(state, asks[at])


@inlined
def _count(state: Playback, count: FleetCount) -> None:
    batteries = state.fleet.batteries
    count.available = 0
    count.low = 0
    count.charging = 0
    for number in range(len(state.fleet.cars)):
        car = state.fleet.cars[number]
        if car.is_parked:
            battery = battery_at(batteries, car, count.minute)
            if is_charging(batteries, car, count.minute):
                count.charging += 1
            elif battery < batteries.low:
                count.low += 1
            else:
                count.available += 1
