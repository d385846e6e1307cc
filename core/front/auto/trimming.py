"""A coarse plan for every length of route, by taking moves off the ends of the longest."""

from collections.abc import Sequence

from core.relocate.auto.pareto_archive import ParetoArchive, note
from core.relocate.auto.risk import Risk, pad, weigh
from core.relocate.problem import Tour
from core.relocate.routes import (
    RelocateData,
    RelocateRoutes,
    first_node,
    is_move,
    link,
    refresh,
    routes_of,
    unlink,
)
from core.search.kernels import inlined, inner, kernel


def trim(data: RelocateData, risk: Risk, archive: ParetoArchive, tours: Sequence[Tour]) -> None:
    """Offers the archive each plan on the way from these tours to none."""
    _trim(data, risk, archive, routes_of(data, tours))


@kernel
def _trim(data: RelocateData, risk: Risk, archive: ParetoArchive, routes: RelocateRoutes) -> None:
    for worker in range(len(data.crew)):
        _weigh(data, risk, routes, worker)
    while True:
        note(data, archive, routes)
        longest = 0
        for worker in range(len(data.crew)):
            if _length(archive, routes, worker) > _length(archive, routes, longest):
                longest = worker
        if _length(archive, routes, longest) == 0:
            return
        first = _end_move(data, routes, longest, True)
        last = _end_move(data, routes, longest, False)
        without_first = _length_without(data, archive, routes, longest, first)
        without_last = _length_without(data, archive, routes, longest, last)
        unlink(routes, first if without_first < without_last else last)
        # A car is quicker than a bike, so even less work may be late.
        if not refresh(data, routes, longest):
            return
        _weigh(data, risk, routes, longest)


@inlined
def _weigh(data: RelocateData, risk: Risk, routes: RelocateRoutes, worker: int) -> None:
    if risk.applies:
        pad(data, risk, routes, worker)
        weigh(data, risk, routes, worker)


@inlined
def _length(archive: ParetoArchive, routes: RelocateRoutes, worker: int) -> float:
    total = routes.totals[worker]
    return float(total.elapsed if archive.counts_waiting else total.active)


@inner
def _end_move(data: RelocateData, routes: RelocateRoutes, worker: int, is_first: bool) -> int:
    start = first_node(routes, worker)
    node = start if is_first else start + 1
    while not is_move(routes, node) or node == data.crew[worker].pause:
        node = routes.nodes[node].next if is_first else routes.nodes[node].previous
    return node


@inner
def _length_without(
    data: RelocateData, archive: ParetoArchive, routes: RelocateRoutes, worker: int, pickup: int
) -> float:
    unlink(routes, pickup)
    length = _length(archive, routes, worker) if refresh(data, routes, worker) else 1e9
    link(data, routes, worker, routes.nodes[pickup].previous, pickup, routes.nodes[pickup].delivery)
    return length
