"""The one rule by which batteries change, and by which a car may keep its plug. In percent.

    a drive of km leaves        max(0, battery - 100 km / range_km)
    a plugged car has           min(100, battery + 100 (now - since) / full_charge_minutes)

A car at `charged` or more stays on its plug, but gives it up to a worker who brings another.
The arithmetic is done in the order of the contract's judge, so that ties fall the same way.

These are plain functions, for evaluators and the live fleet. `state.py` lets kernels call them too.
"""

import math
from typing import NamedTuple, Protocol

from core.scenario.settings import Settings

FULL = 100.0


class Batteries(NamedTuple):
    range_km: float
    full_charge_minutes: float
    least: float
    """What a customer must leave in it."""
    low: float
    charged: float
    customers_plug_below: float
    customers_plug_share: float = 1.0


ONLY_COUNTED = Batteries(math.inf, 1.0, 0.0, 0.0, 0.0, 0.0)
"""Where the stations only count their cars, nothing drains."""


class Chargeable(Protocol):
    """A car, in whichever form a model of the fleet keeps it."""

    @property
    def battery(self) -> float:
        """Of a plugged car, the level that it had at `since`."""

    @property
    def since(self) -> float: ...

    @property
    def is_plugged(self) -> bool: ...


def batteries_of(settings: Settings) -> Batteries:
    fleet = settings.fleet
    return Batteries(
        range_km=float(fleet.range_km),
        full_charge_minutes=float(fleet.full_charge_minutes),
        least=float(fleet.min_battery),
        low=float(fleet.low_battery),
        charged=float(fleet.charged_battery),
        customers_plug_below=float(fleet.customers_plug_below),
        customers_plug_share=fleet.customers_plug_share / 100,
    )


def use_of(batteries: Batteries, km: float) -> float:
    return FULL * km / batteries.range_km


def range_of(batteries: Batteries, battery: float) -> float:
    """In km."""
    return battery / FULL * batteries.range_km


def after_drive(batteries: Batteries, battery: float, km: float) -> float:
    return max(0.0, battery - use_of(batteries, km))


def after_charging(batteries: Batteries, battery: float, minutes: float) -> float:
    return min(FULL, battery + FULL * minutes / batteries.full_charge_minutes)


def minutes_to_charge(batteries: Batteries, battery: float, level: float) -> float:
    return max(0.0, level - battery) * batteries.full_charge_minutes / FULL


def battery_at(batteries: Batteries, car: Chargeable, now: float) -> float:
    if not car.is_plugged:
        return car.battery
    return after_charging(batteries, car.battery, max(0.0, now - car.since))


def is_charging(batteries: Batteries, car: Chargeable, now: float) -> bool:
    """Plugged, and not yet so full that it would give its plug up."""
    return car.is_plugged and battery_at(batteries, car, now) < batteries.charged


def wants_charge(batteries: Batteries, car: Chargeable) -> bool:
    """Whether a worker may take it to a plug."""
    return not car.is_plugged and car.battery < batteries.charged


def may_rent(batteries: Batteries, battery: float, km: float) -> bool:
    return battery - use_of(batteries, km) >= batteries.least
