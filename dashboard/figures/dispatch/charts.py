"""A dispatch as a timeline, a chart of the balance, and tables."""

from collections.abc import Iterator, Sequence

import pandas as pd
import plotly.graph_objects as go

from core.common.words import clock
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.evaluation.timetable import DispatchDuty, TimedMove
from dashboard.figures.common.gantt import Look, Spell, gantt
from dashboard.figures.common.painting import SHORT, SPARE
from dashboard.figures.common.style import NEUTRAL, chart, worker_colour
from dashboard.figures.common.text import as_entities

LOOKS = {
    "To a plug": Look(0.75, 1.0),
    "To a zone": Look(0.5, 0.85),
    "Riding": Look(0.25, 0.5),
    "Waiting": Look(0.06, 0.9),
}
MOST_ZONES_CHARTED = 40


def dispatch_timeline(
    duties: Sequence[DispatchDuty], height: int, chosen: int | None = None
) -> go.Figure:
    spells = [
        Spell(row, *what, worker_colour(duty.colour), where, chosen not in (None, duty.number))
        for row, duty in enumerate(duties)
        for task in duty.tasks
        for what, where in _spells(task)
    ]
    return gantt([duty.worker.label for duty in duties], spells, LOOKS, height)


def _spells(task: TimedMove) -> Iterator[tuple[tuple[str, float, float], str]]:
    car = task.car.label
    drive = "To a plug" if task.charges else "To a zone"
    yield ("Riding", task.sets_out, task.reaches_car), f"to {car}"
    yield ("Waiting", task.reaches_car, task.starts), f"for {car}"
    yield (drive, task.starts, task.ends), f"({task.destination.label}) with {car}"


def move_list(briefing: DispatchBriefing, chosen: int | None = None) -> pd.DataFrame:
    """Every worker's next move first, and then the later ones. Indexed by the cars' ids."""
    duties = [duty for duty in briefing.evaluation.duties if chosen in (None, duty.number)]
    turns = [(turn, duty) for duty in duties for turn in range(len(duty.tasks))]
    zones = briefing.scenario.zones
    rows = {
        task.car.id: (
            duty.worker.label,
            clock(task.starts),
            clock(task.ends),
            task.car.label,
            "Plug in" if task.charges else "Park",
            task.destination.label,
            f"{task.car.battery:.0f}%",
            zones[task.car.zone].label if task.car.zone else "",
            f"{task.reaches_car - task.sets_out:.0f} min by "
            + ("transit" if task.by_transit else "bike"),
        )
        for turn, duty in sorted(turns, key=lambda pair: pair[0])
        if (task := duty.tasks[turn])
    }
    columns = "Worker", "At", "By", "Car", "Task", "Where", "Battery", "Car's zone", "Getting there"
    return pd.DataFrame(list(rows.values()), list(rows), columns)


def balance_list(briefing: DispatchBriefing) -> pd.DataFrame:
    """The zones that are short come first."""
    found = briefing.evaluation
    zones = briefing.scenario.zones
    rows = [
        (zones[key].label, target, found.before.stock[key], found.after.stock[key])
        for key, target in sorted(
            found.before.targets.items(), key=lambda z: found.before.spare(z[0])
        )
    ]
    return pd.DataFrame(rows, columns=("Zone", "Target", "Cars now", "Cars after"))


def balance_chart(briefing: DispatchBriefing) -> go.Figure:
    table = balance_list(briefing)
    gaps = table[["Cars now", "Cars after"]].sub(table["Target"], axis=0)
    shown = (
        gaps["Cars now"]
        .abs()
        .loc[lambda gap: gap > 0]
        .nlargest(MOST_ZONES_CHARTED)
        .index.sort_values()
    )
    names = [as_entities(name) for name in table["Zone"][shown]]
    figure = chart(
        340,
        barmode="overlay",
        xaxis={"tickvals": list(range(len(names))), "ticktext": names, "tickangle": -45},
        yaxis={"title": "Charged cars against the target"},
    )
    for column, name, opacity, width in (
        ("Cars now", "Now", 0.35, 0.8),
        ("Cars after", "After", 1, 0.45),
    ):
        values = gaps[column][shown].tolist()
        figure.add_bar(
            y=values,
            width=width,
            marker={"color": [SPARE if gap > 0 else SHORT for gap in values], "opacity": opacity},
            hovertext=[
                f"{zone}: {gap:+} {name.lower()}" for zone, gap in zip(names, values, strict=True)
            ],
            hoverinfo="text",
            showlegend=False,
        )
        figure.add_bar(y=[None], name=name, marker={"color": NEUTRAL, "opacity": opacity})
    return figure
