"""The bar at the top, and its menu."""

from playwright.sync_api import expect

from dashboard.titles import TOOLS


def test_plan_has_three_addresses_and_the_menu_fits_a_small_laptop(visitor, address):
    page = visitor.page
    page.set_viewport_size({"width": 1280, "height": 720})
    for route in ("", "schedule", "plan"):
        page.goto(f"{address}/{route}")
        visitor.sees("This page needs")
        expect(page).to_have_title("evrelo")
        expect(page.get_by_text("Page not found")).to_have_count(0)
    in_sight = page.locator("[data-testid=stTopNavLink]:visible")
    expect(in_sight).to_have_text(["Plan", "Trade-offs", "Today", "Results", "Decisions", "Data"])

    page.get_by_test_id("stTopNavSection").click()
    entries = page.get_by_test_id("stTopNavDropdownLink")
    expect(entries).to_have_text([title for title, _ in TOOLS.values()])
    expect(entries.last).to_be_in_viewport(ratio=1)
    line = entries.first.evaluate("link => getComputedStyle(link, '::after').content")
    assert TOOLS["relocate"][1] in line
