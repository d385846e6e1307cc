import numpy as np
import pytest

from core.front.staffing import Staffing


@pytest.mark.parametrize(
    ("gains", "knee"),
    [
        ([500, 900, 1200, 1230, 1240], 3),
        ([100, 200, 300, 250, 200], 3),
        ([-5, -9, -20, -30, -40], 1),
    ],
)
def test_the_knee_is_where_further_workers_add_little(gains, knee):
    workers = np.arange(1, 6)
    assert Staffing(workers, workers, np.array(gains, float), workers).knee == knee


def test_a_larger_crew_that_serves_and_gains_less_is_no_answer_to_one_more_worker():
    workers, gains, served = np.arange(1, 6), [50, 90, 60, 80, 70], [4, 8, 6, 8, 10]
    curve = Staffing(workers + 100, workers, np.array(gains), np.array(served))
    assert curve.without_misses().workers.tolist() == [1, 2, 4, 5]
    assert curve.without_misses().after(102) == 104


def test_the_workers_who_only_cost_are_cut_off_unless_one_is_chosen():
    workers = np.arange(1, 31)
    curve = Staffing(workers + 100, workers, -abs(workers - 12.0), workers)
    assert [curve.up_to(point, 12).workers[-1] for point in (101, 120)] == [15, 23]
