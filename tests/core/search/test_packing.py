import itertools
import random

import numpy as np
import pytest

from core.search.packing import PackingLimits, pack
from core.search.run import Run


def pool(seed):
    rng = random.Random(seed)
    tours = [tuple(rng.sample(range(12), rng.choice([2, 4, 4, 6]))) for _ in range(22)]
    return tours, np.array([len(tour) * rng.uniform(1, 2) - 3 for tour in tours])


def best_gain(tours, gains, workers):
    choices = (c for n in range(workers + 1) for c in itertools.combinations(range(len(tours)), n))
    return max(gains[list(choice)].sum() for choice in choices if disjoint(tours, choice))


def disjoint(tours, choice):
    stops = [stop for at in choice for stop in tours[at]]
    return len(stops) == len(set(stops))


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("seen", [2, 6, 22])
def test_the_choice_is_never_worse_and_the_best_if_all_routes_are_seen(seed, seen):
    tours, gains = pool(seed)
    known = [int(gains.argmax())]
    chosen = pack(tours, gains, 3, Run(), PackingLimits(seen, 1000), known)
    assert disjoint(tours, chosen)
    assert len(chosen) <= 3
    assert gains[chosen].sum() >= gains[known].sum()
    if seen == len(tours):
        assert gains[chosen].sum() == pytest.approx(best_gain(tours, gains, 3))
