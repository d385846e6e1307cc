"""How often `auto` proves a simulated small day in 3 s. Wide windows allow far more routes."""

import tempfile
from pathlib import Path

from benchmarks.cities import write_day
from benchmarks.measure import measure, print_table
from core.jobs import kernel_modules
from core.search.warm_up import compile_ahead

HEADER = ("Requests", "Windows", "Shift", "Proven", "Widest gap", "Longest command", "Memory")
DAYS = 12
KINDS = (
    (25, 12, (20, 180), 300),
    (25, 10, (60, 300), 300),
    (25, 8, (180, 480), 300),
    (25, 0, (800, 800), 300),
    (25, 8, (180, 480), 150),
    (40, 12, (20, 180), 300),
)
"""Requests, the hours over which windows open, their least and most minutes, and the shift."""


def row_for(requests: int, hours: int, windows: tuple[int, int], shift: int) -> tuple[object, ...]:
    options = "--seconds", 3, "--set", f"relocate.shift_minutes={shift}"
    with tempfile.TemporaryDirectory() as home:
        days = [write_day(Path(home, str(n)), requests, n, hours, windows) for n in range(DAYS)]
        runs = [measure("relocate", day, *options) for day in days]
    gaps = [run.gap for run in runs if not run.plan["optimal"]]
    return (
        requests,
        "{} to {} min".format(*windows) if hours else "All day",
        f"{shift} min",
        f"{DAYS - len(gaps)} of {DAYS}",
        f"{max(gaps):.1%}" if gaps else "",
        f"{max(run.seconds for run in runs):.1f} s",
        f"{max(run.megabytes for run in runs):.0f} MB",
    )


if __name__ == "__main__":
    for thread in compile_ahead(kernel_modules()):
        thread.join()
    print_table(HEADER, (row_for(*kind) for kind in KINDS))
