"""The one error that bad input raises."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

FAULTS_SHOWN = 50
QUOTED_CHARACTERS = 60


@dataclass(frozen=True)
class Fault:
    """Something wrong with the input, and where."""

    source: str
    cause: str
    where: str = ""

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.source, self.where) if part)
        return f"{place}: {self.cause}" if place else self.cause


class InputError(ValueError):
    """Input that cannot be used. The message names the file, row and cause of each fault."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:FAULTS_SHOWN]]
        if len(self.faults) > FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - FAULTS_SHOWN} more")
        return "\n".join(lines)


def refusal(source: str, cause: str, where: str = "") -> InputError:
    return InputError(Fault(source, cause, where))


def quoted(value: object) -> str:
    """A user's value, short and printable enough to stand in a message."""
    text = str(value)
    return repr(text if len(text) <= QUOTED_CHARACTERS else text[:QUOTED_CHARACTERS] + "...")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The likely meaning of a misspelt word, or else all that it could have been."""
    choices = list(known)
    if close := get_close_matches(word, choices, n=1):
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(choices)}"
