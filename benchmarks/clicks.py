"""How long an edit takes to answer: on Plan for fleets, and on Relocations for requests."""

import shutil
import tempfile
from collections.abc import Iterator
from statistics import median

from playwright.sync_api import Browser, Locator, Page, sync_playwright

from benchmarks.launch import FLAGS, opened
from benchmarks.measure import SCENARIOS, SHARED, print_table, shared_rows, wanted

CITIES = {
    "turin": ("turin", "plan"),
    "munich": (SHARED / "fleets/munich", "plan"),
    "milan-489a": (SCENARIOS / "relocate/milan-489a", "relocations"),
    "milan-4900a": (SCENARIOS / "relocate/milan-4900a", "relocations"),
}
REPEATS = 5
# From the press of the mouse to the frames after the timeline is redrawn and the script has ended.
_STOPWATCH = """() => {
  const app = document.querySelector('[data-testid=stApp]');
  let pressed;
  addEventListener('pointerdown', event => pressed = event.timeStamp, {once: true, capture: true});
  const until = (node, changes, isDone) => new Promise(done => {
    new MutationObserver((_, observer) => {
      if (!pressed || !isDone()) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => done((performance.now() - pressed) / 1000)));
    }).observe(node, changes);
  });
  window.answered = Promise.all([
    until(document.querySelector('.route-board .rows'), {childList: true}, () => true),
    until(app, {attributeFilter: ['data-test-script-state']},
          () => app.dataset.testScriptState == 'notRunning'),
  ]);
}"""


def seconds_for(target: Locator) -> list[float]:
    target.page.wait_for_timeout(700)
    target.page.evaluate(_STOPWATCH)
    target.click(force=True)  # bars may overlap
    return list(target.page.evaluate("window.answered"))


def clicks(page: Page, turn: int) -> Iterator[tuple[str, list[float]]]:
    yield "Choose a task", seconds_for(page.locator(".route-board [data-move]").nth(turn))
    yield "Drop it", seconds_for(page.get_by_role("button", name="Drop", exact=True))
    yield "Undo", seconds_for(page.get_by_role("button", name="Undo"))


def medians(browser: Browser, name: str) -> dict[str, str]:
    times: dict[str, list[list[float]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        city, route = CITIES[name]
        command = ["dashboard", str(city), "--data-dir", folder, "--no-browser", "--port"]
        with opened(browser, command, route) as (page, _):
            page.locator(".route-board [data-move]").first.wait_for()
            page.get_by_test_id("stProgress").wait_for(state="detached")
            for turn in range(REPEATS):
                for label, seconds in clicks(page, turn):
                    times.setdefault(label, []).append(seconds)
                page.get_by_test_id("stProgress").wait_for(state="detached")
    return {
        label: "{:.2f} / {:.2f} s".format(*map(median, zip(*each, strict=True)))
        for label, each in times.items()
    }


if __name__ == "__main__":
    shared_rows("reference.csv", "relocate")  # ends here if the days are missing
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        names = list(filter(wanted, CITIES))
        days = [medians(chromium, name) for name in names]
    rows = [(label, *(day[label] for day in days)) for label in days[0]]
    print_table(("The timeline / the whole page", *names), rows)
