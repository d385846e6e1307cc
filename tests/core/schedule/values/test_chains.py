import math

import numpy as np
import pytest
from scipy.linalg import expm

from core.forecast.slots import SLOTS
from core.schedule.requests.problem import problem_for
from core.schedule.values.chains import chains_for, price_all
from tests.support.histories import Town, date


def one_station(room, cars, penalty=15.0, size=None):
    return chains_for(
        np.array([size or room + 1]), np.array([room]), np.array([penalty]), np.array([cars])
    )


def test_a_station_with_only_departures_matches_the_paper():
    """One car; two customers expected from 08:00 to 09:00, worth 20 each.

    A second car earns if two or more come, and the first if one or more do.
    """
    chains = one_station(room=3, cars=1)
    chains.cells["departures"][32:36], chains.cells["reward"] = 0.5, 20
    price_all(chains)
    before, after = chains.cells[20, 0], chains.cells[40, 0]
    assert before["leave"] == pytest.approx(20 * (1 - 3 * math.exp(-2)), rel=0.005)
    assert before["take"] == pytest.approx(-20 * (1 - math.exp(-2)), rel=0.005)
    assert (before["chance"], after["leave"]) == (1, 0)
    assert after["chance"] == pytest.approx(math.exp(-2), rel=0.005)
    assert chains.cells["served"].sum() == pytest.approx(1 - math.exp(-2), rel=0.005)


def test_a_station_with_only_arrivals_matches_the_paper():
    """One car in two places; one arrival expected. Taking the car saves 15 if two or more come."""
    chains = one_station(room=2, cars=1)
    chains.cells["arrivals"][32:36] = 0.25
    price_all(chains)
    assert chains.cells[20, 0]["take"] == pytest.approx(15 * (1 - 2 / math.e), rel=0.005)
    assert chains.cells[20, 0]["leave"] == pytest.approx(-15 * (1 - 1 / math.e), rel=0.005)
    assert chains.cells["overflow"].sum() == pytest.approx(1 / math.e, rel=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_any_station_matches_the_matrix_exponential(seed):
    rng = np.random.default_rng(seed)
    room, size = 4, 5 + 2 * (seed % 2)
    chains = one_station(room, size - 1, size=size)
    cells = chains.cells[:, 0]
    cells["departures"], cells["arrivals"] = rng.gamma(0.5, 0.3 + seed, (2, SLOTS + 1))
    cells["reward"], cells["overflow_value"] = rng.uniform(0, 30, (2, SLOTS + 1))
    chains.worth[SLOTS] = worth = rng.normal(size=size)
    price_all(chains)
    chance, steps = chains.chance[0].copy(), []
    for cell in cells[:SLOTS]:
        rates = np.zeros((size + 1, size + 1))
        for cars in range(size):
            if cars:
                rates[cars, [cars - 1, cars, -1]] += cell["departures"] * np.array(
                    [1, -1, cell["reward"]]
                )
            if cars < room:
                rates[cars, [cars + 1, cars]] += cell["arrivals"] * np.array([1, -1])
            else:
                rates[cars, -1] += cell["arrivals"] * (cell["overflow_value"] - 15)
        steps.append(expm(rates))
        chance = chance @ steps[-1][:-1, :-1]
    for step in reversed(steps):
        worth = (step @ np.append(worth, 1))[:-1]
    assert chains.chance[SLOTS] == pytest.approx(chance, abs=0.003)
    assert chains.worth[0] == pytest.approx(worth, rel=0.005)


@pytest.fixture(scope="module")
def tuesday():
    return problem_for(Town().scenario(), date(22))


def test_the_coupled_chains_keep_the_fleet_and_agree_with_the_sampled_days(tuesday):
    chains = tuesday.chains
    cars = np.concatenate([np.arange(size) for size in chains.stations["size"]])
    assert chains.chance[SLOTS] @ cars == pytest.approx(18, rel=0.04)
    lost = (chains.cells["departures"] - chains.cells["served"]).sum()
    assert lost == pytest.approx(tuesday.unaided.tallies["lost"].mean(), rel=0.2)


def test_a_car_is_worth_more_among_homes_at_dawn_and_tonight_and_among_offices_in_the_afternoon():
    leave = problem_for(Town(capacity=30).scenario(), date(22)).chains.cells["leave"]
    homes, offices = leave[:, :3].mean(axis=1), leave[:, 3:].mean(axis=1)
    assert homes[7 * 4] > offices[7 * 4] + 10
    assert offices[16 * 4] > homes[16 * 4] + 5
    assert homes[SLOTS] > offices[SLOTS] + 0.5
