"""What the pages are called. A job's page goes by the kind of its plans."""

TITLES = {
    "plan": "Forecast",
    "schedule": "Schedule",
    "relocate": "Relocations",
    "front": "Trade-offs",
    "charge": "Charging round",
    "today": "Today",
    "dispatch": "Live dispatch",
    "backtest": "Track record",
    "simulate": "Day simulation",
    "study": "What if",
    "data": "Data",
    "saved": "Saved plans",
}


GROUPS = {"plan": "Plan", "today": "Run", "backtest": "Review", "data": ""}
"""By the first page of each."""


def slug(key: str) -> str:
    """The title as addresses and file names spell it."""
    return TITLES[key].lower().replace(" ", "-")
