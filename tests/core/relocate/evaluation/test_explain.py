import pytest

import core
from core.relocate.evaluation.explain import UnservedCause, why_unserved
from core.relocate.plan import RelocationPlan
from tests.support.brute_force import every_plan
from tests.support.days import Day, random_day

CAR, CUSTOMER = ("P1", "A", 480, 540, 50, 20), ("D1", "B", 480, 560, 0, 20)
LATER = [("P2", "A", 900, 910, 50, 3), ("D2", "B", 900, 930, 0, 3)]


def causes(day, plan=None):
    scenario = day.scenario()
    reasons = why_unserved(scenario, plan or core.solve(scenario))
    return {key: reason.cause for key, reason in reasons.items()}


@pytest.mark.parametrize(
    ("requests", "settings", "expected"),
    [
        ([CAR, CUSTOMER], {}, {}),
        ([CAR], {}, {"P1": UnservedCause.NO_PLACE}),
        (
            [CAR, ("D1", "B", 400, 491, 0, 9)],
            {},
            {"P1": UnservedCause.TIME, "D1": UnservedCause.TIME},
        ),
        (
            [CAR, ("D1", "B", 400, 492, 46, 9)],
            {},
            {"P1": UnservedCause.CHARGE, "D1": UnservedCause.CHARGE},
        ),
        (
            [CAR, ("D1", "B", 900, 999, 0, 9)],
            {},
            {"P1": UnservedCause.SHIFT, "D1": UnservedCause.SHIFT},
        ),
        (
            [CAR, CUSTOMER],
            {"shift_minutes": 51},
            {"P1": UnservedCause.SHIFT, "D1": UnservedCause.SHIFT},
        ),
        ([CAR, CUSTOMER, ("D2", "B", 480, 560, 0, 9)], {}, {"D2": UnservedCause.NO_CAR}),
        (
            [CAR, CUSTOMER, *LATER],
            {},
            {"P2": UnservedCause.UNPROFITABLE, "D2": UnservedCause.UNPROFITABLE},
        ),
        (
            [CAR, CUSTOMER, *LATER],
            {"workers": 1},
            {"P2": UnservedCause.NO_WORKER, "D2": UnservedCause.NO_WORKER},
        ),
    ],
)
def test_each_cause(requests, settings, expected):
    assert causes(Day(requests, **settings)) == expected


def test_a_poor_plan_gets_no_excuse():
    assert set(causes(Day([CAR, CUSTOMER]), RelocationPlan(routes=[])).values()) == {
        UnservedCause.MISSED
    }


def test_cars_are_not_called_short_when_another_pairing_serves_all():
    day = Day([CAR, ("P2", "A", 600, 700, 50, 20), CUSTOMER, ("D2", "B", 480, 800, 0, 20)])
    move = {"pickup": "P1", "delivery": "D2", "pickup_time": 480, "delivery_time": 492}
    plan = RelocationPlan(routes=[{"depart": 460, "moves": [move]}])
    assert causes(day, plan) == {"P2": UnservedCause.TAKEN, "D1": UnservedCause.TAKEN}


@pytest.mark.parametrize("seed", range(30))
def test_brute_force_bears_the_claims_out(seed):
    servable = {key for plan in every_plan(seed) for requests, _ in plan for key in requests}
    for key, cause in causes(random_day(seed)).items():
        assert cause != UnservedCause.MISSED
        assert cause not in (UnservedCause.TIME, UnservedCause.CHARGE) or key not in servable
