"""A roster of several dates gives those who work on each."""

import datetime

import pytest

import core
from core.common.fetching import nothing_allowed
from core.intake.editing import editable_cells, edited
from core.intake.load import load_uploads
from core.intake.write import scenario_zip
from tests.support.histories import Town, date, drawn_trips
from tests.support.intake import imported, refused

STATIONS = {"stations.csv": "id,lat,lon\nS1,45,9\n"}
MONDAY, TUESDAY, WEDNESDAY = (datetime.date(2024, 6, day) for day in (3, 4, 5))
LISTS = {
    "a status": "Date,Employee,Shift start,Shift end,Status\n2024-06-03,Ada,07:00,15:00,confirmed\n2024-06-03,Ben,19:00,07:00,\n2024-06-04,Ada,07:00,15:00,Sick leave\n2024-06-04,Ben,08:00,12:00,",
    "German": "Dienstplan Juni\n\nDATUM;Mitarbeiter;Schicht\n03.06.2024;Ada;7:00-15:00\n03.06.2024;Ben;19:00 - 7:00\n04.06.2024;Ada;krank\n04.06.2024;Ben;8-12",
    "dates in the times": "name,start,end,absent\nAda,6/3/2024 7:00 AM,6/3/2024 3:00 PM,no\nBen,6/3/2024 7:00 PM,6/4/2024 7:00 AM,no\nAda,6/4/2024 7:00 AM,6/4/2024 3:00 PM,yes\nBen,6/4/2024 8:00 AM,6/4/2024 12:00 PM,no",
    "no hours": "name,day,from,to\nAda,3 June 2024,07:00,15:00\nBen,3 June 2024,19:00,07:00\nAda,4 June 2024,,\nBen,4 June 2024,08:00,12:00",
    "merged dates, and a reason": "date,name,start,end,absence\n2024-06-03,Ada,7:00,15:00,\n,Ben,19:00,7:00,\n2024-06-04,Ada,7:00,15:00,training\n,Ben,8:00,12:00,",
    "a column a date": "Name,Mon 03.06.2024,Tue 04.06.2024,Hours\nAda,07:00-15:00,OFF,8\nBen,19:00-07:00,08:00-12:00,16",
}  # fmt: skip


def hours(scenario):
    return {key: (row.earliest / 60, row.latest / 60) for key, row in scenario.roster.items()}


@pytest.mark.parametrize("kind", LISTS)
def test_each_date_has_those_who_work_on_it_and_the_dates_are_kept(kind):
    city = imported(STATIONS | {"crew.csv": LISTS[kind]})

    for each in (
        city,
        load_uploads({"town.zip": scenario_zip(city)}),
        edited(city, "roster", editable_cells(city, "roster"), nothing_allowed),
    ):
        assert hours(each) == {"Ada": (7, 15), "Ben": (19, 31)}
        assert hours(each.rostered_on(TUESDAY)) == {"Ben": (8, 12)}
        assert hours(each.rostered_on(WEDNESDAY)) == {}
    of_tuesday = load_uploads({"town.zip": scenario_zip(city.rostered_on(TUESDAY))})
    assert hours(of_tuesday) == {"Ben": (8, 12)}
    assert hours(of_tuesday.rostered_on(MONDAY)) == hours(city)


def test_the_date_of_a_schedule_chooses_the_crew(load):
    city = load(
        roster="id,date,earliest,latest\nAda,,7:00,9:00\nAda,2024-06-04,8:00,10:00\nBen,2024-06-03,7:00,9:00"
    )

    assert hours(city.with_settings({"schedule.date": "2024-06-04"})) == {"Ada": (8, 10)}
    assert hours(city.with_settings({"schedule.date": "2024-06-05"})) == {"Ada": (7, 9)}


def test_hours_under_weekdays_are_refused_and_one_day_can_be_chosen():
    files = {"roster.csv": "Name,Monday,Tuesday\nAda,7-15,\nBen,off,8-12"}

    assert "--column roster.hours=HEADING" in refused(files)
    assert hours(imported(files, columns=(("hours", "Tuesday"),))) == {"Ben": (8, 12)}


def test_a_plan_sends_out_only_those_of_its_date_and_a_date_with_nobody_is_refused(tmp_path):
    folder = Town(drawn_trips(6)).write(tmp_path / "town")
    (folder / "roster.csv").write_text(
        f"id,date,earliest,latest\nAda,{date(7)},6:00,14:00\nBen,{date(8)},6:00,14:00\n"
    )
    town = core.load_scenario(folder)

    made = core.plan_day(town, date(8), iterations=100)

    assert list(made.scenario.roster) == ["Ben"]
    assert list(load_uploads({"day.zip": scenario_zip(made.scenario)}).roster) == ["Ben"]
    with pytest.raises(core.InputError, match=f"nobody on {date(9)}.*relocate.roster=ignore"):
        core.plan_day(town, date(9), iterations=100)
    equal = town.with_settings({"relocate.roster": "ignore"})
    assert core.plan_day(equal, date(9), iterations=100).plan.date == date(9)
