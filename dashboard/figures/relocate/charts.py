"""Workload, and service by hour."""

import plotly.graph_objects as go

from core.relocate.briefing import RelocateBriefing
from dashboard.figures.common.style import BRAND, NEUTRAL, chart, clock_axis, worker_colour
from dashboard.figures.common.text import as_entities

HEIGHT = 320


def workload(briefing: RelocateBriefing) -> go.Figure:
    shifts = briefing.shifts
    limits = {shift.terms.shift for shift in shifts}
    workers = [s.worker for s in shifts]
    names = [as_entities(s.name) for s in shifts]
    every = 1 + len(shifts) // 20
    ticks = [name.removeprefix("Worker ") for name in names[::every]]
    figure = chart(
        HEIGHT,
        barmode="stack",
        xaxis={"title": "Worker", "tickvals": workers[::every], "ticktext": ticks},
        yaxis={"title": "Minutes", "range": [0, 1.12 * max(*limits, *(s.elapsed for s in shifts))]},
    )
    for activity, opacity, pattern in (
        ("driving", 1, ""),
        ("riding", 0.5, ""),
        ("waiting", 0.5, "/"),
    ):
        look = {"opacity": opacity, "pattern_shape": pattern}
        figure.add_bar(
            x=workers,
            y=[round(getattr(shift, activity), 1) for shift in shifts],
            marker={"color": [worker_colour(shift.colour) for shift in shifts], **look},
            customdata=names,
            hovertemplate=f"%{{customdata}}: %{{y:.0f}} min {activity}<extra></extra>",
            showlegend=False,
        )
        key = {"color": f"rgba(140,149,159,{opacity})", "pattern_shape": pattern}
        figure.add_bar(x=[None], y=[None], name=activity.title(), marker=key)
    if len(limits) == 1:
        line = {"dash": "dot", "color": NEUTRAL}
        figure.add_hline(limits.pop(), line=line, annotation_text="Shift length")
    figure.update_layout(legend={"itemclick": False, "itemdoubleclick": False})
    return figure


def service_by_hour(briefing: RelocateBriefing) -> go.Figure:
    tally = briefing.by_hour
    hours = range(min(tally)[0], max(tally)[0] + 1)
    figure = chart(
        HEIGHT,
        barmode="stack",
        xaxis={**clock_axis(60 * hours.start, 60 * hours.stop), "title": "When the window opens"},
        yaxis={"title": "Requests"},
    )
    for name, served, colour in (("Served", True, BRAND), ("Unserved", False, "#e69f00")):
        figure.add_bar(
            x=[60 * hour + 30 for hour in hours],
            y=[tally[hour, served] for hour in hours],
            customdata=[f"{hour:02}:00 to {hour + 1:02}:00" for hour in hours],
            width=52,
            name=name,
            marker_color=colour,
            hovertemplate=f"%{{customdata}}: %{{y}} {name.lower()}<extra></extra>",
        )
    return figure
