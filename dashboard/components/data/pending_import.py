"""An import in the making. It outlives the page's widgets, and leaves the scenario alone."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any
from weakref import WeakKeyDictionary

from core.common.errors import Fault, InputError
from core.intake.assumptions import Assumptions
from core.intake.build import build
from core.intake.cleaning.positions import typed_point
from core.intake.formats.files import File
from core.intake.formats.sheet import Sheet
from core.intake.matching.remembered import corrected, corrections_in
from core.intake.matching.tables import FEED, FilePart, recognise_all, unpacked
from core.intake.report import ImportReport
from core.intake.spec import ImportSpec
from core.scenario.scenario import Scenario
from dashboard.server import hosting
from dashboard.session.visitors import the_service, the_state

NAME = "My city"
_numbers = count()


@dataclass
class ImportOutcome:
    inputs: object = None
    scenario: Scenario | None = None
    faults: Sequence[Fault] = ()
    report: ImportReport = field(default_factory=ImportReport)


@dataclass
class PendingImport:
    number: int = field(default_factory=_numbers.__next__)
    """Part of every widget's key, so that starting over forgets what they hold."""
    parts: dict[int, FilePart] = field(default_factory=dict)
    assumed: dict[str, object] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    """What was typed: the name, the depot and addresses."""
    is_addition: bool | None = None
    """As the visitor chose, if they have."""
    wants_fleet: bool = False
    used: list[int] = field(default_factory=list)
    """The parts that the current scenario was made from."""
    uploads: int = 0
    refusal: str = ""
    """Why the files that came last were not taken."""
    notes: ImportReport = field(default_factory=ImportReport)
    outcome: ImportOutcome = field(default_factory=ImportOutcome)
    previews: dict[int, tuple[object, Sheet | None]] = field(default_factory=dict)
    layers: WeakKeyDictionary[File, list[str]] = field(default_factory=WeakKeyDictionary)
    memory: dict[str, Any] = field(default_factory=dict)

    def add(self, files: Sequence[File]) -> None:
        """A file takes the place of an earlier one of its name."""
        self.take(recognise_all(unpacked(files), self.notes))

    def take(self, parts: Sequence[FilePart], instead_of: str | None = None) -> None:
        names = {part.file.name for part in parts}
        self.remove(
            [n for n, p in self.parts.items() if p.file.name in names or p.role == instead_of]
        )
        known = dict[str, Any]()
        current = the_state().workspace
        with contextlib.suppress(InputError):  # the sidebar says when the store cannot be used
            for city in (
                NAME,
                current.scenario.name if current else "",
                self.texts.get("name", ""),
            ):
                known |= the_service().cities.corrections(city.strip())
        self.parts |= {next(_numbers): corrected(part, known, self.notes) for part in parts}

    def remember_for(self, city: str) -> None:
        with contextlib.suppress(InputError):
            the_service().cities.remember(city, corrections_in(self.parts.values()))

    def remove(self, numbers: Sequence[int]) -> None:
        for number in numbers:
            self.parts.pop(number, None)
            self.previews.pop(number, None)
        if numbers and not self.parts:
            self.memory.clear()

    def try_again(self) -> None:
        self.outcome = ImportOutcome()

    def has(self, role: str) -> bool:
        return any(part.role == role for part in self.parts.values())

    @property
    def feed(self) -> list[int]:
        return [number for number, part in self.parts.items() if part.role == FEED]

    @property
    def is_empty(self) -> bool:
        return not (self.parts or self.names_a_server)

    @property
    def is_in_use(self) -> bool:
        """Whether a scenario was made from all of its files."""
        return bool(self.used) and set(self.used) >= self.parts.keys()

    @property
    def names_a_server(self) -> bool:
        return bool(self.texts.get("car") or self.texts.get("bike"))

    def preview(self, number: int) -> Sheet | None:
        """The first rows. None if they cannot be read, which the outcome then explains."""
        part = self.parts[number]
        inputs = part.role, part.reading.layer, part.reading.encoding
        if number not in self.previews or self.previews[number][0] != inputs:
            try:
                self.previews[number] = inputs, part.sheet()
            except InputError:
                self.previews[number] = inputs, None
        return self.previews[number][1]

    def result(self, base: Scenario | None) -> ImportOutcome:
        """With a `base`, the files are added to it."""
        typed = {name: self.texts.get(name, "").strip() for name in ("depot", "car", "bike")}
        inputs = list(self.parts.values()), dict(self.assumed), typed, base
        if inputs != self.outcome.inputs:
            outcome = ImportOutcome(inputs, report=ImportReport(dict(self.notes.details)))
            try:
                outcome.scenario = build(self._spec(base, **typed), outcome.report)
            except InputError as error:
                outcome.faults = error.faults
            self.outcome = outcome
        return self.outcome

    def named(self, scenario: Scenario) -> Scenario:
        return replace(scenario, name=self.texts.get("name", "").strip() or scenario.name)

    def _spec(self, base: Scenario | None, depot: str, car: str, bike: str) -> ImportSpec:
        return ImportSpec(
            list(self.parts.values()),
            NAME,
            Assumptions().changed(self.assumed, "Assumptions"),
            typed_point(depot, "Depot"),
            car_server=car,
            bike_server=bike,
            may_fetch=hosting.may_fetch,
            base=base,
            is_import=True,
            memory=self.memory,
        )


def the_pending_import() -> PendingImport:
    state = the_state()
    state.importing = found = state.importing or PendingImport()
    return found


def ask_for_the_fleet() -> None:
    the_state().importing = PendingImport(is_addition=True, wants_fleet=True)


def start_over() -> None:
    the_state().importing = None
