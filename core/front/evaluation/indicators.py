"""How good a front is, by the indicators of Bruglieri, Pezzella and Pisacane (2018)."""

from collections.abc import Sequence
from typing import NamedTuple

import moocore
import numpy as np

from core.common.arrays import Floats
from core.crew.crew import crew_of
from core.front.plan import Front
from core.scenario.scenario import Scenario


class Indicators(NamedTuple):
    points: int
    spacing: float | None
    hypervolume: float
    igd: float | None
    """The mean distance from the exact front's points to this one's, where that is known."""


def most_points(scenario: Scenario) -> int:
    """(18)"""
    pickups = sum(request.kind == "pickup" for request in scenario.requests.values())
    moves = min(pickups, len(scenario.requests) - pickups)
    workers = min(moves, len(crew_of(scenario)))
    return workers * (2 * moves - workers + 1) // 2


def normalised(fronts: Sequence[Front]) -> list[Floats]:
    """(25), over all the fronts together: 0 is the best value of an objective, 1 the worst."""
    tables = [
        np.array([(p.workers, -p.served, p.longest) for p in front.points], float).reshape(-1, 3)
        for front in fronts
    ]
    together = np.concatenate(tables)
    if not len(together):
        return tables
    best = together.min(axis=0)
    span = np.ptp(together, axis=0)
    return [(table - best) / np.where(span > 0, span, 1) for table in tables]


def indicators(fronts: Sequence[Front]) -> list[Indicators]:
    """The fronts must be of one day. The first that is `optimal` serves as the exact one."""
    tables = normalised(fronts)
    exact = next((table for table, f in zip(tables, fronts, strict=True) if f.optimal), None)
    return [_indicators(table, exact) for table in tables]


def _indicators(table: Floats, exact: Floats | None) -> Indicators:
    if not len(table):
        return Indicators(0, None, 0.0, None)
    return Indicators(
        points=len(table),
        spacing=_spacing(table),
        hypervolume=float(moocore.hypervolume(table, ref=np.ones(3))),  # (27)
        igd=float(moocore.igd(table, ref=exact)) if exact is not None and len(exact) else None,
    )


def _spacing(table: Floats) -> float | None:
    """(26)"""
    if len(table) < 2:
        return None
    from scipy.spatial import KDTree

    return float(np.std(np.asarray(KDTree(table).query(table, k=2, p=1)[0])[:, 1]))
