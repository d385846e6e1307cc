"""Names that some program would run stay text on the pages."""

from playwright.sync_api import expect

from core.intake.write import write_scenario
from tests.support.browser import served
from tests.support.odd import NAMES, ODD, odd_city


def test_workers_and_zones_keep_their_names_on_maps_and_charts(visitor, tmp_path):
    write_scenario(odd_city(), tmp_path)
    with served(tmp_path) as address:
        visitor.page.goto(f"{address}/live-dispatch")
        expect(visitor.map.locator(".stop").first).to_contain_text(NAMES[0])
        visitor.go_to("Relocations")
        expect(visitor.page.locator(".route-board .name")).to_have_text(list(NAMES))
        visitor.go_to("Day simulation")
        visitor.button("Start").last.click()
        expect(visitor.page.locator(".ytick").get_by_text(ODD, exact=True).first).to_be_attached()
