"""`evrelo`, with a clock and timers that its standard input steps, so that a day takes minutes.

A line gives the seconds since 1970. With "look" after them the timers run, and the answer waits for
their searches. Those count iterations, so a busy machine changes no schedule's quality.
"""

import os
import sys
import threading
import time

from core.common import wall_clock
from core.search.run import Run
from core.service import offers
from dashboard.cli import main
from dashboard.crew import routes
from dashboard.server import timers

ANSWER = "stepped"


def step(now):
    for line in sys.stdin:
        seconds, *look = line.split()
        now[0] = float(seconds)
        if look:
            timers._look()
            while any(
                search.work and not search.work.wait() for search in offers._searches.values()
            ):
                time.sleep(0.01)
        print(ANSWER, flush=True)


if __name__ == "__main__":
    now = [float(os.environ["STEPPED_FROM"])]
    wall_clock.source = lambda: now[0]
    offers.Run = lambda _: Run(iterations=int(os.environ["STEPPED_ITERATIONS"]))
    routes.A_SECOND = 1e6
    timers.begin = lambda: threading.Thread(target=step, args=(now,), daemon=True).start()
    main()
