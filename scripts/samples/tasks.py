"""A few invented service tasks. They have no date, so they are due on any."""

from collections.abc import Sequence
from typing import NamedTuple

from core.scenario.rows import Car, ServiceTask


class Work(NamedTuple):
    kind: str
    minutes: float
    value: float
    latest: float | None = None
    is_at_the_workshop: bool = False


WORK = (
    Work("cleaning", 20, 30),
    Work("cleaning", 20, 30, latest=12 * 60),
    Work("inspection", 10, 25),
    Work("workshop", 15, 60, latest=16 * 60, is_at_the_workshop=True),
)


def tasks_for(cars: Sequence[Car], workshop: str) -> list[ServiceTask]:
    """For cars from all over the list, which puts them all over the city."""
    step = len(cars) // (len(WORK) + 1)
    return [
        ServiceTask(
            id=f"T{number}",
            car=cars[number * step].id,
            kind=work.kind,
            minutes=work.minutes,
            to=workshop if work.is_at_the_workshop else None,
            latest=work.latest,
            value=work.value,
        )
        for number, work in enumerate(WORK, start=1)
    ]
