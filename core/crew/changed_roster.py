"""A roster with more or fewer workers, or with other shifts, for one date."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from core.common.words import DAY_MINUTES
from core.crew.so_far import break_within
from core.crew.worker import ALWAYS, Wages, Worker
from core.scenario.rows import Rostered

SHORTEST_SHIFT = 60


def with_extra_workers(roster: Mapping[str, Rostered], extra: int) -> Mapping[str, Rostered]:
    """Each joins the shift that has fewest, on the terms of its first worker, and is paid.

    Below 0, the last worker of the shift that has most stays at home.
    """
    if not extra:
        return roster
    shifts = defaultdict(list)
    for row in roster.values():
        shifts[row.earliest, row.latest].append(row)
    rows = dict(roster)
    for _ in range(min(-extra, len(roster))):
        del rows[max(reversed(shifts.values()), key=len).pop().id]
    numbers = (number for number in itertools.count(1) if f"extra {number}" not in roster)
    for number in itertools.islice(numbers, max(0, extra)):
        shift = min(shifts.values(), key=len)
        key = f"extra {number}"
        rows[key] = replace(shift[0], id=key, name=f"Extra worker {number}", paid_anyway=None)
        shift.append(rows[key])
    return rows


def with_extra_minutes(worker: Worker, extra: float) -> Worker:
    """The shift ends so much later, and begins earlier only where it would pass a midnight."""
    if not extra:
        return worker
    shift = max(min(worker.shift, SHORTEST_SHIFT), worker.shift + extra)
    opens, closes = worker.hours
    if opens != ALWAYS[0] and closes != ALWAYS[1]:
        closes = min(opens + shift, DAY_MINUTES * math.ceil(closes / DAY_MINUTES))
        opens = max(min(opens, 0.0), closes - shift)
        shift = closes - opens
    return worker._replace(
        hours=(opens, closes),
        shift=shift,
        rates=_rates_for(worker, shift),
        pause=break_within(worker.pause, opens, closes),
    )


def _rates_for(worker: Worker, shift: float) -> Wages:
    """Pay follows the hours. Whoever is paid anyway loses none, and gets overtime for more."""
    rates = worker.rates
    if not rates.paid_anyway:
        return rates._replace(worker_cost=rates.worker_cost * shift / max(worker.shift, 1))
    own = rates._replace(worker_cost=0.0) if rates.is_hourly else rates
    overtime = max(0.0, shift - worker.shift) * own.overtime_cost(worker.shift)
    return rates._replace(overtime_pay=overtime)
