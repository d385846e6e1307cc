"""What a city's mornings share, and an import keeps."""

from dataclasses import replace

from core.intake.assumed_settings import assumed_settings
from core.scenario.rows import DEPOT
from core.scenario.scenario import Scenario
from core.travel.matrices import great_circle_km

SAME_CITY_KM = 50


def is_same_place(one: Scenario, other: Scenario) -> bool:
    here = one.depot
    there = other.depot
    return bool(great_circle_km(here.lat, here.lon, there.lat, there.lon) < SAME_CITY_KM)


def is_same_city(one: Scenario, other: Scenario) -> bool:
    """Whatever its stations' cars and targets are on the day."""
    shares_stations = not one.stations.keys().isdisjoint(other.stations)
    return shares_stations and one.currency == other.currency and is_same_place(one, other)


def is_sample(scenario: Scenario) -> bool:
    return bool(scenario.trips and scenario.trips.repeats)


def as_another_day(new: Scenario, known: Scenario) -> Scenario:
    """With the city's settings, roster, rush hours and history, wherever the import has none."""
    stated = new.settings.model_dump(exclude_unset=True)
    for name, assumed in assumed_settings(new).items():
        section, _, key = name.partition(".")
        # What an import has only assumed gives way to the city's own figure.
        if new.settings.value(name) == assumed and known.settings.value(name):
            del stated[section][key]
    day = replace(new, settings=known.settings.changed(stated, "settings"))
    day = replace(day, feed={**known.feed, **new.feed})
    homes = {key for row in known.roster.values() for key in (row.start_station, row.end_station)}
    if known.roster and not new.has("roster") and homes - {None, DEPOT} <= new.stations.keys():
        day = replace(day, roster=known.roster, tables=day.tables | {"roster"})
    if known.traffic and not new.has("traffic"):
        day = replace(day, traffic=known.traffic, tables=day.tables | {"traffic"})
    shares_stations = known.stations.keys() & new.stations.keys()
    return replace(day, trips=known.trips) if shares_stations and not new.trips else day
