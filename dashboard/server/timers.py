"""What the server does whether or not a browser is open.

Each timer has a thread, so that neither a slow feed nor a long import or draft holds up the rest.
"""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from core.common import wall_clock
from core.common.errors import InputError
from dashboard.server import hosting, preload, server_log

if TYPE_CHECKING:
    from core.service import Happening, Service

_OVERLAP_SECONDS = 60
"""A row gets its time a little before its transaction ends, so the log looks back so far."""
_last_failures: dict[str, str] = {}


def begin() -> None:
    timers = {follow_the_days: 15, keep_the_routines: 2, grow_the_track_records: 60}
    for work, seconds in (*timers.items(), (Happenings().log, 2)):
        threading.Thread(target=_repeat, args=(seconds, work), daemon=True).start()


def follow_the_days() -> None:
    service = _service()
    _attempt("Reading the feeds", lambda: service.feeds.refresh_those_due(hosting.may_fetch))
    _attempt("Scheduling anew", service.offers.look_everywhere)
    _attempt("Ending old demos", service.demos.drop_old_ones)


def keep_the_routines() -> None:
    service = _service()
    for name, work in service.routines.due():
        _attempt(name, work)
    _attempt("The daily backup", service.backups.keep_daily)


def grow_the_track_records() -> None:
    service = _service()
    for city in service.cities.all():
        grow = partial(service.kept_results.grow_track_record, city.name)
        _attempt(f"The track record of {city.name}", grow)


class Happenings:
    """Read from the store, so that what commands do is logged too."""

    def __init__(self) -> None:
        self._begun_at = wall_clock.now()
        self._looked_at = self._begun_at
        self._logged: list[Happening] = []

    def log(self) -> None:
        now = wall_clock.now()
        found = _service().activity.after(max(self._begun_at, self._looked_at - _OVERLAP_SECONDS))
        for happening in found:
            if happening not in self._logged:
                server_log.write(happening)
        self._logged = found
        self._looked_at = now


def _repeat(seconds: float, work: Callable[[], None]) -> None:
    while True:
        time.sleep(seconds)
        _attempt(f"The timer {work.__name__}", work)


def _attempt(name: str, work: Callable[[], object]) -> None:
    """One failure ends no timer, and is logged once however long it lasts."""
    try:
        work()
    except Exception as error:
        if _last_failures.get(name) != repr(error):
            is_unforeseen = not isinstance(error, InputError)
            logging.getLogger(__name__).error("%s failed: %s", name, error, exc_info=is_unforeseen)
        _last_failures[name] = repr(error)
    else:
        _last_failures.pop(name, None)


def _service() -> "Service":
    preload.require("core.service")
    from core.operations.events import Actor, Role
    from core.service import Service

    return Service(Actor(Role.SERVER))
