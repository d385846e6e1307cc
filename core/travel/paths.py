"""Legs along the streets, and a sentence on where travel times come from."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from core.common.errors import InputError
from core.common.fetching import Permission, nothing_allowed
from core.scenario.roads import Roads, Streets
from core.scenario.rows import Place
from core.scenario.scenario import Scenario
from core.scenario.settings import TravelSettings

if TYPE_CHECKING:
    from core.travel.network import Network

Point = tuple[float, float]
_networks: WeakKeyDictionary[Streets, dict[bool, "Network"]] = WeakKeyDictionary()
_REST_SECONDS = 300
_resting: dict[str, float] = {}
"""Until when each server that failed is left alone, so that no click waits for it again."""


def leg_paths(
    scenario: Scenario,
    legs: Sequence[tuple[Place, Place]],
    by_car: bool,
    may_fetch: Permission = nothing_allowed,
) -> list[list[Point]]:
    """Each leg's (lat, lon) points from its start to its end: just those two without a street.

    An OSRM server is asked only with `may_fetch`.
    """
    ends = [((start.lat, start.lon), (end.lat, end.lon)) for start, end in legs]
    roads = scenario.roads
    between = [list[Point]() for _ in ends]
    if roads and roads.streets and ends:
        between = _network(roads.streets, by_car).paths(ends)
    elif roads:
        between = _from_server(roads, ends, by_car, may_fetch)
    return [[start, *way, end] for (start, end), way in zip(ends, between, strict=True)]


def _network(streets: Streets, by_car: bool) -> "Network":
    from core.travel.network import Network

    built = _networks.setdefault(streets, {})
    if by_car not in built:
        # Which way is quickest does not depend on how fast the bike is.
        built[by_car] = Network(streets, None if by_car else TravelSettings().bike_kmh)
    return built[by_car]


def _from_server(
    roads: Roads, ends: list[tuple[Point, Point]], by_car: bool, may_fetch: Permission
) -> list[list[Point]]:
    from core.travel.osrm import Server

    server = Server(roads.car_server if by_car else roads.bike_server, by_car, may_fetch)
    found: dict[tuple[Point, Point], list[Point]] = {}
    if server.address and server.is_known and time.monotonic() >= _resting.get(server.address, 0):
        # The times are in the scenario, so a server that is down costs only the drawing.
        try:
            for start, end in dict.fromkeys(ends):
                found[start, end] = server.path(start, end) if start != end else []
        except InputError:
            rest = _REST_SECONDS if may_fetch(server.address) else 0
            _resting[server.address] = time.monotonic() + rest
    return [found.get(leg, []) for leg in ends]


def travel_kind(scenario: Scenario) -> str:
    roads = scenario.roads
    if roads is None:
        if scenario.travel is not None and len(scenario.travel.origins):
            return "Travel times are from the travel table, and estimated where it has none."
        detour = scenario.settings.travel.detour
        return f"Travel times are estimated, from {detour:g} times the straight line."
    kind = f"Travel times follow the streets of {roads.source}"
    if not (roads.estimated_by_car or roads.estimated_by_bike):
        return f"{kind}."
    estimated = f"{roads.estimated_by_car:,} by car and {roads.estimated_by_bike:,} by bike"
    return f"{kind}. Of {roads.pairs:,} pairs of places, {estimated} are estimated."
