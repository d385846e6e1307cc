"""What each of a plan's moves is worth, and for how long."""

from core.common.words import DAY_MINUTES
from core.schedule.search.data import SearchData, SearchTask
from core.schedule.search.pricing import enter_in_chains, gain_of
from core.schedule.values.chains import Chains, leave_at, take_at
from core.search.kernels import inlined, kernel
from core.search.records import Record, Records

STEP_MINUTES = 5.0
MOST_MINUTES = 120.0
TOLERATED_SHARE = 0.1


class MoveAppraisal(Record):
    """A move's gain and its parts, as in `search/pricing.py`."""

    take: float
    """In money: what taking a car changes at the origin, times the chance that one is there."""
    chance: float
    """Of finding a car."""
    leave: float
    """In money: what one more car gains at the destination."""
    gain: float
    sooner: float
    """So many minutes sooner, the move would gain about as much."""
    later: float


@kernel
def appraise(
    data: SearchData,
    chains: Chains,
    moves: Records[SearchTask],
    found: Records[MoveAppraisal],
    tolerated: float,
    keep: bool,
) -> None:
    """Each against all the others if they `keep` their place, and else against those after it."""
    for at in range(len(moves)):
        move = moves[at]
        its = found[at]
        enter_in_chains(chains, move, -1)
        its.take, its.chance = take_at(chains, move.origin, move.pickup_time)
        its.leave = leave_at(chains, move.destination, move.delivery_time)
        its.gain = gain_of(data, its.take, its.chance, its.leave)
        if keep:
            least = its.gain - max(tolerated, TOLERATED_SHARE * its.gain)
            its.sooner = _leeway(data, chains, move, -STEP_MINUTES, least)
            its.later = _leeway(data, chains, move, STEP_MINUTES, least)
            enter_in_chains(chains, move, 1)


@inlined
def _leeway(data: SearchData, chains: Chains, move: SearchTask, step: float, least: float) -> float:
    shift = step
    while abs(shift) <= MOST_MINUTES and 0 <= move.pickup_time + shift < DAY_MINUTES:
        take, chance = take_at(chains, move.origin, move.pickup_time + shift)
        leave = leave_at(chains, move.destination, move.delivery_time + shift)
        if gain_of(data, take, chance, leave) < least:
            break
        shift += step
    return abs(shift - step)
