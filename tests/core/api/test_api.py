import os
import subprocess
import sys

import pytest

import core
from core.jobs import JOBS
from tests.support.commands import ROOT
from tests.support.days import random_day


def test_every_exported_name_exists():
    assert all(callable(getattr(core, name)) for name in core.__all__)


def test_core_imports_nothing_of_the_dashboard():
    script = (
        "import core, importlib, pkgutil, sys\n"
        "for module in pkgutil.walk_packages(core.__path__, 'core.'):\n"
        "    importlib.import_module(module.name)\n"
        "print(*sys.modules)"
    )
    loaded = set(
        subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    )
    assert "core.relocate.auto.steps" in loaded
    assert not loaded & {"dashboard", "streamlit", "folium", "plotly"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"job": "relocat"}, "did you mean relocate"),
        ({"method": "neares"}, "did you mean nearest"),
        ({"seconds": 0}, "must be above 0"),
        ({"seconds": float("nan")}, "must be above 0"),
        ({"iterations": 0}, "must be from 1"),
        ({"seed": -1}, "must be from 0"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(core.InputError, match=message):
        core.solve(random_day(0).scenario(), **arguments)


USERS_PROGRAM = """
from typing import assert_type
import core

city = core.load_scenario("milan")
plan = core.solve(city, seconds=1)
assert_type(plan, core.RelocationPlan)
assert_type(core.evaluate(city, plan).profit, float)
assert_type(core.evaluate(city, core.solve(city, "front", start=plan)), core.FrontEvaluation)
assert_type(core.evaluate(city, core.solve(city, job="charge")), core.ChargeEvaluation)
assert_type(core.evaluate(city, core.solve(city, "dispatch")), core.DispatchEvaluation)
assert_type(core.evaluate(city, core.solve(city, "simulate")), core.SimulationEvaluation)
assert_type(core.evaluate(city, core.load_plan("plan.json")), core.Evaluation)
assert_type(core.plan_day(city), core.DayPlan)
core.slove(city)  # wrong
plan.vans  # wrong
core.solve(city, secs=1)  # wrong
"""


def test_mypy_checks_a_users_program(tmp_path):
    (tmp_path / "program.py").write_text(USERS_PROGRAM)
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--follow-imports=silent", "program.py"],
        cwd=tmp_path,
        env={**os.environ, "MYPYPATH": str(ROOT)},
        capture_output=True,
        text=True,
        check=False,
    )
    refused = {int(line.split(":")[1]) for line in done.stdout.splitlines() if ": error:" in line}
    lines = enumerate(USERS_PROGRAM.splitlines(), start=1)
    assert refused == {number for number, line in lines if line.endswith("wrong")}, done.stdout


def test_reading_files_imports_no_solver():
    script = (
        "import core.intake, importlib, pkgutil, sys\n"
        "for module in pkgutil.walk_packages(core.intake.__path__, 'core.intake.'):\n"
        "    importlib.import_module(module.name)\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "core.intake.matching.columns" in loaded
    packages = {name.split(".")[1] for name in loaded if name.startswith("core.")}
    assert not packages & {*JOBS, "forecast", "search"}
