"""A GBFS feed of a simulated fleet, on loopback. All its times follow `wall_clock`.

feed = MockFeed(lag_minutes=4)
feed.show({"M-EV 1": (48.14, 11.56, 80)})
with feed.served() as address:
    feed.rent("M-EV 1")
    feed.park("M-EV 1", 48.15, 11.58, 76)
"""

import contextlib
import datetime
import json
import random
import threading
from collections import defaultdict
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from core.common import wall_clock
from core.intake.formats.files import File

RANGE_METRES = 200_000
KINDS = {"ev": ("car", "electric"), "diesel": ("car", "combustion"), "moped": ("moped", "electric")}


class Parked(NamedTuple):
    feed_id: str
    lat: float
    lon: float
    battery: float
    kind: str


@dataclass
class MockFeed:
    version: str = "3.0"
    lag_minutes: float = 0.0
    admits_lag: bool = False
    """In `last_updated`. Otherwise that is the time of asking."""
    rotates: str = "trip"
    """When a car gets a new id: after each "trip", "always", or "never"."""
    gives_batteries: bool = True
    stations: list = field(default_factory=list)
    """Rows of a scenario. A car that stands exactly on one is counted there."""
    free_docks: dict = field(default_factory=dict)
    """By station. These are the charging stations."""
    timezone: str = "UTC"
    header: tuple | None = None
    """A name and a value, without which it answers 401."""
    ttls: dict = field(default_factory=dict)
    """By file, such as "vehicle_status". By default 0."""
    failures: dict = field(default_factory=dict)
    """By file, a status to answer with, or a status and its Retry-After."""
    asked: list = field(default_factory=list)
    """The files, in the order of the requests."""
    seed: int = 0

    def __post_init__(self):
        self._rng = random.Random(self.seed)
        self._history = defaultdict(list)
        self._lock = threading.Lock()

    def park(self, plate, lat, lon, battery, kind="ev"):
        """A car that was rented, or stood elsewhere, has made a trip."""
        was = self.parked(plate)
        if self.rotates == "never":
            feed_id = f"{random.Random(plate).getrandbits(64):016x}"
        elif was and (was.lat, was.lon) == (lat, lon):
            feed_id = was.feed_id
        else:
            feed_id = self._new_id()
        self._note(plate, Parked(feed_id, lat, lon, battery, kind))

    def rent(self, plate):
        """Or a worker drives it: either way it is not listed."""
        self._note(plate, None)

    def show(self, cars):
        """The whole fleet, as (lat, lon, battery) by plate. Any other car is rented."""
        for plate in self._history.keys() - cars.keys():
            self.rent(plate)
        for plate, car in cars.items():
            self.park(plate, *car)

    def parked(self, plate):
        """As it truly is now, or None."""
        history = self._history.get(plate)
        return history[-1][1] if history else None

    def files(self):
        """As if downloaded."""
        return [File(f"{name}.json", self._content(name)) for name in self._names()]

    @contextlib.contextmanager
    def served(self):
        """Yields the discovery address."""
        feed = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                status, headers, content = feed._answer(self.path, self.headers)
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, str(value))
                with contextlib.suppress(OSError):
                    self.end_headers()
                    self.wfile.write(content)

            def log_message(self, *_):
                pass

        with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
            self._address = f"http://127.0.0.1:{server.server_port}"
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            try:
                yield f"{self._address}/gbfs.json"
            finally:
                server.shutdown()

    def _new_id(self):
        return f"{self._rng.getrandbits(64):016x}"

    def _note(self, plate, state):
        now = wall_clock.now()
        with self._lock:
            history = self._history[plate]
            if not history or history[-1][1] != state:
                history.append((now, state))
            while len(history) > 1 and history[1][0] <= now - 60 * self.lag_minutes:
                del history[0]

    def _as_lagged(self):
        """A car's first state shows at once, so that a feed which lags does not start empty."""
        then = wall_clock.now() - 60 * self.lag_minutes
        with self._lock:
            states = [
                next((state for since, state in reversed(history) if since <= then), history[0][1])
                for history in self._history.values()
            ]
        cars = [car for car in states if car]
        if self.rotates == "always":
            cars = [car._replace(feed_id=self._new_id()) for car in cars]
        return sorted(cars)

    def _answer(self, path, headers):
        name = path.partition("?")[0].strip("/").removesuffix(".json")
        self.asked.append(name)
        if self.header and headers.get(self.header[0]) != self.header[1]:
            return 401, {}, b""
        if failure := self.failures.get(name):
            status, *wait = failure if isinstance(failure, tuple) else [failure]
            return status, {"Retry-After": wait[0]} if wait else {}, b""
        if name not in ("gbfs", *self._names()):
            return 404, {}, b""
        return 200, {"Content-Type": "application/json"}, self._content(name)

    @property
    def _is_new(self):
        return self.version >= "3"

    def _names(self):
        names = ["system_information", "vehicle_status" if self._is_new else "free_bike_status"]
        names += ["vehicle_types"] if self.version != "2.0" else []
        return names + (["station_information", "station_status"] if self.stations else [])

    def _content(self, name):
        moment = wall_clock.now() - 60 * self.lag_minutes * self.admits_lag
        stamp = datetime.datetime.fromtimestamp(moment, datetime.UTC).isoformat()
        document = {
            "last_updated": stamp if self._is_new else int(moment),
            "ttl": self.ttls.get(name, 0),
            "version": self.version,
            "data": getattr(self, f"_{name.replace('free_bike', 'vehicle')}")(),
        }
        return json.dumps(document).encode()

    def _gbfs(self):
        feeds = [{"name": name, "url": f"{self._address}/{name}.json"} for name in self._names()]
        return {"feeds": feeds} if self._is_new else {"en": {"feeds": feeds}}

    def _system_information(self):
        return {"system_id": "mock", "timezone": self.timezone}

    def _vehicle_types(self):
        types = [
            {
                "vehicle_type_id": kind,
                "form_factor": form,
                "propulsion_type": propulsion,
                "max_range_meters": RANGE_METRES,
            }
            for kind, (form, propulsion) in KINDS.items()
        ]
        return {"vehicle_types": types}

    def _vehicle_status(self):
        docked = {(row.lat, row.lon) for row in self.stations if self.version == "2.0"}
        vehicles = [
            {
                "vehicle_id" if self._is_new else "bike_id": car.feed_id,
                "lat": car.lat,
                "lon": car.lon,
                "is_reserved": False,
                "is_disabled": False,
                "vehicle_type_id": car.kind,
                **({"current_fuel_percent": car.battery / 100} if self.gives_batteries else {}),
            }
            for car in self._as_lagged()
            if (car.lat, car.lon) not in docked
        ]
        return {"vehicles" if self._is_new else "bikes": vehicles}

    def _station_information(self):
        stations = [
            {
                "station_id": row.id,
                "name": [{"language": "en", "text": row.label}] if self._is_new else row.label,
                "lat": row.lat,
                "lon": row.lon,
                "is_charging_station": row.id in self.free_docks,
            }
            for row in self.stations
        ]
        return {"stations": stations}

    def _station_status(self):
        places = [(car.lat, car.lon) for car in self._as_lagged()]
        available = "num_vehicles_available" if self._is_new else "num_bikes_available"
        stations = [
            {
                "station_id": row.id,
                available: places.count((row.lat, row.lon)),
                "num_docks_available": self.free_docks.get(row.id),
                **dict.fromkeys(("is_installed", "is_renting", "is_returning"), True),
            }
            for row in self.stations
        ]
        return {"stations": stations}
