"""A small electric town whose workers, places, cars and tasks have names that a program would run."""

from tests.support.histories import STATIONS, Town, date
from tests.support.odd import NAMES, ODD

TUESDAY = date(22)
CREW = NAMES[:2]
RENTED_OUT = "gone"


class ElectricTown(Town):
    """Half of its cars are low, two stations have plugs, and one task is for a car that is away."""

    def files(self):
        files = super().files()
        places = [row.split(",")[1:3] for row in files["stations.csv"].decode().splitlines()[1:]]
        stations = ["id,name,lat,lon,plugs"]
        cars = ["id,name,lat,lon,battery"]
        for key, (lat, lon) in zip(STATIONS, places, strict=True):
            stations.append(f"{key},{ODD} {key},{lat},{lon},{2 if key in 'AD' else 0}")
            cars += [f"{key}{n},=M-{key}{n},{lat},{lon},{n}" for n in (15, 90)]
        roster = ["id,name,earliest,latest,break_minutes,paid_anyway"]
        roster += [f"R{at},{name},06:00,12:00,30,yes" for at, name in enumerate(CREW)]
        tasks = [
            "id,car,kind,minutes,earliest,value",
            f"T1,B90,{ODD},20,10:30,200",
            f"T2,{RENTED_OUT},cleaning,20,,30",
        ]
        tables = {"stations": stations, "cars": cars, "roster": roster, "tasks": tasks}
        return files | {f"{name}.csv": "\n".join(rows).encode() for name, rows in tables.items()}
