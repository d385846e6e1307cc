"""The options that every comparison has, and where its plugs would stand.

Cars run low where trips end, so each station has a load: its share of the trips that end there.
Every plug takes an equal share of that load, by a transport problem over the driving minutes, which
Sinkhorn's scaling solves. k more plugs at j take the share k / (plugs + k), from the stations i
that save most:

    saving[j] = the sum over those i of load[i] * (minutes_now[i] - drive[i, j])

Only places are considered where a charged car is soon rented, and that have room.
"""

from collections import Counter

import numpy as np
from scipy.special import logsumexp

from core.common.arrays import Floats
from core.decide.changes import changed_city, more_plugs, resources_of, shifts_of
from core.decide.plan import Change
from core.fleet.network import places_of
from core.fleet.seen import seen_fleet
from core.playback.streets import streets_of
from core.scenario.scenario import Scenario
from core.scenario.trips import Trips

MORE_WORKERS = 2
MORE_PLUGS = 4
MANY_PLUGS = 0.2
"""Where this share of the city's is twice `MORE_PLUGS`, it is an option too."""
CARS_SHARE = 0.1
MOST_SHIFTS = 2
SOFTNESS_MINUTES = 1.0
SCALINGS = 60
MOST_CANDIDATES = 300


def usual_options(scenario: Scenario, past: Trips) -> list[tuple[Change, ...]]:
    """`past` are the trips that the plugs are sited by."""
    city = resources_of(scenario)
    shifts = shifts_of(scenario).most_common(MOST_SHIFTS)
    changes = [Change(kind="workers", change=MORE_WORKERS, shift=hours) for hours, _ in shifts]
    changes += [
        Change(kind="workers", change=-max(1, min(MORE_WORKERS, size // 2)), shift=hours)
        for hours, size in shifts
        if size
    ]
    cars = max(1, round(CARS_SHARE * city.cars))
    capacities = [station.capacity for station in scenario.stations.values()]
    if city.cars and (None in capacities or sum(filter(None, capacities)) >= city.cars + cars):
        changes.append(Change(kind="cars", change=cars))
    if city.cars > cars:
        changes.append(Change(kind="cars", change=-cars))
    sites = best_sites(scenario, past, MORE_PLUGS)
    options: list[tuple[Change, ...]] = [(change,) for change in changes]
    options += [(more_plugs(scenario, MORE_PLUGS, site),) for site in sites]
    if (rounds := int(MANY_PLUGS * city.plugs / MORE_PLUGS)) >= 2:
        options.append(_at_several_sites(scenario, past, min(rounds, 5)))
    return options


def _at_several_sites(scenario: Scenario, past: Trips, rounds: int) -> tuple[Change, ...]:
    added: Counter[str] = Counter()
    city = scenario
    for _ in range(rounds):
        site = best_sites(city, past, MORE_PLUGS)[0]
        added[site] += MORE_PLUGS
        city = changed_city(city, [more_plugs(city, MORE_PLUGS, site)])
    return tuple(more_plugs(scenario, number, site) for site, number in added.items())


def best_sites(scenario: Scenario, past: Trips, more: int) -> list[str]:
    """The best of the places that have plugs and the best of the others, the better first."""
    stations = list(scenario.stations.values())
    streets = streets_of(scenario, places_of(scenario))
    drive = streets.drive[: len(stations), : len(stations)]
    plugs = np.array(seen_fleet(scenario, 0).plugs)
    load: Floats = np.bincount(past.destination, minlength=len(stations)).astype(float) + 1e-9
    load /= load.sum()
    departures = np.bincount(past.origin, minlength=len(stations))
    nearby = np.array(
        [
            departures[row[:n]].sum()
            for row, n in zip(streets.by_distance, streets.reach, strict=True)
        ]
    )
    has_room = np.array(
        [s.capacity is None or s.capacity >= n + more for s, n in zip(stations, plugs, strict=True)]
    )
    minutes_now = _minutes_to_a_plug(drive, load, plugs)
    share = more / (plugs.sum() + more)
    best = []
    for is_of_the_kind in (plugs > 0, plugs == 0):
        if len(places := np.flatnonzero(is_of_the_kind & (has_room | ~has_room.any()))):
            busiest = places[np.argsort(-nearby[places], kind="stable")]
            candidates = busiest[: min(MOST_CANDIDATES, (len(places) + 1) // 2)]
            savings = [_saving(minutes_now - drive[:, at], load, share) for at in candidates]
            best.append((max(savings), stations[candidates[int(np.argmax(savings))]].id))
    return [site for _, site in sorted(best, reverse=True)]


def _minutes_to_a_plug(drive: Floats, load: Floats, plugs: np.ndarray) -> Floats:
    """By station: the mean drive, where no plug takes more than its share."""
    if not plugs.any():
        return np.full(len(load), drive.max())
    minutes = drive[:, plugs > 0]
    shares = np.log(plugs[plugs > 0] / plugs.sum())
    flow = -minutes / SOFTNESS_MINUTES
    for _ in range(SCALINGS):
        flow += shares - logsumexp(flow, axis=0)
        flow += (np.log(load) - logsumexp(flow, axis=1))[:, None]
    return np.asarray((np.exp(flow) * minutes).sum(axis=1) / load)


def _saving(minutes_saved: Floats, load: Floats, share: float) -> float:
    order = np.argsort(-minutes_saved, kind="stable")
    taken = np.diff(load[order].cumsum().clip(max=share), prepend=0)
    return float(taken @ minutes_saved[order])
