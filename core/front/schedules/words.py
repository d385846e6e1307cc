"""A schedule's front in sentences."""

import numpy as np

from core.common.arrays import Floats
from core.common.estimates import Estimate
from core.common.words import clock, count, duration, money
from core.crew.crew import crew_of
from core.front.schedules.front import CrewPoint, ScheduleFront

LIKELY = (0.1, 0.9)


def hours(minutes: float) -> str:
    return duration(minutes).removesuffix(" 00 min")


def likely_range(by_day: Floats) -> str:
    low, high = np.quantile(by_day, LIKELY)
    return f"{low:z,.0f} to {high:z,.0f}"


def crew_in_words(point: CrewPoint) -> str:
    workers, minutes = point.size
    crew = crew_of(point.briefing.scenario)
    up_to = "up to " if len({worker.shift for worker in crew.values()}) > 1 else ""
    shifts = "a shift" if workers == 1 else "shifts"
    return f"{count(workers, 'worker')} on {shifts} of {up_to}{hours(minutes)}"


def headline(front: ScheduleFront, point: CrewPoint) -> str:
    verb = "is" if point.size.workers == 1 else "are"
    now = point.briefing.plan.now
    return (
        f"{crew_in_words(point)} {verb} expected to serve {point.served:,.0f} of "
        f"{count(round(front.customers), 'customer')}{f' from {clock(now)} on' if now else ''}."
    )


def what_more_buys(front: ScheduleFront, point: int) -> str:
    steps = (front.next_larger(point), front.next_longer(point))
    said = [difference(front.points[point], front.points[at]) for at in steps if at is not None]
    return " ".join(said) or "No larger crew and no longer shift has been tried."


def difference(base: CrewPoint, other: CrewPoint) -> str:
    """What going from one crew to the other buys, and at what price."""
    workers = other.size.workers - base.size.workers
    minutes = other.size.minutes - base.size.minutes
    changes = []
    if workers:
        changes.append(count(abs(workers), "more worker" if workers > 0 else "fewer worker"))
    if minutes:
        changes.append(f"{hours(abs(minutes))} {'more' if minutes > 0 else 'less'} a shift")
    served = other.more_served_than(base)
    cash = other.more_cash_than(base)
    customers = "no clear change in customers"
    if _is_clear(served):
        noun = "more customer" if served.mean > 0 else "fewer customer"
        more = max(1, abs(round(other.served) - round(base.served)))  # as the figures have it
        customers = f"{count(more, noun)} (± {served.margin or 0:,.0f})"
    earned = "none in cash" if not _is_clear(served) else "no clear change in cash"
    if _is_clear(cash):
        amount = money(
            abs(round(other.cash) - round(base.cash)), base.briefing.scenario.currency, 0
        )
        earned = f"{amount} {'more' if cash.mean > 0 else 'less'} cash (± {cash.margin or 0:,.0f})"
    return f"With {' and '.join(changes) or 'the same crew'}: {customers}, and {earned}."


def _is_clear(change: Estimate) -> bool:
    return abs(change.mean) > max(0.5, change.margin or 0)


def basis(front: ScheduleFront) -> str:
    days = count(len(front.nobody.served), "sampled day")
    return (
        f"Every crew is played on the same {days}, with scheduling going on all day. A likely "
        "range holds 80% of those days, and ± is the 95% margin of a mean difference between two "
        "crews; neither allows for a wrong forecast. Cash after wages is what customers pay on "
        "this date, less driving and wages. It leaves out the assumed value of a customer served, "
        "service tasks, and what charging does for later days. So it says whom to send on this "
        "date; whether to hire is for Decisions."
    )


def terms(front: ScheduleFront) -> str:
    """What more workers and longer shifts mean in this city."""
    scenario = front.scenario
    if not crew_of(scenario).is_rostered:
        rules = scenario.settings.relocate
        hour = money(
            60 * rules.worker_cost / rules.shift_minutes + rules.hour_cost, scenario.currency
        )
        return f"A worker is taken to cost {hour} an hour, however long the shift."
    said = (
        "An extra worker joins the roster's shift that has fewest, and is paid for the day. With "
        "fewer, the last of the fullest shift stays at home. Longer shifts end later."
    )
    if any(worker.rates.paid_anyway for worker in crew_of(scenario).values()):
        said += (
            " Those who are paid anyway count in wages only with their overtime, so fewer of them "
            "save nothing."
        )
    return said
