"""A day of three equal moves, each 52 minutes alone and 32 more in a route."""

import numpy as np
import pytest

import core
from core.front.explorer import Explorer, Pick, difference, shaping_settings
from core.front.plan import Limits
from tests.support.days import Day

REQUESTS = [(f"{k}{n}", "A" if k == "P" else "B", 480, 900, 50, "") for k in "PD" for n in range(3)]


@pytest.fixture(scope="module")
def day():
    return Day(REQUESTS, workers=3, shift_minutes=100, worker_cost=20).scenario()


@pytest.fixture(scope="module")
def front(day):
    return core.solve(day, "front")


@pytest.fixture(scope="module")
def explorer(day, front):
    return Explorer(day, front)


def named(explorer, points):
    return [(explorer.workers[at], explorer.served[at]) for at in points]


def test_the_front_and_its_profits_under_other_prices(day, explorer):
    assert named(explorer, range(5)) == [(1, 2), (1, 4), (2, 4), (2, 6), (3, 6)]
    assert explorer.longest.tolist() == [52, 84, 52, 84, 52]
    assert explorer.profits(day).tolist() == [10, 40, 20, 50, 30]
    dearer = day.with_settings({"relocate.worker_cost": 45, "relocate.fixed_revenue": 10})
    assert explorer.profits(dearer).tolist() == [-25, -5, -50, -30, -75]
    assert core.evaluate(day, explorer.briefing(1, dearer).plan).profit == -5
    assert shaping_settings(dearer) == shaping_settings(day)
    assert shaping_settings(day.with_settings({"travel.bike_kmh": 9})) != shaping_settings(day)


def test_filters(explorer):
    assert named(explorer, explorer.within(Limits(2, 0.5, 60))) == [(2, 4)]
    assert named(explorer, explorer.within(Limits(share_served=1))) == [(2, 6), (3, 6)]


def test_named_picks(day, explorer):
    picks = explorer.picks(np.arange(5), explorer.profits(day), service_level=0.6)
    assert dict(zip(picks, named(explorer, picks.values()), strict=True)) == {
        Pick.KNEE: (2, 6),
        Pick.PROFIT: (2, 6),
        Pick.SERVED: (2, 6),
        Pick.FEWEST: (1, 4),
        Pick.COMPROMISE: (2, 4),
    }


@pytest.mark.parametrize(
    ("base", "other", "sentence"),
    [
        (1, 3, "A second worker serves 2 more requests and adds 10 EUR."),
        (0, 4, "2 more workers serve 4 more requests and add 20 EUR."),
        (
            3,
            4,
            "A third worker serves as many requests and loses 20 EUR; the longest route is 32 min shorter.",
        ),
        (4, 2, "A crew smaller by 1 serves 2 fewer requests and loses 10 EUR."),
    ],
)
def test_the_difference_between_two_plans(day, explorer, base, other, sentence):
    assert difference(explorer.briefing(base, day), explorer.briefing(other, day)) == sentence


def test_one_more_worker_never_means_a_longer_day(explorer):
    assert [explorer.one_more_worker(at) for at in range(5)] == [2, 3, 4, None, None]


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (lambda p: [p[0].model_copy(update={"longest": 51})], "figure"),
        (lambda p: [p[0], p[0]], "dominated"),
        (lambda p: [p[2].model_copy(update={"routes": p[0].routes * 2, "served": 2})], "repeat"),
        (
            lambda p: [
                p[0].model_copy(update={"routes": (), "workers": 0, "served": 0, "longest": 0})
            ],
            "empty",
        ),
    ],
)
def test_a_spoilt_front_is_caught(day, front, spoil, rule):
    spoilt = front.model_copy(update={"points": tuple(spoil(front.points))})
    assert {violation.rule for violation in core.evaluate(day, spoilt).violations} == {rule}


def test_a_broken_route_is_named_with_its_point(day, front):
    shorter = front.model_copy(update={"settings": {"relocate": {"shift_minutes": 60}}})
    sentences = [violation.sentence for violation in core.evaluate(day, shorter).violations]
    assert [sentence[:8] for sentence in sentences] == ["Point 2:", "Point 4:", "The most"]
