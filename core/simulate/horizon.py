"""The rolling horizon of Hellem et al. (2021), section 4: plan, play a while, and plan again."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from core.dispatch.expected_demand import ExpectedDemand
from core.dispatch.plan import DispatchPlan
from core.scenario.scenario import Scenario
from core.simulate.city import SimulatedCity
from core.simulate.customers import Customer, opening_hours
from core.simulate.observation import Observation, observe
from core.simulate.plan import SAMPLE_MINUTES, Lost, SimulatedDay

Key = TypeVar("Key")


class Horizon:
    """One day."""

    def __init__(self, scenario: Scenario, customers: Sequence[Customer]) -> None:
        self.start, self.end = opening_hours(scenario)
        self.city = SimulatedCity(scenario, customers, self.start)
        self._low_cars: list[int] = []

    @property
    def share_played(self) -> float:
        return (self.city.now - self.start) / (self.end - self.start)

    def play(self, policy: Callable[[Observation], DispatchPlan]) -> Iterator[None]:
        """Pauses after every event and every re-plan."""
        city = self.city
        forecast = ExpectedDemand(self.city.scenario)
        every = city.scenario.settings.simulate.replan_minutes
        replans = set(np.arange(self.start, self.end, every).tolist()) if city.workers else set()
        samples = set(np.arange(self.start, self.end + 1e-9, SAMPLE_MINUTES).tolist())
        for time in sorted({*replans, *samples, self.end}):
            yield from city.events_until(time)
            if time in samples:
                self._low_cars.append(city.fleet.waiting_for_a_charge())
            if time in replans:
                city.follow(policy(observe(city, forecast)).routes)
                yield

    def record(self) -> SimulatedDay:
        city = self.city
        now = self.city.now
        legs = [leg for worker in city.workers.values() for leg in worker.legs]
        driving, riding = (
            round(sum(min(s.end, now) - s.start for s in legs if s.driving == by_car), 3)
            for by_car in (True, False)
        )
        hours = [worker.person.hours for worker in city.workers.values()]
        return SimulatedDay(
            requested=len(city.served) + len(city.losses),
            served=len(city.served),
            charged=city.charged,
            relocated=city.relocated,
            until=now if now < self.end else None,
            taken_first=city.taken_first,
            rented_minutes=round(sum(customer.minutes for customer in city.served), 3),
            driving_minutes=driving,
            riding_minutes=riding,
            staff_minutes=sum(
                max(0, min(now, last) - max(self.start, first)) for first, last in hours
            ),
            lost_by_hour=_tally((int(loss.time // 60), loss.low_battery) for loss in city.losses),
            lost_by_zone=_tally((loss.zone, loss.low_battery) for loss in city.losses),
            low_cars=tuple(self._low_cars),
        )


def _tally(losses: Iterable[tuple[Key, bool]]) -> dict[Key, Lost]:
    counts = Counter(losses)
    return {
        key: Lost(no_car=counts[key, False], low_battery=counts[key, True]) for key, _ in counts
    }
