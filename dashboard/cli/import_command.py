"""The options of `evrelo import`."""

from pathlib import Path
from typing import Annotated, Any

import typer

Files = list[Path] | None
Texts = list[str] | None


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def _text(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _reading(values: str, text: str) -> Any:
    return typer.Option(metavar=f"[TABLE=]{values}", help=text)


def import_scenario(
    context: typer.Context,
    out: Annotated[Path, _text("FOLDER", "Where to write the scenario.")],
    files: Annotated[
        Files, typer.Argument(help="Files or folders, each read as what it seems.")
    ] = None,
    stations: Annotated[
        Files, _file("Stations. A second file may add columns, such as target.")
    ] = None,
    chargers: Annotated[Files, _file("All chargers, with their plugs. May be repeated.")] = None,
    zones: Annotated[Files, _file("Zones, as polygons or centres.")] = None,
    cars: Annotated[Files, _file("Cars, with their batteries.")] = None,
    workers: Annotated[Files, _file("Workers in the streets.")] = None,
    requests: Annotated[Files, _file("Pickups and deliveries.")] = None,
    roster: Annotated[Files, _file("The relocation crew's hours, breaks and rates.")] = None,
    tasks: Annotated[Files, _file("Service tasks, such as cleaning, each for one car.")] = None,
    demand: Annotated[Files, _file("Mean trips by zone and hour.")] = None,
    travel: Annotated[Files, _file("Measured distances and times.")] = None,
    traffic: Annotated[Files, _file("How much longer drives take, by hour.")] = None,
    trips: Annotated[Files, _file("A trip history. May be repeated.")] = None,
    add: Annotated[
        bool, typer.Option("--add", help="Add to the scenario in --out, as with yesterday's trips.")
    ] = False,
    gbfs: Annotated[str, _text("FOLDER|URL", "A feed's folder, zip or discovery address.")] = "",
    roads: Annotated[Files, _file("An OpenStreetMap extract, as .osm.pbf.")] = None,
    osrm_car: Annotated[str, _text("URL", "Your OSRM server for cars.")] = "",
    osrm_bike: Annotated[str, _text("URL", "Your OSRM server for bikes.")] = "",
    column: Annotated[
        Texts, _text("TABLE.FIELD=HEADER", "Match a column. May be repeated.")
    ] = None,
    only: Annotated[
        Texts, _text("TABLE.HEADER=VALUE", "Keep only such rows. Repeat it for more values.")
    ] = None,
    crs: Annotated[Texts, _reading("CODE", "The system of coordinates that name none.")] = None,
    day: Annotated[str, _text("DATE", "The history's day to plan. By default the busiest.")] = "",
    layout: Annotated[
        str, _text("stations|free-floating", "Where cars park. By default the trips tell.")
    ] = "",
    timezone: Annotated[
        str, _text("ZONE", "Such as Europe/Oslo. By default the places' own.")
    ] = "",
    vehicles: Annotated[
        str, _text("KIND", "Of a feed: electric-cars, cars, electric or all.")
    ] = "",
    assume: Annotated[
        Texts, _text("NAME=VALUE", "Change an assumption, such as fleet=200.")
    ] = None,
    changes: Annotated[
        Texts, typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Change a setting.")
    ] = None,
    name: Annotated[str, _text("NAME", "The scenario's name. By default the folder's.")] = "",
    depot: Annotated[str, _text("LAT,LON", "By default the middle of the stations.")] = "",
    layer: Annotated[Texts, _reading("NAME", "Which sheet or layer to read.")] = None,
    coordinates: Annotated[Texts, _reading("swap|keep", "For those that look swapped.")] = None,
    repeated: Annotated[Texts, _reading("first|last|newest|number", "For repeated ids.")] = None,
    dates: Annotated[Texts, _reading("dmy|mdy", "Day first or month first.")] = None,
    times: Annotated[Texts, _reading("clock|hours", "Whether 8.5 is 8:50 or 8:30.")] = None,
    durations: Annotated[Texts, _reading("seconds|minutes|hours", "Of trips.")] = None,
    decimal: Annotated[Texts, _reading("comma|point", "The decimal mark.")] = None,
    battery: Annotated[Texts, _reading("percent|fraction", "How batteries are written.")] = None,
    encoding: Annotated[Texts, _reading("NAME", "Such as cp1252.")] = None,
    bad_rows: Annotated[Texts, _reading("skip", "Leave out rows at fault, and list them.")] = None,
) -> None:
    """Turn your own files, feeds, trip histories and roads into a scenario's folder."""
    from dashboard.cli.importing import run_import

    run_import(context.params)
