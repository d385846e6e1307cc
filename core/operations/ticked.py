"""The moves that a dispatcher ticked off before anything was published, as entries of the log."""

from collections.abc import Iterator, Sequence

from core.crew.crew import crew_in_the_streets
from core.dispatch.replanning.progress import MadeMove
from core.operations.day import Day
from core.operations.events import Done, Duty, Event, Published, PublishedMove, Started, Stop
from core.operations.publishing import next_version


def as_entries(day: Day, made: Sequence[MadeMove], now: float) -> Iterator[tuple[Event, float]]:
    """Each with its minute. A worker's last move is under way if it ends after `now`."""
    duties = []
    reports: list[tuple[Event, float]] = []
    for worker in crew_in_the_streets(day.morning).values():
        own = [x for x in made if x.worker == worker.row_id and x.car in day.fleet.cars]
        moves = tuple(_as_published(day, move) for move in own)
        for move in moves:
            ends = move.destination.time
            if move is moves[-1] and ends > now + 1:
                reports.append((Started(worker=worker.id, move=move.id), now))
            else:
                reports.append((Done(worker=worker.id, move=move.id), ends))
        if moves:
            start = moves[0].first_stop
            duties.append(
                Duty(
                    worker=worker.id,
                    name=worker.label,
                    colour=worker.number,
                    start=start,
                    moves=moves,
                )
            )
    if duties:
        first = min(minute for _, minute in reports)
        yield Published(job="dispatch", version=next_version(day), duties=tuple(duties)), first
        yield from reports


def _as_published(day: Day, move: MadeMove) -> PublishedMove:
    car = day.fleet.cars[move.car]
    goal = day.morning.stations[move.to] if move.charges else day.morning.zones[move.to]
    stop = Stop.at(goal, move.ends, None, goal.id if move.charges else "").reached("car", move.km)
    here = day.morning.zones.get(car.zone or "")
    return PublishedMove(
        id=f"dispatch {car.id}>{goal.id}",
        origin=Stop(
            label=here.label if here else "The street",
            place=car.place,
            time=move.ends,
            zone=car.zone,
        ),
        destination=stop if move.charges else stop.model_copy(update={"zone": goal.id}),
        battery=car.battery,
        car=car.id,
        plugs_in=move.charges,
    )
