"""The `evrelo` command. Each command imports what it needs, so that `--help` is quick."""

import gc
import signal
import sys

from core.common.errors import InputError

BAD_INPUT = 2


def main() -> None:
    from dashboard.cli.commands import DASHBOARD, app
    from dashboard.cli.terminal import warn

    # Imports make many objects and no garbage, and collecting less often speeds them up.
    gc.set_threshold(50_000)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as Ctrl-C, which tidies up
    arguments = sys.argv[1:]
    known = {command.name for command in app.registered_commands}
    known |= {group.name for group in app.registered_groups} | {"--help", "-h", "--version"}
    if not arguments or arguments[0] not in known:
        arguments.insert(0, DASHBOARD)
    try:
        app(arguments, prog_name="evrelo")
    except InputError as error:
        warn(str(error))
        sys.exit(BAD_INPUT)
    finally:
        gc.freeze()  # nor is it worth collecting on the way out
