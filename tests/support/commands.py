"""Running the product and the referee as a user would."""

import contextlib
import io
import json
import subprocess
import sys
from pathlib import Path

from core.common.errors import InputError
from dashboard.cli import BAD_INPUT
from dashboard.cli.commands import app
from dashboard.cli.terminal import warn
from tests.support.days import SHARED

EVRELO = [sys.executable, "-m", "dashboard"]
ROOT = Path(__file__).parents[2]


def evrelo_process(*arguments):
    command = [*EVRELO, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)


def evrelo(*arguments):
    """The same in this process, which saves seconds of importing."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            app(list(map(str, arguments)), prog_name="evrelo")
        except SystemExit as end:
            status = end.code
        except InputError as error:
            status = BAD_INPUT
            warn(str(error))
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue())


def status_and_words(*arguments):
    done = evrelo(*arguments)
    return done.returncode, (done.stdout + done.stderr).strip()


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
