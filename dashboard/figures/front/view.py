"""What the charts and the table show of a front, whether of schedules or of relocations."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.common.arrays import Floats, Indices
from core.common.words import count, duration, money
from core.front.explorer import Explorer, Pick
from core.front.plan import Limits
from core.front.schedules.front import ScheduleFront
from core.front.schedules.words import hours
from core.scenario.scenario import Scenario
from dashboard.figures.common.text import as_entities

Key = tuple[int, int]
"""Names a point for as long as its front grows: its workers, and what else tells it apart."""
_LEAST_BARS = 12


class Quantity(NamedTuple):
    name: str
    unit: str
    values: Floats
    """By point."""
    in_words: Callable[[float], str]

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class PointChoice(NamedTuple):
    """A clicked point, or else a named one."""

    point: Key | None = None
    pick: str = ""


class NamedPoint(NamedTuple):
    label: str
    point: int


class View(NamedTuple):
    keys: Sequence[Key]
    workers: Quantity
    length: Quantity
    served: Quantity
    money: Quantity
    """The one measure of bars, picks, table and colours."""
    demand: float
    """All that could be served."""
    shown: Indices
    picks: Mapping[str, NamedPoint]
    chosen: int
    bars: Indices
    """A point for each number of workers, ascending."""
    bars_are: str
    unstaffed: float = 0.0
    """The money with nobody sent out, from which the bars rise."""
    is_grid: bool = False
    """Workers and length were both set, so service is the height over them."""

    def marks(self, points: Any) -> dict[str, Any]:
        def tip(point: int) -> str:
            workers, *others = (
                as_entities(quantity.in_words(quantity.values[point]))
                for quantity in (self.workers, self.served, self.length, self.money)
            )
            return (
                f"<b>{workers}, {others[0]}</b><br>{self.length.name} {others[1]}"
                f"<br>{self.money.name} {others[2]}"
            )

        return {
            "customdata": [list(self.keys[point]) for point in points],
            "hovertext": [tip(point) for point in points],
            "hoverinfo": "text",
        }

    def named(self) -> dict[int, str]:
        """From the fewest workers to the most."""
        names = defaultdict(list)
        for label, point in self.picks.values():
            names[point].append(label)
        ranked = sorted(names, key=self.workers.values.__getitem__)
        return {point: "<br>".join(names[point]) for point in ranked}

    def table(self) -> pd.DataFrame:
        """Of the points that are shown, in that order."""
        served = self.served.values[self.shown]
        return pd.DataFrame({
            self.workers.title: self.workers.values[self.shown],
            self.length.title: self.length.values[self.shown].round(),
            self.served.title: served.round(),
            "Share (%)": (100 * served / max(self.demand, 1e-9)).round(1),
            self.money.title: self.money.values[self.shown].round(2),
        })  # fmt: skip


def of_schedules(
    front: ScheduleFront, today: Scenario, limits: Limits, choice: PointChoice
) -> View | None:
    """None if no point passes the filters."""
    shown = front.within(limits)
    if not len(shown):
        return None
    shown = shown[np.lexsort((front.minutes[shown], front.workers[shown]))]
    keys = schedule_keys(front)
    picks = {name: NamedPoint(name, at) for name, at in front.picks(shown, today).items()}
    chosen = _chosen(keys, shown, picks, choice)
    return View(
        keys=keys,
        workers=_workers(front.workers),
        length=Quantity("Shift length", "min", front.minutes, hours),
        served=_served("Customers served", front.served),
        money=_money("Cash after wages", front.cash, today),
        demand=front.customers,
        shown=shown,
        picks=picks,
        chosen=chosen,
        bars=front.with_the_shift_of(chosen, shown),
        bars_are=f"on shifts of {hours(front.minutes[chosen])}",
        unstaffed=float(front.nobody.cash.mean()),
        is_grid=True,
    )


def schedule_keys(front: ScheduleFront) -> list[Key]:
    return [(point.size.workers, round(point.size.minutes)) for point in front.points]


def of_relocations(
    explorer: Explorer, today: Scenario, limits: Limits, choice: PointChoice
) -> View | None:
    """None if no point passes the filters."""
    shown = explorer.within(limits)
    if not len(shown):
        return None
    keys = list(zip(explorer.workers.tolist(), explorer.served.tolist(), strict=True))
    profits = explorer.profits(today)
    level = explorer.service_level(shown, limits)
    labels = {Pick.KNEE: "Recommended", Pick.FEWEST: f"Fewest for {level:.0%}"}
    picks = {
        pick.value: NamedPoint(labels.get(pick, pick.value), point)
        for pick, point in explorer.picks(shown, profits, level).items()
    }
    chosen = _chosen(keys, shown, picks, choice)
    return View(
        keys=keys,
        workers=_workers(explorer.workers),
        length=Quantity("Longest route", "min", explorer.longest, duration),
        served=_served("Requests served", explorer.served.astype(float)),
        money=_money("Profit", profits, today),
        demand=len(explorer.scenario.requests),
        shown=shown,
        picks=picks,
        chosen=chosen,
        bars=explorer.staffing(shown, profits).up_to(chosen, _LEAST_BARS).points,
        bars_are="at their most profitable",
    )


def _chosen(
    keys: Sequence[Key], shown: Indices, picks: Mapping[str, NamedPoint], choice: PointChoice
) -> int:
    clicked = [point for point in shown.tolist() if keys[point] == choice.point]
    return clicked[-1] if clicked else picks.get(choice.pick, next(iter(picks.values()))).point


def _workers(values: Indices) -> Quantity:
    return Quantity("Workers", "", values.astype(float), lambda x: count(round(x), "worker"))


def _served(name: str, values: Floats) -> Quantity:
    return Quantity(name, "", values, lambda x: f"{x:,.0f} served")


def _money(name: str, values: Floats, scenario: Scenario) -> Quantity:
    return Quantity(name, scenario.currency, values, lambda x: money(x, scenario.currency, 0))
