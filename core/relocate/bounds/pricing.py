"""What a partial route can still earn at most, worked out backwards on a grid of ticks.

Time is rounded in the route's favour, and it may repeat a request, though not at once.

This is the pricing problem of `subgradient.py`: a longest path with time windows, and no cycles of
length two. For a route that is at `node` at `tick`,

    best[tick, node] = max(-home_cost if there is time to go home,
                           over steps: gains[to] - cost + to_go(then, to, came_from=node))
    then             = max(tick + ticks, soonest)

where `to_go` is the cell's `best`, or its `second` if the best leads straight back.
"""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.relocate.bounds.time_network import TimeNetwork
from core.relocate.routes import FREE
from core.relocate.segments import SLACK
from core.search.kernels import inlined, inner
from core.search.records import Record, Records, RecordTable


class _WaysOn(Record):
    """The most that can still be earned from a node."""

    via: int
    """The next node on the best way."""
    best: float
    second: float
    """By any other next node."""


class _TickArc(Record):
    """An arc, with its times in ticks from the slot's beginning."""

    to: int
    ticks: int
    """How long it takes."""
    soonest: int
    """Its earliest end."""
    first: int
    """Taking it before this only means more waiting."""
    last: int
    """It can be taken until then."""
    cost: float


class _TickNode(Record):
    """A request or the depot, with its times in ticks."""

    steps: int
    """Where its steps begin."""
    first: int
    last: int
    """Its window."""
    home: int
    """The last tick at which to go home from here."""
    home_cost: float


class PricingTable(NamedTuple):
    """For the routes that leave in one slot."""

    nodes: Records[_TickNode]
    steps: Records[_TickArc]
    cells: RecordTable[_WaysOn]
    """Ticks by nodes. Only those within a node's window are filled."""
    by_waiting: Records[_WaysOn]
    """For each node, the best of the steps whose worth no longer depends on the tick."""


def pricing_table_for(network: TimeNetwork) -> PricingTable:
    nodes = len(network.home)
    ticks = int((network.shift + network.slot) / network.tick) + 2
    return PricingTable(
        _TickNode.zeros(nodes + 1),
        _TickArc.zeros(len(network.arcs)),
        _WaysOn.table(ticks, nodes),
        _WaysOn.zeros(nodes),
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
        node, tick = choice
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
        closes = min(end, ticks_in(network, network.closes[number] - after))
        node.last = closes if number < depot else 0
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
            second = max(second, min(best, worth))
            best = max(best, worth)
            if tick == step.first:
                _enter(waiting, to, worth)
    going_home = _going_home(table, tick, node)
    cell.via = via
    cell.best = max(best, going_home)
    cell.second = max(second, going_home)


@inlined
def _enter(cell: _WaysOn, via: int, worth: float) -> None:
    cell.second = max(cell.second, min(cell.best, worth))
    if worth > cell.best:
        cell.via = via
        cell.best = worth
