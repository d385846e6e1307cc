"""An operator's exports for the electric town, whose names are plain."""

import datetime

from tests.support.electric import ElectricTown
from tests.support.histories import MONDAY, drawn_trips, trips_csv

CREW = {"w-ann": "Annabel", "w-bob": "Roberto"}
WEEKS = 2


def town(folder, first=MONDAY):
    """A scenario's folder, with the two weeks of trips that begin on that date."""
    files = ElectricTown(drawn_trips(7 * WEEKS, first=first)).files()
    del files["tasks.csv"], files["roster.csv"]
    folder.mkdir()
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


def trips_of(date):
    return drawn_trips(1, seed=date.toordinal(), first=date)


def trips_file(date):
    return trips_csv(trips_of(date)).decode()


def cars_file(folder, battery):
    """The town's cars, the low half of them with that battery."""
    return (folder / "cars.csv").read_text().replace(",15\n", f",{battery}\n")


def roster_file(first, days, crew=CREW):
    dates = [first + datetime.timedelta(n) for n in range(days)]
    rows = [f"{key},{name},{date},06:00,12:00,yes" for date in dates for key, name in crew.items()]
    return "\n".join(["id,name,date,earliest,latest,paid_anyway", *rows, ""])
