"""A city's tariff, wages and handling times, which are set once and hold for every job.

The papers' jobs state some of the same things in settings of their own, with the papers' defaults.
Those follow whenever the city's are set.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from core.scenario.settings import DECLARATIONS, Settings

RATES = {
    "Tariff": (
        "relocate.revenue_per_minute",
        "schedule.price_cap",
        "relocate.fixed_revenue",
        "schedule.task_value",
    ),
    "Wages and driving": ("relocate.worker_cost", "relocate.hour_cost", "relocate.km_cost"),
    "Handling times": ("relocate.load_minutes", "relocate.park_minutes", "fleet.plug_minutes"),
}
INVESTMENTS = tuple(name for name in DECLARATIONS if name.startswith("decide."))
"""The prices of more staff, cars and plugs. They change no schedule."""
_WAGES = ("relocate.worker_cost", "relocate.hour_cost")
_MOVING = ("relocate.load_minutes", "relocate.park_minutes")
_CHARGING = (*_MOVING, "fleet.plug_minutes")


class Follower(NamedTuple):
    follows: tuple[str, ...]
    value: Callable[[Settings], float]


def hourly_wage(settings: Settings) -> float:
    rules = settings.relocate
    return rules.hour_cost + 60 * rules.worker_cost / rules.shift_minutes


def _sum_of(names: tuple[str, ...]) -> Follower:
    return Follower(names, lambda settings: sum(map(settings.value, names)))


FOLLOWERS = {
    "simulate.revenue_per_minute": _sum_of(("relocate.revenue_per_minute",)),
    "simulate.worker_hour_cost": Follower(_WAGES, hourly_wage),
    "charge.worker_cost": Follower(_WAGES, lambda s: hourly_wage(s) * s.charge.period_minutes / 60),
    "charge.handling_minutes": _sum_of(_CHARGING),
    "dispatch.park_minutes": _sum_of(_MOVING),
    "dispatch.plug_minutes": _sum_of(_CHARGING),
}


def with_followers(
    settings: Settings, changes: Mapping[str, object], city: Settings | None = None
) -> dict[str, object]:
    """The changes, and those that follow from them. `settings` have the changes already.

    Where they only go back to the `city`'s, so do their followers.
    """
    following = {}
    for name, (follows, value) in FOLLOWERS.items():
        if changes.keys().isdisjoint(follows):
            continue
        if city and all(settings.value(each) == city.value(each) for each in follows):
            following[name] = city.value(name)
        else:
            following[name] = min(round(value(settings), 4), DECLARATIONS[name].span[1])
    return {**following, **changes}


def as_the_citys(settings: Settings, changes: Mapping[str, object]) -> dict[str, object]:
    """The changes, with every follower brought into line. `settings` have the changes already."""
    rates = {name: settings.value(name) for names in RATES.values() for name in names}
    followers = {k: x for k, x in with_followers(settings, rates).items() if k in FOLLOWERS}
    return {**followers, **changes}
