"""Service tasks as people write them."""

import datetime

import pytest

from core.intake.load import load_uploads
from core.intake.write import scenario_zip
from tests.support.intake import imported, refused, said

TOWN = {
    "stations.csv": "id,name,lat,lon\nS1,Hall,45.46,9.19\nS2,Workshop,45.47,9.19\n",
    "cars.csv": "id,name,lat,lon,battery\n007,M-AB 12,45.46,9.19,80\n",
}
MAY_14 = datetime.date(2024, 5, 14)
SAME = {
    "tasks.csv": "id,car,kind,minutes,to,date,earliest,latest,value\nT,007,Wash,90,S2,2024-05-14,08:30,12:00,12.5",
    "export.csv": "Ticket ID,License plate,Task,Duration,Destination,Day,From,To,Worth\nT,m-ab 12,Wash,1 h 30,Workshop,5/14/2024,8:30 AM,12:00 PM,€12.50",
    "Aufgaben.csv": "Nr;Kennzeichen;Art;Dauer (h);Werkstatt;Datum;von;bis;Wert\nT;7;Wash;1,5;s2;14.05.2024;8.30;12.00;12,5",
    "todo.csv": "id,vehicle,type,time,to,not before,deadline,value,status\nT,007,Wash,90 min,S2,14 May 2024 08:30,14 May 2024 12:00,12.5,planned\nU,007,Wash,5,,,,,Done",
    "jobs.csv": "id,car,job,duration,station,start,due,value\nT,007,Wash,1:30,S2,2024-05-14T06:30Z,2024-05-14T10:00Z,12.5",
}


def tasks(text, **reading):
    return list(imported(TOWN | {"tasks.csv": text}, **reading).tasks.values())


@pytest.mark.parametrize("name", SAME)
def test_a_variant_gives_the_same_task_and_reads_back(name):
    city = imported(TOWN | {name: SAME[name]})
    (task,) = city.tasks.values()

    assert (task.id, task.car, task.kind, task.minutes, task.to) == ("T", "007", "Wash", 90, "S2")
    assert (task.date, task.earliest, task.latest, task.value) == (MAY_14, 510, 720, 12.5)
    assert load_uploads({"town.zip": scenario_zip(city)}).tasks == city.tasks


def test_each_task_has_its_own_date_and_a_window_may_cross_midnight():
    found = tasks(
        "car,kind,minutes,earliest,latest\n"
        "007,a,5,,2024-05-14\n"
        "007,b,5,2024-06-14 22:00,2024-06-15 02:00\n"
        "007,c,5,22:00,02:00\n"
        "007,d,5,2024-05-01 08:00,2024-05-14 12:00\n"
    )

    assert [(task.date, task.earliest, task.latest) for task in found] == [
        (MAY_14, None, 1440),
        (datetime.date(2024, 6, 14), 1320, 1560),
        (None, 1320, 1560),
        (MAY_14, None, 720),
    ]


def test_a_car_that_is_not_listed_is_no_error_and_a_kind_stays_as_typed():
    city = imported(TOWN | {"tasks.csv": "car,kind,minutes\nM-XY 9,Collect,5\n"})

    assert [(task.car, task.kind) for task in city.tasks.values()] == [("M-XY 9", "Collect")]
    assert "names 1 car not among the cars, such as 'M-XY 9'" in said(city)


def test_day_or_month_first_is_asked_about():
    text = "car,kind,minutes,date\n007,Wash,5,03/05/2024\n"

    assert "row 2: its dates, such as '03/05/2024'" in refused(TOWN | {"tasks.csv": text})
    assert tasks(text, dates="mdy")[0].date == datetime.date(2024, 3, 5)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("007,Wash,long,,,,", "minutes is 'long'"),
        ("007,Wash,5,S9,,,", "to 'S9' is not in stations.csv"),
        ("007,Wash,5,,soon,,", "date is 'soon'"),
        ("007,Wash,5,,,12:00,08:00", "the window 12:00 to 08:00 closes before it opens"),
        (
            "007,Wash,5,,2024-05-14,,2024-05-12 08:00",
            "latest '2024-05-12 08:00' is before its date",
        ),
        (",Wash,5,,,,", "car is empty"),
    ],
)
def test_a_fault_names_its_row(row, cause):
    text = f"car,kind,minutes,to,date,earliest,latest\n007,Wash,5,S1,,,\n{row}\n"

    assert refused(TOWN | {"tasks.csv": text}).startswith(f"tasks.csv, row 3: {cause}")


def test_pickups_and_deliveries_that_are_called_tasks_are_still_requests():
    text = "id,kind,station,earliest,latest,battery\nP,pickup,S1,08:00,09:00,80\n"
    city = imported(TOWN | {"tasks.csv": text})

    assert (list(city.requests), city.tasks) == (["P"], {})
