"""Simulated towns that are each built to be short of one thing."""

from tests.support.histories import STATIONS, Town, drawn_trips, trips_csv

TRIP_KM = 15


def _rate(weekday, hour, origin, destination):
    return 0.16 * (8 <= hour < 20) * (origin != destination)


class ShortTown(Town):
    """Some 58 trips a day take 10% of a battery each: six full charges of four hours."""

    def __init__(self, cars=48, plugs=(4, 4), workers=2, hours="08:00,14:00", days=14, settings=""):
        super().__init__(drawn_trips(days, rate=_rate), settings=settings)
        self.fleet = cars, dict(zip("AD", plugs, strict=False)), workers, hours

    def files(self):
        files = super().files()
        cars, plugs, workers, hours = self.fleet
        places = [row.split(",")[1:3] for row in files["stations.csv"].decode().splitlines()[1:]]
        header, *trips = trips_csv(self.trips).decode().splitlines()
        tables = {
            "stations": ["id,name,lat,lon,plugs", *(f"{key},{key} Street,{lat},{lon},{plugs.get(key, 0)}" for key, (lat, lon) in zip(STATIONS, places, strict=True))],
            "cars": ["id,lat,lon,battery", *(f"c{n},{','.join(places[n % 6])},{self.battery(n)}" for n in range(cars))],
            "roster": ["id,earliest,latest,paid_anyway", *(f"w{n},{hours},yes" for n in range(workers))],
            "trips": [f"{header},km", *(f"{row},{TRIP_KM}" for row in trips)],
        }  # fmt: skip
        return files | {f"{name}.csv": "\n".join(rows).encode() for name, rows in tables.items()}

    def battery(self, number):
        return 30 + 5 * (number % 7)


SHORT_OF = {
    "staff": ShortTown(workers=1, hours="08:00,09:00", settings="[relocate]\nload_minutes = 15\n"),
    "cars": ShortTown(
        cars=4, workers=1, hours="20:00,24:00", settings="[fleet]\nrange_km = 3000\n"
    ),
    "plugs": ShortTown(plugs=(1,), settings="[fleet]\nfull_charge_minutes = 600\n"),
    "demand": ShortTown(cars=120, settings="[fleet]\nrange_km = 3000\n"),
}
