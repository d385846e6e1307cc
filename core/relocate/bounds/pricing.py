"""What a partial route can still earn at most, worked out backwards on a grid of ticks.

Time is rounded in the route's favour, and it may repeat a request, though not at once.
"""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.relocate.bounds.time_network import TimeNetwork
from core.relocate.routes import FREE
from core.relocate.segments import SLACK
from core.search.kernels import Record, Records, inlined, inner, record_of

_PROSPECT = record_of("via", "best second")
"""The best way on leads to the node `via`, and the second best elsewhere."""
_STEP = record_of("to ticks soonest first last", "cost")
"""An arc in ticks. It can be taken until `last`; before `first` it only means more waiting."""
_NODE = record_of("steps first last home", "home_cost")
"""Where its steps begin, the ticks of its window, and the last one at which to go home."""


class PricingTable(NamedTuple):
    """For the routes that leave in one slot."""

    nodes: Records
    steps: Records
    cells: Records
    """Ticks by nodes. Only those within a node's window are filled."""
    by_waiting: Records
    """For each node, the best of the steps whose worth no longer depends on the tick."""


def pricing_table_for(network: TimeNetwork) -> PricingTable:
    nodes = len(network.home)
    ticks = int((network.shift + network.slot) / network.tick) + 2
    return PricingTable(
        np.zeros(nodes + 1, _NODE),
        np.zeros(len(network.arcs), _STEP),
        np.zeros((ticks, nodes), _PROSPECT),
        np.zeros(nodes, _PROSPECT),
    )


@inlined
def to_go(table: PricingTable, tick: int, node: int, came_from: int) -> float:
    cell = table.cells[tick, node]
    return float(cell.second if cell.via == came_from else cell.best)


@inlined
def _going_home(table: PricingTable, tick: int, node: int) -> float:
    return float(-table.nodes[node].home_cost if tick <= table.nodes[node].home else -np.inf)


@inner
def price_routes(network: TimeNetwork, table: PricingTable, gains: Floats, begins: float) -> float:
    """The most that a route of the slot can earn."""
    _lay_out(network, table, begins)
    for tick in range(len(table.cells) - 1, -1, -1):
        for node in range(len(network.home)):
            if table.nodes[node].first <= tick <= table.nodes[node].last:
                _fill(table, gains, tick, node)
    return float(table.cells[0, len(network.home) - 1].best)


@inner
def count_visits(table: PricingTable, gains: Floats, visits: Floats) -> None:
    """Those of the route that `price_routes` has found."""
    tick = 0
    node = len(visits) - 1
    came_from = FREE
    for at in range(len(visits)):
        visits[at] = 0
    for _ in range(2 * len(table.cells)):
        best = _going_home(table, tick, node)
        choice = (FREE, 0)
        for at in range(table.nodes[node].steps, table.nodes[node + 1].steps):
            step = table.steps[at]
            if tick <= step.last and step.to != came_from:
                then = max(tick + step.ticks, step.soonest)
                worth = gains[step.to] - step.cost + to_go(table, then, step.to, node)
                if worth > best:
                    best = worth
                    choice = (step.to + 0, then)  # widens, as a tuple's fields must match
        if choice[0] == FREE:
            return
        came_from = node
        (node, tick) = choice
        visits[node] += 1


@inlined
def ticks_in(network: TimeNetwork, minutes: float) -> int:
    """Rounded down, and kept near the grid so that no infinity is made a whole number."""
    return int(np.floor(min(max(minutes / network.tick, -1.0), 1e6)))


@inner
def _lay_out(network: TimeNetwork, table: PricingTable, begins: float) -> None:
    """Earliest times are rounded from a little before, and latest ones from a little after."""
    length = network.slot + network.shift + 4 * SLACK
    depot = len(network.home) - 1
    count = 0
    before = begins + 4 * SLACK
    after = begins - 4 * SLACK
    end = ticks_in(network, length)
    for number in range(depot + 1):
        node = table.nodes[number]
        waiting = table.by_waiting[number]
        node.first = max(0, ticks_in(network, network.opens[number] - before))
        node.last = min(end, ticks_in(network, network.closes[number] - after)) * (number < depot)
        node.home = ticks_in(network, length - network.home[number])
        node.home_cost = network.minute_cost * min(network.home[number], length)
        waiting.via = FREE
        waiting.best = -np.inf
        waiting.second = -np.inf
    for number in range(depot + 1):
        node = table.nodes[number]
        node.steps = count
        for at in range(network.first_arc[number], network.first_arc[number + 1]):
            arc = network.arcs[at]
            step = table.steps[count]
            step.to = arc.to
            step.ticks = ticks_in(network, arc.active)
            step.cost = arc.cost
            step.soonest = max(table.nodes[arc.to].first, ticks_in(network, arc.end - before))
            closes = table.nodes[arc.to].last
            step.last = min(node.last, ticks_in(network, arc.start - after), closes - step.ticks)
            step.first = min(step.last, step.soonest - step.ticks)
            count += node.first <= step.last and step.soonest <= closes
    table.nodes[depot + 1].steps = count


@inlined
def _fill(table: PricingTable, gains: Floats, tick: int, node: int) -> None:
    cell = table.cells[tick, node]
    waiting = table.by_waiting[node]
    best = waiting.best
    second = waiting.second
    via = waiting.via
    for at in range(table.nodes[node].steps, table.nodes[node + 1].steps):
        step = table.steps[at]
        if step.first <= tick <= step.last:
            then = max(tick + step.ticks, step.soonest)
            to = step.to
            # A drive of less than a tick leads to a cell that is not filled yet.
            known = then > tick or to < node
            worth = gains[to] - step.cost + to_go(table, then, to, node) if known else np.inf
            via = to if worth > best else via
            best, second = max(best, worth), max(second, min(best, worth))
            if tick == step.first:
                _enter(waiting, to, worth)
    going_home = _going_home(table, tick, node)
    cell.via = via
    cell.best = max(best, going_home)
    cell.second = max(second, going_home)


@inlined
def _enter(cell: Record, via: int, worth: float) -> None:
    cell.second = max(cell.second, min(cell.best, worth))
    if worth > cell.best:
        cell.via = via
        cell.best = worth
