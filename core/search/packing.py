"""The best choice among given routes, each of which uses up some numbered things.

    maximise    the gains of the chosen routes
    subject to  each thing used at most `room` times, and at most `workers` routes

This is set packing. The linear relaxation is solved first, and the integer program sees only the
known choice and the routes whose reduced cost leaves them the best chance of beating it.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Indices
from core.search.highs import Model
from core.search.run import Run

_SCALE = 1e4
"""The best route's gain as HiGHS sees it, so that its tolerances mean the same in any currency."""


class PackingLimits(NamedTuple):
    routes: int
    """How many of the most promising routes the integer program may see."""
    nodes: int
    seconds: float = math.inf


def pack(
    tours: Sequence[Sequence[int]],
    gains: Floats,
    workers: int,
    run: Run,
    effort: PackingLimits,
    known: Sequence[int] = (),
    room: Floats | None = None,
) -> list[int]:
    """The result is never worse than the `known` choice.

    `room` says how often each thing may be used. By default that is once.
    """
    began = run.elapsed
    chosen = list(known)
    if not len(tours) or gains.max() <= 0:
        return chosen
    gains = gains * (_SCALE / gains.max())
    relaxed = _model(tours, gains, np.arange(len(tours)), workers, room).relax(
        run, max(0, effort.seconds)
    )
    if relaxed is None:
        return chosen
    # No choice that holds a route gains more than the relaxation less that route's reduced cost.
    order = np.argsort(-relaxed.reduced_values, kind="stable")
    ceilings = relaxed.value + relaxed.reduced_values[order].clip(max=0)
    hopeful = order[ceilings > max(0, gains[chosen].sum()) - 1e-6]
    if not len(hopeful):
        return chosen
    some = np.union1d(hopeful[: effort.routes], chosen).astype(np.intp)
    answer = _model(tours, gains, some, workers, room).solve(
        run,
        max(0, effort.seconds - (run.elapsed - began)),
        start=(np.arange(len(some)), np.isin(some, chosen).astype(float)),
        mip_max_nodes=effort.nodes,
        presolve="off",
    )
    if answer.values is not None and gains[some] @ answer.values.round() > gains[chosen].sum():
        chosen = some[answer.values > 0.5].tolist()
    return chosen


def _model(
    tours: Sequence[Sequence[int]], gains: Floats, some: Indices, workers: int, room: Floats | None
) -> Model:
    model = Model()
    columns = model.columns(len(some), gains[some], whole=True)
    stops = np.fromiter(itertools.chain.from_iterable(tours[at] for at in some), np.intp)
    column_of_stop = np.repeat(columns, [len(tours[at]) for at in some])
    limits = np.ones(stops.max() + 1) if room is None else room
    model.rows(len(limits), (stops, column_of_stop, 1), high=limits)
    model.rows(1, (0, columns, 1), high=workers)
    return model
