"""What outlasts the night: cars out of service, and service tasks that were added or done."""

from collections.abc import Iterable

from pydantic import Field

from core.operations.events import LogRecord, Reason
from core.scenario.rows import ServiceTask


class HeldOver(LogRecord):
    """A day's changes, or those of all earlier days together."""

    out_of_service: dict[str, Reason | None] = Field(default_factory=dict)
    """By car. None puts one back."""
    added: dict[str, ServiceTask] = Field(default_factory=dict)
    done: dict[str, str] = Field(default_factory=dict)
    """The car of each task, since a later table may give its id to another's."""


def in_turn(days: Iterable[HeldOver]) -> HeldOver:
    out = dict[str, Reason | None]()
    added = dict[str, ServiceTask]()
    done = dict[str, str]()
    for day in days:
        out |= day.out_of_service
        added |= day.added
        done |= day.done
    return HeldOver(
        out_of_service={car: why for car, why in out.items() if why},
        added={key: task for key, task in added.items() if key not in done},
        done={key: car for key, car in done.items() if key not in added},
    )
