"""Routing the vans for given workers' plans, as a dial-a-ride problem (6.3, and step 4 of 6.5)."""

from core.charge.genetic.individual import NONE, Individual, Workshop, head, is_needed, place_of
from core.charge.problem import Numbers, Round
from core.search.kernels import inlined, inner, kernel
from core.travel.matrices import Floats

_TICK = 1e-9
"""Keeps a worker's nodes in order even where a drive takes no time."""


@kernel
def route_vans(rules: Round, one: Individual, shop: Workshop) -> None:
    """The sweep of Xiang et al. (2006), as in Algorithm 3.3. Seats limit it too."""
    count = _time_windows(rules, one, shop)
    sort_by(shop.listed, count, shop.closes)
    for request in range(len(one.van_of)):
        one.van_of[request] = one.following[head(one, request)] = NONE
    van = 0
    for first in range(count):
        node = shop.listed[first]
        if not node & 1 and one.van_of[node >> 1] == NONE:
            _sweep(rules, one, shop, van, first, count)
            van += 1


@inner
def sort_by(items: Numbers, count: int, keys: Floats) -> None:
    """Shell sort, which needs no memory."""
    gap = count
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for at in range(gap, count):
            item, to = items[at], at
            while to >= gap and keys[items[to - gap]] > keys[item]:
                items[to], to = items[to - gap], to - gap
            items[to] = item


@inlined
def _time_windows(rules: Round, one: Individual, shop: Workshop) -> int:
    """Algorithm 2. Lists all nodes, and returns how many there are."""
    count = 0
    for home in range(len(one.destination), len(one.van_of)):
        request, first, clock, place = (
            home if is_needed(one, home) else NONE,
            count,
            rules.period,
            rules.depot,
        )
        while request != NONE:
            for node in (2 * request + 1, 2 * request):
                here = place_of(rules, one, node)
                clock -= rules.minutes[here, place] + _TICK
                shop.closes[node], shop.listed[count], place = clock, node, here
                count += 1
            request = one.handled_after[request]
        # Being driven straight from node to node takes as long forwards as backwards.
        for at in range(first, count):
            shop.opens[shop.listed[at]] = shop.closes[shop.listed[at]] - clock
    return count


@inlined
def _sweep(rules: Round, one: Individual, shop: Workshop, van: int, first: int, count: int) -> None:
    last, members, aboard, fullest = head(one, van), 0, 0, 0
    for at in range(first, count):
        node = shop.listed[at]
        request = node >> 1
        from_depot = one.handled_after[request] == NONE
        if node & 1:
            if one.van_of[request] != van or request >= len(one.destination):
                continue
            aboard -= 1
        else:
            full = (fullest if from_depot else aboard) >= rules.seats
            if (
                one.van_of[request] != NONE
                or full
                or _conflicts(rules, one, shop, request, members)
            ):
                continue
            one.van_of[request], shop.marks[members] = van, request
            members, aboard, fullest = (
                members + 1,
                aboard + 1,
                max(fullest + from_depot, aboard + 1),
            )
            if from_depot:
                continue
        one.following[last], one.following[node], last = node, NONE, node


@inlined
def _conflicts(rules: Round, one: Individual, shop: Workshop, request: int, members: int) -> bool:
    for at in range(members - 1, -1, -1):
        other = shop.marks[at] + 0
        if not (
            _can_lead(rules, one, shop, other, request + 0)
            or _can_lead(rules, one, shop, request + 0, other)
        ):
            return True
    return False


@inner
def _can_lead(rules: Round, one: Individual, shop: Workshop, first: int, second: int) -> bool:
    """Whether one van can serve both requests in their windows, collecting `first` first."""
    a, b = 2 * first, 2 * second
    for order in ((a + 1, b, b + 1), (b, a + 1, b + 1), (b, b + 1, a + 1)):
        clock, place, fits = shop.opens[a], place_of(rules, one, a), True
        for node in order:
            then = place_of(rules, one, node)
            clock, place = max(clock + rules.minutes[place, then], shop.opens[node]), then
            fits &= clock <= shop.closes[node] + 1e-6
        if fits:
            return True
    return False
