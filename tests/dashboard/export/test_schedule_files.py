"""A schedule as tables, geodata, sheets and a report."""

import csv
import io
import json
from dataclasses import replace

import openpyxl
import pytest
from playwright.sync_api import expect

import core
from core.backtest.planner import backtest_of
from core.common.words import clock
from core.intake.formats.files import File
from core.results.briefing import briefing_of
from core.results.bundle import bundle_of, read_bundle
from core.search.run import Run
from dashboard.export.assumptions import settings_of
from dashboard.export.geodata import as_geojson
from dashboard.export.pages import as_report, as_sheets
from dashboard.export.spreadsheets import as_csv, as_workbook
from dashboard.presenters.by_kind import presentation_of
from tests.support.commands import evrelo
from tests.support.days import three_cars
from tests.support.electric import CREW, TUESDAY, ElectricTown
from tests.support.histories import Town, date
from tests.support.odd import ODD

WRITERS = (as_csv, as_workbook, as_geojson, as_sheets, as_report)


def scheduled(town, **settings):
    changes = {f"schedule.{key}": value for key, value in {"date": TUESDAY, **settings}.items()}
    city = town.scenario().with_settings(changes)
    return briefing_of(city, core.solve(city, "schedule", iterations=200))


@pytest.fixture(scope="module")
def brief():
    return scheduled(ElectricTown())


def opened(visitor, tmp_path, content):
    (tmp_path / "page.html").write_bytes(content)
    visitor.page.goto((tmp_path / "page.html").as_uri())
    return visitor.page


def test_the_table_has_each_task_of_the_plan_file_with_its_plate_places_and_reason(brief):
    rows = list(csv.DictReader(io.StringIO(as_csv(brief).decode("utf-8-sig"))))
    tasks = sorted((t for route in brief.plan.routes for t in route.tasks), key=lambda t: t.start)
    assert {task.kind for task in tasks} >= {"charge", "service", "break"}
    for row, task in zip(rows, tasks, strict=True):
        assert row["Date"] == "2024-03-26"
        assert (row["Start"], row["End"]) == (clock(task.start), clock(task.end))
        assert row["Why"].lstrip("'") == task.why
        if task.kind == "break":
            assert (row["Task"], row["Car"], row["Battery (%)"]) == ("Break", "", "")
        else:
            assert (row["Car"], row["From"]) == (f"'=M-{task.car}", f"'{ODD} {task.from_}")
            assert row["To"] == ("" if task.to == task.from_ else f"'{ODD} {task.to}")
    assert next(row for row in rows if row["Task"] == "Charge")["Battery (%)"] == "15"


def test_the_workbook_and_the_geodata_keep_names_as_text_and_say_what_is_left_out(brief):
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(brief)))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert list(book["Left out"].values)[1:] == [("Cleaning, car gone", brief.plan.left_out[0].why)]
    features = [feature["properties"] for feature in json.loads(as_geojson(brief))["features"]]
    drives = sum(timed.drive.km for timed in brief.evaluation.tasks)
    assert sum(f["km"] for f in features if f.get("by") == "car") == pytest.approx(drives, abs=0.05)
    assert {f["who"] for f in features} == set(CREW)


def test_sheets_name_worker_date_car_battery_reason_and_break(visitor, tmp_path, brief):
    # The scenario's own date is that of its requests, which a schedule does not read.
    dated = briefing_of(replace(brief.scenario, date=date(3)), brief.plan)
    page = opened(visitor, tmp_path, as_sheets(dated))
    assert page.locator("h1").all_inner_texts() == list(CREW)
    for route, sheet in zip(brief.plan.routes, page.locator("section").all(), strict=False):
        text = sheet.inner_text()
        assert "Tuesday 26 March 2024" in text
        times = sheet.locator("time").all_inner_texts()
        assert times == sorted(times)
        for task in route.tasks:
            if task.kind == "break":
                assert f"Until {clock(task.end)}." in text
            else:
                assert f"Car =M-{task.car}. Battery " in text
                assert task.why in text
    expect(page.locator("section").last).to_contain_text("Cleaning, car gone. Its car")
    assert b"Left out" not in as_sheets(brief, only=0)


def test_the_report_draws_every_task_from_disk(visitor, tmp_path, brief):
    page = opened(visitor, tmp_path, as_report(brief))
    expect(page.locator(".lead span").first).to_have_text(brief.headline())
    marks = page.frame_locator("iframe").locator(".leaflet-marker-pane")
    expect(marks.locator(".task.charge")).to_have_count(brief.evaluation.charges)
    expect(marks.locator(".task.service")).to_have_count(1)
    expect(page.locator(".ytick")).to_have_text(list(CREW))
    assert page.locator("h2").all_inner_texts() == ["Map", "Timeline", "Left out", "Assumptions"]
    assert visitor.outside == set()


def test_the_commands_and_a_bundle_take_a_schedule(tmp_path, brief):
    folder = ElectricTown().write(tmp_path / "town")
    core.save_plan(brief.plan, tmp_path / "plan.json")
    for command, name in (("report", "r.html"), ("export", "s.html"), ("export", "s.xlsx")):
        done = evrelo(command, folder, tmp_path / "plan.json", "--out", tmp_path / name)
        assert done.returncode == 0, done.stderr
    _, again = read_bundle(File("plan.zip", bundle_of("Tuesday", brief)))
    assert as_csv(again) == as_csv(brief)


def test_a_schedule_with_no_task_or_no_batteries_is_exported_with_the_cause():
    over = scheduled(ElectricTown(), now="13:00")
    counted = scheduled(Town(cars=[0, 0, 0, 6, 6, 6], settings="[relocate]\nworker_cost = 1"))
    assert all(write(each) for write in WRITERS for each in (over, counted))
    assert b"No worker is left" in as_report(over)
    assert b'class="warning">No cars table gives batteries' in as_report(counted)
    assert b"Any car there." in as_sheets(counted)


def test_a_track_record_of_schedules_is_worded_against_the_usual_rule():
    city = ElectricTown().scenario().with_settings({"schedule.replan_minutes": 180})
    record = briefing_of(city, backtest_of(city, 2, Run(iterations=50), job="schedule"))
    rows = list(csv.DictReader(io.StringIO(as_csv(record).decode("utf-8-sig"))))
    assert [row["Policy"] for row in rows[:3]] == list(record.labels.values())
    assert {float(row["Gain"]) for row in rows if row["Policy"] == "The usual rule"} == {0}
    assert "Each day's gain over the usual rule" in presentation_of(record).charts()
    assert b"overnight" not in as_report(record)


def test_a_report_lists_only_the_settings_that_its_job_reads(brief):
    day = three_cars().scenario()
    of_relocations = dict(settings_of(briefing_of(day, core.solve(day, method="nearest"))))
    of_schedule = dict(settings_of(brief))
    assert "Walk" in of_schedule.keys() - of_relocations.keys()
    assert "Goal" in of_relocations.keys() - of_schedule.keys()
