"""Adding an operator's files to a city with nobody to ask, as commands and the watched folder do.

A file of cars, workers, shifts, tasks, bookings or chargers is the newest word on those, and takes
the place of the rows that it covers. Any other loss of rows must be asked for.
"""

import contextlib
import datetime
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.common import wall_clock
from core.common.errors import Fault, refusal
from core.common.words import listed
from core.intake.build import build
from core.intake.cleaning.geography import time_zone, zone_name_at
from core.intake.matching.headings import TRIPS
from core.intake.matching.remembered import corrected, corrections_in
from core.intake.matching.tables import FEED, FilePart
from core.intake.records import rows_of
from core.intake.report import ImportReport
from core.intake.schema import CHARGERS
from core.intake.spec import ImportSpec, KnownMove
from core.operations.events import Role
from core.operations.fleet import with_fleet_of
from core.operations.losses import TableLoss, losses_between
from core.operations.mornings import is_same_place
from core.operations.staff_moves import moves_done
from core.scenario.scenario import Scenario
from core.service.calls import Calls
from core.service.city_drafts import minute_of
from core.service.tables import ChangedMeanwhileError, Proposal, Tables
from core.store import arrivals, cities, corrections, log, mornings
from core.store.arrivals import Arrival
from core.store.cities import City
from core.store.days import CityDay
from core.store.scenarios import packed

ADDED = "added"
KNOWN_MOVES_DAYS = 62
"""Of the days that were run, the last. A month's export may come a month late."""
_ATTEMPTS = 5
_OF_A_MOMENT = ("cars", "workers", FEED)
_OF_THE_FLEET = ("cars", "stations", CHARGERS, FEED)
_DATED = ("roster", "tasks", "requests")
_RENEWS = {table: table for table in ("cars", "workers", *_DATED)}
_RENEWS |= {FEED: "cars", CHARGERS: "stations"}
"""For a kind of file, the table whose rows it may replace unasked."""


class Delivery(NamedTuple):
    """Files for a city."""

    spec: ImportSpec
    """The city's own tables become its `base`."""
    date: datetime.date | None = None
    """By default the city's today."""
    minute: float | None = None
    """When the cars were seen, on that date's clock."""
    replaces: bool = False
    """Whatever rows it would lose."""
    whole: Scenario | None = None
    """What a new city begins as."""
    parts_of_whole: Sequence[FilePart] = ()
    """They are not read again, only known again."""
    mark: str = ""
    written_at: float | None = None
    """Both of a file in the watched folder."""


class Added(NamedTuple):
    stored: CityDay
    is_new: bool = False
    has_changed: bool = False
    repeats: Sequence[str] = ()
    """The files that the city has had before."""
    replaced: Sequence[TableLoss] = ()


class _Batch(NamedTuple):
    """The files that make one table together, or one file of trips."""

    parts: list[FilePart]
    digest: str

    @property
    def kind(self) -> str:
        return self.parts[0].role

    @property
    def label(self) -> str:
        return ", ".join(part.label for part in self.parts)


class Additions(Calls):
    def known_moves(self, city: str) -> list[KnownMove]:
        """The staff's drives, which an import of trips leaves out."""
        with self._reading() as database:
            dates = log.dates_run(database, city)[-KNOWN_MOVES_DAYS:]
        moves = []
        for date in dates:  # a transaction each, so that no phone's report waits for them all
            with self._reading() as database:
                moves += moves_done(date, log.entries_of(database, city, date, without=Role.FEED))
        return moves

    def add(self, name: str, delivery: Delivery, report: ImportReport) -> Added:
        """Makes the city if there is none. Of two that add at once, one reads its files again."""
        self._check_may_change()
        with self._reading() as database:
            known = corrections.get_corrections(database, name)
        parts = [corrected(part, known, report) for part in delivery.spec.parts]
        delivery = delivery._replace(spec=replace(delivery.spec, parts=parts, name=name))
        for _ in range(_ATTEMPTS):
            with contextlib.suppress(ChangedMeanwhileError):
                return self._add(name, delivery, report)
        raise ChangedMeanwhileError(Fault(name, "is being changed by others all the time"))

    def _add(self, name: str, delivery: Delivery, report: ImportReport) -> Added:
        with self._reading() as database:
            city = cities.find_city(database, name)
            before = city and self._day(database, name, delivery.date or city.today())
            earlier = arrivals.arrivals_of(database, name)
        spec = delivery.spec
        batches = list(_batches(spec.parts, spec))
        of_whole = list(_batches(delivery.parts_of_whole, ImportSpec((), name)))
        if not before:
            proposal = _new_city(name, delivery, report)
            stored = self._store([proposal], delivery, [*of_whole, *batches])
            return Added(stored, is_new=True, has_changed=True)
        if not all(_is_repeat(batch, earlier, Delivery(spec)) for batch in of_whole):
            raise refusal(name, "exists, and a sample can only begin a new city")
        new = [batch for batch in batches if not _is_repeat(batch, earlier, delivery)]
        repeats = [batch.label for batch in (*of_whole, *batches) if batch not in new]
        spec = replace(spec, parts=[part for batch in new for part in batch.parts])
        proposal = self._proposal(before, delivery._replace(spec=spec), report)
        proposals = [proposal, *self._for_later_days(proposal, spec)] if _changes(proposal) else []
        if not (proposals or delivery.mark):
            return Added(before, repeats=repeats)
        stored = self._store(proposals, delivery, new if proposals else batches, before)
        return Added(stored, False, bool(proposals), repeats, proposal.losses)

    def _proposal(self, before: CityDay, delivery: Delivery, report: ImportReport) -> Proposal:
        city = before.city
        date = before.day.date
        spec = delivery.spec
        kinds = {part.role for part in spec.parts}
        base = before.as_last_seen.without_rows_before(date, kinds)
        if TRIPS in kinds:
            spec = replace(spec, known_moves=self.known_moves(city.name))
        if not (kinds or spec.sections or spec.depot or spec.car_server or spec.bike_server):
            return Proposal(city, date, before.as_last_seen, ADDED, before, [])
        scenario = _built(spec, base, date, report)
        if not is_same_place(scenario, base):
            raise refusal(
                city.name, "lies elsewhere than these files; choose another name for them"
            )
        if kinds == {TRIPS} and not spec.sections and _has_the_same_trips(scenario, base):
            scenario = before.as_last_seen
        if kinds.isdisjoint(_OF_THE_FLEET) and scenario.cars == base.cars:
            scenario = with_fleet_of(scenario, base)  # new trips are no news of the fleet
        is_same_date = before.origin is None or before.origin.is_of(date)
        losses = losses_between(base, scenario, is_same_date)
        if not delivery.replaces:
            _check_losses(city, losses, kinds)
        return Proposal(city, date, scenario, ADDED, before, losses, "", _seen_at(before, delivery))

    def _for_later_days(self, first: Proposal, spec: ImportSpec) -> Iterator[Proposal]:
        """A day that is published the evening before has tables of its own by then."""
        assert first.before
        name = first.city.name
        with self._reading() as database:
            dates = {m.date for m in mornings.mornings_of(database, name) if not m.is_taken_back}
            later = [datetime.date.fromisoformat(date) for date in dates if date > str(first.date)]
            days = [self._day(database, name, date) for date in sorted(later)]
        for stored in days:
            base = stored.as_last_seen
            kinds = [kind for kind in _DATED if _carries_over(kind, first, base)]
            if parts := spec.of(CHARGERS, *kinds):
                date = stored.day.date
                scenario = _built(replace(spec, parts=parts), base, date, ImportReport())
                scenario = replace(scenario, trips=first.scenario.trips)
                seen_at = minute_of(stored) if stored.day.log else None
                yield Proposal(first.city, date, scenario, ADDED, stored, [], "", seen_at)

    def _store(
        self,
        proposals: list[Proposal],
        delivery: Delivery,
        batches: list[_Batch],
        before: CityDay | None = None,
    ) -> CityDay:
        name = delivery.spec.name
        date = before.day.date if before else proposals[0].date
        fixes = corrections_in(delivery.spec.parts)
        with self._writing(*(proposal.scenario for proposal in proposals)) as database:
            morning = Tables(self.actor, self.path).put(database, proposals) if proposals else None
            stored = self._day(database, name, date)
            corrections.put_corrections(database, name, fixes)
            arrival = Arrival(name, wall_clock.now(), "", delivery.mark, date=str(date))
            arrival = arrival._replace(minute=delivery.minute, morning=morning)
            arrivals.put_arrivals(
                database,
                [arrival._replace(file=b.label, kind=b.kind, digest=b.digest) for b in batches],
            )
        return stored


def _new_city(name: str, delivery: Delivery, report: ImportReport) -> Proposal:
    spec = delivery.spec
    whole = delivery.whole
    if not (whole or spec.parts):
        raise refusal(name, "is no stored city; give a SCENARIO or files to make it from")
    if whole and not (spec.parts or spec.depot or spec.car_server or spec.bike_server):
        scenario = whole.with_sections(spec.sections, "--set")
    else:
        scenario = build(replace(spec, base=whole), report)
    zone = spec.assumed.timezone or zone_name_at((scenario.depot.lat, scenario.depot.lon))
    city = City(name, time_zone(zone).key)
    date = delivery.date or scenario.date or city.today()
    scenario = replace(scenario, name=name).expecting_traffic()
    return Proposal(city, date, scenario, ADDED, None, [], "", delivery.minute)


def _built(spec: ImportSpec, base: Scenario, date: datetime.date, report: ImportReport) -> Scenario:
    scenario = build(replace(spec, base=base), report)
    stated = scenario.settings.model_dump(exclude_unset=True)
    settings = base.settings.changed(stated, "settings")
    return replace(scenario, name=base.name, settings=settings).on_date(date)


def _batches(parts: Sequence[FilePart], spec: ImportSpec) -> Iterator[_Batch]:
    groups = [[part] for part in parts if part.role == TRIPS]
    kinds = dict.fromkeys(part.role for part in parts if part.role != TRIPS)
    groups += [[part for part in parts if part.role == kind] for kind in kinds]
    assumed = spec.assumed.model_dump_json(exclude_defaults=True, exclude={"timezone"})
    for group in groups:
        digest = hashlib.sha256(assumed.encode())
        for part in group:
            digest.update(repr((part.role, part.reading)).encode())
            for file in (part.file, *part.file.sidecars):
                with file.stream() as stream:
                    while piece := stream.read(2**24):
                        digest.update(piece)
        yield _Batch(group, digest.hexdigest())


def _is_repeat(batch: _Batch, earlier: list[Arrival], delivery: Delivery) -> bool:
    """A fleet never stands the same way twice, but last week's roster may well come back."""
    taken = [arrival for arrival in earlier if arrival.kind == batch.kind and arrival.morning]
    if batch.kind == TRIPS:
        return any(arrival.digest == batch.digest for arrival in taken)
    is_of_a_moment = batch.kind in _OF_A_MOMENT
    return any(
        arrival.digest == batch.digest
        and (delivery.date is None or arrival.date == str(delivery.date))
        and (not is_of_a_moment or delivery.minute in (None, arrival.minute))
        for arrival in (taken if is_of_a_moment else taken[-1:])
    )


def _has_the_same_trips(one: Scenario, other: Scenario) -> bool:
    return bool(one.trips and other.trips and one.trips.digest == other.trips.digest)


def _changes(proposal: Proposal) -> bool:
    assert proposal.before
    old = proposal.before.as_last_seen
    new = proposal.scenario
    if new is old:
        return False
    has_new_settings = new.settings.differences_from(old.settings)
    return bool(has_new_settings) or packed(new).digest != packed(old).digest


def _seen_at(before: CityDay, delivery: Delivery) -> float | None:
    now = minute_of(before)
    if delivery.minute is not None:
        return delivery.minute
    if delivery.written_at is not None and delivery.spec.of("cars", FEED):
        return max(0.0, now - max(0.0, wall_clock.now() - delivery.written_at) / 60)
    return now if before.day.log else None


def _check_losses(city: City, losses: list[TableLoss], kinds: set[str]) -> None:
    """An empty file is more often a failed export than the truth."""
    renewed = {_RENEWS.get(kind) for kind in kinds} - ({"stations"} & kinds)
    may_be_empty = ("tasks", "requests")
    unasked = [
        f"{loss.lost:,} of its {loss.before:,} rows of {loss.table}"
        for loss in losses
        if loss.table not in renewed or not (loss.after or loss.table in may_be_empty)
    ]
    if unasked:
        way_out = "if that is meant, add the files with evrelo city add --replace, or on Data"
        raise refusal(city.name, f"would lose or change {listed(unasked)}; {way_out}")


def _carries_over(table: str, first: Proposal, later: Scenario) -> bool:
    """Unless the later day was given rows of its own, and the new ones name no dates."""
    assert first.before
    is_dated = any(getattr(row, "date", None) for row in rows_of(first.scenario, table))
    return is_dated or rows_of(later, table) == rows_of(first.before.facts, table)
