"""All that reads or changes a stored city. Pages, phones, timers and commands are its clients.

Each call has an actor, and is one transaction: if it raises `InputError`, nothing has changed.
"""

from core.service.additions import Added, Delivery
from core.service.calls import ViewerError
from core.service.city_drafts import CityDraft
from core.service.days import NewEntry
from core.service.drafts import KEPT_DAYS
from core.service.offers import Offering
from core.service.phones import EndedLink, WorkersDay
from core.service.routines import Trouble
from core.service.saved_plans import MOST_NAME_LETTERS
from core.service.service import Service
from core.service.tables import Proposal, source_of
from core.service.taps import Tap
from core.service.working_copy import Choices, MadeFrom, OwnRequests, WorkingCopy
from core.store.activity import Happening
from core.store.cities import City, zone_named
from core.store.database import StoreError, default_path
from core.store.days import CityDay
from core.store.drafts import Draft, Key
from core.store.held_reports import HeldReport
from core.store.links import Link
from core.store.mornings import Morning
from core.store.routines import Routine
from core.store.saved_plans import SavedPlan

__all__ = [
    "KEPT_DAYS",
    "MOST_NAME_LETTERS",
    "Added",
    "Choices",
    "City",
    "CityDay",
    "CityDraft",
    "Delivery",
    "Draft",
    "EndedLink",
    "Happening",
    "HeldReport",
    "Key",
    "Link",
    "MadeFrom",
    "Morning",
    "NewEntry",
    "Offering",
    "OwnRequests",
    "Proposal",
    "Routine",
    "SavedPlan",
    "Service",
    "StoreError",
    "Tap",
    "Trouble",
    "ViewerError",
    "WorkersDay",
    "WorkingCopy",
    "default_path",
    "source_of",
    "zone_named",
]
