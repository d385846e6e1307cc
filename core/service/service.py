"""The service as one object, with its calls by topic."""

from pathlib import Path

from core.operations.events import Actor, Role
from core.service.activity import Activity
from core.service.additions import Additions
from core.service.backups import Backups
from core.service.cities import Cities
from core.service.city_drafts import CityDrafts
from core.service.days import Days
from core.service.demo import Demos
from core.service.drafts import Drafts
from core.service.feeds import Feeds
from core.service.kept_results import KeptResults
from core.service.links import Links
from core.service.offers import Offers
from core.service.periods import Periods
from core.service.phones import Phones
from core.service.routines import Routines
from core.service.saved_plans import SavedPlans
from core.service.tables import Tables
from core.store.database import default_path


class Service:
    """It holds nothing but the actor and the store's path, so any thread may make and use one."""

    def __init__(self, actor: Actor, path: Path | None = None) -> None:
        path = path or default_path()
        self.actor = actor
        self.may_change = actor.role != Role.VIEWER
        self.cities = Cities(actor, path)
        self.tables = Tables(actor, path)
        self.days = Days(actor, path)
        self.offers = Offers(actor, path)
        self.links = Links(actor, path)
        self.phones = Phones(actor, path)
        self.feeds = Feeds(actor, path)
        self.demos = Demos(actor, path)
        self.saved_plans = SavedPlans(actor, path)
        self.additions = Additions(actor, path)
        self.routines = Routines(actor, path)
        self.backups = Backups(actor, path)
        self.activity = Activity(actor, path)
        self.periods = Periods(actor, path)
        self.kept_results = KeptResults(actor, path)
        self.drafts = Drafts(actor, path)
        self.city_drafts = CityDrafts(actor, path)
