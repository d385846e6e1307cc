"""A feed's files, checked, and which of its vehicles count."""

import datetime
from collections.abc import Sequence

from pydantic import ValidationError

from core.common import wall_clock
from core.common.errors import refusal
from core.intake.formats.files import File
from core.intake.gbfs import specification as spec
from core.intake.gbfs.specification import R
from core.intake.matching.tables import feed_name
from core.intake.report import ImportReport

OTHER_VEHICLES = (
    'evrelo import --vehicles cars|electric|all, or "Vehicles to keep" on the Data page'
)
STALE_SECONDS = 3_600
_ELECTRIC = ("electric", "electric_assist")


class Feed:
    def __init__(self, files: Sequence[File], wanted: str, report: ImportReport) -> None:
        self.report = report
        self.wanted = wanted
        self.sources: dict[str, str] = {}
        self.files: dict[str, spec.Envelope] = {}
        for file in files:
            name = feed_name(file).replace("free_bike_status", "vehicle_status")
            if name in self.sources:
                raise refusal(
                    file.name, f"gives the same as {self.sources[name]}; keep one of them"
                )
            if name:
                self.sources[name] = file.name
                self.files[name] = spec.opened(file)
        self._data = {name: file.data for name, file in self.files.items()}
        self.types = {
            kind.vehicle_type_id: kind
            for _, kind in self._listed("vehicle_types", spec.VehicleType, "type", "vehicle_types")
        }
        self.stations = self._listed("station_information", spec.FeedStation, "station", "stations")
        statuses = self._listed("station_status", spec.FeedStationStatus, "station", "stations")
        self.statuses = {status.station_id: status for _, status in statuses}
        self.vehicles = self._listed(
            "vehicle_status", spec.FeedVehicle, "vehicle", "vehicles", "bikes"
        )
        self.zones = self._listed("geofencing_zones", spec.FeedZone, "zone", "geofencing_zones")
        times = (file.updated_at for name, file in self.files.items() if name.endswith("_status"))
        self.updated_at = min(filter(None, times), default=wall_clock.now())
        fences = self.files.get("geofencing_zones")
        self.is_version_2 = bool(fences and fences.version.startswith("2"))
        rules = self._data.get("geofencing_zones", {}).get("global_rules") or []
        self.global_rules = [
            rule
            for _, rule in spec.records(
                self.sources.get("geofencing_zones", ""), rules, spec.Rule, "rule", report
            )
        ]
        if wall_clock.now() - self.updated_at > STALE_SECONDS:
            when = datetime.datetime.fromtimestamp(self.updated_at, datetime.UTC)
            report.note(
                "GBFS", f"the feed is old: it was last updated on {when:%Y-%m-%d at %H:%M} UTC"
            )
        if not self.types and (self.vehicles or self.statuses):
            report.note("GBFS", "the feed has no vehicle_types.json, so every vehicle is kept")

    @property
    def lists_cars_at_stations(self) -> bool:
        """In 2.0 the list holds only those in the streets. Later it is optional for stations."""
        listing = self.files.get("vehicle_status")
        return bool(listing and self.vehicles and not listing.version.startswith("2.0"))

    def check_places(self, source: str) -> None:
        if "station_status" in self.sources and "station_information" not in self.sources:
            cause = "gives no positions; add the feed's station_information.json"
            raise refusal(self.sources["station_status"], cause)
        if not {"station_information", "vehicle_status", "geofencing_zones"} & self.sources.keys():
            cause = "holds no stations or vehicles, and links in a file are never followed"
            raise refusal(source, f"{cause}; add the feed's other files, or give its address")

    def _listed(self, name: str, model: type[R], noun: str, *keys: str) -> list[tuple[int, R]]:
        if name not in self._data:
            return []
        listed = next((self._data[name][key] for key in keys if key in self._data[name]), None)
        if isinstance(listed, dict):
            listed = listed.get("features")
        return spec.records(self.sources[name], listed, model, noun, self.report)

    def system(self) -> spec.System:
        try:
            return spec.System.model_validate(self._data.get("system_information", {}))
        except ValidationError:
            cause = "breaks the GBFS specification: name and timezone must be text"
            raise refusal(self.sources["system_information"], cause) from None

    def is_round_trip(self, type_id: str) -> bool:
        kind = self.types.get(type_id)
        return bool(kind and kind.return_constraint == "roundtrip_station")

    def keeps(self, type_id: str) -> bool:
        if not self.types or self.wanted == "all":
            return True
        if (kind := self.types.get(type_id)) is None:
            return False
        is_car = kind.form_factor == "car"
        is_electric = kind.propulsion_type in _ELECTRIC
        return (is_car or "cars" not in self.wanted) and (
            is_electric or "electric" not in self.wanted
        )
