"""The options of the commands that work on the store: `city`, `backup` and `restore`."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from dashboard.cli.import_command import import_scenario

city = typer.Typer(
    help="Keep a city in the store: add files to it, plan its days, and fetch what was done.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

DataDir = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="Where cities and plans are stored.")
]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The city's.")]
Date = Annotated[
    str | None, typer.Option(metavar="YYYY-MM-DD", help="By default today, in the city.")
]


def _with_the_flags_of_import(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads a command's options from its signature."""
    *own, _ = inspect.signature(command).parameters.values()
    taken = {parameter.name for parameter in own} | {"out", "add", "name"}
    flags = [
        p for p in inspect.signature(import_scenario).parameters.values() if p.name not in taken
    ]
    signature = inspect.Signature([*own, *flags])
    vars(command)["__signature__"] = signature
    command.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
    return command


@city.command("add")
@_with_the_flags_of_import
def _add(
    context: typer.Context,
    name: Name,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[SCENARIO]", help="A scenario, or files that are each read as what they seem."
        ),
    ] = None,
    date: Date = None,
    now: Annotated[
        str | None, typer.Option(metavar="HH:MM", help="When the cars were seen.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Even if stations, zones or trips are lost by it.")
    ] = False,
    data_dir: DataDir = None,
    **_: Any,
) -> None:
    """Make a city, or add trips, cars, chargers, shifts, tasks or bookings to it."""
    from dashboard.cli import cities

    with cities.store_in(data_dir) as service:
        cities.add(service, context.params)


@city.command("plan")
def _plan(
    name: Name,
    date: Date = None,
    now: Annotated[
        str | None, typer.Option(metavar="HH:MM", help="From when. By default the city's clock.")
    ] = None,
    seconds: Annotated[float | None, typer.Option(help="Time for the search.")] = None,
    iterations: Annotated[int | None, typer.Option(help="Steps of the search.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the search's random choices.")] = 0,
    publish: Annotated[
        bool, typer.Option("--publish", help="Send it to the workers' phones.")
    ] = False,
    data_dir: DataDir = None,
) -> None:
    """Schedule a date: as a draft that the Plan page opens on, or published."""
    from core.search.run import Run
    from dashboard.cli import cities

    with cities.store_in(data_dir) as service:
        cities.plan(service, name, date, now, Run(seconds, iterations, seed), publish)


@city.command("tasks")
def _tasks(
    name: Name,
    out: Annotated[Path, typer.Option(metavar="FILE", help=".json, .csv or .xlsx.")],
    date: Date = None,
    data_dir: DataDir = None,
) -> None:
    """Write a date's published tasks, each with what has come of it."""
    from dashboard.cli import cities

    with cities.store_in(data_dir) as service:
        cities.tasks(service, name, date, out)


@city.command("report")
def _report(
    name: Name,
    out: Annotated[Path, typer.Option(metavar="FILE", help=".html or .xlsx.")],
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The period's last day.")
    ] = None,
    days: Annotated[int, typer.Option(help="The period's length.")] = 7,
    data_dir: DataDir = None,
) -> None:
    """Write the report of Results and Decisions."""
    from dashboard.cli import cities

    with cities.store_in(data_dir) as service:
        cities.report(service, name, date, days, out)


@city.command("set")
def _set(
    name: Name,
    watch: Annotated[
        str | None, typer.Option(metavar="FOLDER|off", help="Add the files that arrive there.")
    ] = None,
    wait: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Until a file counts as written. At first 60."),
    ] = None,
    draft_at: Annotated[
        str | None,
        typer.Option(metavar="HH:MM|off", help="Draft the day then; from 12:00, the next day."),
    ] = None,
    keep_names: Annotated[
        str | None,
        typer.Option(metavar="DAYS|always", help="How long reports say who made them."),
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Set what the server does for a city by itself. With no option, show it."""
    from dashboard.cli import cities

    with cities.store_in(data_dir) as service:
        cities.set_routine(service, name, watch, wait, draft_at, keep_names)


@city.command("list")
def _list(data_dir: DataDir = None) -> None:
    """List the stored cities, and what is wrong with any."""
    from dashboard.cli import cities

    with cities.store_in(data_dir) as service:
        cities.list_all(service)


@city.command("export")
def _export(
    name: Name,
    out: Annotated[Path, typer.Option(metavar="FOLDER|FILE.zip", help="Where to write it.")],
    date: Date = None,
    data_dir: DataDir = None,
) -> None:
    """Write a city's tables, trips and settings on a date as a scenario."""
    from dashboard.cli import cities

    with cities.store_in(data_dir) as service:
        cities.export(service, name, date, out)


@city.command("delete")
def _delete(
    name: Name,
    yes: Annotated[bool, typer.Option("--yes", help="Without it, nothing is deleted.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Delete a city with all its days, logs and links."""
    from dashboard.cli import cities

    with cities.store_in(data_dir) as service:
        cities.delete(service, name, yes)


def backup(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")],
    data_dir: DataDir = None,
) -> None:
    """Write a checked copy of the store, even while a server runs."""
    from dashboard.cli.cities import service_in
    from dashboard.cli.terminal import say

    service_in(data_dir).backups.write(out)
    say(f"The backup is in {out}: {out.stat().st_size / 1e6:,.1f} MB, and checked.")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A backup.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Even if the store holds cities or plans.")
    ] = False,
    data_dir: DataDir = None,
) -> None:
    """Check a backup, and make it the store."""
    from dashboard.cli.cities import list_all, service_in
    from dashboard.cli.terminal import say

    service = service_in(data_dir)
    kept = service.backups.restore(file, replace)
    say(f"{file} is restored." + (f" The store that it replaces is in {kept}." if kept else ""))
    list_all(service)
