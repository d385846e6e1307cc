"""One future played twice: with scheduling going on, and by the usual rule."""

from typing import NamedTuple

from core.common.arrays import Floats
from core.forecast.sampling import Draw
from core.playback.events import begin_asking, end_asking, play_until
from core.playback.sampled import begin_future
from core.playback.stand_in import Guide, StandInStock, follow_trips, give_stand_in_tasks
from core.playback.state import Playback, PlaybackTally
from core.playback.streets import PlaybackTravel
from core.playback.usual import Notepad, give_usual_tasks
from core.search.kernels import kernel
from core.search.records import Records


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


@kernel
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
    asks = given.asks
    seed = draw.rng[0]
    for is_usual in range(2):
        draw.rng[0] = seed  # so that the rented cars have the same batteries
        begin_future(state, given.seen, draw, given.listed, given.own_share)
        for station in range(len(stocks)):
            stocks[station].traced = given.traced[station]
        for at in range(1 - is_usual, len(asks) - 1):
            play_until(streets, state, draw.trips, asks[at])
            if at == 1 and not is_usual:
                for worker in range(len(state.workers)):
                    state.workers[worker].closes -= given.service_minutes[worker]
            begin_asking(state, 0, len(state.workers), asks[at])
            if is_usual:
                give_usual_tasks(streets, state, pad, asks[at])
            else:
                follow_trips(
                    stocks, draw.trips, draw.counts[0], draw.counts[1], asks[at - 1], asks[at]
                )
                give_stand_in_tasks(
                    streets, state, given.guide, pad, stocks, asks[at], asks[at + 1]
                )
            end_asking(state, asks[at])
        play_until(streets, state, draw.trips, asks[len(asks) - 1])
        tallies[is_usual] = state.tally[0]
