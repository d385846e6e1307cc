"""Breaking up a part of the plan. A move that is taken out also gives up its pairing.

Most steps remove adjacent strings (Christiaens and Vanden Berghe 2020); some swap the ends of
two routes. Of each freed pair one side becomes a seed, and will choose its partner anew.
"""

from core.relocate.auto.neighbourhoods import Neighbourhoods
from core.relocate.auto.state import Scratch, touch
from core.relocate.routes import (
    FREE,
    RelocateData,
    Routes,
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
RIVALS = 40


@inner
def ruin(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: Routes,
    scratch: Scratch,
    most_overtime: float,
) -> bool:
    """Free some moves around one request, and list the seeds. False if that spoils a route."""
    rng = scratch.rng
    centre = neighbourhoods.usable[below(rng, len(neighbourhoods.usable))]
    _seed_unserved(neighbourhoods, routes, scratch, centre)
    if routes.worker_of[centre] == FREE and uniform(rng) < 0.5:
        # What an unserved request lacks may be a partner rather than a route nearby.
        rank = int(uniform(rng) ** 2 * min(RIVALS, neighbourhoods.partners.shape[1]))
        if neighbourhoods.partners[centre, rank] != FREE:
            centre = neighbourhoods.partners[centre, rank]
    if uniform(rng) < SWAP_SHARE:
        _swap_ends(data, neighbourhoods, routes, scratch, centre)
    if scratch.tally[0].touched == 0:
        _remove_strings(data, neighbourhoods, routes, scratch, centre)
    for at in range(scratch.tally[0].touched):
        worker, total = scratch.touched[at], routes.totals[scratch.touched[at]]
        if not refresh(data, routes, worker):
            return False
        if overtime(data.crew[worker], total.active, total.elapsed) > most_overtime:
            return False
    return True


@inlined
def _seed_unserved(
    neighbourhoods: Neighbourhoods, routes: Routes, scratch: Scratch, centre: int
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
    routes: Routes,
    scratch: Scratch,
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
    data: RelocateData, routes: Routes, scratch: Scratch, node: int, count: int
) -> int:
    """Free the move at `node` and those before it, up to a locked one. Returns the node left."""
    tally = scratch.tally[0]
    while count and is_move(routes, node) and not data.locked[node]:
        unlink(routes, node)
        scratch.seeds[tally.seeds] = node if tally.by_pickups else routes.nodes[node].delivery
        tally.seeds += 1
        node, count = routes.nodes[node].previous, count - 1
    return node


@inlined
def _swap_ends(
    data: RelocateData,
    neighbourhoods: Neighbourhoods,
    routes: Routes,
    scratch: Scratch,
    centre: int,
) -> None:
    """Cut two nearby routes at the same time of day, and give each the other's end."""
    nodes, rng = routes.nodes, scratch.rng
    cut, other = _two_routes(neighbourhoods, routes, scratch, centre)
    if other == FREE:
        return
    one, other_cut = routes.worker_of[cut], first_node(routes, other)
    while is_move(routes, nodes[other_cut].next):
        if nodes[nodes[other_cut].next].head_end > nodes[cut].head_end:
            break
        other_cut = nodes[other_cut].next
    if uniform(rng) < 0.5 and is_move(routes, nodes[other_cut].next):
        other_cut = nodes[other_cut].next
    end, other_end = nodes[cut].next, nodes[other_cut].next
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
    neighbourhoods: Neighbourhoods, routes: Routes, scratch: Scratch, centre: int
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
def _holds_a_lock(data: RelocateData, routes: Routes, node: int) -> bool:
    while is_move(routes, node) and not data.locked[node]:
        node = routes.nodes[node].next
    return is_move(routes, node)
