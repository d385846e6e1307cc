"""Sharing cars out, finding the nearest place, and other steps that all derivations take."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from core.common.arrays import Floats, Indices
from core.common.words import count
from core.intake.assumptions import ASSUMED, Assumptions
from core.intake.report import ImportReport
from core.scenario.rows import Located, Request, StreetWorker
from core.scenario.scenario import WITHOUT_IDS, Scenario, Table
from core.scenario.zoning import on_sphere
from core.travel.matrices import great_circle_km


def apportion(total: int, weights: ArrayLike, most: ArrayLike = np.inf) -> Indices:
    """Whole shares by largest remainder. What exceeds a place's `most` goes to the others."""
    weight = np.asarray(weights, float)
    room = np.broadcast_to(np.asarray(most, float), weight.shape)
    shares = np.zeros(len(weight), np.intp)
    while (left := total - shares.sum()) and (is_open := shares < room).any():
        pull = weight * is_open if weight[is_open].any() else 1.0 * is_open
        quota = left * pull / pull.sum()
        more = np.floor(quota).astype(np.intp)
        more[np.argsort(more - quota, kind="stable")[: left - more.sum()]] += 1
        shares = np.minimum(shares + more, room).astype(np.intp)
    return shares


def points_of(rows: Iterable[Located]) -> Floats:
    return np.array([(row.lat, row.lon) for row in rows], float).reshape(-1, 2)


def nearest(points: Floats, among: Iterable[Located]) -> Indices:
    tree = KDTree(on_sphere(points_of(among)))
    pieces = np.array_split(points, 1 + len(points) // 500_000)
    return np.concatenate(
        [np.asarray(tree.query(on_sphere(piece))[1], np.intp) for piece in pieces]
    )


def km_between(one: Floats, other: Floats) -> Floats:
    return great_circle_km(one[:, 0], one[:, 1], other[:, 0], other[:, 1])


def new_ids(scenario: Scenario, initial: str, number: int) -> list[str]:
    """Such as Z1, Z2, ..., and none that another place has."""
    taken = {*scenario.stations, *scenario.zones, *scenario.cars, *scenario.workers}
    while taken.intersection(ids := [f"{initial}{n}" for n in range(1, number + 1)]):
        initial += initial[0]
    return ids


def further_ids(scenario: Scenario, initial: str, number: int) -> list[str]:
    """For rows that join a table: the lowest such ids that no place has."""
    taken = {*scenario.stations, *scenario.zones, *scenario.cars, *scenario.workers}
    ids = (f"{initial}{n}" for n in range(1, len(taken) + number + 1))
    return [key for key in ids if key not in taken][:number]


def km_to_nearest(points: Floats, among: Sequence[Located]) -> Floats:
    return km_between(points, points_of(among)[nearest(points, among)])


def with_table(scenario: Scenario, name: str, rows: Sequence[Any]) -> Scenario:
    table: Any = tuple(rows) if name in WITHOUT_IDS else Table.of(list(rows))
    return replace(scenario, tables=scenario.tables | {name}, **{name: table})


def with_column(scenario: Scenario, table: str, name: str, values: Iterable[Any]) -> Scenario:
    """Fills only the cells that are empty."""
    pairs = zip(getattr(scenario, table).values(), values, strict=True)
    rows = [
        replace(row, **{name: int(x)}) if x is not None and getattr(row, name) is None else row
        for row, x in pairs
    ]
    return with_table(scenario, table, rows)


def gives(scenario: Scenario, table: str, name: str) -> bool:
    return any(getattr(row, name) is not None for row in getattr(scenario, table).values())


def with_workers(
    scenario: Scenario, busy: ArrayLike, assumed: Assumptions, report: ImportReport
) -> Scenario:
    """`busy` has a figure for each zone."""
    if "workers" in scenario.tables:
        return scenario
    zones = list(scenario.zones.values())
    busiest = cycle(zones[n] for n in np.argsort(-np.asarray(busy), kind="stable"))
    workers = [
        StreetWorker(id=key, lat=zone.lat, lon=zone.lon, zone=zone.id, at_centre=True)
        for key, zone in zip(new_ids(scenario, "W", assumed.workers), busiest, strict=False)
    ]
    report.note(
        ASSUMED, f"{count(len(workers), 'worker')} in the streets, at the busiest zones (workers)"
    )
    return with_table(scenario, "workers", workers)


def batteries_at(scenario: Scenario) -> list[list[float]]:
    """For each station, the batteries of the cars that are nearest to it."""
    found: list[list[float]] = [[] for _ in scenario.stations]
    cars = scenario.cars.values()
    for car, at in zip(cars, nearest(points_of(cars), scenario.stations.values()), strict=True):
        found[at].append(car.battery)
    return found


def charged(scenario: Scenario, batteries: Iterable[float]) -> int:
    return sum(level >= scenario.settings.fleet.low_battery for level in batteries)


def by_kind(requests: Sequence[Request]) -> str:
    pickups = sum(request.kind == "pickup" for request in requests)
    deliveries = count(len(requests) - pickups, "delivery", "deliveries")
    return f"{count(pickups, 'pickup')} and {deliveries}"
