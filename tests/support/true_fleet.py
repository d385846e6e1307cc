"""The cars as they really are, and the customers, by "A working day". Minutes count from a midnight."""

from collections import Counter
from dataclasses import dataclass

from core.fleet.network import places_of
from core.fleet.seen import seen_fleet
from core.playback.streets import streets_of


@dataclass
class TrueCar:
    plate: str
    battery: float
    plugged_at: float | None = None


class TrueFleet:
    """Stations have no capacity."""

    def __init__(self, scenario):
        self.rules = scenario.settings.fleet
        self.stations = list(scenario.stations.values())
        self.places = places_of(scenario)
        self.streets = streets_of(scenario, self.places)
        seen = seen_fleet(scenario, 0)
        self.plugs = seen.plugs
        self.parked = [[] for _ in self.stations]
        for car in seen.cars:
            plate = scenario.cars[car.id].label
            self.parked[car.station].append(
                TrueCar(plate, car.battery, 0.0 if car.is_plugged else None)
            )
        self.tally = Counter()

    def battery(self, car, now):
        if car.plugged_at is None:
            return car.battery
        return min(
            100.0, car.battery + 100 * (now - car.plugged_at) / self.rules.full_charge_minutes
        )

    def use(self, km):
        return 100 * km / self.rules.range_km

    def take(self, station, car, km, now):
        car.battery = self.battery(car, now) - self.use(km)
        car.plugged_at = None
        self.parked[station].remove(car)

    def rent(self, origin, km, now):
        for station in self.streets.by_distance[origin, : self.streets.reach[origin]]:
            car = max(self.parked[station], key=lambda car: self.battery(car, now), default=None)
            if car and self.battery(car, now) - self.use(km) >= self.rules.min_battery:
                self.take(station, car, km, now)
                return car
        return None

    def give_back(self, station, car, now):
        self.parked[station].append(car)
        has_plug = len(self._plugged(station)) < self.plugs[station]
        if has_plug and car.battery < self.rules.customers_plug_below:
            car.plugged_at = now

    def plug_in(self, station, car, now):
        """A charged car makes way. False if none can."""
        plugged = self._plugged(station)
        if len(plugged) >= self.plugs[station]:
            fullest = max(plugged, key=lambda other: self.battery(other, now), default=None)
            if fullest is None or self.battery(fullest, now) < self.rules.charged_battery:
                return False
            fullest.battery = self.battery(fullest, now)
            fullest.plugged_at = None
        car.plugged_at = now
        return True

    def standing(self, now):
        return {
            car.plate: (station.lat, station.lon, round(self.battery(car, now), 1))
            for station, cars in zip(self.stations, self.parked, strict=True)
            for car in cars
        }

    def _plugged(self, station):
        return [car for car in self.parked[station] if car.plugged_at is not None]
