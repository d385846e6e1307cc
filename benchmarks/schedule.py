"""Schedules on real trips, by the judge of a working day.

With no argument, the three fleets at the judge's defaults. `harder` takes San Francisco and Jersey
City with half the crew, a third of the plugs at half the speed, and a quarter of the trips.
"""

import copy
import csv
import heapq
import resource
import runpy
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean
from typing import Any
from unittest import mock

import core
from benchmarks.measure import SHARED, print_table, wanted
from core.common.estimates import estimate

FLEETS = {"san-francisco": (14, 842), "jersey-city": (14, 1_143), "munich": (3, 315)}
"""The days judged and the yardstick's gain, as listed with the fleets."""
EVERY = 60
SECONDS = 1.0
HARDER_DAYS = 7
HARDER_SECONDS = 0.3
HEADER = (
    *("Fleet", "Usual rule", "Gain a day", "Yardstick", "Lost", "Lost by the rule", "Foretold"),
    *("Real, same morning", "In range", "Re-plan", "Longest"),
)
Rows = list[dict[str, str]]


class Judged:
    """One run of the judge, with each day's first forecast and what really followed."""

    def __init__(self, folder: Path, days: int, seconds: float) -> None:
        self._judge = runpy.run_path(str(SHARED / "bin" / "operate"))
        self._policy = self._judge["evrelo"](seconds)
        self._solve = core.solve
        self.foretold: dict[int, Any] = {}
        self.same_morning: list[float] = []
        self._by_the_rule: dict[int, float] = {}
        self.usual = self._judge["City"](folder, days).run(self._judge["usual"], EVERY)
        self._city = self._judge["City"](folder, days)
        with mock.patch.object(core, "solve", self._recording_solve):
            self.ours = self._city.run(self._ask, EVERY)
        self.waits: list[float] = self._city.waits

    def _recording_solve(self, *arguments: Any, **options: Any) -> Any:
        plan = self._solve(*arguments, **options)
        self.foretold.setdefault(int(self._city.now // 1440), plan.expected)
        return plan

    def _ask(self, city: Any) -> Any:
        day = int(city.now // 1440)
        if day not in self._by_the_rule:
            self._by_the_rule[day] = self._money_by_midnight(city, self._judge["usual"])
        tasks = self._policy(city)
        if all(worker.closes <= city.now + EVERY for worker in city.crew):
            money = self._money_by_midnight(city, lambda _: tasks)
            self.same_morning.append(money - self._by_the_rule[day])
        return tasks

    def _money_by_midnight(self, city: Any, policy: Callable[[Any], Any]) -> float:
        """On a copy of the city, whose crew follows that policy from now on."""
        twin = copy.copy(city)
        changing = (city.parked, city.events, city.crew, city.tally)
        twin.parked, twin.events, crew, twin.tally = copy.deepcopy(changing, {id(self): self})
        twin.ask(policy, crew)
        steps = (twin.park, twin.give_back, None, twin.go_on, twin.take, twin.rent)
        midnight = (city.now // 1440 + 1) * 1440
        while twin.events and twin.events[0][0] < midnight:
            twin.now, kind, _, rest = heapq.heappop(twin.events)
            if step := steps[kind]:
                step(*rest)
            else:
                twin.ask(policy, rest[1])
        tally = twin.tally
        rules = twin.rules
        money = rules["fixed_revenue"] * (tally["served"] - tally["turned_away"])
        money += rules["revenue_per_minute"] * tally["rented_minutes"]
        return float(money - rules["km_cost"] * tally["staff_km"])

    def row(self, name: str, yardstick: object) -> list[object]:
        pairs = list(zip(self.foretold.values(), self.same_morning, strict=True))
        return [
            name,
            f"{self.usual['money']:,.0f}",
            f"{self.ours['money'] - self.usual['money']:,.0f}",
            yardstick,
            f"{self.ours['lost']:.0f}",
            f"{self.usual['lost']:.0f}",
            f"{fmean(told.gain for told, _ in pairs):,.0f}",
            estimate(self.same_morning).written(0),
            f"{sum(told.low <= real <= told.high for told, real in pairs)} of {len(pairs)}",
            f"{fmean(self.waits):.2f} s",
            f"{max(self.waits):.2f} s",
        ]


def rewrite(path: Path, change: Callable[[Rows], Rows]) -> None:
    with path.open(encoding="utf-8", newline="") as file:
        rows = change(list(csv.DictReader(file)))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def with_half_the_crew(folder: Path) -> None:
    rewrite(folder / "roster.csv", lambda rows: rows[: len(rows) // 2])


def with_few_slow_plugs(folder: Path) -> None:
    def every_third(rows: Rows) -> Rows:
        kept = [row for row in rows if row["plugs"] != "0"][::3]
        return [row if row in kept else row | {"plugs": "0"} for row in rows]

    rewrite(folder / "stations.csv", every_third)
    settings = folder / "settings.toml"
    slow = settings.read_text("utf-8").replace("[fleet]", "[fleet]\nfull_charge_minutes = 480")
    settings.write_text(slow, "utf-8")


def with_few_trips(folder: Path) -> None:
    rewrite(folder / "trips.csv", lambda rows: rows[::4])
    rewrite(folder / "cars.csv", lambda rows: rows[::3])


def harder_fleets() -> Iterator[list[object]]:
    changes = {
        "half the crew": with_half_the_crew,
        "slow plugs": with_few_slow_plugs,
        "sparse": with_few_trips,
    }
    for name in ("san-francisco", "jersey-city"):
        for words, change in changes.items():
            with tempfile.TemporaryDirectory() as root:
                folder = Path(root, name)
                shutil.copytree(SHARED / "fleets" / name, folder, copy_function=shutil.copyfile)
                folder.chmod(0o755)
                change(folder)
                yield Judged(folder, HARDER_DAYS, HARDER_SECONDS).row(f"{name}, {words}", "")


def fleets() -> Iterator[list[object]]:
    for name, (days, yardstick) in FLEETS.items():
        if wanted(name):
            yield Judged(SHARED / "fleets" / name, days, SECONDS).row(name, f"{yardstick:,}")


def main() -> None:
    if not SHARED.is_dir():
        print("Skipped: the fleets in ../shared are missing.")
        return
    # So that compiling and loading the solver count against no re-plan.
    core.solve(core.load_scenario("milan"), "schedule", iterations=1)
    print_table(HEADER, harder_fleets() if "harder" in sys.argv else fleets())
    print(
        f"Memory, with the judge's: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB"
    )


if __name__ == "__main__":
    main()
