"""A city that is run for a long time, and an Undo in a long log."""

import datetime
import random
import sys

from core.operations import events
from core.operations.day import Day
from core.service import NewEntry
from core.store import days
from tests.support.operations import DATE
from tests.support.phones import ANN, BOB, Town, task


def date(later):
    return DATE + datetime.timedelta(later)


def station_of(town, car, later):
    days.forget_days()
    return town.stored(date(later)).day.fleet.nearest[car]


def test_publishing_on_each_eve_leaves_only_the_last_days_to_be_worked_out(tmp_path, monkeypatch):
    town = Town(tmp_path, monkeypatch)
    town.publish(b=[task("move", "full1", "AF", "12:00")])
    for later in range(8):
        town.at("09:00", date(later)).publish(
            date(later + 1), b=[task("move", "full2", "FA" if later % 2 else "AF", "12:00")]
        )
        (move,) = town.at("12:30", date(later)).stored(date(later)).day.open_moves()
        town.service.days.record(
            town.stored(date(later)), [NewEntry(events.Done(worker="b", move=move.move.id))]
        )
    assert (station_of(town, "full1", 8), station_of(town, "full2", 8)) == ("F", "F")
    assert len(days._known) <= 3


def test_a_long_chain_of_mornings_from_an_earlier_release_needs_no_deep_stack(
    tmp_path, monkeypatch
):
    town = Town(tmp_path, monkeypatch)
    town.publish(b=BOB)
    for later in range(1, 41):
        town.service.days.record(
            town.stored(date(later)), [NewEntry(events.BackInService(car="low1"))]
        )
    for later in range(41):
        town.seconds += 1
        town.service.days.record(
            town.stored(date(later)), [NewEntry(events.BackInService(car="low1"))]
        )
    town.report(events.Done(worker="b", move=town.day.open_moves()[0].move.id))
    depths = []
    read_day = days.read_day

    def watched(*arguments):
        frame, depth = sys._getframe(), 0
        while frame := frame.f_back:
            depth += 1
        depths.append(depth)
        return read_day(*arguments)

    monkeypatch.setattr(days, "read_day", watched)
    assert station_of(town, "full1", 40) == "F"
    assert (len(depths) >= 40, max(depths) - min(depths) < 10) == (True, True)


def test_an_undo_from_a_checkpoint_gives_what_playing_the_whole_log_does(tmp_path, monkeypatch):
    town = Town(tmp_path, monkeypatch)
    town.publish(a=ANN, b=BOB)
    rng = random.Random(0)
    for _ in range(80):
        day = town.day
        tracked = rng.choice(list(day.moves.values()) or [None])
        choices = [events.Corrected(number=rng.randint(1, len(day.log)))] * 2
        choices += [events.Refreshed(cars=tuple(rng.sample(list(day.morning.cars.values()), 7)))]
        if tracked:
            choices += [
                kind(worker=tracked.worker, move=tracked.move.id)
                for kind in (events.Started, events.Done)
            ]
        town.seconds += 60
        town.report(rng.choice(choices))
        day = town.day
        whole = Day.of(day.city, day.date, day.morning, day.held_over).after(day.log)
        assert (day.moves, day.people, day.undone, day.fleet.cars) == (
            whole.moves,
            whole.people,
            whole.undone,
            whole.fleet.cars,
        )
