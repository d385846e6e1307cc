"""Ending a command that cannot wait for its work."""

import multiprocessing
import os
import sys
from typing import NoReturn


def end_children() -> None:
    """Those that compile, and those that solve a study's cases."""
    if warm_up := sys.modules.get("core.search.warm_up"):
        warm_up.stop_compiling()
    for child in multiprocessing.active_children():
        child.terminate()


def leave_now(status: int) -> NoReturn:
    end_children()
    os._exit(status)
