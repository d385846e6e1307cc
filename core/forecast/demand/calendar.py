"""Which weekday a date counts as, and how alike two weekdays are."""

import datetime
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from importlib import resources
from statistics import mode
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.common.errors import quoted, refusal
from core.scenario.scenario import Scenario
from core.scenario.trips import date_of

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WIDELY = 0.75
LIKE_WORKDAY = 0.7
LIKE_RESTDAY = 0.7
UNLIKE = 0.02
"""What another weekday's trips count for, against those of the same weekday."""


@dataclass(frozen=True, eq=False)
class Calendar:
    country: str = ""
    holidays: Any = None

    def holiday(self, date: datetime.date) -> str:
        if self.holidays is None:
            return ""
        if self.holidays.subdiv or not self.holidays.subdivisions:
            return str(self.holidays.get(date, ""))
        return _widely_kept(self.holidays.country, date.year).get(date, "")

    @property
    def weekend(self) -> frozenset[int]:
        return frozenset(getattr(self.holidays, "weekend", None) or (5, 6))

    def weekday(self, date: datetime.date) -> int:
        """From 0 for Monday. A public holiday counts as the last day of the weekend."""
        return max(self.weekend) if self.holiday(date) else date.weekday()

    def observed_weekdays(self, days: range, counts: Floats) -> NDArray[np.intp]:
        """Of past days, with their trips by slot. Some public holidays are workdays to most."""
        plain = np.array([date_of(day).weekday() for day in days])
        listed = np.array([self.weekday(date_of(day)) for day in days])
        rests = np.isin(plain, list(self.weekend))
        hourly = counts.reshape(len(days), 24, -1).sum(axis=2)
        is_weekday_holiday = (plain != listed) & ~rests
        profiles = [
            hourly[kind].sum(axis=0) + 0.5 for kind in (~rests & ~is_weekday_holiday, rests)
        ]
        as_work, as_rest = ((hourly * np.log(x / x.sum())).sum(axis=1) for x in profiles)
        return np.where(is_weekday_holiday & rests.any() & (as_work > as_rest), plain, listed)

    def likeness(self, weekday: int) -> Floats:
        """Of each weekday to this one."""
        rests = np.isin(np.arange(7), list(self.weekend))
        like = LIKE_RESTDAY if rests[weekday] else LIKE_WORKDAY
        found = np.where(rests == rests[weekday], like, UNLIKE)
        found[weekday] = 1
        return found


@cache
def _widely_kept(country: str, year: int) -> dict[datetime.date, str]:
    """Where the region is not known: the days that three regions in four keep.

    The package lists many days under regions only, and a national one may be a workday in many.
    Where most regions keep a day by law, those count too in which it is optional.
    """
    import holidays

    national = holidays.country_holidays(country)
    names: defaultdict[datetime.date, list[str]] = defaultdict(list)
    optional: Counter[datetime.date] = Counter()
    for region in national.subdivisions:
        by_law = holidays.country_holidays(country, region, year, language="en_US")
        for date, name in by_law.items():
            names[date].append(name)
        if "optional" in national.supported_categories:
            chosen = holidays.country_holidays(country, region, year, categories=("optional",))
            optional.update(chosen.keys() - by_law.keys())
    regions = len(national.subdivisions)
    return {
        date: mode(kept)
        for date, kept in names.items()
        if 2 * len(kept) > regions and len(kept) + optional[date] >= WIDELY * regions
    }


def calendar_of(scenario: Scenario) -> Calendar:
    code = scenario.settings.forecast.country
    if code.lower() == "none":
        return Calendar()
    if code and not _calendar(code).country:
        cause = f"{quoted(code)} is no country or region with known holidays; write one such as"
        raise refusal("forecast.country", f"{cause} DE or DE-BY, or none")
    return _calendar(code or _country_at(scenario.depot.lat, scenario.depot.lon))


@cache
def _calendar(code: str) -> Calendar:
    import holidays

    country, _, region = code.upper().partition("-")
    if country in holidays.list_supported_countries():
        for spelling in (region, region.title()):
            try:
                days = holidays.country_holidays(country, spelling or None, language="en_US")
            except NotImplementedError:
                continue
            return Calendar(code.upper(), days)
    return Calendar()


@cache
def _country_at(lat: float, lon: float) -> str:
    """By way of the time zone, whose database lists each zone's country."""
    from tzfpy import get_tz

    table = resources.files("tzdata.zoneinfo").joinpath("zone.tab").read_text("utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    zone = get_tz(lon, lat)
    return next((row[0] for row in rows if row[2] == zone), "")
