"""Damaging sound files at random. A reader must then read them or refuse them, and quickly.

For a long run: python -m tests.support.fuzzing READER SECONDS [FIRST_SEED]
"""

import contextlib
import io
import json
import random
import re
import sqlite3
import sys
import time
import traceback
import zipfile
import zlib
from functools import cache
from itertools import count
from pathlib import Path

import core
from core.common.errors import InputError
from core.intake.formats.files import File
from core.intake.load import load_uploads
from core.intake.templates import template_workbook, template_zip
from core.intake.write import scenario_zip, zipped
from core.results.briefing import checked_briefing
from core.results.plan_files import read_plan
from tests.support.intake import imported

TESTS = Path(__file__).parents[1]
WORDS = [
    "", " ", "-1", "0", "1e999", "-1e308", "nan", "inf", "9" * 30, "1e-320", "0.0", "1,5", "١٢", "²",
    "é", '"', "\n", ",", ";", "\t", "<", "&x;", "[", "{", "null", "true", "24:00", "99:99", "0001-01-01",
    "9999-12-31 23:59", "2024-03-31 02:30", "31/02/2024", "GMT+9999", "PT", "depot", "id", "lat", "x" * 500,
    "POINT EMPTY", "POLYGON((0 0,1 1,0 0))", "90", "-180", "\ufeff", "\u202e",
]  # fmt: skip
VALUES = [None, True, -1, 0, 1e308, 10**30, 0.5, "", "x", "\ud800", [], {}, [[]], [None], [1, 2], {"type": 1}]  # fmt: skip


def cases(*patterns):
    folders = [folder for each in patterns for folder in sorted(TESTS.glob(f"cases/intake/{each}"))]
    return [
        {f.name: f.read_bytes() for f in sorted(folder.rglob("*.*")) if f.name != "case.txt"}
        for folder in folders
    ]


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@cache
def samples(reader):
    tables = members(template_zip())
    settings = b'format = 1\nname = "A"\ndate = 2024-05-14\ndepot = { lat = 45.4, lon = 9.1 }\n[relocate]\nworkers = 3\n[simulate]\nend = "09:00"\n'
    return {
        "tables": lambda: [tables, tables | {"settings.toml": settings}, *cases("battery*", "cars*", "coord*", "row*", "staff*", "plug*")],
        "trips": lambda: cases("cancel*", "duration*", "end-time*", "few*", "german*", "gmt*", "overlap*", "round*", "station-id*", "stray*"),
        "json": lambda: cases("topojson", "plain*", "norwegian*", "forbidden*"),
        "gbfs": lambda: cases("gbfs*"),
        "geodata": lambda: cases("kml*", "gpkg-multi*", "gpkg-wal", "zip*"),
        "workbook": lambda: [{"city.xlsx": template_workbook()}],
        "roads": lambda: [*cases("osm*"), members(scenario_zip(imported(cases("osm-back*")[0])))],
        "plans": lambda: [{"plan": path.read_bytes()} for path in sorted(TESTS.glob("released/**/*.json")) if path.stat().st_size < 60_000],
    }[reader]()  # fmt: skip


READERS = ("tables", "trips", "json", "gbfs", "geodata", "workbook", "roads", "plans")


def damaged(content, rng):
    """Within its container or its syntax, or few changes would get past the first check."""
    if rng.random() < 0.85:
        with contextlib.suppress(
            ValueError,
            zipfile.BadZipFile,
            zlib.error,
            RuntimeError,
            EOFError,
            sqlite3.Error,
            IndexError,
        ):
            if content.startswith(b"PK"):
                inside = members(content)
                name = rng.choice(sorted(inside))
                return zipped(inside | {name: damaged(inside[name], rng)})
            if content.startswith(b"SQLite"):
                return in_a_database(content, rng)
            if content.lstrip()[:1] in (b"{", b"[") and rng.random() < 0.8:
                return json.dumps(in_json(json.loads(content), rng)).encode()
            return in_text(content.decode(), rng).encode()
    at, length = rng.randrange(len(content) + 1), rng.choice([0, 1, 4, 8, 40, 10**6])
    return content[:at] + rng.randbytes(rng.choice([0, min(length, 8)])) + content[at + length :]


def in_text(text, rng):
    parts = re.split(rng.choice([r"(\W)", r'([,;\n<>"=])', r"(\n)"]), text)
    for _ in range(rng.choice([1, 1, 2, 5])):
        parts[rng.randrange(0, len(parts), 2)] = rng.choice(rng.choice([WORDS, parts]))
    return "".join(parts)


def in_json(given, rng):
    if not (given and isinstance(given, dict | list)) or rng.random() < 0.07:
        return rng.choice(
            [*VALUES, rng.choice(WORDS), [given], given * 2 if isinstance(given, list) else 7]
        )
    key = rng.choice(list(given) if isinstance(given, dict) else range(len(given)))
    if rng.random() < 0.07:
        del given[key]
    else:
        given[key] = in_json(given[key], rng)
    return given


def in_a_database(content, rng):
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(content[:18] + b"\1\1" + content[20:])  # with no log beside it
        names = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        (table,) = rng.choice([name for name in names if "rtree" not in name[0]])
        for (trigger,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        rows = database.execute(f'SELECT * FROM "{table}"')
        column, old = rng.choice(list(zip(rows.description, rows.fetchone() or (), strict=False)))
        new = damaged(old, rng) if isinstance(old, bytes) else rng.choice([None, -1, b"GP", *WORDS])
        database.execute(f'UPDATE "{table}" SET "{column[0]}" = ?', [new])
        database.commit()
        return database.serialize()


@cache
def released():
    return core.load_scenario(TESTS / "released/scenario")


def try_once(reader, seed):
    """Whether the damaged files were still read. What was read must also survive being saved."""
    rng = random.Random(seed)
    files = dict(rng.choice(samples(reader)))
    for _ in range(rng.choice([1, 1, 2])):
        name = rng.choice(sorted(files))
        files[name] = damaged(files[name], rng)
    try:
        if reader == "plans":
            plan = read_plan(File("plan.json", files["plan"]))
            checked_briefing(released(), plan, "plan.json").headline()
            return True
        scenario = imported(files, {"targets": "even"} if reader == "gbfs" else {})
    except InputError:
        return False
    load_uploads({"saved.zip": scenario_zip(scenario)})
    return True


def main(reader, seconds, first=0):
    seen, read = set(), 0
    for seed in count(int(first)):
        began = time.process_time()
        if began > float(seconds):
            break
        try:
            read += try_once(reader, seed)
        except Exception as error:  # noqa: BLE001  each kind of fault is shown once
            ours = [
                f
                for f in traceback.extract_tb(error.__traceback__)
                if "site-packages" not in f.filename
            ]
            if (where := f"{ours[-1].filename}:{ours[-1].lineno}") not in seen:
                seen.add(where)
                print(f"{reader} {seed}: {where} {error!r:.200}", flush=True)
        if seed > 30 and time.process_time() - began > 5:
            print(f"{reader} {seed}: took {time.process_time() - began:.0f} s", flush=True)
    print(f"{reader}: {seed - int(first):,} tried, {read:,} read, {len(seen)} faults")


if __name__ == "__main__":
    main(*sys.argv[1:])
