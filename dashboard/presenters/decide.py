"""A comparison of options, for exports."""

from core.decide.briefing import DecisionBriefing
from dashboard.figures.decide.options import day_table, option_chart, option_numbers, plug_layer
from dashboard.presenters.presenter import Presentation, Presenter, Sheets


def presentation(briefing: DecisionBriefing) -> Presentation:
    city = briefing.plan.city
    figures = {
        "Customers served a day": f"{briefing.mean('served'):,.0f}",
        "Lost a day": f"{briefing.mean('lost'):,.0f}",
        "Workers": f"{city.workers:,}",
        "Cars (available)": f"{city.cars:,} ({briefing.mean('available'):,.0f})",
        "Plugs": f"{city.plugs:,}",
    }
    return Presentation(
        figures,
        layer=lambda: plug_layer(briefing),
        charts=lambda: {"The options, with their 95% intervals": option_chart(briefing)},
    )


def sheets(briefing: DecisionBriefing) -> Sheets:
    return {"Options": option_numbers(briefing), "Days played": day_table(briefing)}


PRESENTER = Presenter(presentation, sheets)
