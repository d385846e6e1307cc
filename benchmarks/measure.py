"""Running a command as a user would, and having the referee judge what it made."""

import csv
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

SHARED = Path(__file__).parents[2] / "shared"
SCENARIOS = SHARED / "scenarios"
SEEDS = range(5)
_STOPWATCH = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Measured(NamedTuple):
    text: str
    """The plan file."""
    seconds: float
    """From starting the command to its end."""
    megabytes: float

    @property
    def plan(self) -> Any:
        return json.loads(self.text)

    @property
    def gap(self) -> float:
        """The share by which a profit lies below its bound."""
        plan = self.plan
        return float(1 - plan["objective"] / plan["bound"])


def timed(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of an evrelo command."""
    command = [sys.executable, "-m", "dashboard", *map(str, arguments)]
    # A small parent, because a child's peak memory starts from that of whoever forked it.
    output = subprocess.check_output([sys.executable, "-c", _STOPWATCH, *command])
    seconds, peak = map(float, output.split())
    return seconds, peak / (1024**2 if sys.platform == "darwin" else 1024)


def measure(job: str, scenario: Path, *options: object) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "plan.json")
        seconds, megabytes = timed(job, scenario, *options, "--out", out)
        if job != "simulate" and SHARED.is_dir():  # the referee knows no simulations
            ask_the_referee(scenario, out)
        return Measured(out.read_text("utf-8"), seconds, megabytes)


def ask_the_referee(scenario: Path, plan: Path) -> None:
    referee = [sys.executable, str(SHARED / "bin" / "referee"), str(scenario), str(plan)]
    subprocess.run(referee, check=True, stdout=subprocess.DEVNULL)


def shared_rows(file: str, job: str) -> list[dict[str, str]]:
    if not SCENARIOS.is_dir():
        print("Skipped: the benchmark scenarios in ../shared are missing.")
        sys.exit()
    with (SCENARIOS / file).open(encoding="utf-8", newline="") as rows:
        return [row for row in csv.DictReader(rows) if row["scenario"].startswith(f"{job}/")]


def wanted(scenario: str) -> bool:
    """Arguments on the command line narrow a benchmark to the scenarios that they name."""
    return len(sys.argv) == 1 or Path(scenario).name in sys.argv[1:]


def table_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    yield f"| {' | '.join(header)} |"
    yield "|---|" + "--:|" * (len(header) - 1)
    for row in rows:
        yield f"| {' | '.join(map(str, row))} |"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for line in table_lines(header, rows):
        print(line, flush=True)
