"""A schedule's gain against its budget, beside PyVRP and VROOM.

The judge plays the days of `benchmarks.schedule`. Hundreds of re-plans of 10 s would take hours,
and real days could not tell a few percent. So the longer budgets are compared on one morning's
schedule, which is played unchanged on the same sampled days, against doing nothing.
"""

import runpy
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from matplotlib.figure import Figure

import core
from benchmarks.measure import SEEDS, SHARED, print_table, wanted
from benchmarks.peers.schedule import ENGINES, routed_by
from benchmarks.schedule import EVERY, FLEETS
from core.playback.real_days import money_of
from core.schedule.auto import auto
from core.schedule.expectation import comparison_of, sampled_days
from core.schedule.planner import finished
from core.schedule.problem import Steps, problem_of
from core.search.run import Run

JUDGED = (0.05, 0.1, 0.3)
SAMPLED = (0.05, 0.1, 0.3, 1.0, 3.0, 10.0)
PEER_DAYS = 7
BESIDE_PEERS = 0.1
"""They get as long for the prices, and ten times as long for the routes."""
MORNINGS = {"san-francisco": "2014-10-21", "jersey-city": "2016-06-21", "munich": "2019-07-05"}
SAMPLING_STEPS = 20_000
CHART = Path(__file__).parents[1] / "docs/images/gain-against-time.png"


class Played(NamedTuple):
    gain: float
    seconds: float
    """Of a re-plan, with reading the city's files."""


def judged(name: str, days: int, seconds: float) -> Played:
    judge = runpy.run_path(str(SHARED / "bin" / "operate"))
    usual, ours = (judge["City"](SHARED / "fleets" / name, days) for _ in range(2))
    money = ours.run(judge["evrelo"](seconds), EVERY)["money"]
    found = Played(money - usual.run(judge["usual"], EVERY)["money"], fmean(ours.waits))
    print(name, days, seconds, found, flush=True)
    return found


def sampled(name: str) -> list[float]:
    """By budget, in percent of the longest's gain."""
    city = core.load_scenario(SHARED / "fleets" / name)
    problem = problem_of(city.with_settings({"schedule.date": MORNINGS[name]}), None, None)

    def money(routes: Steps) -> float:
        given = comparison_of(problem, routes)
        given = given._replace(asks=given.asks[[0, -1]])
        days = sampled_days(problem, given, Run(iterations=SAMPLING_STEPS, seed=len(SEEDS)))
        return float(money_of(days, city.settings)[:, 0].mean())

    nothing = money([[] for _ in problem.shifts])
    gains = [
        fmean(money(finished(problem, auto(problem, Run(seconds, seed=s)))) for s in SEEDS[:2])
        - nothing
        for seconds in SAMPLED
    ]
    print(name, gains, flush=True)
    return [100 * gain / gains[-1] for gain in gains]


def chart(lines: dict[str, list[Played]], shares: dict[str, list[float]]) -> Figure:
    figure = Figure((3.3 * (len(lines) + 1), 3.2), layout="constrained")
    *panels, last = figure.subplots(1, len(lines) + 1)
    for axes, (name, runs) in zip(panels, lines.items(), strict=True):
        days, yardstick = FLEETS[name]
        gains = [run.gain for run in runs]
        axes.plot(JUDGED, gains, "o-", color="#0b6e69", label="evrelo")
        axes.axhline(yardstick, color="#8c959f", linestyle="--", label="The yardstick")
        axes.axhline(0, color="black", linewidth=0.5)
        axes.set(title=f"{name}, {days} real days", ylabel="Gain a day")
        last.plot(SAMPLED, shares[name], "o-", label=name)
    last.set(title="One morning, sampled days", ylabel="% of the gain at 10 s")
    for axes in figure.axes:
        budgets = SAMPLED if axes is last else JUDGED
        axes.set(xscale="log", xlabel="Seconds")
        axes.set_xticks(budgets, [f"{seconds:g}" for seconds in budgets])
        axes.minorticks_off()
    panels[0].legend(loc="lower right")
    last.legend(loc="lower right")
    return figure


def beside_peers(name: str) -> list[Played]:
    days = min(PEER_DAYS, FLEETS[name][0])
    runs = [judged(name, days, BESIDE_PEERS)]
    for engine in ENGINES.values():
        with routed_by(engine, 10 * BESIDE_PEERS):
            runs.append(judged(name, days, BESIDE_PEERS))
    return runs


def _row(name: str, runs: list[Played]) -> list[str]:
    return [name, *(f"{run.gain:,.0f} in {run.seconds:.2f} s" for run in runs)]


def main() -> None:
    core.solve(core.load_scenario("milan"), "schedule", iterations=1)
    shares = {name: sampled(name) for name in filter(wanted, FLEETS)}
    lines = {name: [judged(name, FLEETS[name][0], s) for s in JUDGED] for name in shares}
    chart(lines, shares).savefig(CHART, dpi=100)
    print_table(
        ("Fleet", *(f"{seconds:g} s" for seconds in SAMPLED)),
        ([name, *(f"{share:.0f}%" for share in row)] for name, row in shares.items()),
    )
    print_table(("Fleet", *(f"{s:g} s" for s in JUDGED)), (_row(*line) for line in lines.items()))
    print_table(("Fleet", "evrelo", *ENGINES), (_row(name, beside_peers(name)) for name in lines))


if __name__ == "__main__":
    main()
