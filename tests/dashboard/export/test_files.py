import csv
import datetime
import io
import json
import re
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest
import shapely
from playwright.sync_api import expect
from pypdf import PdfReader

import core
from core.intake.write import write_scenario
from core.relocate.replanning.edits import Editor
from core.results.briefing import briefing_of
from dashboard.export.geodata import as_geojson
from dashboard.export.pages import as_report, as_sheets
from dashboard.export.spreadsheets import as_csv, as_workbook
from tests.support.commands import evrelo
from tests.support.days import three_cars
from tests.support.odd import NAMES, ODD, odd_city

JOBS = ("relocate", "front", "charge", "dispatch", "simulate")


@pytest.fixture(scope="module")
def briefs():
    city = odd_city()
    return {job: briefing_of(city, core.solve(city, job, iterations=400)) for job in JOBS}


def opened(visitor, tmp_path, content):
    (tmp_path / "page.html").write_bytes(content)
    visitor.page.goto((tmp_path / "page.html").as_uri())
    return visitor.page


def test_the_steps_are_the_times_worked_out_on_paper():
    scenario = three_cars().scenario()
    table = as_csv(briefing_of(scenario, core.solve(scenario))).decode("utf-8-sig")
    rows = [(row["Time"], row["Place"], row["Car"]) for row in csv.DictReader(io.StringIO(table))]
    assert rows[:3] == [("07:50", "Depot", ""), ("08:10", "A", "P1"), ("08:22", "B", "P1")]
    assert rows[-3:] == [("10:00", "A", "P3"), ("10:12", "B", "P3"), ("10:32", "Depot", "")]


@pytest.mark.parametrize("job", JOBS)
def test_names_are_text_in_spreadsheets_and_geodata(briefs, job):
    book = openpyxl.load_workbook(io.BytesIO(as_workbook(briefs[job])))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert sum(cell.value == ODD for cell in cells) > 5
    texts = {cell for row in csv.reader(io.StringIO(as_csv(briefs[job]).decode())) for cell in row}
    assert not [text for text in texts if text.startswith("=")]
    assert (f"'{ODD}" in texts) == (job not in ("front", "simulate"))
    features = json.loads(as_geojson(briefs[job]))["features"]
    assert any(ODD in feature["properties"].values() for feature in features)
    milan = shapely.box(9, 45.3, 9.4, 45.6)
    assert all(milan.contains(shapely.geometry.shape(f["geometry"])) for f in features)


@pytest.mark.parametrize("job", ["relocate", "charge", "dispatch"])
def test_sheets_fit_a_phone_lead_to_the_car_and_print_apart(visitor, tmp_path, briefs, job):
    brief, city = briefs[job], briefs[job].scenario
    page = opened(visitor, tmp_path, as_sheets(brief))
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    if job == "relocate":
        assert page.locator("h1").all_inner_texts() == list(NAMES)
        first = city.stations[city.requests[brief.plan.routes[0].moves[0].pickup].station]
    else:
        first = city.cars[
            brief.plan.vans[0].stops[1].place
            if job == "charge"
            else brief.plan.routes[0].moves[0].car
        ]
    link = parse_qs(urlsplit(page.get_by_text("Navigate").first.get_attribute("href")).query)
    assert link["destination"] == [f"{first.lat:.6f},{first.lon:.6f}"]
    expect(page.locator("li b").nth(2)).to_contain_text(ODD)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) >= page.locator("h1").count() > 1
    assert visitor.outside == set()


def test_a_sheet_that_runs_over_a_page_repeats_its_worker_and_date(visitor, tmp_path, briefs):
    page = opened(visitor, tmp_path, as_sheets(briefs["relocate"], 0, datetime.date(2026, 3, 2)))
    # Chromium repeats a head only if it takes under a quarter of the page.
    pages = PdfReader(io.BytesIO(page.pdf(width="148mm", height="105mm"))).pages
    assert len(pages) > 1
    for printed in pages:
        text = "".join(printed.extract_text().split())
        assert "".join(NAMES[0].split()) in text
        assert "Monday2March2026" in text


@pytest.mark.parametrize("job", JOBS)
def test_a_report_draws_from_disk_with_names_as_text(visitor, tmp_path, briefs, job):
    page = opened(visitor, tmp_path, as_report(briefs[job]))
    expect(page.locator("h1")).to_contain_text(ODD)
    expect(page.locator(".lead span").first).to_have_text(briefs[job].headline())
    assert page.locator(".lead span").count() == 3
    expect(page.frame_locator("iframe").locator("canvas").first).to_be_visible()
    expect(page.locator(".barlayer .point").first).to_be_attached()
    ticks = page.locator(".ytick").all_text_contents()
    assert set(ticks) >= (set(NAMES) if job in ("relocate", "dispatch") else set())
    expect(page.locator("h2").last).to_have_text("Assumptions")
    assert visitor.outside == set()


def test_the_command_adds_the_front_and_a_study_in_order(tmp_path):
    folder, report = three_cars().write(tmp_path / "day"), tmp_path / "report.html"
    plan, front, study = (tmp_path / f"{name}.json" for name in ("plan", "front", "study"))
    for job, path in (("relocate", plan), ("front", front)):
        core.save_plan(core.solve(core.load_scenario(folder), job), path)
    assert evrelo("study", folder, "shift", "--out", study).returncode == 0
    done = evrelo("report", folder, plan, "--with", study, "--with", front, "--out", report)
    assert done.returncode == 0, done.stderr
    assert re.findall("<h2>([^<]*)</h2>", report.read_text("utf-8")) == [
        "What this rests on", "How far it is tested", "Map", "Timeline", "Trade-offs", "How long should a shift be?", "Assumptions",
    ]  # fmt: skip
    refused = evrelo("report", "milan", plan, "--out", report)
    assert (refused.returncode, "does not hold for this scenario" in refused.stderr) == (2, True)


def test_a_plan_that_was_forced_by_hand_is_exported_with_its_broken_rules(tmp_path):
    scenario = three_cars(workers=1, shift_minutes=120).scenario()
    plan = core.solve(scenario)
    editor = Editor(scenario, plan)
    for pickup in ("P2", "P3"):
        editor = Editor(scenario, editor.lock(pickup))
    core.save_plan(editor.force("P1"), tmp_path / "plan.json")
    write_scenario(scenario, tmp_path / "day")
    done = evrelo("export", tmp_path / "day", tmp_path / "plan.json", "--out", tmp_path / "x.xlsx")
    assert done.returncode == 0, done.stderr
    assert "Broken rule" in [
        row[0] for row in openpyxl.load_workbook(tmp_path / "x.xlsx")["Summary"].values
    ]
