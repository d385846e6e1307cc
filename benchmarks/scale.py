"""Time and memory of every job at its usual size and at ten times that, on simulated cities.

The fixed part is what a command takes with next to no search: reading, building and checking.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import cities
from benchmarks.measure import measure, print_table, wanted

HEADER = "Job", "Size", "Fixed part", "Its memory", "With the default effort", "Its memory"
CASES = (
    ("relocate", cities.write_day, 490, "requests"),
    ("front", cities.write_day, 490, "requests"),
    ("charge", cities.write_round, 150, "low cars"),
    ("dispatch", cities.write_grid, 120, "zones"),
    ("simulate", cities.write_grid, 120, "zones"),
)


def rows(temporary: Path) -> Iterator[tuple[object, ...]]:
    for job, write, usual, noun in CASES:
        for size in (usual, 10 * usual) if wanted(job) else ():
            folder = write(temporary / f"{job}-{size}", size)
            if size == usual:
                measure(job, folder, "--seconds", 0.01)  # compiles
            runs = measure(job, folder, "--seconds", 0.01), measure(job, folder)
            figures = [
                x for run in runs for x in (f"{run.seconds:.1f} s", f"{run.megabytes:,.0f} MB")
            ]
            yield f"`{job}`", f"{size:,} {noun}", *figures


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print_table(HEADER, rows(Path(name)))
