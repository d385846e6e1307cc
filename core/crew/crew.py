"""A scenario's crew: the one way from its tables, settings and day so far to its workers.

The roster is the crew of every job. Without one, workers are equal and go by numbers: the settings
say how many there are, and for the jobs in the streets the `workers` table says where they stand.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property

from core.crew.changed_roster import with_extra_minutes, with_extra_workers
from core.crew.rostered import as_rostered
from core.crew.so_far import as_they_stand, with_crew_so_far
from core.crew.worker import ALWAYS, Site, Wages, Worker
from core.scenario.rows import Rostered, StreetWorker
from core.scenario.scenario import Scenario


class Crew(Mapping[str, Worker]):
    """Workers by id. Each is made when asked for, so counting them is cheap and never refuses."""

    def __init__(
        self,
        scenario: Scenario,
        rows: Mapping[str, Rostered | StreetWorker | None],
        is_rostered: bool = False,
    ) -> None:
        self._scenario = scenario
        self._rows = rows
        self.is_rostered = is_rostered
        """Whether these are the people of the planner's roster."""

    @property
    def roster(self) -> dict[str, Rostered]:
        """The rows that it follows, with the date's extra workers."""
        return {key: row for key, row in self._rows.items() if isinstance(row, Rostered)}

    @property
    def is_uniform(self) -> bool:
        """Whether it is as in the papers: with no roster, and with nothing of the day behind it."""
        return not self.is_rostered and not self._scenario.crew_so_far

    @property
    def longest_shift(self) -> float:
        usual = self._scenario.settings.relocate.shift_minutes
        return max((worker.shift for worker in self.values()), default=usual)

    def worker(self, key: str, otherwise: int = 1) -> Worker:
        """Whoever a plan names. A stranger counts as an equal worker, with that number."""
        return self[key] if key in self else self._equal(key, otherwise)

    def __getitem__(self, key: str) -> Worker:
        row = self._rows[key]
        worker = self._equal(key, self._numbers[key])
        if isinstance(row, Rostered):
            worker = as_rostered(self._scenario, worker, row)
            worker = with_extra_minutes(worker, self._scenario.settings.relocate.extra_minutes)
        elif row is not None:
            worker = _as_listed(worker, row)
        state = self._scenario.crew_so_far.get(key)
        return as_they_stand(self._scenario, worker, state) if state else worker

    def __contains__(self, key: object) -> bool:
        return key in self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {key: number for number, key in enumerate(self._rows, start=1)}

    def _equal(self, key: str, number: int) -> Worker:
        depot = Site(self._scenario.depot, "Depot")
        return Worker(
            id=key,
            row_id=key,
            label=f"Worker {key}",
            number=number,
            start=depot,
            end=depot,
            hours=ALWAYS,
            shift=self._scenario.settings.relocate.shift_minutes,
            rates=usual_rates(self._scenario),
        )


def crew_of(scenario: Scenario, size: int | None = None) -> Crew:
    """The roster, or else `size` equal workers at the depot: by default `relocate.workers`."""
    if scenario.roster and scenario.settings.relocate.roster == "use":
        rows = with_extra_workers(scenario.roster, scenario.settings.relocate.extra_workers)
        return Crew(scenario, rows, is_rostered=True)
    numbers = _numbers_up_to(scenario.settings.relocate.workers if size is None else size)
    extra = [key for key, state in scenario.crew_so_far.items() if state.is_extra]
    return Crew(scenario, dict.fromkeys([*numbers, *extra]))


def crew_in_the_streets(scenario: Scenario) -> Crew:
    """The roster, or else the `workers` table.

    Its n-th row is worker n of the other jobs, unless the row has a name, which makes it a person
    of their own. In a table whose ids are such numbers already, the ids say who is who.
    """
    crew = crew_of(scenario, 0)
    if crew.is_rostered:
        return crew
    numbers = _numbers_up_to(len(scenario.workers))
    if not scenario.workers.keys().isdisjoint(numbers):
        return Crew(scenario, scenario.workers)
    rows = zip(numbers, scenario.workers.values(), strict=True)
    return Crew(scenario, {row.id if row.name else number: row for number, row in rows})


def usual_rates(scenario: Scenario) -> Wages:
    rules = scenario.settings.relocate
    return Wages(rules.worker_cost, rules.hour_cost)


def with_equal_workers(scenario: Scenario) -> Scenario:
    """Without the roster and the day so far, for the methods that know neither."""
    return following_roster(with_crew_so_far(scenario, ()), False)


def following_roster(scenario: Scenario, follows: bool) -> Scenario:
    """The same scenario if it has no roster, or if its setting says so already."""
    if not scenario.roster or crew_of(scenario, 0).is_rostered == follows:
        return scenario
    return scenario.with_settings({"relocate.roster": "use" if follows else "ignore"})


def _numbers_up_to(size: int) -> list[str]:
    return [str(number) for number in range(1, size + 1)]


def _as_listed(equal: Worker, row: StreetWorker) -> Worker:
    if row.id == equal.id:
        label = row.label
    elif row.id == f"W{equal.id}":  # as an import lists them, which would say the same twice
        label = equal.label
    else:
        label = f"{equal.label} ({row.id})"
    here = Site(row.place, "Own starting place")
    opens = ALWAYS[0] if row.ready is None else row.ready
    return equal._replace(
        row_id=row.id, label=label, start=here, end=here, hours=(opens, ALWAYS[1])
    )
