import subprocess
import sys

import pytest

import core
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
