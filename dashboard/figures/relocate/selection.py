"""What the planner has chosen of a plan, on the map, in the timeline or in a table."""

from typing import Literal, NamedTuple

from core.crew.crew import crew_of
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import TimedRelocation, TimedRoute
from dashboard.figures.relocate.flows import areas_of

Kind = Literal["", "worker", "move", "station", "flow", "request"]


class Selection(NamedTuple):
    kind: Kind = ""
    key: str = ""
    """An id. A move goes by its pickup's, and a flow by its areas' numbers, as in "3 7"."""

    def moves(self, briefing: RelocateBriefing) -> list[tuple[TimedRoute, TimedRelocation]]:
        """Those that it concerns."""
        area = areas_of(briefing.scenario).of_station if self.kind == "flow" else {}
        keys = {
            "worker": lambda shift, _: [shift.terms.id],
            "move": lambda _, trip: [trip.pickup.id],
            "station": lambda _, trip: [trip.origin.id, trip.destination.id],
            "flow": lambda _, trip: [f"{area[trip.origin.id]} {area[trip.destination.id]}"],
        }.get(self.kind, lambda *_: [])
        return [(s, trip) for s in briefing.shifts for trip in s.trips if self.key in keys(s, trip)]  # type: ignore[no-untyped-call]

    def worker(self, briefing: RelocateBriefing) -> str | None:
        """Whose route is followed."""
        if self.kind == "move":
            return next((shift.terms.id for shift, _ in self.moves(briefing)), None)
        return self.key if self.kind == "worker" else None

    def station(self, briefing: RelocateBriefing) -> str | None:
        if self.kind == "request":
            return briefing.scenario.requests[self.key].station
        return self.key if self.kind == "station" else None

    def within(self, briefing: RelocateBriefing) -> "Selection":
        """In a plan that has changed, a dropped move is an unserved request, and the reverse."""
        scenario = briefing.scenario
        if self.kind in ("move", "request"):
            trips = (trip for shift in briefing.shifts for trip in shift.trips)
            serving = next((t for t in trips if self.key in (t.pickup.id, t.delivery.id)), None)
            unserved = Selection("request", self.key) if self.key in scenario.requests else NOTHING
            return Selection("move", serving.pickup.id) if serving else unserved
        if self.kind == "station":
            return self if self.key in scenario.stations else NOTHING
        is_idle = self.kind == "worker" and self.key in briefing.free_workers
        return (
            self if self.moves(briefing) or (is_idle and crew_of(scenario).is_rostered) else NOTHING
        )


NOTHING = Selection()
