"""What scheduling is expected to gain over the usual rule, from now until the date's end.

Sampled days are played both ways. The schedule itself is followed until the next one is due, and
a quick rule stands in for the later ones (`playback/stand_in.py`). The range is a normal one. Its
variance is the sampled days', or the mean squared error on the city's own past days where that is
larger. On top of it comes what the stand-in can be wrong by. In money, over n sampled days:

    gain   = credibility * mean(gains)
    margin = t(HIGH, n - 1) * sqrt(variance * (1 + 1 / n) + (STAND_IN_ERROR * mean(gains)) ** 2)
"""

import math
from typing import cast

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtrit

from core.common.arrays import Floats
from core.common.words import DAY_MINUTES, count
from core.forecast.demand.past import WHOLE_DAY
from core.forecast.sampling import Draw, SampledTrip, draw_customers, draw_for
from core.forecast.slots import SLOTS_AN_HOUR
from core.playback.comparison import Comparison, play_both
from core.playback.real_days import customers_of, money_of
from core.playback.stand_in import MOST_REACH, Guide, StandInStock
from core.playback.state import SERVICE, PlaybackTally
from core.playback.usual import notepad_for
from core.relocate.plan import Customers
from core.schedule.plan import ExpectedGain
from core.schedule.problem import ScheduleProblem, Step, Steps
from core.schedule.values import energy
from core.schedule.values.sampled import TRIPS_A_STEP
from core.search.records import Records, RecordTable
from core.search.rng import generator
from core.search.run import Run
from core.search.threads import THREADS, in_threads, threads_for

CREDIBLE_DAYS = 1.0
"""A forecast fits its own sampled days better than real ones. After a history of n days, the
share n / (n + this) of the sampled gain is expected."""
UNLIKE_DAY = 0.2
"""What a workday counts for among those days on a rest day, and the other way round."""
STAND_IN_ERROR = 0.15
"""The standard deviation of the search's gain over the stand-in's, as a share of it."""
HOURS_AHEAD = 4
HOURS_AFTER = 6
"""The last tasks of the day must provide for so long after the crew has gone."""
PLUGGED_UNTIL = 85.0
"""The battery with which the stand-in expects a plugged car to be rented."""
FEWEST_DAYS = 12
FEWEST_DAYS_IN_HASTE = 3
MOST_DAYS = 200
"""Sampled, for each thread."""
PAST_DAYS = 20
PAST_TRIPS = 100_000
"""A large city plays fewer past days, as many as hold about these."""
ENOUGH_PAST_DAYS = 7
FEW_DAYS_WIDENING = 1.25
HIGH = 0.9


def expected_gain(problem: ScheduleProblem, routes: Steps, run: Run) -> ExpectedGain:
    given = comparison_of(problem, routes)
    past = past_days(problem, given)
    return gain_on(problem, sampled_days(problem, given, run), past)


def gain_on(
    problem: ScheduleProblem, sampled: RecordTable[PlaybackTally], past: RecordTable[PlaybackTally]
) -> ExpectedGain:
    settings = problem.scenario.settings
    gains, past_gains = (np.subtract(*money_of(days, settings).T) for days in (sampled, past))
    credibility = credibility_of(problem)
    gain = credibility * float(gains.mean())
    variance = float(gains.var(ddof=1))
    if len(past) >= ENOUGH_PAST_DAYS:
        # Where demand follows the cars, a past day's customers do not fit today's fleet, and its
        # mean error says nothing.
        bias = min(1.0, float(problem.outlook.demand.pull[0])) * (past_gains.mean() - gain)
        variance = max(variance, float(past_gains.var(ddof=1) + bias**2))
        checked = f"The range allows for its errors on {len(past)} of the city's own days like it."
    else:
        variance *= FEW_DAYS_WIDENING**2
        checked = (
            f"The history has {count(len(past), 'day')} like it, too few to check the range "
            "against, so it is widened by an assumed quarter."
        )
    variance = variance * (1 + 1 / len(gains)) + (STAND_IN_ERROR * float(gains.mean())) ** 2
    margin = float(stdtrit(len(gains) - 1, HIGH)) * math.sqrt(variance)
    baseline = _customers(sampled[:, 1], sampled[:, 1], credibility)
    return ExpectedGain(
        gain=round(gain, 2) + 0.0,
        low=round(gain - margin, 2) + 0.0,
        high=round(gain + margin, 2) + 0.0,
        baseline="usual" if problem.fleet.can_charge else "none",
        with_schedule=_customers(sampled[:, 0], sampled[:, 1], credibility),
        with_baseline=baseline,
        past_days=len(past),
        basis=f"{problem.outlook.basis} {checked}",
    )


def credibility_of(problem: ScheduleProblem) -> float:
    forecast = problem.outlook.forecast
    past = forecast.past
    is_alike = past.is_restday[past.weekdays] == past.is_restday[forecast.weekday]
    days = float(past.covered @ np.where(is_alike, 1.0, UNLIKE_DAY))
    return days / (days + CREDIBLE_DAYS)


def last_midnight(closes: float) -> float:
    """When a gain stops being counted. A night shift's comes on the day after it."""
    return DAY_MINUTES * max(1, math.ceil(closes / DAY_MINUTES))


def asks_of(hours: list[tuple[float, float]], every: float) -> list[float]:
    """The minutes at which a crew with these hours is given a schedule."""
    last = max((closes for _, closes in hours), default=0.0)
    minutes = np.arange(0, last, every, dtype=float).tolist()
    return [x for x in minutes if any(opens - every < x < closes for opens, closes in hours)]


def comparison_of(problem: ScheduleProblem, routes: Steps) -> Comparison:
    hours = [(duty.opens, duty.closes) for duty in problem.duties if duty.opens < duty.closes]
    every = problem.scenario.settings.schedule.replan_minutes
    later = [minute for minute in asks_of(hours, every) if minute > problem.now]
    until = last_midnight(max((closes for _, closes in hours), default=problem.now))
    demand = problem.outlook.demand
    return Comparison(
        seen=problem.working(routes),
        service_minutes=np.array([_service_minutes(problem, route, later) for route in routes]),
        listed=len(problem.fleet.cars),
        own_share=problem.outlook.own_share,
        traced=demand.traced * (1 - demand.gone),
        asks=np.array([problem.now, *later, until], float),
        guide=_guide(problem),
    )


def _service_minutes(problem: ScheduleProblem, route: list[Step], asks: list[float]) -> float:
    """Of those after the next schedule, each with a ride."""
    later = [step for step in route if step.kind == SERVICE and asks and step.start >= asks[0]]
    return float(sum(step.end - step.start + problem.task_minutes / 2 for step in later))


def _guide(problem: ScheduleProblem) -> Guide:
    demand = problem.outlook.demand
    forecast = problem.outlook.forecast
    streets = problem.streets
    stations = len(streets.reach)
    reach = np.minimum(streets.reach, MOST_REACH)
    rows, ranks = np.nonzero(np.arange(reach.max()) < reach[:, None])
    within = csr_array(
        (np.ones(len(rows)), (rows, streets.by_distance[rows, ranks])), (stations,) * 2
    )
    hourly = demand.level * demand.base.reshape(-1, SLOTS_AN_HOUR, stations).sum(
        axis=1, dtype=float
    )

    closes = problem.staffed_hours[1]
    last_hour = int(min(closes / 60 + HOURS_AFTER, last_midnight(closes) / 60))

    def ahead(by_hour: Floats) -> Floats:
        so_far = np.vstack([np.zeros(stations), by_hour.cumsum(axis=0)])
        hours = np.arange(len(by_hour))
        ends = hours + HOURS_AHEAD
        ends = np.where(ends > closes / 60, np.maximum(ends, last_hour), ends)
        sums = so_far[ends.clip(max=len(by_hour))] - so_far[hours]
        return np.ascontiguousarray((within @ sums.T).T)

    departures = ahead(hourly)
    arrivals = ahead(forecast.arrivals)
    regardless = min(1.0, float(demand.pull[0]))
    worth = np.interp(np.arange(101), energy.LEVELS, energy.battery_worth(problem))
    km_price = energy.km_price(problem)
    rules = problem.scenario.settings.relocate
    return Guide(
        drift=regardless * (departures - arrivals),
        variance=regardless * (departures + arrivals),
        following=(1 - regardless) * -np.expm1(-departures / reach),
        battery_worth=worth[int(PLUGGED_UNTIL)] - worth,
        fit_battery=problem.fit_battery,
        fare=max(0.0, forecast.mean_fare - km_price * float(forecast.km.mean())),
        penalty=float(rules.fixed_revenue),
        km_cost=rules.km_cost + km_price,
        task_minutes=problem.task_minutes / 2,
    )


class _Player:
    """Working space for playing days both ways."""

    def __init__(self, problem: ScheduleProblem, given: Comparison) -> None:
        self._streets = problem.streets
        self._given = given
        self._state = given.seen.copy()
        self._pad = notepad_for(self._state)
        self._stocks = StandInStock.zeros(len(problem.stations))

    def play(self, draw: Draw) -> Records[PlaybackTally]:
        tallies = PlaybackTally.zeros(2)
        play_both(self._streets, self._given, draw, self._state, self._pad, self._stocks, tallies)
        return tallies


def sampled_days(
    problem: ScheduleProblem, given: Comparison, run: Run
) -> RecordTable[PlaybackTally]:
    """By day: the tallies of scheduling and of the usual rule."""
    until = float(given.asks[-1])
    most_trips = problem.outlook.most_trips(until)
    threads = threads_for(run)
    most_days = MOST_DAYS
    if run.iterations:
        most_days = min(
            MOST_DAYS, math.ceil(2 * TRIPS_A_STEP * run.iterations / most_trips / threads)
        )

    def sample(thread: int) -> list[Records[PlaybackTally]]:
        player = _Player(problem, given)
        draw = draw_for(problem.outlook.demand, most_trips, generator(run.seed, thread))
        rented = len(given.seen.fleet.cars) - given.listed
        days: list[Records[PlaybackTally]] = []
        fewest = FEWEST_DAYS_IN_HASTE if run.seconds else FEWEST_DAYS
        while len(days) < fewest or (len(days) < max(most_days, FEWEST_DAYS) and not run.over):
            draw_customers(problem.outlook.demand, draw, rented, until)
            days.append(player.play(draw))
        return days

    days = [day for days in in_threads(sample, range(threads), threads) for day in days]
    return cast(RecordTable[PlaybackTally], np.array(days))


def past_days(problem: ScheduleProblem, given: Comparison) -> RecordTable[PlaybackTally]:
    """The latest whole days of the same kind, played from the fleet as it stands now."""
    forecast = problem.outlook.forecast
    past = forecast.past
    span = round(given.asks[-1] / DAY_MINUTES)
    is_alike = past.is_restday[past.weekdays] == past.is_restday[forecast.weekday]
    chosen = [
        day
        for at, day in enumerate(past.trips.days)
        if is_alike[at] and (past.covered[at : at + span] >= WHOLE_DAY).sum() == span
    ]
    affordable = round(PAST_TRIPS / max(1.0, forecast.trips_a_day))
    chosen = chosen[-int(np.clip(affordable, ENOUGH_PAST_DAYS, PAST_DAYS)) :]
    rented = len(given.seen.fleet.cars) - given.listed
    days = PlaybackTally.table(len(chosen), 2)

    def play(thread: int) -> None:
        player = _Player(problem, given)
        for at in range(thread, len(chosen), THREADS):
            day = chosen[at]
            trips = past.trips.on_days(day - 1, day + span)
            customers = customers_of(trips, day, problem.streets, problem.scenario.settings)
            is_later = customers["start"] >= problem.now
            under_way = customers[~is_later & (customers["end"] > problem.now)][:rented]
            draw = draw_for(problem.outlook.demand, 0, generator(day))
            draw.counts[:] = len(under_way), len(under_way) + is_later.sum()
            to_play = SampledTrip.typed(np.append(under_way, customers[is_later]))
            days[at] = player.play(draw._replace(trips=to_play))

    in_threads(play, range(THREADS))
    return days


def _customers(
    tallies: Records[PlaybackTally], baseline: Records[PlaybackTally], credibility: float
) -> Customers:
    means = {
        name: baseline[name].mean() + credibility * (tallies[name].mean() - baseline[name].mean())
        for name in Customers.model_fields
    }
    return Customers(**{name: round(max(0.0, float(mean)), 1) for name, mean in means.items()})
