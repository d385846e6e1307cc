"""The commands and their options."""

from pathlib import Path
from typing import Annotated

import typer

from core.charge.methods import METHODS as CHARGE_METHODS
from core.dispatch.methods import METHODS as DISPATCH_METHODS
from core.front.methods import METHODS as FRONT_METHODS
from core.relocate.methods import METHODS as RELOCATE_METHODS
from core.schedule.methods import METHODS as SCHEDULE_METHODS
from core.simulate.methods import METHODS as SIMULATE_METHODS
from dashboard.cli.import_command import import_scenario
from dashboard.cli.store_commands import DataDir, backup, city, restore

DASHBOARD = "dashboard"
BROKEN_RULE = 1

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_SCENARIO = "A folder, a zip of one, a workbook, or a sample: milan, montreal or turin."
Source = Annotated[str, typer.Argument(metavar="SCENARIO", help=_SCENARIO)]
Seconds = Annotated[
    float | None, typer.Option(help="Time for the search. By default it fits the day's size.")
]
Iterations = Annotated[
    int | None, typer.Option(help="Steps of the search. With no --seconds, a seed fixes the plan.")
]
Seed = Annotated[int, typer.Option(help="Seed of the search's random choices.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Change a setting. May be repeated."),
]
Out = Annotated[Path | None, typer.Option(metavar="FILE.json", help="Save the result here.")]
Start = Annotated[
    Path | None, typer.Option(metavar="PLAN.json", help="A plan for auto to begin from.")
]
PlanFile = Annotated[Path, typer.Argument(metavar="PLAN.json")]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"evrelo {version('evrelo')}")
        raise typer.Exit


@app.callback()
def _evrelo(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan which cars the staff of an electric carsharing fleet move and charge.

    With no command, evrelo opens the dashboard:

    evrelo [SCENARIO] [--port N] [--host H] [--no-browser]
    """


@app.command(DASHBOARD)
def _dashboard(
    scenario: Source = "milan",
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default the first free from 8501.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    behind_proxy: Annotated[
        bool,
        typer.Option(
            "--behind-proxy", help="A proxy lets others in, and decides who: ask for no login."
        ),
    ] = False,
    data_dir: DataDir = None,
    base_path: Annotated[
        str, typer.Option(metavar="PATH", help="Under which a proxy passes the dashboard on.")
    ] = "",
) -> None:
    """Open the dashboard. This is the default command."""
    from dashboard.cli.serve import serve

    serve(scenario, host, port, not no_browser, behind_proxy, data_dir, base_path)


@app.command("schedule")
def _schedule(
    scenario: Source,
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="By default today, or that of --start.")
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="When the cars were seen. By default midnight."),
    ] = None,
    method: Annotated[str, typer.Option(help=", ".join(SCHEDULE_METHODS))] = "auto",
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    changes: Changes = None,
    out: Out = None,
    start: Annotated[
        Path | None,
        typer.Option(metavar="PLAN.json", help="The schedule in force, to change only for a gain."),
    ] = None,
) -> None:
    """Give each worker their charges, moves and service tasks, from now to the end of the day."""
    from dashboard.cli.scheduling import schedule
    from dashboard.cli.solving import Options

    schedule(Options(scenario, method, seconds, iterations, seed, changes, out, start), date, now)


@app.command("plan")
def _plan(
    scenario: Source,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="For the day's tables and plan.")],
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="By default today.")
    ] = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    changes: Changes = None,
) -> None:
    """Forecast a date from the past trips, and plan its relocations, as if all cars charged."""
    from dashboard.cli.forecasting import plan
    from dashboard.cli.solving import Options

    plan(Options(scenario, "auto", seconds, iterations, seed, changes, out), date, out)


@app.command("backtest")
def _backtest(
    scenario: Source,
    days: Annotated[int, typer.Option(help="How many of the history's last days.")] = 14,
    seconds: Annotated[float | None, typer.Option(help="Time for each plan.")] = None,
    iterations: Annotated[int | None, typer.Option(help="Steps for each plan.")] = None,
    job: Annotated[
        str, typer.Option(help="plan for one a day, or schedule for one every hour.")
    ] = "plan",
    every: Annotated[
        float | None, typer.Option(metavar="MINUTES", help="Between two schedules. By default 60.")
    ] = None,
    seed: Seed = 0,
    changes: Changes = None,
    out: Out = None,
) -> None:
    """Plan past days as on their mornings, and play their real trips against the plans."""
    from dashboard.cli.forecasting import backtest
    from dashboard.cli.solving import Options

    backtest(Options(scenario, "auto", seconds, iterations, seed, changes, out), days, job, every)


@app.command("decide")
def _decide(
    scenario: Source,
    days: Annotated[int, typer.Option(help="How many of the history's last days.")] = 14,
    seconds: Annotated[float | None, typer.Option(help="Time for the whole comparison.")] = None,
    iterations: Annotated[int | None, typer.Option(help="Steps for each schedule.")] = None,
    own: Annotated[
        list[str] | None,
        typer.Option(
            "--option",
            metavar="CHANGES",
            help="One of your own, such as 'workers=+1@14:00-22:00; plugs=+4@STATION', cars=-10, "
            "plugging_in=50 or charge_minutes=60. May be repeated.",
        ),
    ] = None,
    dask: Annotated[str, typer.Option(metavar="ADDRESS", help="A Dask scheduler.")] = "",
    seed: Seed = 0,
    changes: Changes = None,
    out: Out = None,
) -> None:
    """Compare more or fewer staff, cars and plugs on past days."""
    from dashboard.cli.solving import Options
    from dashboard.cli.studying import compare_options

    options = Options(scenario, "auto", seconds, iterations, seed, changes, out)
    compare_options(options, days, own or (), dask)


@app.command("relocate")
def _relocate(
    scenario: Source,
    method: Annotated[str, typer.Option(help=", ".join(RELOCATE_METHODS))] = "auto",
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    changes: Changes = None,
    out: Out = None,
    start: Start = None,
    now: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="HH:MM", help="Re-plan --start: what is done by then stays."
        ),
    ] = None,
    dropouts: Annotated[
        list[str] | None,
        typer.Option("--without", metavar="WORKER", help="A worker of --start who drops out."),
    ] = None,
    failed: Annotated[
        list[str] | None,
        typer.Option("--failed", metavar="PICKUP", help="A move of --start that was not made."),
    ] = None,
) -> None:
    """Plan a day's relocations for most profit."""
    from dashboard.cli.solving import Options, solve_job

    options = Options(scenario, method, seconds, iterations, seed, changes, out, start)
    solve_job("relocate", options._replace(now=now, dropouts=dropouts or (), failed=failed or ()))


@app.command("front")
def _front(
    scenario: Source,
    method: Annotated[str, typer.Option(help=", ".join(FRONT_METHODS))] = "auto",
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    changes: Changes = None,
    out: Out = None,
    against: Annotated[
        Path | None, typer.Option(metavar="FRONT.json", help="A front to compare indicators with.")
    ] = None,
) -> None:
    """Find the trade-offs between workers, requests served and the longest route."""
    from dashboard.cli.solving import Options, solve_job

    options = Options(scenario, method, seconds, iterations, seed, changes, out, against=against)
    solve_job("front", options)


@app.command("charge")
def _charge(
    scenario: Source,
    method: Annotated[str, typer.Option(help=", ".join(CHARGE_METHODS))] = "auto",
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    changes: Changes = None,
    out: Out = None,
) -> None:
    """Plan a round of vans that gets low cars to chargers, at least cost."""
    from dashboard.cli.solving import Options, solve_job

    solve_job("charge", Options(scenario, method, seconds, iterations, seed, changes, out))


@app.command("dispatch")
def _dispatch(
    scenario: Source,
    method: Annotated[str, typer.Option(help=", ".join(DISPATCH_METHODS))] = "auto",
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    changes: Changes = None,
    out: Out = None,
    start: Start = None,
) -> None:
    """Plan what each worker in the streets does in the next hour."""
    from dashboard.cli.solving import Options, solve_job

    solve_job("dispatch", Options(scenario, method, seconds, iterations, seed, changes, out, start))


@app.command("simulate")
def _simulate(
    scenario: Source,
    method: Annotated[str, typer.Option(help=", ".join(SIMULATE_METHODS))] = "auto",
    days: Annotated[int | None, typer.Option(help="Days to simulate. By default one.")] = None,
    seconds: Annotated[float | None, typer.Option(help="Time for one re-plan.")] = None,
    iterations: Annotated[int | None, typer.Option(help="Steps of one re-plan.")] = None,
    seed: Annotated[int, typer.Option(help="Fixes the customers, whatever the method.")] = 0,
    changes: Changes = None,
    out: Out = None,
) -> None:
    """Simulate whole days of dispatching, and report the demand served."""
    from dashboard.cli.solving import Options, solve_job

    changes = [*(changes or ()), *([] if days is None else [f"simulate.days={days}"])]
    solve_job("simulate", Options(scenario, method, seconds, iterations, seed, changes, out))


app.command("import")(import_scenario)
app.add_typer(city, name="city")
app.command("backup")(backup)
app.command("restore")(restore)


@app.command("check")
def _check(scenario: Source, plan: PlanFile) -> None:
    """Name every rule that a plan breaks."""
    from dashboard.cli.checking import check

    if not check(scenario, plan):
        raise typer.Exit(BROKEN_RULE)


@app.command("report")
def _report(
    scenario: Source,
    plan: PlanFile,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="Where to write it.")],
    extras: Annotated[
        list[Path] | None,
        typer.Option(
            "--with", metavar="FILE.json", help="A front, study or backtest. May be repeated."
        ),
    ] = None,
) -> None:
    """Write a report for managers: one file that opens offline."""
    from dashboard.cli.handing_over import report

    report(scenario, plan, extras or (), out)


@app.command("export")
def _export(
    scenario: Source,
    plan: PlanFile,
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help=".xlsx, .csv, .geojson, or .html for workers' sheets."),
    ],
) -> None:
    """Write a plan as workers' sheets, a spreadsheet or geodata."""
    from dashboard.cli.handing_over import export

    export(scenario, plan, out)


_STUDIES = (
    "Of relocations: revenue, workers, shift, requests. Of the round: vans, period, "
    "repositioning. Of the simulated day: staff, chargers, horizon, replan, early-charging."
)


@app.command("study")
def _study(
    scenario: Source,
    question: Annotated[str | None, typer.Argument(metavar="[STUDY]", help=_STUDIES)] = None,
    varied: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="NAME=A,B,C",
            help="A setting, or requests, workers, chargers or early_charging. Once or twice.",
        ),
    ] = None,
    job: Annotated[
        str | None, typer.Option(help="relocate, charge, dispatch or simulate, if that is unclear.")
    ] = None,
    repeats: Annotated[
        int | None, typer.Option("--repeats", "--days", help="Seeds, or simulated days, a case.")
    ] = None,
    method: Annotated[str, typer.Option(help="One of the job's methods.")] = "auto",
    seconds: Annotated[float | None, typer.Option(help="Time for one solve or re-plan.")] = None,
    iterations: Annotated[int | None, typer.Option(help="Steps of one solve or re-plan.")] = None,
    seed: Seed = 0,
    changes: Changes = None,
    dask: Annotated[
        str, typer.Option(metavar="ADDRESS", envvar="EVRELO_DASK", help="A Dask scheduler.")
    ] = "",
    out: Out = None,
) -> None:
    """Vary one or two settings, and say what follows."""
    from dashboard.cli.solving import Options
    from dashboard.cli.studying import study

    options = Options(scenario, method, seconds, iterations, seed, changes, out)
    study(options, question, job, varied or (), repeats, dask)
