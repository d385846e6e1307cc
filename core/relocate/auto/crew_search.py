"""The search for a crew whose workers differ, so that a route belongs to one of them."""

from collections.abc import Sequence

from core.relocate.auto import anneal as annealing
from core.relocate.auto.anneal import AnnealSetup, Found, routes_in
from core.relocate.auto.search import RankedRoutes, Search, extra_wages
from core.relocate.problem import RelocateOutcome, RelocateProblem, Tour
from core.relocate.replanning.schedule import schedule
from core.relocate.routes import FREE, routes_of
from core.relocate.traffic.timing import TimedTour
from core.search.run import Run
from core.search.warm_up import load_kernels

SKIPPED = (0.7, 0.45, 0.0)
"""Where change has a cost, most anneals begin cool."""
TAKERS_TRIED = 5


def search_for_crew(problem: RelocateProblem, run: Run, start: Sequence[Tour]) -> RelocateOutcome:
    """From these tours. Changes are counted against the problem's own start."""
    if not (problem.crew and problem.most_moves and load_kernels(annealing.__name__, run)):
        return RelocateOutcome(start)
    return _CrewSearch(problem, run, start).solve()


class _CrewSearch(Search):
    def _start(self, start: Sequence[Tour]) -> list[Found]:
        tours = [self._with_break(worker, tour) for worker, tour in enumerate(start)]
        return routes_in(self.data, routes_of(self.data, tours))

    def _itinerary(self, route: Found) -> TimedTour:
        real = len(self.problem.ids)
        rests = [at // 2 for at, stop in enumerate(route.tour) if stop >= real]
        tour = tuple(stop for stop in route.tour if stop < real)
        return TimedTour(self.problem.crew[route.worker], tour, rests[0] if rests else None)

    def _gross(self, route: Found) -> float:
        tour = self._itinerary(route).tour
        former = self.problem.start[route.worker]
        kept = set(zip(tour[::2], tour[1::2], strict=True)) & set(
            zip(former[::2], former[1::2], strict=True)
        )
        credit = float(self.data.crew["credit"][route.worker])
        return super()._gross(route) + self.problem.change_cost * len(kept) + credit

    def _is_movable(self, route: Found) -> bool:
        return not (self.problem.locked.intersection(route.tour) or self.problem.change_cost)

    def _anneal(self, setups: Sequence[AnnealSetup], share: float) -> list[RankedRoutes]:
        candidates = super()._anneal(setups, share)
        if len({(member.pay.wage, member.pay.minute) for member in self.problem.crew}) > 1:
            self.best = max(self.best, self._judged(self._start(self._with_cheaper_workers())))
        return candidates

    def _with_cheaper_workers(self) -> list[Tour]:
        """An anneal trades moves and the ends of routes, but seldom a whole route."""
        problem = self.problem
        tours = list(self._outcome().tours)
        costs, minute_costs = (self.data.crew[name] for name in ("cost", "minute_cost"))
        idle = [worker for worker, tour in enumerate(tours) if not tour]
        for route in sorted(self.best.routes, key=lambda route: -costs[route.worker]):
            tour = tours[route.worker]
            pay = costs + minute_costs * route.elapsed
            if not tour or problem.locked.intersection(tour):
                continue
            cheaper = sorted((w for w in idle if pay[w] < pay[route.worker]), key=pay.__getitem__)
            for worker in cheaper[:TAKERS_TRIED]:
                if schedule(problem, problem.crew[worker], tour, off_duty=False).fits:
                    tours[worker] = tour
                    tours[route.worker] = ()
                    idle[idle.index(worker)] = route.worker
                    break
        return tours

    def _with_break(self, worker: int, tour: Tour) -> Tour:
        if (pause := int(self.data.crew["pause"][worker])) == FREE:
            return tour
        timed = schedule(self.problem, self.problem.crew[worker], tour, off_duty=False)
        at = 2 * (timed.break_after or 0)
        return (*tour[:at], pause, pause, *tour[at:])

    def _setup(self, workers: int, parent: RankedRoutes) -> AnnealSetup:
        crew = self.problem.crew
        extra = extra_wages(self.data)
        ranked = sorted(
            parent.routes, key=lambda r: (not crew[r.worker].paid, extra[r.worker] - r.value)
        )
        kept = {
            r.worker: r.tour for at, r in enumerate(ranked) if at < workers or crew[r.worker].paid
        }
        start = [kept.get(worker) or self._with_break(worker, ()) for worker in range(len(crew))]
        setup = super()._setup(workers, parent)._replace(start=start)
        if not self.problem.change_cost:
            return setup
        return setup._replace(skipped=SKIPPED[next(self.searches) // 2 % len(SKIPPED)])

    def _candidate(self, routes: Sequence[Found]) -> RankedRoutes:
        crew = self.problem.crew
        costs = self.data.crew["cost"].tolist()
        out = {w: Found((), 0, 0, 0, w) for w, member in enumerate(crew) if member.paid}
        out |= {r.worker: r for r in routes if crew[r.worker].paid or r.value > costs[r.worker]}
        profit = sum(route.value - costs[worker] for worker, route in out.items())
        minutes = sum(route.elapsed for route in out.values())
        return RankedRoutes(round(profit, 6), -minutes, list(out.values()))

    @property
    def _packs(self) -> bool:
        """A route that suits one worker need not suit another."""
        return False

    def _outcome(self) -> RelocateOutcome:
        tours = {route.worker: route.tour for route in self.best.routes}
        real = len(self.problem.ids)
        return RelocateOutcome([
            tuple(stop for stop in tours.get(worker, ()) if stop < real)
            for worker in range(len(self.problem.crew))
        ])  # fmt: skip
