"""What a city's mornings share: an import keeps it, and a planner's changes outlast another's."""

from dataclasses import fields, replace

from core.intake.assumed_settings import assumed_settings
from core.scenario.rows import DEPOT
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS
from core.travel.matrices import great_circle_km

SAME_CITY_KM = 50
_TOGETHER = (
    "stations",
    "requests",
    "zones",
    "demand",
    "date",
    "cars",
    "workers",
    "tasks",
    "travel",
    "tables",
)


def is_same_place(one: Scenario, other: Scenario) -> bool:
    here = one.depot
    there = other.depot
    return bool(great_circle_km(here.lat, here.lon, there.lat, there.lon) < SAME_CITY_KM)


def as_another_day(new: Scenario, known: Scenario) -> Scenario:
    """With the city's settings, roster, rush hours and history, wherever the import has none."""
    stated = new.settings.model_dump(exclude_unset=True)
    for name, assumed in assumed_settings(new).items():
        section, _, key = name.partition(".")
        # What an import has only assumed gives way to the city's own figure.
        if new.settings.value(name) == assumed and known.settings.value(name):
            del stated[section][key]
    day = replace(new, settings=known.settings.changed(stated, "settings"))
    homes = {key for row in known.roster.values() for key in (row.start_station, row.end_station)}
    if known.roster and not new.has("roster") and homes - {None, DEPOT} <= new.stations.keys():
        day = replace(day, roster=known.roster, tables=day.tables | {"roster"})
    if known.traffic and not new.has("traffic"):
        day = replace(day, traffic=known.traffic, tables=day.tables | {"traffic"})
    shares_stations = known.stations.keys() & new.stations.keys()
    return replace(day, trips=known.trips) if shares_stations and not new.trips else day


def merged(own: Scenario, old: Scenario, new: Scenario) -> tuple[Scenario, dict[str, object]]:
    """The planner's scenario once its morning has changed, and the settings that it must take."""
    names = [f.name for f in fields(Scenario) if f.name not in ("settings", "warnings")]
    changed = {name for name in names if getattr(old, name) != getattr(new, name)}
    # Tables that refer to each other are taken together, unless only the fleet has moved.
    if changed & {"requests", "zones", "demand"} or old.stations.keys() != new.stations.keys():
        changed.update(_TOGETHER)
    settings = {
        name: value
        for name in DECLARATIONS
        if own.settings.value(name)
        == old.settings.value(name)
        != (value := new.settings.value(name))
    }
    return replace(
        own, **{name: getattr(new, name) for name in changed}
    ) if changed else own, settings
