"""Vans and workers through a charging round. A passenger's bar has the colour of their van."""

from collections.abc import Iterator
from itertools import pairwise

import plotly.graph_objects as go

from core.charge.briefing import ChargeBriefing
from core.charge.evaluation.timetable import Call
from dashboard.figures.common.gantt import Look, Spell, gantt
from dashboard.figures.common.style import worker_colour

LOOKS = {"In a van": Look(0.75, 1.0), "Driving a car": Look(0.45, 0.8), "Waiting": Look(0.1, 0.9)}


def round_timeline(briefing: ChargeBriefing, height: int, chosen: int | None = None) -> go.Figure:
    """Each van, and under it those who set out in it; or one van and all who ever ride in it."""
    table = briefing.evaluation.timetable
    rows: list[str] = []
    spells: list[Spell] = []
    for van, calls in enumerate(table.vans, start=1):
        if chosen not in (None, van):
            continue
        spells += _van_spells(len(rows), calls, worker_colour(briefing.van_colour(van)))
        driver = briefing.plan.vans[van - 1].driver
        rows.append(f"Van {van}: {driver}" if driver else f"Van {van}")
        stops = calls if chosen else calls[:1]
        for worker in dict.fromkeys(worker for call in stops for worker in call.stop.collect):
            spells += _worker_spells(len(rows), worker, briefing)
            rows.append(worker)
    figure = gantt(rows, spells, LOOKS, height)
    if len(figure.layout.yaxis.tickvals) < len(rows):
        vans = [row for row, name in enumerate(rows) if name.startswith("Van ")]
        vans = vans[:: 1 + 15 * len(vans) // height]
        figure.update_yaxes(tickvals=vans, ticktext=[rows[row] for row in vans])
    return figure


def _van_spells(row: int, calls: tuple[Call, ...], colour: str) -> Iterator[Spell]:
    for before, call in pairwise(calls):
        company = ", ".join(before.aboard) or "nobody"
        yield Spell(
            row, "In a van", before.leaves, call.arrives, colour, f"to {call.label}, with {company}"
        )
        yield Spell(row, "Waiting", call.arrives, call.leaves, colour, f"at {call.label}")


def _worker_spells(row: int, worker: str, briefing: ChargeBriefing) -> Iterator[Spell]:
    table = briefing.evaluation.timetable
    own = worker_colour(briefing.colour(worker))
    for boards, alights in table.rides[worker]:
        way = f"(van {boards.van}) from {boards.label} to {alights.label}"
        yield Spell(
            row,
            "In a van",
            boards.leaves,
            alights.leaves,
            worker_colour(briefing.van_colour(boards.van)),
            way,
        )
    for errand in (errand for errand in table.errands if errand.worker == worker):
        dropped = errand.dropped
        met = errand.collected
        yield Spell(
            row,
            "Driving a car",
            dropped.leaves,
            errand.plugs_in,
            own,
            f"({dropped.label}) to {met.label}",
        )
        yield Spell(
            row,
            "Waiting",
            errand.plugs_in,
            met.leaves,
            own,
            f"at {met.label} for van {met.van}",
        )
