"""Time segments (after Vidal et al. 2013): a move is one, and they merge into routes.

A segment sums up consecutive work in three numbers, all in minutes. For a, a ride, and then b:

    active       = a.active + ride + b.active
    earliest_end = max(a.earliest_end + ride + b.active, b.earliest_end)
    latest_start = min(a.latest_start, b.latest_start - ride - a.active)

which keeps every window if a.earliest_end + ride <= b.latest_start. The shortest duration, waiting
included, is max(active, earliest_end - latest_start). Merging is associative, so a route that knows
the segments of its heads and tails checks any insertion in constant time.

These functions take numbers or arrays, and also compile.
"""

from typing import Any, NamedTuple

import numpy as np

SLACK = 1e-8
"""Minutes by which a comparison may miss, so that rounding forbids no exact fit."""


class TimeSegment(NamedTuple):
    active: Any
    """Minutes without waiting."""
    earliest_end: Any
    latest_start: Any


class BatteryLimits(NamedTuple):
    opens: Any
    """When the car may be taken at the earliest."""
    unplugged: Any
    """It charges only while parked, so it can be away from a plug for this long."""
    due: Any
    """A battery stops at full, so even the fullest car must be parked by then."""


def battery_limits(pickup: Any, delivery: Any, drain: Any, full: float) -> BatteryLimits:
    """`drain`, `full` and the requests' `charge` are all in minutes of charging."""
    spare = pickup["charge"] - drain - delivery["charge"]
    unplugged = spare + delivery["latest"] - pickup["earliest"]
    due = delivery["latest"] - np.maximum(0.0, delivery["charge"] + drain - full)
    has_range = pickup["earliest"] + np.maximum(0.0, drain - pickup["charge"])
    return BatteryLimits(np.maximum(has_range, delivery["earliest"] - unplugged), unplugged, due)


def of_move(
    pickup: Any, delivery: Any, drive: Any, limits: BatteryLimits, in_range: Any
) -> tuple[Any, TimeSegment]:
    """Whether the car can serve the delivery at all, and the segment of doing so."""
    opens, unplugged, due = limits
    closes = np.minimum(pickup["latest"], due - drive)
    possible = (
        (opens <= closes + SLACK)
        & (drive <= unplugged + SLACK)
        & (delivery["earliest"] <= due + SLACK)
        & in_range
    )
    return possible, TimeSegment(drive, np.maximum(opens + drive, delivery["earliest"]), closes)


def merge(first: TimeSegment, ride: Any, second: TimeSegment) -> tuple[Any, TimeSegment]:
    """Whether the second can follow the first after a ride, and the segment of both."""
    active = first.active + ride + second.active
    end = np.maximum(first.earliest_end + ride + second.active, second.earliest_end)
    start = np.minimum(first.latest_start, second.latest_start - ride - first.active)
    in_time = first.earliest_end + ride <= second.latest_start + SLACK
    return in_time, TimeSegment(active, end, start)


def elapsed(segment: TimeSegment) -> Any:
    """The least time from start to end, waiting included."""
    return np.maximum(segment.active, segment.earliest_end - segment.latest_start)


def best_start(segment: TimeSegment) -> Any:
    """The earliest start that waits as little as possible."""
    return np.minimum(segment.latest_start, segment.earliest_end - segment.active)


def each(many: TimeSegment) -> list[TimeSegment]:
    """Segments whose fields are arrays, taken apart along the first axis."""
    return [TimeSegment(*fields) for fields in zip(*many, strict=True)]


ANY_TIME = TimeSegment(0.0, -1e9, 1e9)
"""Being at the depot."""
