"""Refreshing each city's fleet from its GBFS feed, whether or not a browser is open."""

import contextlib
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
        preload.require("core.store.feeds")
        from core.store.feeds import refresh_those_due

        with contextlib.suppress(InputError):  # the pages say what is wrong with the store
            refresh_those_due(hosting.may_fetch)
