"""The fleet as the log's last refresh has it.

A refresh holds only what differs from the one before it. That chain takes no notice of reports or
corrections, so any entry can be taken back and those after it still mean the same.
"""

from dataclasses import dataclass, field

from core.operations.events import Refreshed
from core.scenario.rows import Car


@dataclass
class Listing:
    cars: dict[str, Car] | None = None
    counts: dict[str, int] = field(default_factory=dict)
    plugs: dict[str, int] = field(default_factory=dict)
    feed_ids: dict[str, str] = field(default_factory=dict)
    """By car, the id that it last had in the feed. The latest stands last."""

    def copy(self) -> "Listing":
        cars = None if self.cars is None else self.cars.copy()
        return Listing(cars, self.counts.copy(), self.plugs.copy(), self.feed_ids.copy())

    def take(self, seen: Refreshed) -> None:
        if not seen.is_change:
            self.cars = None if seen.cars is None else {}
            self.counts = {}
            self.plugs = {}
        if self.cars is not None:
            self.cars.update((car.id, car) for car in seen.cars or ())
            for car in seen.gone:
                self.cars.pop(car, None)
        self.counts |= seen.counts
        self.plugs |= seen.plugs
        for car, feed_id in seen.feed_ids.items():
            self.feed_ids.pop(car, None)
            self.feed_ids[car] = feed_id

    def as_change(self, whole: Refreshed, news: set[str]) -> Refreshed:
        """With only the cars in `news`. It stays whole if it covers other things than this does."""
        if (
            (whole.cars is None) != (self.cars is None)
            or whole.counts.keys() != self.counts.keys()
            or whole.plugs.keys() != self.plugs.keys()
            or not (self.cars or self.counts or self.plugs)
        ):
            return whole
        before = self.cars or {}
        rows = {car.id: car for car in whole.cars or ()}
        changed = tuple(car for key, car in rows.items() if key in news or key not in before)
        return whole.model_copy(
            update={
                "total": whole.size,
                "cars": None if whole.cars is None else changed,
                "gone": tuple(key for key in before if key not in rows),
                "counts": _other(whole.counts, self.counts),
                "plugs": _other(whole.plugs, self.plugs),
            }
        )


def _other(new: dict[str, int], old: dict[str, int]) -> dict[str, int]:
    return {key: number for key, number in new.items() if number != old[key]}
