"""The search for a crew whose workers differ, so that a route belongs to one of them."""

from collections.abc import Sequence

from core.relocate.auto import anneal as annealing
from core.relocate.auto.anneal import AnnealSetup, Found
from core.relocate.auto.search import Candidate, Search
from core.relocate.problem import Outcome, Problem, Tour
from core.relocate.replanning.schedule import schedule
from core.relocate.routes import FREE, routes_of
from core.search.run import Run
from core.search.warm_up import load_kernels

SKIPPED = (0.7, 0.45, 0.0)
"""Where change has a cost, most anneals begin cool."""


def search_for_crew(problem: Problem, run: Run, start: Sequence[Tour]) -> Outcome:
    """From these tours. Changes are counted against the problem's own start."""
    if not (problem.crew and problem.most_moves and load_kernels(annealing.__name__, run)):
        return Outcome(start)
    return _CrewSearch(problem, run, start).solve()


class _CrewSearch(Search):
    def _start(self, start: Sequence[Tour]) -> list[Found]:
        tours = [self._with_break(worker, tour) for worker, tour in enumerate(start)]
        totals = routes_of(self.data, tours).totals.tolist()
        return [
            Found(tour, value, active, elapsed, worker)
            for worker, (tour, (_, value, active, elapsed)) in enumerate(
                zip(tours, totals, strict=True)
            )
        ]

    def _with_break(self, worker: int, tour: Tour) -> Tour:
        if (pause := int(self.data.crew["pause"][worker])) == FREE:
            return tour
        timed = schedule(self.problem, self.problem.crew[worker], tour, off_duty=False)
        at = 2 * (timed.break_after or 0)
        return (*tour[:at], pause, pause, *tour[at:])

    def _setup(self, workers: int) -> AnnealSetup:
        crew = self.problem.crew
        ranked = sorted(self.best.routes, key=lambda r: (not crew[r.worker].paid, -r.value))
        kept = {
            r.worker: r.tour for at, r in enumerate(ranked) if at < workers or crew[r.worker].paid
        }
        start = [kept.get(worker) or self._with_break(worker, ()) for worker in range(len(crew))]
        setup = super()._setup(workers)._replace(start=start)
        if not self.problem.change_cost:
            return setup
        return setup._replace(skipped=SKIPPED[next(self.searches) // 2 % len(SKIPPED)])

    def _candidate(self, routes: Sequence[Found]) -> Candidate:
        crew, costs = self.problem.crew, self.data.crew["cost"].tolist()
        out = {w: Found((), 0, 0, 0, w) for w, member in enumerate(crew) if member.paid}
        out |= {r.worker: r for r in routes if crew[r.worker].paid or r.value > costs[r.worker]}
        profit = sum(route.value - costs[worker] for worker, route in out.items())
        minutes = sum(route.elapsed for route in out.values())
        return Candidate(round(profit, 6), -minutes, list(out.values()))

    def _recombine(self) -> None:
        """A route that suits one worker need not suit another."""

    def _outcome(self) -> Outcome:
        tours, real = (
            {route.worker: route.tour for route in self.best.routes},
            len(self.problem.ids),
        )
        return Outcome([
            tuple(stop for stop in tours.get(worker, ()) if stop < real)
            for worker in range(len(self.problem.crew))
        ])  # fmt: skip
