"""Decisions, Results and their report give one answer, to a planner and to the director."""

import io

import openpyxl
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.browser import Visitor, served
from tests.support.commands import status_and_words
from tests.support.short_cities import ShortTown


def words(text):
    return "".join(text.split())


def test_the_three_questions_get_one_answer_on_the_pages_and_in_print(browser, visitor, tmp_path):
    town = ShortTown(
        plugs=(1,), hours="08:00,10:00", days=7, settings="[fleet]\nfull_charge_minutes = 600\n"
    )
    town.battery = lambda _: 25
    folder = town.write(tmp_path / "town")
    assert status_and_words("city", "add", "Town", folder, "--data-dir", tmp_path)[0] == 0
    with served(folder, "--data-dir", tmp_path) as address:
        page = visitor.page
        main = page.get_by_test_id("stMain")
        page.goto(f"{address}/decisions")
        visitor.unfold("Options of your own")
        visitor.enter("Full charge (min)", 30)
        visitor.sees("A full charge in 30 min")
        visitor.enter("Past days", 4)
        visitor.button("Compare the options").click()
        expect(visitor.headline).to_contain_text("On 4 past days")
        visitor.wait_for_the_result()
        advice = page.locator(".st-key-recommendation .headline b")
        said = advice.inner_text()
        assert "2 workers, 48 cars and 1 plug" in said
        expect(page.get_by_role("cell", name="A full charge in 30 min")).to_have_count(1)
        expect(visitor.button("Play 6 days")).to_have_count(int("Cannot tell" in main.inner_text()))
        visitor.check_access()

        director = Visitor(browser)
        director.page.goto(f"{address}/decisions")
        expect(director.page.locator(".st-key-recommendation .headline b")).to_have_text(said)
        director.go_to("Results")
        expect(director.headline).to_contain_text(f"customers made {len(town.trips)} trips")
        director.sees("Needs a published schedule")
        director.check_access()
        director.button("Report").click()
        book = openpyxl.load_workbook(io.BytesIO(director.download("Workbook").read_bytes()))
        assert dict(book["Summary"].iter_rows(values_only=True))["What we recommend"] == said
        report = tmp_path / "report.html"
        report.write_bytes(director.download("Report for the director").read_bytes())
        director.page.goto(report.as_uri())
        first = words(
            PdfReader(io.BytesIO(director.page.pdf(format="Letter"))).pages[0].extract_text()
        )
        for part in (
            said,
            "What happened",
            "How sure that is",
            "No track record on past days has been played.",
        ):
            assert words(part) in first
        director.check_all_is_well()
        director.context.close()

        visitor.go_to("Plan")
        visitor.enter("Rental revenue (EUR/min)", 1)
        visitor.go_to("Decisions")
        expect(advice).to_contain_text(
            "No recommendation: the options were compared before a change"
        )
