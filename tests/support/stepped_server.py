"""`evrelo`, with a clock and timers that its standard input steps, so that a day takes minutes.

A line gives the seconds since 1970. With "look" after them the timers run, and the answer waits for
their searches. Those count iterations, so a busy machine changes no schedule's quality.
"""

import os
import subprocess
import sys
import threading
import time

from core.common import wall_clock
from core.search.run import Run
from core.service import offers, routines
from dashboard.cli import main
from dashboard.crew import routes
from dashboard.server import timers
from tests.support.browser import free_port, listens
from tests.support.commands import ROOT

ANSWER = "stepped"


class SteppedServer:
    """Its log goes to `server.log` in its data folder."""

    def __init__(self, folder, seconds, iterations, port=None):
        port = port or free_port()
        self.address = f"http://127.0.0.1:{port}"
        command, environment = at(seconds, iterations)
        command += ["--no-browser", "--port", str(port), "--data-dir", str(folder)]
        pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
        with (folder / "server.log").open("a") as log:
            self.process = subprocess.Popen(
                command, cwd=ROOT, env=environment, text=True, stderr=log, **pipes
            )
        while not listens(port):
            assert self.process.poll() is None, "the server did not start"
            time.sleep(0.05)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def step(self, seconds, then="", waits=True):
        print(seconds, then, file=self.process.stdin, flush=True)
        while waits and (line := self.process.stdout.readline()).strip() != ANSWER:
            assert line, "the server has ended"


def at(seconds, iterations=20):
    """The command and its environment."""
    clock = {"STEPPED_FROM": str(seconds), "STEPPED_ITERATIONS": str(iterations)}
    return [sys.executable, "-m", "tests.support.stepped_server"], os.environ | clock


def step(now):
    happenings = timers.Happenings()
    for line in sys.stdin:
        seconds, *look = line.split()
        now[0] = float(seconds)
        if look:
            timers.keep_the_routines()
            timers.follow_the_days()
            while any(
                search.work and not search.work.wait() for search in offers._searches.values()
            ):
                time.sleep(0.01)
        happenings.log()
        print(ANSWER, flush=True)


if __name__ == "__main__":
    now = [float(os.environ["STEPPED_FROM"])]
    wall_clock.source = lambda: now[0]
    offers.Run = routines.Run = lambda *_: Run(iterations=int(os.environ["STEPPED_ITERATIONS"]))
    routes.A_SECOND = 1e6
    timers.begin = lambda: threading.Thread(target=step, args=(now,), daemon=True).start()
    main()
