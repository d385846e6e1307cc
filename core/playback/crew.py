"""Putting workers on duty in a playback, and giving them tasks."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from core.fleet.state import NO_CAR
from core.playback.events import begin_asking, end_asking
from core.playback.state import MOST_TASKS, Playback


class PlayedShift(NamedTuple):
    """A shift by numbers. Places are numbered as in the streets."""

    origin: int
    home: int
    opens: float
    closes: float
    rest_start: float
    rest_end: float


class PlayedTask(NamedTuple):
    """All that a playback knows of a task. The fields are those of `PlaybackTask`."""

    earliest: float
    minutes: float
    kind: int
    origin: int
    destination: int


def put_on_duty(
    state: Playback, first: int, duties: Sequence[PlayedShift], midnight: float = 0
) -> None:
    """As the workers from `first` on. `midnight` is the duties' own, on the playback's clock."""
    for worker, duty in zip(state.workers[first:], duties, strict=False):
        worker["place"] = duty.origin
        worker["home"] = duty.home
        worker["free_at"] = midnight + duty.opens
        worker["closes"] = midnight + duty.closes
        worker["rest_start"] = midnight + duty.rest_start
        worker["rest_end"] = midnight + duty.rest_end
        worker["due"] = np.inf
        worker["car"] = NO_CAR
        worker["done"] = worker["tasks"] = 0


def hand_out(
    state: Playback, first: int, routes: Sequence[Iterable[PlayedTask]], now: float
) -> None:
    """A new schedule for the workers from `first` on."""
    begin_asking(state, first, first + len(routes), float(now))
    for number, route in enumerate(routes, start=first):
        if state.workers[number]["is_asked"]:
            errands = [tuple(errand) for errand in route][:MOST_TASKS]
            state.tasks[number, : len(errands)] = errands
            state.workers[number]["tasks"] = len(errands)
    end_asking(state, float(now))
