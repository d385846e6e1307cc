"""The contests as a page of tables and a chart."""

import math
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.measure import table_lines
from benchmarks.peers.contest import BUDGETS, ENGINES, PAPERS, Line

Results = Mapping[tuple[str, str], list[Line]]
"""By job and scenario. `auto` is the first line."""
MEASURES = {"relocate": "Profit", "front": "Hypervolume (%)", "charge": "Cost", "dispatch": "Value"}
CHART = "images/quality-against-time.png"
_COLOURS = {"auto": "#0b6e69", "PyVRP": "#e69f00", "OR-Tools": "#0072b2", "VROOM": "#cc79a7"}
_WORST_CHARTED = 25


def publish(results: Results, seeds: int, folder: Path) -> None:
    (folder / CHART).parent.mkdir(parents=True, exist_ok=True)
    _chart(results).savefig(folder / CHART, dpi=100)
    (folder / "peers.md").write_text("\n".join(_page(results, seeds)) + "\n", "utf-8")


def _sign(job: str) -> int:
    return -1 if job == "charge" else 1


def _page(results: Results, seeds: int) -> Iterator[str]:
    engines = (
        f"PyVRP {version('pyvrp')}, OR-Tools {version('ortools')} and VROOM {version('pyvroom')}"
    )
    yield "# Beside the papers and the routing engines\n"
    yield (
        f"Written by `python -m benchmarks.peers`, each scenario in one run with {engines}. "
        "Figures are means of "
        f"{seeds} seeds.\nEveryone has one core. "
        "[benchmarks.md](benchmarks.md#the-routing-engines) describes the machine "
        "and the engines' models.\n"
    )
    yield f"![Quality against time]({CHART})\n"
    rows = []
    for (job, scenario), (ours, *peers) in results.items():
        best = max(peers, key=lambda line: _sign(job) * line.values[:, -1].mean())
        leads = _sign(job) * (ours.values.mean(axis=0) / best.values[:, -1].mean() - 1)
        rows.append((f"`{job}`, {scenario}", best.name, *(f"{lead:+.1%}" for lead in leads)))
    header = "Scenario", f"Best peer at {BUDGETS[-1]} s"
    yield from table_lines((*header, *(f"Lead of `auto` at {s} s" for s in BUDGETS)), rows)
    yield f"\nEach one's best method or model, at {BUDGETS[-1]} s:\n"
    yield from table_lines(
        ("Scenario", "Measure", "`auto`", "Paper", *ENGINES),
        (
            (scenario, MEASURES[job], *(f"{x:,.1f}" for x in _bests(job, lines)))
            for (job, scenario), lines in results.items()
        ),
    )


def _bests(job: str, lines: list[Line]) -> Iterator[float]:
    for names in (("auto",), PAPERS[job], *((engine,) for engine in ENGINES)):
        own = (line.values[:, -1].mean() for line in lines if line.name.split(",")[0] in names)
        yield max(own, key=lambda mean: _sign(job) * mean)


def _chart(results: Results) -> Figure:
    across = min(3, len(results))
    down = math.ceil(len(results) / across)
    figure = Figure((4 * across, 0.6 + 2.8 * down), layout="constrained")
    for number, ((job, scenario), lines) in enumerate(results.items(), start=1):
        axes = figure.add_subplot(down, across, number)
        sign = _sign(job)
        best = max(sign * line.values.mean(axis=0)[-1] for line in lines)
        for name, values in lines:
            engine, _, model = name.partition(", ")
            behind = 100 * (best - sign * values.mean(axis=0)) / abs(best)
            label = name if engine in _COLOURS else "The paper's methods"
            look = "o--" if model == "direct" else "o-"
            axes.plot(
                BUDGETS,
                behind.clip(max=_WORST_CHARTED),
                look,
                color=_COLOURS.get(engine, "#8c959f"),
                label=label,
            )
        axes.set(title=f"{job}, {scenario}", xscale="log", xlabel="Seconds")
        axes.set_ylabel(f"% behind the best (up to {_WORST_CHARTED})")
        axes.set_xticks(BUDGETS, [str(seconds) for seconds in BUDGETS])
        axes.minorticks_off()
        axes.invert_yaxis()
    keys = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(keys.values(), map(str, keys), loc="outside upper center", ncols=2 * across)
    return figure
