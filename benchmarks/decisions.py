"""What `evrelo decide` foretells for two more workers and four more plugs, beside the judge.

The judge runs the changed fleet through the same days, with whole schedules of `SECONDS`.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.measure import SHARED, print_table, timed, wanted
from benchmarks.schedule import Rows, rewrite
from core.common.words import clock

DAYS = {"san-francisco": 14, "jersey-city": 14, "munich": 6}
SECONDS = 0.1


def judged(folder: Path, days: int) -> float:
    command = [sys.executable, SHARED / "bin" / "operate", folder, "evrelo", "--days", days]
    output = subprocess.check_output(list(map(str, [*command, "--seconds", SECONDS])))
    return float(json.loads(output)["money"])


def change(folder: Path, made: dict[str, Any]) -> None:
    def with_workers(rows: Rows) -> Rows:
        hours = dict(zip(("earliest", "latest"), map(clock, made["shift"]), strict=True))
        return rows + [rows[0] | hours | {"id": f"new{n}"} for n in range(made["change"])]

    def with_plugs(rows: Rows) -> Rows:
        site = next(row for row in rows if row["id"] == made["station"])
        site["plugs"] = str(int(site["plugs"]) + made["change"])
        return rows

    if made["kind"] == "workers":
        rewrite(folder / "roster.csv", with_workers)
    else:
        rewrite(folder / "stations.csv", with_plugs)


def rows(root: Path) -> Iterator[list[object]]:
    for name in filter(wanted, DAYS):
        fleet = SHARED / "fleets" / name
        seconds, _ = timed("decide", fleet, "--out", root / "options.json")
        options = json.loads((root / "options.json").read_text("utf-8"))["options"]
        as_it_is = judged(fleet, DAYS[name])
        for kind, number in (("workers", 2), ("plugs", 4)):
            option = next(x for x in options if (x["kind"], x["change"]) == (kind, number))
            folder = root / f"{name}-{kind}"
            shutil.copytree(fleet, folder, copy_function=shutil.copyfile)
            change(folder, option["changes"][0])
            yield [
                name,
                f"{number} more {kind}",
                f"{option['gain']:,.0f} ± {option['high'] - option['gain']:,.0f}",
                f"{judged(folder, DAYS[name]) - as_it_is:,.0f}",
                f"{seconds:.0f} s",
            ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_table(("Fleet", "Option", "Foretold", "Judged", "Answer after"), rows(Path(folder)))
