"""Running the product and the referee as a user would."""

import contextlib
import io
import json
import subprocess
import sys
from pathlib import Path

from core.errors import InputError
from dashboard.cli.commands import app
from tests.support.days import SHARED

EVRELO = [sys.executable, "-m", "dashboard"]
ROOT = Path(__file__).parents[2]


def evrelo(*arguments):
    command = [*EVRELO, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)


def evrelo_here(*arguments):
    """In this process, which is quicker. The exit status, and all that it prints."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        try:
            status = app(list(map(str, arguments)), standalone_mode=False)
        except InputError as error:
            return 2, f"{printed.getvalue()}{error}"
    return status or 0, printed.getvalue()


def in_traffic(scenario, plan, days=4000):
    """What the judge of traffic makes of a plan."""
    command = [sys.executable, SHARED / "bin" / "traffic", scenario, plan, str(days)]
    return json.loads(subprocess.check_output(command))


def referee(scenario, plan):
    """The referee's verdict, or None if it finds a broken rule."""
    command = [sys.executable, SHARED / "bin" / "referee", scenario, plan]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0 or done.stderr.startswith("broken:"), done.stderr
    return json.loads(done.stdout) if done.returncode == 0 else None
