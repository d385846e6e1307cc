"""Which values of a column take their rows out, and why. Each rule gives the cause by value."""

import datetime
import re
from collections.abc import Callable, Collection, Iterable
from itertools import takewhile
from typing import NamedTuple

from core.common.errors import quoted
from core.intake.formats.day_columns import HOURS
from core.intake.matching import synonyms
from core.intake.matching.headings import TRIPS, key, words
from core.intake.schema import CHARGERS
from core.intake.sifting import states

Causes = dict[str, str]
MOST_JUDGED = 40
"""A column with more distinct values is no status and no type."""
_YES = {"yes", "t", *synonyms.ANSWERS["yes"]}
_NO = {"no", "f", *synonyms.ANSWERS["no"]}
_USABLE = states.IN_USE | states.AVAILABLE
_SUBJECTS = {
    word
    for table in ("stations", "cars", "zones", "workers")
    for word in (table, *synonyms.TABLES[table])
} | {"charger", "borne", "task"}
_NO_PARKING = re.compile(
    r"nopark|noreturn|noend|nodrop|nogo(?:zone|area|$)|forbidden|prohib|excluded|exclusion|"
    r"parkverbot|verbotszone|sperrzone|sperrgebiet|divieto|vietat|interdit|verboden|forbud|zakaz"
)


class Judged(NamedTuple):
    heading: str
    values: Collection[str]
    """Distinct, and not empty."""
    is_status: bool

    @property
    def claim(self) -> str:
        """What a yes says: "Station en fonctionnement" claims "fonctionnement"."""
        said = [word for word in words(self.heading) if word not in _SUBJECTS]
        return "".join(word for word in said if word not in states.ASIDES)

    @property
    def few(self) -> Collection[str]:
        return self.values if len(self.values) <= MOST_JUDGED else ()

    def mentions(self, known: Collection[str]) -> bool:
        """As a word, or as the end of one, as in Fahrtart."""
        endings = tuple(word for word in known if len(word) > 2)
        return any(word.endswith(endings) for word in words(self.heading))

    def answering(self, answers: Collection[str]) -> list[str]:
        """Only in a column that is mostly yes and no, and in which 0 and 1 are no counts."""
        others = [value for value in self.few if key(value) not in _YES | _NO]
        is_yes_or_no = 2 * len(others) <= len(self.few) and not any(
            map(str.isdigit, "".join(others))
        )
        return [value for value in self.few if is_yes_or_no and key(value) in answers]

    def beginning(self, pattern: str) -> list[str]:
        return [value for value in self.few if _begins(pattern, value)]

    def because(self, cause: str, values: Iterable[str]) -> Causes:
        return dict.fromkeys(values, f"{cause}, going by {quoted(self.heading)}")


def says_closed(state: str) -> bool:
    """Whole words only, so that "Disabled parking" is closed as little as "Not closed"."""
    said = [word for word in words(state) if word not in states.HEDGES]
    if said and said[0] in states.NOT and "".join(said[1:]) in _USABLE:
        return True
    head = takewhile(lambda word: word not in states.BEFORE_A_REASON, said)
    forms = (key(state), "".join(head), key(re.split(r" - |[(:,;]", state)[0]))
    return any(form in states.CLOSED for form in forms)


def holds_states(heading: str, values: Collection[str]) -> bool:
    """Whether the values alone make it a status. That of a station's plug is not the station's."""
    if len(values) > MOST_JUDGED or re.search(synonyms.CHARGING, key(heading)):
        return False
    is_usable = any(key(value) in _USABLE | states.PARKED for value in values)
    return is_usable and any(says_closed(value) or _says_rented(value) for value in values)


def _begins(pattern: str, text: str) -> bool:
    return any(re.match(pattern, word) for word in words(text))


def _closed_by_status(column: Judged) -> Causes:
    if not column.is_status:
        return {}
    # A status of 0 may be any code.
    closed = sorted([*filter(says_closed, column.values), *column.answering(_NO - {"0", "f", "n"})])
    return dict.fromkeys(closed, f"whose status is {' or '.join(map(quoted, closed))}")


def _closed_by_heading(column: Judged) -> Causes:
    closed = []
    if column.claim in states.IN_USE:
        closed = column.answering(_NO)
    elif column.claim in states.AVAILABLE and key(column.heading).endswith(column.claim):
        closed = column.answering(_NO - {"0"})  # which may be a count of cars
    elif column.claim in states.END_DATES and not column.answering(_YES | _NO):
        closed = _in_the_past(column.values)
    elif says_closed(column.claim) or says_closed(column.heading):
        closed = column.answering(_YES)
    elif key(column.heading) == "statuscode":
        # Planned, and temporarily unavailable, in the register of the United States.
        closed = [value for value in column.values if value in ("P", "T")]
    return column.because("as out of use", closed)


def _rented(column: Judged) -> Causes:
    """Beside "out of use", "in use" means in service."""
    rented = [value for value in column.few if column.is_status and _says_rented(value)]
    if not any(key(value) in states.AVAILABLE | states.PARKED for value in column.few):
        rented = [value for value in rented if key(value) not in states.IN_USE]
    if column.claim in states.RENTED - states.IN_USE:
        rented = column.answering(_YES)
    return column.because("as rented or reserved", rented)


def _says_rented(state: str) -> bool:
    return "".join(word for word in words(state) if word != "currently") in states.RENTED


def _in_the_past(cells: Collection[str]) -> list[str]:
    from core.intake.cleaning.clocks import moments_of

    today = datetime.date.today().toordinal()
    moments = moments_of([cell for cell in cells if re.search(r"\d{4}", cell)])
    return [
        cell
        for cell, moment in moments.items()
        if moment.days and all(day is None or day <= today for day in moment.days)
    ]


def _no_parking(column: Judged) -> Causes:
    barred = [
        value for value in column.values if len(value) < 80 and _NO_PARKING.search(key(value))
    ]
    return column.because("as an area where no car may be left", barred)


def _private(column: Judged) -> Causes:
    """A list of nothing but private chargers is the operator's own."""
    claim = re.sub("|".join(sorted(states.ACCESS, key=len, reverse=True)), "", column.claim)
    private = []
    if claim in states.PUBLIC:
        private = column.answering(_NO)
    elif re.fullmatch(r"(priv|restricted)[aet]*", claim):
        private = column.answering(_YES)
    elif column.mentions(states.ACCESS) or any(key(x) in states.PUBLIC for x in column.few):
        is_of_owners = re.search("own|operat|betreiber|propri", key(column.heading))
        private = [
            value
            for value in column.few
            if _begins(states.PRIVATE, value)
            and not (is_of_owners or states.PUBLIC.intersection(words(value)))
            and (key(value) != "no" or claim == "")
        ]
    return column.because("as private", private if len(private) < len(column.values) else [])


def _not_electric(column: Judged) -> Causes:
    if re.fullmatch(r"(elec|elek|elettr|eletr)[a-z]*|b?ev", column.claim):
        others = column.answering(_NO)
    elif column.mentions(states.PROPULSION) and (electric := column.beginning(states.ELECTRIC)):
        others = [value for value in column.few if value not in electric]
    else:
        others = column.beginning(states.COMBUSTION)
    return column.because("as not electric", others)


def _of_the_staff(column: Judged) -> Causes:
    either = f"{states.STAFF}|{states.PERHAPS_STAFF}"
    own = []
    if column.claim in states.CUSTOMERS:
        own = column.answering(_NO)
    elif _is_only(either, column.heading) and not re.match("charg|clean|operat", column.claim):
        own = column.answering(_YES)
    # A car's model, a place or a payment may go by the same words.
    if not own and not re.search(_OF_SOMETHING_ELSE, key(column.heading)):
        is_kind = column.mentions(states.KINDS_OF_TRIP)
        own = [
            value
            for value in column.few
            if _begins(states.STAFF, value) or (is_kind and _is_only(either, value))
        ]
    return column.because("as drives of the staff", own)


_OF_SOMETHING_ELSE = "|".join(
    [*synonyms.PLACES, "^start", "^end", "address", "model", "vehicle", "pay", "fuel", "battery"]
)


def _is_only(pattern: str, text: str) -> bool:
    """So "Service trip" is the staff's, and "Full service" is a tariff."""
    said = [word for word in words(text) if word not in {*states.ASIDES, "user", "use", "fahrt"}]
    return bool(said) and all(re.match(pattern, word) for word in said)


def _cancelled(column: Judged) -> Causes:
    found = [
        x for x in column.values if column.is_status and re.search(states.CANCELLED, x.lower())
    ]
    return dict.fromkeys(found, "whose status is cancelled or no-show")


def _finished(column: Judged) -> Causes:
    found = [value for value in column.values if column.is_status and key(value) in states.FINISHED]
    if column.claim in states.FINISHED:
        found = column.answering(_YES)
    return dict.fromkeys(found, "as done or cancelled")


def says_absent(cell: str) -> bool:
    """Of a few words only, so that a remark such as "drops off the van" sends nobody home."""
    said = words(cell)
    if not 0 < len(said) <= 3 or said[0] in states.NOT:
        return bool(said) and "".join(said[1:]) in states.PRESENT | states.AVAILABLE
    return any(word in states.ABSENT and (word != "off" or "drop" not in said) for word in said)


def _absent(column: Judged) -> Causes:
    if any(map(HOURS.search, column.values)):
        return {}  # they are the hours of some other day
    subject = [word for word in words(column.heading) if word not in {*states.ASIDES, "on"}]
    away = []
    if column.claim in states.PRESENT | states.AVAILABLE | states.IN_USE:
        away = column.answering(_NO)
    elif subject and states.ABSENT.issuperset(subject):
        away = column.answering(_YES)
        reasons = (
            column.few if column.claim.startswith(("absen", "abwes", "assen", "ausen")) else ()
        )
        away += [
            x for x in reasons if key(x) not in _NO | states.PRESENT | {"none"} and x[0].isalpha()
        ]
    # Fri is a day off in Norwegian, and a weekday in English.
    away += [value for value in column.values if says_absent(value) and "fri" not in words(value)]
    return column.because("as absent", away)


_CLOSED = (_closed_by_status, _closed_by_heading)
RULES: dict[str, tuple[Callable[[Judged], Causes], ...]] = {
    "stations": _CLOSED,
    CHARGERS: (*_CLOSED, _private),
    "zones": (*_CLOSED, _no_parking),
    "cars": (*_CLOSED, _not_electric, _rented),
    "workers": (*_CLOSED, _absent),
    "roster": (_closed_by_status, _absent),
    "tasks": (_finished,),
    TRIPS: (_cancelled, _of_the_staff),
}
