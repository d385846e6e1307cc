import json
from dataclasses import replace

import pytest

import core
from core.crew.crew import crew_in_the_streets, crew_of, with_equal_workers
from core.crew.worker import ALWAYS, Break
from core.intake.load import load_uploads
from core.intake.write import scenario_files, scenario_zip, write_scenario
from core.scenario.fingerprint import fingerprint_of
from core.scenario.rows import Place, StreetWorker, WorkerState
from core.scenario.scenario import Table
from tests.support.days import three_cars
from tests.support.operations import with_crew


@pytest.fixture(scope="module")
def day():
    return three_cars().scenario()


def so_far(scenario, *states):
    return replace(scenario, crew_so_far=Table.of(states))


def in_the_streets(scenario, *rows):
    table = Table.of([StreetWorker(id=key, name=name, lat=45.4, lon=9.2) for key, name in rows])
    crew = crew_in_the_streets(replace(scenario, workers=table))
    return [(worker.id, worker.row_id, worker.label, worker.number) for worker in crew.values()]


def test_the_settings_make_a_crew_where_no_roster_is_followed(day):
    rostered = with_crew(day, "Ann", "Bob", "Cy")
    assert list(crew_of(rostered)) == list(crew_in_the_streets(rostered)) == ["Ann", "Bob", "Cy"]
    for scenario in (day, with_equal_workers(rostered)):
        crew = crew_of(scenario)
        assert (crew.is_rostered, crew.is_uniform) == (False, True)
        assert [
            (w.label, w.start.place, w.hours, w.shift, w.rates.wage) for w in crew.values()
        ] == [
            ("Worker 1", day.depot, ALWAYS, 300, 10),
            ("Worker 2", day.depot, ALWAYS, 300, 10),
        ]


def test_a_roster_is_the_planners_whatever_it_calls_its_people(day):
    crew = crew_of(with_crew(day, "7", name="Worker 7"))
    assert (crew.is_rostered, crew["7"].number) == (True, 1)


def test_a_row_of_workers_is_the_worker_of_its_number_unless_it_has_a_name(day):
    assert in_the_streets(day, ("W1", ""), ("W9", "Ada"), ("E17", "")) == [
        ("1", "W1", "Worker 1", 1),
        ("W9", "W9", "Ada", 2),
        ("3", "E17", "Worker 3 (E17)", 3),
    ]
    assert [row[0] for row in in_the_streets(day, ("2", ""), ("x", ""), ("1", ""))] == list("2x1")


def test_a_break_with_no_hours_is_refused_only_when_the_worker_is_needed(day):
    crew = crew_of(with_crew(day, "Ann", break_minutes=30))
    assert (len(crew), "Ann" in crew) == (1, True)
    with pytest.raises(core.InputError, match="has a break, so it needs its hours"):
        crew["Ann"]


@pytest.mark.parametrize(
    ("state", "pause"),
    [
        ({}, Break(30, 540, 780)),
        ({"free_from": 600}, Break(30, 600, 780)),
        ({"free_from": 781}, None),
        ({"free_until": 569}, None),
        ({"has_rested": True}, None),
    ],
)
def test_a_break_is_due_while_it_is_not_taken_and_still_fits(day, state, pause):
    rostered = with_crew(day, "Ann", earliest=420.0, latest=900.0, break_minutes=30)
    assert crew_of(so_far(rostered, WorkerState(id="Ann", **state)))["Ann"].pause == pause


def test_one_who_has_set_out_costs_only_their_further_hours_and_the_same_overtime(day):
    hourly = day.with_settings({"relocate.hour_cost": 6})
    state = WorkerState(id="1", free_from=600, free_until=620, is_paid=True)
    out, fresh = crew_of(so_far(hourly, state)).values()
    assert (out.rates.wage, out.rates.minute_cost, fresh.rates.wage) == (0, 0.1, 10)
    # One and a half times 10 / 300 + 0.1, less the 0.1 that any minute costs.
    assert out.rates.overtime_cost(out.shift) == pytest.approx(0.1)


def test_a_plan_starts_each_worker_where_and_when_they_are_free(day):
    """Only someone who stands at A by 09:00 can make the second move, and they are paid."""
    at_a = WorkerState(id="2", place=day.stations["A"].place, free_from=539, is_paid=True)
    rest = so_far(day, WorkerState(id="1", is_off=True), at_a)
    plan = core.solve(rest, iterations=200)
    (route,) = plan.routes
    assert (route.worker, [move.pickup for move in route.moves]) == ("2", ["P2", "P3"])
    assert core.evaluate(rest, plan).staff_cost == 0
    assert "ride" in {violation.rule for violation in core.evaluate(day, plan).violations}
    handed_on = plan.model_copy(update={"routes": (route.model_copy(update={"worker": "1"}),)})
    assert "hours" in {violation.rule for violation in core.evaluate(rest, handed_on).violations}
    for job, method in (("relocate", "nearest"), ("front", "two-phase")):
        with pytest.raises(core.InputError, match="day that has begun; use auto"):
            core.solve(rest, job, method=method)


def test_with_everybody_off_a_plan_says_so(day):
    nobody = so_far(day, WorkerState(id="1", is_off=True), WorkerState(id="2", is_off=True))
    assert core.solve(nobody, iterations=10).note == "There are no workers."


def test_the_day_so_far_is_stored_with_its_scenario_and_marks_its_proofs(day, tmp_path):
    place = Place('Ünter "den"\nLinden', 45.123456789, 9.2)
    rest = so_far(day, WorkerState(id="é", place=place, free_from=0, free_until=600, is_extra=True))
    again = load_uploads({"x.zip": scenario_zip(rest)})
    assert (again.crew_so_far, again.warnings) == (rest.crew_so_far, day.warnings)
    assert fingerprint_of(again) == fingerprint_of(rest) != fingerprint_of(day)
    write_scenario(rest, tmp_path)
    assert list(crew_of(core.load_scenario(tmp_path))) == ["1", "2", "é"]
    with pytest.raises(core.InputError, match=r"already holds crew-so-far\.json"):
        write_scenario(day, tmp_path)


@pytest.mark.parametrize(
    ("workers", "cause"),
    [
        ([{"id": "1"}, {"id": "1"}], "worker 2: repeats '1'"),
        ([{"id": "1", "free_from": "soon"}], "worker 1: free_from"),
        ([{"id": "1", "free_until": float("nan")}], "worker 1: free_until must be minutes"),
        ([{"id": "1", "place": ["A", 95, 9]}], "worker 1: place must be"),
        ([7], "worker 1: Input should be"),
        (None, 'needs a list of "workers"'),
    ],
)
def test_a_damaged_day_so_far_is_refused_by_file_and_worker(day, tmp_path, workers, cause):
    for name, content in scenario_files(day).items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "crew-so-far.json").write_text(json.dumps({"format": 1, "workers": workers}))
    with pytest.raises(core.InputError, match=rf"crew-so-far\.json.*{cause}"):
        core.load_scenario(tmp_path)
