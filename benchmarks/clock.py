"""How long every method takes on the largest inputs with a budget of 5 s, and to obey Ctrl-C."""

import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import core
from benchmarks import cities
from benchmarks.measure import print_table, timed, wanted

SECONDS = 5
INTERRUPT_AFTER = 4
HEADER = "Job", "Size", "Method", "The command takes", "Result", "Ctrl-C takes"
ROSTER = 1_000


def write_rostered_day(folder: Path, requests: int) -> Path:
    rows = (f"W{n},{7 + n % 9}:00,{13 + n % 9}:00,{30 * (n % 2)}" for n in range(ROSTER))
    table = "\n".join(("id,earliest,latest,break_minutes", *rows))
    (cities.write_day(folder, requests) / "roster.csv").write_text(table)
    return folder


CASES: tuple[tuple[str, Callable[[Path, int], Path], int, str, tuple[str, ...]], ...] = (
    ("relocate", cities.write_day, 10_000, "requests", ("auto", "nearest", "critical", "random")),
    ("relocate", write_rostered_day, 10_000, f"requests, roster of {ROSTER:,}", ("auto",)),
    ("front", cities.write_day, 10_000, "requests", ("auto", "two-phase")),
    ("charge", cities.write_round, 3_900, "low cars", ("auto", "genetic")),
    ("dispatch", cities.write_grid, 1_900, "zones", ("auto", "alns")),
)


def seconds_to_stop(*arguments: object) -> float:
    command = [sys.executable, "-m", "dashboard", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        time.sleep(INTERRUPT_AFTER)
        process.send_signal(signal.SIGINT)
        began = time.perf_counter()
        process.wait()
        return time.perf_counter() - began


def rows(temporary: Path) -> Iterator[tuple[object, ...]]:
    out = temporary / "plan.json"
    for number, (job, write, size, noun, methods) in enumerate(CASES):
        folder = write(temporary / str(number), size)
        for method in methods if wanted(job) else ():
            command = job, folder, "--method", method, "--out", out
            seconds, _ = timed(*command, "--seconds", SECONDS)
            plan: Any = core.load_plan(out)
            result = (
                f"{len(plan.points):,} plans"
                if isinstance(plan, core.Front)
                else f"{plan.objective:,.0f}"
            )
            stop = seconds_to_stop(*command, "--seconds", 600)
            yield (
                f"`{job}`",
                f"{size:,} {noun}",
                f"`{method}`",
                f"{seconds:.1f} s",
                result,
                f"{stop:.1f} s",
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print_table(HEADER, rows(Path(name)))
