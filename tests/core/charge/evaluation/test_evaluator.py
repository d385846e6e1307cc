import pytest

import core
from core.charge.plan import ChargePlan
from core.intake.load import load_uploads
from tests.support.commands import referee
from tests.support.days import needs_shared
from tests.support.rounds import Round

ROAD = Round(
    {"C1": (10, 30), "C2": (-10, 30), "C3": (15, 3), "Full": (5, 80)},
    {"S1": (20, 2, 1, 3), "S2": (-20, 1, 4, 2)},
)


def plan_of(moves, *vans, **fields):
    """A stop is "PLACE MINUTE +collected -dropped", with minutes counted from 06:00."""

    def stop(text):
        place, minute, *changes = text.split()
        drop, collect = ([change[1:] for change in changes if change[0] == sign] for sign in "-+")
        return {"place": place, "time": 360 + float(minute), "drop": drop, "collect": collect}

    return ChargePlan(
        moves=[
            dict(zip(("car", "station"), move.split(">"), strict=True)) for move in moves.split()
        ],
        vans=[{"stops": [stop(text) for text in van.split(",")]} for van in vans],
        **fields,
    )


def setting(**values):
    return {"settings": {"charge": values}}


EAST = "depot 0 +A, C1 10 -A, S1 20 +A, depot 40 -A"
WEST = "depot 0 +B, C2 10 -B, S2 20 +B, depot 40 -B"
# Van 1 leaves A at C1 and goes home. Van 2 waits ten minutes at S1 for A, who has a late start.
HANDOVER = plan_of("C1>S1", "depot 10 +A, C1 20 -A, depot 30", "depot 0, S1 30 +A, depot 50 -A")
TWICE = plan_of("C1>S1 C2>S1", "depot 0 +A, C1 10 -A, S1 20 +A, C2 50 -A, S1 80 +A, depot 100 -A")
CIRCLE = plan_of(
    "C1>S1 C2>S2",
    "depot 0 +A, S2 20 +B, C1 50 -A, depot 60 -B",
    "depot 0 +B, S1 20 +A, C2 50 -B, depot 60 -A",
)


def test_a_round_worked_out_on_paper():
    found = core.evaluate(ROAD.scenario(), plan_of("C1>S1 C2>S2", EAST, WEST, objective=178))
    assert found.feasible
    assert found.costs == (8, 40, 40, 50, 40)
    assert (found.charged, found.postponed) == (("C1", "C2"), ("C3",))
    assert (found.vans, found.workers, found.imbalance_before, found.imbalance_after) == (
        2,
        2,
        4,
        4,
    )


def test_a_worker_is_handed_from_one_van_to_another_which_waits():
    found = core.evaluate(ROAD.scenario(), HANDOVER)
    (errand,) = found.timetable.errands
    assert (found.feasible, found.workers, found.costs.driving) == (True, 1, 6)
    assert (errand.dropped.van, errand.collected.van) == (1, 2)
    assert (errand.collected.arrives, errand.plugs_in) == (380, 390)


def test_a_station_may_be_visited_twice():
    found = core.evaluate(ROAD.scenario(), TWICE)
    assert (found.feasible, found.imbalance_after) == (True, 2)


BROKEN = [
    ({"vans"}, plan_of("C1>S1 C2>S2", EAST, WEST, **setting(vans=1))),
    ({"workers"}, plan_of("C1>S1 C2>S2", EAST, WEST, **setting(workers=1))),
    ({"depot"}, plan_of("", "depot 0, C1 10")),
    ({"place"}, plan_of("", "depot 0, depot 1, depot 2")),
    ({"period"}, plan_of("C1>S1", EAST, **setting(period_minutes=39.9))),
    ({"period"}, plan_of("C1>S1", EAST, **setting(start="06:01"))),
    ({"drive"}, plan_of("C1>S1", EAST.replace("C1 10", "C1 9.9"))),
    ({"seats"}, plan_of("", "depot 0 +A +B +C, depot 1 -A -B -C")),
    ({"boarding"}, plan_of("", "depot 0, depot 1 -A")),
    ({"boarding"}, plan_of("", "depot 0 +A, depot 1")),
    ({"boarding", "stranded"}, plan_of("", "depot 0 +A, S1 20 +A, depot 40 -A")),
    ({"stranded", "errand"}, plan_of("C1>S1", "depot 0 +A, C1 10 -A, depot 20")),
    ({"car"}, plan_of("Full>S1", EAST.replace("C1 10", "Full 5"))),
    ({"repeat", "errand"}, plan_of("C1>S1 C1>S1", EAST)),
    ({"errand"}, plan_of("C1>S2", EAST)),
    ({"errand"}, plan_of("", EAST)),
    ({"range"}, plan_of("C3>S1", EAST.replace("C1 10", "C3 15"))),
    (
        {"plugs"},
        plan_of("C1>S2 C2>S2", "depot 0 +A +B, C1 10 -A, C2 30 -B, S2 40 +A +B, depot 60 -A -B"),
    ),
    (
        {"collect"},
        plan_of("C1>S1", "depot 10 +A, C1 20 -A, depot 30", "depot 0, S1 29 +A, depot 50 -A"),
    ),
    ({"collect", "circle"}, CIRCLE),
    ({"objective"}, plan_of("C1>S1", EAST, objective=1)),
]


@pytest.mark.parametrize(("rules", "plan"), BROKEN)
def test_each_rule_is_named(rules, plan):
    assert {
        violation.rule for violation in core.evaluate(ROAD.scenario(), plan).violations
    } == rules


def test_a_circle_of_waiting_vans_is_explained():
    sentence = core.evaluate(ROAD.scenario(), CIRCLE).violations[-1].sentence
    assert sentence.startswith("Van 1 and van 2 wait for one another")


@needs_shared
def test_the_referee_agrees_on_every_case(tmp_path):
    folder = ROAD.write(tmp_path / "road")
    for plan in [HANDOVER, TWICE, plan_of(""), *(plan for _, plan in BROKEN)]:
        core.save_plan(plan, tmp_path / "plan.json")
        found, verdict = (
            core.evaluate(ROAD.scenario(), plan),
            referee(folder, tmp_path / "plan.json"),
        )
        assert found.feasible == (verdict is not None), plan
        assert not verdict or verdict["objective"] == pytest.approx(found.cost)


def test_without_a_cars_column_the_nearest_charged_cars_are_counted():
    stations = b"id,lat,lon,free_plugs,target\nS1,45,9,2,3\nS2,45,9.1,1,2"
    found = core.evaluate(load_uploads(ROAD.files() | {"stations.csv": stations}), plan_of(""))
    assert found.imbalance_before == (3 - 1) + (2 - 0)


def test_without_targets_imbalance_is_left_out():
    stations = b"id,lat,lon,free_plugs\nS1,45,9,2\nS2,45,9.1,1"
    found = core.evaluate(
        load_uploads(ROAD.files() | {"stations.csv": stations}), plan_of("C1>S1", EAST)
    )
    assert (found.imbalance_before, found.costs.imbalance) == (None, 0)


def test_stations_must_say_how_many_plugs_are_free():
    stations = b"id,lat,lon\nS1,45,9\nS2,45,9.1"
    with pytest.raises(core.InputError, match="free_plugs is missing"):
        core.solve(load_uploads(ROAD.files() | {"stations.csv": stations}), "charge")


def test_a_car_and_a_station_may_share_an_id():
    files = {
        "cars.csv": b"id,lat,lon,battery\n1,45.01,9,30\n2,45.02,9,30",
        "stations.csv": b"id,lat,lon,free_plugs\n1,45,9.01,1\n2,45,9.02,1",
    }
    found = core.evaluate(
        scenario := load_uploads(files), core.solve(scenario, "charge", iterations=200)
    )
    assert (found.feasible, found.charged) == (True, ("1", "2"))
    assert all(errand.km > 1 for errand in found.timetable.errands)
