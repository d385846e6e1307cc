"""Routing the vans for given workers' plans, as a dial-a-ride problem (6.3, and step 4 of 6.5)."""

from core.charge.genetic.individual import (
    NONE,
    GeneticScratch,
    Individual,
    head,
    is_needed,
    place_of,
)
from core.charge.problem import ChargeData
from core.common.arrays import Floats, Numbers
from core.search.kernels import inlined, inner, kernel

_TICK = 1e-9
"""Keeps a worker's nodes in order even where a drive takes no time."""


@kernel
def route_vans(data: ChargeData, one: Individual, scratch: GeneticScratch) -> None:
    """The sweep of Xiang et al. (2006), as in Algorithm 3.3. Seats limit it too."""
    count = _time_windows(data, one, scratch)
    sort_by(scratch.listed, count, scratch.closes)
    for request in range(len(one.van_of)):
        one.van_of[request] = one.following[head(one, request)] = NONE
    van = 0
    for first in range(count):
        node = scratch.listed[first]
        if not node & 1 and one.van_of[node >> 1] == NONE:
            _sweep(data, one, scratch, van, first, count)
            van += 1


@inner
def sort_by(items: Numbers, count: int, keys: Floats) -> None:
    """Shell sort, which needs no memory."""
    gap = count
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for at in range(gap, count):
            item = items[at]
            to = at
            while to >= gap and keys[items[to - gap]] > keys[item]:
                items[to] = items[to - gap]
                to = to - gap
            items[to] = item


@inlined
def _time_windows(data: ChargeData, one: Individual, scratch: GeneticScratch) -> int:
    """Algorithm 2. Lists all nodes, and returns how many there are."""
    count = 0
    for home in range(len(one.destination), len(one.van_of)):
        request = home if is_needed(one, home) else NONE
        first = count
        clock = data.period
        place = data.depot
        while request != NONE:
            for node in (2 * request + 1, 2 * request):
                here = place_of(data, one, node)
                clock -= data.minutes[here, place] + _TICK
                if node & 1 and request != home:  # the worker is dropped at a car
                    clock -= data.handling
                scratch.closes[node] = clock
                scratch.listed[count] = node
                place = here
                count += 1
            request = one.handled_after[request]
        # Being driven straight from node to node takes as long forwards as backwards.
        for at in range(first, count):
            scratch.opens[scratch.listed[at]] = scratch.closes[scratch.listed[at]] - clock
    return count


@inlined
def _sweep(
    data: ChargeData, one: Individual, scratch: GeneticScratch, van: int, first: int, count: int
) -> None:
    last = head(one, van)
    members = 0
    aboard = 0
    fullest = 0
    for at in range(first, count):
        node = scratch.listed[at]
        request = node >> 1
        from_depot = one.handled_after[request] == NONE
        if node & 1:
            if one.van_of[request] != van or request >= len(one.destination):
                continue
            aboard -= 1
        else:
            full = (fullest if from_depot else aboard) >= data.seats
            if (
                one.van_of[request] != NONE
                or full
                or _conflicts(data, one, scratch, request, members)
            ):
                continue
            one.van_of[request] = van
            scratch.marks[members] = request
            members += 1
            aboard += 1
            # Whoever boards at the depot has been aboard at every stop so far.
            fullest = max(fullest + 1 if from_depot else fullest, aboard)
            if from_depot:
                continue
        one.following[last] = node
        one.following[node] = NONE
        last = node


@inlined
def _conflicts(
    data: ChargeData, one: Individual, scratch: GeneticScratch, request: int, members: int
) -> bool:
    for at in range(members - 1, -1, -1):
        other = scratch.marks[at]
        if not (
            _can_lead(data, one, scratch, other, request)
            or _can_lead(data, one, scratch, request, other)
        ):
            return True
    return False


@inner
def _can_lead(
    data: ChargeData, one: Individual, scratch: GeneticScratch, first: int, second: int
) -> bool:
    """Whether one van can serve both requests in their windows, collecting `first` first."""
    a = 2 * first
    b = 2 * second
    for order in ((a + 1, b, b + 1), (b, a + 1, b + 1), (b, b + 1, a + 1)):
        clock = scratch.opens[a]
        place = place_of(data, one, a)
        fits = True
        for node in order:
            then = place_of(data, one, node)
            clock = max(clock + data.minutes[place, then], scratch.opens[node])
            place = then
            fits &= clock <= scratch.closes[node] + 1e-6
        if fits:
            return True
    return False
