from playwright.sync_api import expect

from tests.support.browser import free_port, served

RULE = "This is the schedule of the usual rule"


def test_the_usual_rule_stands_in_until_the_search_has_compiled(visitor, tmp_path):
    with served("turin", NUMBA_CACHE_DIR=str(tmp_path)) as address:
        visitor.page.goto(address)
        visitor.sees(RULE)
        visitor.sees("The day by hour follows once the solver has compiled.")
        expect(visitor.page.locator(".route-board [data-move]").first).to_be_visible()
        expect(visitor.button("Publish")).to_be_disabled()
        forecast = visitor.page.get_by_role("radio", name="Forecast")
        expect(forecast).to_be_disabled()
        visitor.wait_for_the_result()
        expect(forecast).to_be_enabled()
        expect(visitor.page.get_by_text(RULE)).to_have_count(0)
        visitor.sees("The gain over the usual rule")


def test_a_restart_while_it_compiles_does_not_leave_the_stand_in_as_the_draft(visitor, tmp_path):
    city, port = ("turin", "--data-dir", tmp_path / "data"), free_port()
    with served(*city, port=port, NUMBA_CACHE_DIR=str(tmp_path)) as address:
        visitor.page.goto(address)
        visitor.sees(RULE)
        visitor.sees("The day by hour follows")
        visitor.page.wait_for_timeout(1500)  # for the draft to be written
        visitor.page.goto("about:blank")
    with served(*city, port=port) as address:
        visitor.page.goto(address)
        visitor.wait_for_the_result()
        assert visitor.page.get_by_text(RULE).count() == 0
        visitor.sees("The gain over the usual rule")
