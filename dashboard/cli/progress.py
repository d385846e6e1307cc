"""Waiting for long work in the terminal, with progress and Ctrl-C."""

import signal
from typing import TypeVar

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from core.search.background import Background
from dashboard.cli.leaving import leave_now
from dashboard.cli.terminal import warn

Result = TypeVar("Result")


def wait_with_progress(work: Background[Result]) -> Result:
    run = work.run
    console = Console(stderr=True)
    announced = False

    asked: list[int] = []

    def stop(number: int, _: object) -> None:
        if number in asked:  # a second Ctrl-C ends the command at once
            leave_now(128 + number)
        asked.append(number)
        run.stop()

    previous = {each: signal.signal(each, stop) for each in (signal.SIGINT, signal.SIGTERM)}
    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Searching", total=1)
        while not work.wait(0.1):
            if run.signals.compiling.is_set() and not announced:
                announced = True
                warn("Compiling the solver. This happens once, and the clock waits.")
            bar.update(task, completed=run.progress)
    for each, handler in previous.items():
        signal.signal(each, handler)
    if run.stopped:
        warn("Stopped early, with the best found so far.")
    result: Result = work.result()
    return result
