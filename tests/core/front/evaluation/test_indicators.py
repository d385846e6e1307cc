import math

import pytest

from core.front.evaluation.indicators import indicators, most_points
from core.front.plan import Front
from tests.support.days import Day


def front_of(*points, optimal=False):
    keys = "workers", "served", "longest"
    rows = [{**dict(zip(keys, point, strict=True)), "routes": []} for point in points]
    return Front(points=rows, optimal=optimal)


# Normalised, these are (0, 1, 0), (0, 0.5, 0.5), (0.5, 0.25, 0.25) and (1, 0, 1).
EXACT = [(1, 2, 20), (1, 6, 60), (2, 8, 40), (3, 10, 100)]


def test_a_front_worked_out_on_paper():
    (found,) = indicators([front_of(*EXACT)])
    # Two boxes, of 1 x 0.5 x 0.5 and 0.5 x 0.75 x 0.75, that share 0.5 x 0.5 x 0.5.
    assert found.hypervolume == pytest.approx(0.25 + 0.28125 - 0.125)
    # The nearest neighbours are 1, 1, 1 and 1.5 away.
    assert found.spacing == pytest.approx(math.sqrt((3 * 0.125**2 + 0.375**2) / 4))
    assert (found.points, found.igd) == (4, None)


def test_compared_fronts_share_a_scale_and_igd_runs_from_the_exact_one():
    part, exact = indicators([front_of(EXACT[1]), front_of(*EXACT, optimal=True)])
    assert part.hypervolume == pytest.approx(0.25)
    assert part.igd == pytest.approx((0.5**0.5 + 0 + 0.375**0.5 + 1.5**0.5) / 4)
    assert (part.spacing, exact.igd) == (None, 0)


def test_an_empty_front_has_no_volume():
    assert indicators([front_of()]) == [(0, None, 0, None)]


@pytest.mark.parametrize(
    ("pickups", "deliveries", "workers", "bound"), [(15, 12, 16, 78), (7, 8, 16, 28), (4, 4, 2, 7)]
)
def test_the_papers_bound_on_the_number_of_points(pickups, deliveries, workers, bound):
    kinds = ["P"] * pickups + ["D"] * deliveries
    requests = [(f"{kind}{at}", "A", 0, 60, 50, 9) for at, kind in enumerate(kinds)]
    assert most_points(Day(requests, workers=workers).scenario()) == bound
