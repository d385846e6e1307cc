"""The day's moves on the map and in time, as they are going."""

from collections.abc import Iterator

import folium
import plotly.graph_objects as go

from core.common.words import clock
from core.operations.day import Day
from core.operations.estimates import Estimates
from core.operations.events import REASON_WORDS, Reason
from core.operations.review import way_of
from core.operations.tracked import Status, Tracked
from dashboard.figures.common.city_map import Label, MapLeg, Spot, along_streets, overlay, point_of
from dashboard.figures.common.gantt import Look, Spell, gantt
from dashboard.figures.common.style import ALERT, NEUTRAL, WARNING, worker_colour
from dashboard.figures.common.text import as_entities

KEY = (
    ("solid", "Next drive"),
    ("dashed", "Way to it"),
    ("risk", "At risk"),
    ("unserved", "Failed"),
)
_MOST_LATER = 40
"""More would hide the cars."""
LOOKS = {"Done": Look(0.8, 1.0), "To come": Look(0.5, 0.6), "Riding": Look(0.14, 0.6)}


def board_layer(day: Day, estimates: Estimates, now: float) -> folium.FeatureGroup:
    """Each worker's name stands where their last report put them."""
    spots = [Spot(point_of(day.morning.depot), "depot", 7, ["Depot"])]
    shows_later = sum(map(len, estimates.values())) <= _MOST_LATER
    legs = []
    labels = []
    for worker, own in estimates.items():
        person = day.people[worker]
        colour = worker_colour(person.colour)
        is_out = own[0].sets_out <= now
        for turn, estimate in enumerate(own):
            move = estimate.tracked.move
            weight = 0.8 * (turn == 0 and is_out)
            origin = point_of(move.first_stop.place)
            goal = point_of(move.destination.place)
            tip = [f"{person.name}, {clock(estimate.taken)}", way_of(move)]
            if weight and estimate.tracked.status == Status.PLANNED:
                start = point_of(estimate.comes_from.place)
                legs.append(
                    MapLeg(start, origin, colour, bool(move.origin), weight, tip, not move.origin)
                )
            if (turn == 0 or shows_later) and origin != goal:
                legs.append(MapLeg(origin, goal, colour, False, weight, tip, True))
            spots += [Spot(origin, "risk", 5, [*tip, estimate.risk])] if estimate.risk else []
        if is_out and worker not in day.absent:
            is_driving = own[0].tracked.status == Status.STARTED
            here = own[0].tracked.move.first_stop if is_driving else own[0].comes_from
            delay = f" +{own[0].delay:.0f} min" if own[0].delay >= 1 else ""
            labels.append(Label(point_of(here.place), person.name + delay, colour))
    for tracked in _with_status(day, Status.FAILED):
        tip = [f"{day.people[tracked.worker].name}: {_why(tracked)}", way_of(tracked.move)]
        spots.append(Spot(point_of(tracked.move.first_stop.place), "unserved", 5.5, tip))
    return overlay(along_streets(day.morning, legs), spots, labels, zoom=False)


def board_timeline(day: Day, estimates: Estimates, now: float, height: int) -> go.Figure | None:
    done = _with_status(day, Status.DONE)
    failed = _with_status(day, Status.FAILED)
    active = {tracked.worker for tracked in (*done, *failed)} | estimates.keys()
    crew = sorted(active, key=lambda key: (day.people[key].colour, key))
    row = {key: at for at, key in enumerate(crew)}
    if not (spells := list(_spells(day, estimates, row))):
        return None
    figure = gantt([day.people[key].name for key in crew], spells, LOOKS, height)
    risks = [(e.tracked, e.taken, e.risk) for own in estimates.values() for e in own if e.risk]
    failures = [(t, t.ended_at or 0, _why(t)) for t in failed]
    for name, marks, symbol, colour in (
        ("At risk", risks, "triangle-up", WARNING),
        ("Failed", failures, "x", ALERT),
    ):
        if marks:
            figure.add_scatter(
                x=[round(time, 1) for _, time, _ in marks],
                y=[row[tracked.worker] for tracked, _, _ in marks],
                mode="markers",
                name=name,
                marker={
                    "symbol": symbol,
                    "size": 13,
                    "color": colour,
                    "line": {"color": "#2b3440", "width": 0.6},
                },
                hovertext=[as_entities(f"{way_of(t.move)}: {why}") for t, _, why in marks],
                hoverinfo="text",
            )
    first, last = figure.layout.xaxis.range
    if first - 180 < now < last + 180:
        figure.update_xaxes(range=[min(first, now - 5), max(last, now + 5)])
        line = {"color": NEUTRAL, "width": 2}
        figure.add_shape(
            type="line",
            name="Now",
            showlegend=True,
            x0=now,
            x1=now,
            y0=0,
            y1=1,
            yref="paper",
            line=line,
        )
    return figure


def _spells(day: Day, estimates: Estimates, row: dict[str, int]) -> Iterator[Spell]:
    def spell(tracked: Tracked, activity: str, start: float, end: float) -> Spell:
        colour = worker_colour(day.people[tracked.worker].colour)
        return Spell(row[tracked.worker], activity, start, end, colour, way_of(tracked.move))

    for tracked in _with_status(day, Status.DONE):
        end = tracked.ended_at or 0
        start = end - tracked.move.drive if tracked.taken_at is None else tracked.taken_at
        yield spell(tracked, "Done", min(start, end - 1), end)
    for tracked in _with_status(day, Status.FAILED):
        yield spell(tracked, "Riding", (tracked.ended_at or 0) - 1, tracked.ended_at or 0)
    for estimate in (estimate for own in estimates.values() for estimate in own):
        yield spell(estimate.tracked, "Riding", estimate.sets_out, estimate.arrives)
        yield spell(estimate.tracked, "To come", estimate.taken, estimate.parked)


def _why(tracked: Tracked) -> str:
    return REASON_WORDS[tracked.reason or Reason.OTHER]


def _with_status(day: Day, status: Status) -> list[Tracked]:
    return [tracked for tracked in day.moves.values() if tracked.status == status]
