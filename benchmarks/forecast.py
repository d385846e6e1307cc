"""Plans from the forecast on real days, by the judge, and `plan` on a million simulated trips."""

import csv
import json
import runpy
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

import core
from benchmarks.intake import simulated_trips
from benchmarks.measure import SHARED, ask_the_referee, print_table, timed, wanted
from core.common.estimates import estimate
from core.scenario.scenario import Table

HISTORIES = SHARED / "histories"
YARDSTICKS = {"san-francisco": 1_078, "jersey-city": 2_924, "oslo": 844}
"""As listed with the histories."""
SECONDS = 4
OPTIONS = ("--seconds", SECONDS, "--set", "relocate.traffic=ignore")
HEADER = (
    *("City", "Gain a day", "Yardstick", "Over it", "By `backtest`", "Overnight rule", "Foretold"),
    *("Real, same morning", "In range", "No car", "Workers", "Time", "Memory"),
)
ERRORS = ("City", "Day's trips", "Last week's", "A station's 3 hours", "Last week's")


def judged_days(source: Path, dates: list[str]) -> Iterator[dict[str, Any]]:
    """`plan` on each morning, with every trip played and every car counted by the judge."""
    judge = runpy.run_path(str(SHARED / "bin" / "playback"))
    scenario = core.load_scenario(source)
    unmoved = judge["referee"].Scenario(source)
    for date in dates:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            trips = judge["trips_on"](source / "trips.csv", date)
            core.save_day(core.plan_day(scenario, date, seconds=SECONDS), folder)
            ask_the_referee(folder, folder / "plan.json")
            plan = json.loads((folder / "plan.json").read_text("utf-8"))
            morning = judge["referee"].Scenario(folder)
        auto = judge["play"](morning, trips, plan)
        none = judge["play"](unmoved, trips)
        same_morning = auto["money"] - judge["play"](morning, trips)["money"]
        yield (
            auto
            | plan["expected"]
            | {
                "real": auto["money"] - none["money"],
                "same": same_morning,
                "missed": auto["moves_without_a_car"],
            }
        )
        stations = [replace(s, cars=auto["cars"][s.id]) for s in scenario.stations.values()]
        scenario = replace(scenario, stations=Table.of(stations))
        for key, cars in none["cars"].items():
            unmoved.stations[key]["cars"] = cars


def city_rows(city: str) -> tuple[tuple[object, ...], tuple[object, ...]]:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "backtest.json")
        seconds, megabytes = timed("backtest", HISTORIES / city, *OPTIONS, "--out", out)
        record = json.loads(out.read_text("utf-8"))
    money = [{key: x["money"] for key, x in day["policies"].items()} for day in record["days"]]
    days = list(judged_days(HISTORIES / city, [day["date"] for day in record["days"]]))
    gain = estimate([day["real"] for day in days])
    missed = sum(day["missed"] for day in days)
    ours = record["accuracy"]["forecast"]
    naive = record["accuracy"]["last_week"]
    return (
        city, gain.written(0), f"{YARDSTICKS[city]:,}", f"{gain.mean / YARDSTICKS[city] - 1:+.0%}",
        *(f"{fmean(p[key] - p['none'] for p in money):,.0f}" for key in ("auto", "usual")),
        *(f"{fmean(day[key] for day in days):,.0f}" for key in ("gain", "same")),
        f"{sum(day['low'] <= day['same'] <= day['high'] for day in days)} of {len(days)}",
        f"{missed / (missed + sum(day['moves'] for day in days)):.0%}",
        f"{fmean(day['workers'] for day in days):.1f}", f"{seconds:.0f} s", f"{megabytes:,.0f} MB",
    ), (
        city, f"{ours['total']:.0%}", f"{naive['total']:.0%}",
        f"{ours['station']:.2f}", f"{naive['station']:.2f}",
    )  # fmt: skip


def million_trips() -> Iterator[tuple[object, ...]]:
    with tempfile.TemporaryDirectory() as name:
        file, city, day = (Path(name, part) for part in ("may.csv", "city", "day"))
        simulated_trips(1_000_000, at_stations=True).to_csv(file, index=False)
        timed("import", "--trips", file, "--out", city)
        with (city / "stations.csv").open(encoding="utf-8") as stations:
            size = len(list(csv.DictReader(stations)))
        for workers in (16, 100):
            options = "--date", "2024-05-31", "--set", f"relocate.workers={workers}"
            seconds, megabytes = timed("plan", city, *options, "--out", day)
            plan = json.loads((day / "plan.json").read_text("utf-8"))
            gain = f"{plan['expected']['gain']:,.0f}"
            yield (
                f"{size:,}",
                workers,
                len(plan["routes"]),
                gain,
                f"{seconds:.1f} s",
                f"{megabytes:,.0f} MB",
            )


if __name__ == "__main__":
    cities = [city for city in YARDSTICKS if wanted(city)]
    if cities and not HISTORIES.is_dir():
        print("Skipped: the histories in ../shared are missing.", file=sys.stderr)
    elif cities:
        timed("backtest", "milan", "--days", 2, "--iterations", 1)  # compiles
        gains, errors = zip(*map(city_rows, cities), strict=True)
        print_table(HEADER, gains)
        print_table(ERRORS, errors)
    if wanted("million"):
        print_table(("Stations", "Workers", "Out", "Foretold", "Time", "Memory"), million_trips())
