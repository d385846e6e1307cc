"""A pickup and a delivery fold into one job, and jobs chain into routes.

A span of work is three numbers: its minutes without waiting, its earliest end and its latest
start (after Vidal et al. 2013). These functions take numbers or arrays, and also compile.
"""

from typing import Any

import numpy as np

SLACK = 1e-8
"""Minutes by which a comparison may miss, so that rounding forbids no exact fit."""
Span = tuple[Any, Any, Any]


def job(pickup: Any, delivery: Any, drive: Any, drain: Any, full: float) -> tuple[Any, Span]:
    """Whether the car can serve the delivery at all, and the span of doing so.

    `drain`, `full` and the requests' `charge` are all in minutes of charging.
    """
    spare = pickup["charge"] - drain - delivery["charge"]
    # The car charges only while parked, so it can be away from a plug for this long.
    unplugged = spare + delivery["latest"] - pickup["earliest"]
    # A battery stops at full, so even the fullest car must be parked by this time.
    due = delivery["latest"] - np.maximum(0.0, delivery["charge"] + drain - full)
    has_range = pickup["earliest"] + np.maximum(0.0, drain - pickup["charge"])
    opens = np.maximum(has_range, delivery["earliest"] - unplugged)
    closes = np.minimum(pickup["latest"], due - drive)
    possible = (
        (opens <= closes + SLACK)
        & (drive <= unplugged + SLACK)
        & (delivery["earliest"] <= due + SLACK)
        & (drain <= full + SLACK)
    )
    return possible, (drive, np.maximum(opens + drive, delivery["earliest"]), closes)


def chain(first: Span, ride: Any, second: Span) -> tuple[Any, Span]:
    """Whether the second span can follow the first after a ride, and the span of both."""
    active = first[0] + ride + second[0]
    end = np.maximum(first[1] + ride + second[0], second[1])
    start = np.minimum(first[2], second[2] - ride - first[0])
    return first[1] + ride <= second[2] + SLACK, (active, end, start)


def elapsed(span: Span) -> Any:
    """The least time from start to end, waiting included."""
    return np.maximum(span[0], span[1] - span[2])


def best_start(span: Span) -> Any:
    """The earliest start that waits as little as possible."""
    return np.minimum(span[2], span[1] - span[0])


ANY_TIME: Span = (0.0, -1e9, 1e9)
"""Being at the depot."""
