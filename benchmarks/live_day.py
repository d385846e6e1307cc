"""A day through the real server, a feed and phones, beside the backtest of the same day.

`python -m benchmarks.live_day FLEET [trips]` takes a fleet of ../shared/fleets, and plays its last
day but one. Its last worker gets a night shift, in both. With `trips`, the server is also sent each
hour's recorded trips.
"""

import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import sync_playwright

import core
from core.backtest.schedules import schedule_backtest
from core.operations.tracked import Status
from core.scenario.scenario import Table
from core.search.run import Run
from tests.support.browser import FLAGS
from tests.support.live_day import LiveDay

ITERATIONS = 1_500
NIGHT = {"earliest": 18 * 60.0, "latest": 26 * 60.0}


def main(fleet: str, sends_trips: bool) -> None:
    city = core.load_scenario(fleet)
    *by_day, last = city.roster.values()
    city = replace(city, roster=Table.of([*by_day, replace(last, **NIGHT)]))  # type: ignore[arg-type]
    (played,) = schedule_backtest(city, 1, Run(iterations=ITERATIONS), skip=1).days
    for name, policy in played.policies:
        print(f"Backtest of {played.date}, {name}: {policy.served} served, {policy.money:.0f}")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        day = LiveDay(city, played.date, Path(folder), ITERATIONS, 10, sends_trips)
        with day.running(browser, in_chromium=(by_day[0].id, last.id)):
            for hour in range(3, 28, 3):
                day.run_until(60 * hour)
                print(f"{hour}:00", dict(day.tally), flush=True)
            day.without_customers_until(28 * 60)
            print(f"Live: {day.tally['served']} served, {day.money:.0f}")
            print("Done and failed on the board:", *map(day.reported, (Status.DONE, Status.FAILED)))
            print("The next morning's fleet:", day.disagreement(later=1))
            size = (Path(folder) / "plans.sqlite").stat().st_size
            print(f"{day.day().version('schedule')} schedules, and a store of {size / 1e6:.1f} MB")


if __name__ == "__main__":
    main(sys.argv[1], "trips" in sys.argv[2:])
