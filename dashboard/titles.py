"""What the pages are called, and where they are. A job's page goes by the kind of its plans."""

START = "schedule"
DAILY = {
    "schedule": "Plan",
    "front": "Trade-offs",
    "today": "Today",
    "results": "Results",
    "decide": "Decisions",
    "data": "Data",
}
"""The pages that are always in sight."""

MENU = "More tools"
TOOLS = {
    "relocate": ("Relocations by request", "For a fixed list of pickups and deliveries."),
    "plan": ("Forecast", "To study one station's demand, or turn it into such a list."),
    "charge": ("Charging round", "For a night when vans ferry workers to low cars."),
    "dispatch": ("Live dispatch", "For the next hour of workers who are already out."),
    "simulate": ("Day simulation", "To compare ways of dispatching on simulated days."),
    "study": ("What if", "To see how a result changes with one or two settings."),
    "backtest": ("Track record", "To play past days with other settings, or for relocations."),
    "saved": ("Saved plans", "To reopen, compare or export a result that you saved."),
}
"""The pages of the menu, each with when to use it."""

TITLES = DAILY | {key: title for key, (title, _) in TOOLS.items()}
NAMES = TITLES | {"schedule": "Schedule", "relocate": "Relocations"}
"""What a page's result is called, in reports and among the saved plans."""


def slug(key: str) -> str:
    """The name as file names spell it."""
    return NAMES[key].lower().replace(" ", "-")


def route(key: str) -> str:
    """A page's address. Its view has the same name."""
    return "plan" if key == START else slug(key)


OTHER_ROUTES = {"schedule": START}
"""Addresses that pages once had."""
