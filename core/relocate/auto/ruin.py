"""Breaking up a part of the plan. A move that is taken out also gives up its pairing.

Most steps remove adjacent strings (Christiaens and Vanden Berghe 2020); some swap the tails of
two routes (2-opt*). Where workers are short, most divert a route to requests that nobody serves.
Of each freed pair one side becomes a seed, and will choose its partner anew.
"""

from core.relocate.auto.neighbourhoods import Neighbourhoods
from core.relocate.auto.state import RelocateScratch, RoutePenalties, touch
from core.relocate.routes import (
    FREE,
    RelocateData,
    RelocateRoutes,
    first_node,
    hand_over,
    is_move,
    overtime,
    refresh,
    unlink,
)
from core.search.kernels import inlined, inner
from core.search.rng import below, uniform

MOST_STRINGS = 3
LONGEST_STRING = 5
UNSERVED_SEEDS = 3
SWAP_SHARE = 0.2
MOST_CUT_AT_SWAP = 2
PARTNERS_DRAWN_FROM = 40
DRAWS = 20
NEARBY_SHARE = 0.7
SKIP = 0.1
"""A diversion draws a request to go to, most often a related one, and passes over a few seeds."""


@inner
def ruin(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: RelocateRoutes,
    scratch: RelocateScratch,
    prices: RoutePenalties,
) -> bool:
    """Free some moves around one request, and list the seeds. False if that spoils a route."""
    if uniform(scratch.rng) < prices.diverting:
        _divert(data, neighbourhoods, routes, scratch)
    if scratch.tally[0].touched == 0:
        _ruin_nearby(data, neighbourhoods, routes, scratch)
    for at in range(scratch.tally[0].touched):
        worker = scratch.touched[at]
        total = routes.totals[worker]
        if not refresh(data, routes, worker):
            return False
        if overtime(data.crew[worker], total.active, total.elapsed) > prices.most_overtime:
            return False
    return True


@inlined
def _ruin_nearby(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: RelocateRoutes,
    scratch: RelocateScratch,
) -> None:
    rng = scratch.rng
    centre = neighbourhoods.usable[below(rng, len(neighbourhoods.usable))]
    _seed_unserved(neighbourhoods, routes, scratch, centre)
    if routes.worker_of[centre] == FREE and uniform(rng) < 0.5:
        # What an unserved request lacks may be a partner rather than a route nearby.
        rank = int(uniform(rng) ** 2 * min(PARTNERS_DRAWN_FROM, neighbourhoods.partners.shape[1]))
        if neighbourhoods.partners[centre, rank] != FREE:
            centre = neighbourhoods.partners[centre, rank]
    if uniform(rng) < SWAP_SHARE:
        _swap_tails(data, neighbourhoods, routes, scratch, centre)
    if scratch.tally[0].touched == 0:
        _remove_strings(data, neighbourhoods, routes, scratch, centre)


@inlined
def _divert(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: RelocateRoutes,
    scratch: RelocateScratch,
) -> None:
    """Free a string of one route, and seed unserved requests that are open at its time."""
    rng = scratch.rng
    tally = scratch.tally[0]
    worker = below(scratch.rng, len(data.crew))
    moves = routes.totals[worker].moves
    if moves == 0:
        return
    length = 1 + below(rng, LONGEST_STRING)
    last = first_node(routes, worker)
    for _ in range(min(moves, 1 + below(rng, moves + length - 1))):
        last = routes.nodes[last].next
    node = routes.nodes[last]
    reach = length * routes.totals[worker].elapsed / moves
    opens = node.head_end - reach
    closes = min(node.tail_start, node.head_end + reach)
    centre = min(last, len(neighbourhoods.related) - 1)
    for _ in range(DRAWS):
        if uniform(rng) < NEARBY_SHARE:
            other = neighbourhoods.related[centre, below(rng, neighbourhoods.related.shape[1])]
        else:
            other = neighbourhoods.usable[below(rng, len(neighbourhoods.usable))]
        if _is_unserved_and_open(data, routes, other, opens, closes):
            centre = other
            break
    tally.by_pickups = centre < neighbourhoods.pickup_count
    for at in range(neighbourhoods.related.shape[1]):
        request = neighbourhoods.related[centre, at]
        is_its_side = (request < neighbourhoods.pickup_count) == tally.by_pickups
        if (
            is_its_side
            and _is_unserved_and_open(data, routes, request, opens, closes)
            and uniform(rng) > SKIP
        ):
            scratch.seeds[tally.seeds] = request
            tally.seeds += 1
            if tally.seeds > length:
                break
    touch(scratch, worker)
    _free_backwards(data, routes, scratch, last, length)


@inlined
def _is_unserved_and_open(
    data: RelocateData, routes: RelocateRoutes, request: int, opens: float, closes: float
) -> bool:
    row = data.requests[request]
    return bool(
        routes.worker_of[request] == FREE and row.earliest <= closes and row.latest >= opens
    )


@inlined
def _seed_unserved(
    neighbourhoods: Neighbourhoods, routes: RelocateRoutes, scratch: RelocateScratch, centre: int
) -> None:
    """Choose the side that seeds come from, most often the scarcer, and take a few of it."""
    pickups = deliveries = 0.3
    for at in range(neighbourhoods.related.shape[1]):
        request = neighbourhoods.related[centre, at]
        if routes.worker_of[request] == FREE:
            pickups += request < neighbourhoods.pickup_count
            deliveries += request >= neighbourhoods.pickup_count
    tally = scratch.tally[0]
    tally.by_pickups = uniform(scratch.rng) * (pickups + deliveries) < deliveries
    for at in range(neighbourhoods.related.shape[1]):
        request = neighbourhoods.related[centre, at]
        if (
            routes.worker_of[request] == FREE
            and (request < neighbourhoods.pickup_count) == tally.by_pickups
        ):
            scratch.seeds[tally.seeds] = request
            tally.seeds += 1
            if tally.seeds == UNSERVED_SEEDS:
                break


@inlined
def _remove_strings(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: RelocateRoutes,
    scratch: RelocateScratch,
    centre: int,
) -> None:
    strings = 1 + below(scratch.rng, MOST_STRINGS)
    for at in range(neighbourhoods.related.shape[1]):
        request = neighbourhoods.related[centre, at]
        worker = routes.worker_of[request]
        if worker == FREE or scratch.is_touched[worker]:
            continue
        touch(scratch, worker)
        length = 1 + below(scratch.rng, min(LONGEST_STRING, routes.totals[worker].moves))
        last = min(request, routes.partner[request])
        for _ in range(below(scratch.rng, length)):
            if is_move(routes, routes.nodes[last].next):
                last = routes.nodes[last].next
        _free_backwards(data, routes, scratch, last, length)
        if scratch.tally[0].touched == strings:
            break


@inner
def _free_backwards(
    data: RelocateData, routes: RelocateRoutes, scratch: RelocateScratch, node: int, count: int
) -> int:
    """Free the move at `node` and those before it, up to a locked one. Returns the node left."""
    tally = scratch.tally[0]
    while count and is_move(routes, node) and not data.locked[node]:
        unlink(routes, node)
        scratch.seeds[tally.seeds] = node if tally.by_pickups else routes.nodes[node].delivery
        tally.seeds += 1
        node = routes.nodes[node].previous
        count = count - 1
    return node


@inlined
def _swap_tails(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: RelocateRoutes,
    scratch: RelocateScratch,
    centre: int,
) -> None:
    """Cut two nearby routes at the same time of day, and give each the other's tail."""
    nodes = routes.nodes
    rng = scratch.rng
    cut, other = _two_routes(neighbourhoods, routes, scratch, centre)
    if other == FREE:
        return
    one = routes.worker_of[cut]
    other_cut = first_node(routes, other)
    while is_move(routes, nodes[other_cut].next):
        if nodes[nodes[other_cut].next].head_end > nodes[cut].head_end:
            break
        other_cut = nodes[other_cut].next
    if uniform(rng) < 0.5 and is_move(routes, nodes[other_cut].next):
        other_cut = nodes[other_cut].next
    end = nodes[cut].next
    other_end = nodes[other_cut].next
    if _holds_a_lock(data, routes, end) or _holds_a_lock(data, routes, other_end):
        return
    touch(scratch, one)
    touch(scratch, other)
    cut = _free_backwards(data, routes, scratch, cut, below(rng, MOST_CUT_AT_SWAP + 1))
    other_cut = _free_backwards(data, routes, scratch, other_cut, below(rng, MOST_CUT_AT_SWAP + 1))
    hand_over(routes, other_end, other, one, cut)
    hand_over(routes, end, one, other, other_cut)


@inlined
def _two_routes(
    neighbourhoods: Neighbourhoods, routes: RelocateRoutes, scratch: RelocateScratch, centre: int
) -> tuple[int, int]:
    """The move nearest to the centre, and a worker of another move near it."""
    move = FREE
    for at in range(neighbourhoods.related.shape[1]):
        request = neighbourhoods.related[centre, at]
        worker = routes.worker_of[request]
        if worker == FREE:
            continue
        if move == FREE:
            move = min(request, routes.partner[request])
        elif worker != routes.worker_of[move] and uniform(scratch.rng) < 0.5:
            return move, worker
    return move, FREE


@inlined
def _holds_a_lock(data: RelocateData, routes: RelocateRoutes, node: int) -> bool:
    while is_move(routes, node) and not data.locked[node]:
        node = routes.nodes[node].next
    return is_move(routes, node)
