"""All that reads or changes a stored city. Pages, phones, timers and commands are its clients.

Each call has an actor, and is one transaction: if it raises `InputError`, nothing has changed.
"""

from core.service.city_drafts import CityDraft
from core.service.days import NewEntry
from core.service.drafts import KEPT_DAYS
from core.service.offers import Offering
from core.service.phones import EndedLink, WorkersDay
from core.service.saved_plans import MOST_NAME_LETTERS
from core.service.service import Service
from core.service.tables import Proposal, source_of
from core.service.taps import Tap
from core.service.working_copy import Choices, MadeFrom, OwnRequests, WorkingCopy
from core.store.cities import City, zone_named
from core.store.days import CityDay
from core.store.drafts import Draft, Key
from core.store.held_reports import HeldReport
from core.store.links import Link
from core.store.mornings import Morning
from core.store.saved_plans import SavedPlan

__all__ = [
    "KEPT_DAYS",
    "MOST_NAME_LETTERS",
    "Choices",
    "City",
    "CityDay",
    "CityDraft",
    "Draft",
    "EndedLink",
    "HeldReport",
    "Key",
    "Link",
    "MadeFrom",
    "Morning",
    "NewEntry",
    "Offering",
    "OwnRequests",
    "Proposal",
    "SavedPlan",
    "Service",
    "Tap",
    "WorkersDay",
    "WorkingCopy",
    "source_of",
    "zone_named",
]
