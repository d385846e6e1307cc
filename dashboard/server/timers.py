"""What the server does whether or not a browser is open: it reads feeds, and seeks better plans."""

import contextlib
import logging
import threading
import time

from core.common.errors import InputError
from dashboard.server import hosting, preload

_SECONDS_BETWEEN_LOOKS = 15


def begin() -> None:
    threading.Thread(target=_watch, daemon=True).start()


def _watch() -> None:
    while True:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        try:
            _look()
        except Exception:  # one bad day must not end the timer for every city
            logging.getLogger(__name__).exception("A timer failed.")


def _look() -> None:
    preload.require("core.service")
    from core.operations.events import Actor, Role
    from core.service import Service

    service = Service(Actor(Role.SERVER))
    with contextlib.suppress(InputError):  # the pages say what is wrong with the store
        service.feeds.refresh_those_due(hosting.may_fetch)
        service.offers.look_everywhere()
        service.demos.drop_old_ones()
