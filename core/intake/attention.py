"""Which of an import's notes a planner should read first.

A stored scenario keeps its notes as plain sentences, so they are told apart by their words.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from core.intake.assumptions import ASSUMED

_WORTH_A_LOOK = (
    # Places or times that may be plainly wrong.
    r"and up to [\d.,]+ km|km apart|check the coordinates|^depot: |are these the right times"
    r"|the feed is old",
    # Rows that do not count, or not as they were given.
    r"left out|go to the nearest|off the map|is not (read|used)|is read without it"
    r"|did you mean|are unknown|says nothing of|is each one station|inside another zone",
)
_OF_THE_PAPERS = (
    rf"^requests: |^{ASSUMED}: (requests are open|the day is|in a charging round)"
    r"|' targets share|in the streets, at the busiest|\(grid_metres\)|demand is the mean"
)


class SortedNotes(NamedTuple):
    worth_a_look: list[str]
    """The gravest first."""
    others: list[str]
    """What is assumed, and then how the files were read."""
    of_the_papers: list[str]
    """On tables that an import makes for the papers' jobs, and that no schedule reads."""


def by_attention(notes: Iterable[str]) -> SortedNotes:
    left = list(notes)

    def take(pattern: str) -> list[str]:
        found = [note for note in left if re.search(pattern, note)]
        left[:] = [note for note in left if note not in found]
        return found

    worth_a_look = [note for pattern in _WORTH_A_LOOK for note in take(pattern)]
    of_the_papers = take(_OF_THE_PAPERS)
    assumed = take(f"^{ASSUMED}: ")
    return SortedNotes(worth_a_look, [*assumed, *left], of_the_papers)
