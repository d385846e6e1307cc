"""Which numbers of workers to try next.

Profit rises steeply with workers until the day's work is covered, and then falls by a wage
each, so the search closes in on the best number from both sides.
"""

import math
from collections.abc import Mapping

FULL = 0.95
"""The share of its shift that a tightly packed route takes."""
WITHIN_REACH = 2.5


def next_guesses(
    shortfalls: Mapping[int, float], used: int, shifts_of_work: float, available: int, turn: int
) -> tuple[int, int]:
    """Two limits on the number of workers, given that the best plan so far has `used`.

    `shortfalls` says by how much each tried limit missed the best plan of its time, in wages
    or in moves, whichever is worth more.
    """
    if not shortfalls:
        return used or available, math.ceil(available / 3)
    used = max(1, used)
    fewer = max((tried for tried in shortfalls if tried < used), default=0)
    more = min((tried for tried in shortfalls if tried > used), default=available + 1)
    packed = math.ceil(shifts_of_work / FULL)
    down = packed if fewer < packed < used else used - _step(used - fewer, used)
    untried = [
        guess
        for guess in (down, used + _step(more - used, used), (down + used) // 2)
        if fewer < guess < more and guess != used
    ]
    # A longer search may yet make a neighbour the best, above all a tighter one.
    neighbours = (more, fewer) if turn % 3 == 2 else (fewer, more)
    close = [tried for tried in neighbours if shortfalls.get(tried, math.inf) < WITHIN_REACH]
    guesses = [*dict.fromkeys(untried), used, *close, used]
    return guesses[0], guesses[1]


def without_more(guesses: tuple[int, int], used: int) -> tuple[int, int]:
    """The second guess moves down to the best plan's crew or below."""
    first, second = guesses
    if second > used:
        second = used if first >= used - 1 else (first + used) // 2
    if first == second == used:
        second -= 1
    return first, max(1, second)


def _step(gap: int, used: int) -> int:
    return max(1, min(gap // 2, round(used / 12)))
