from core.search.run import Run
from core.service import WorkingCopy
from tests.support.electric import TUESDAY, ElectricTown
from tests.support.operations import imported_into, service_on


def test_a_citys_draft_waits_for_any_planner_until_a_schedule_is_published(tmp_path):
    script, ann = (service_on(tmp_path / "plans.sqlite", name) for name in ("cron", "Ann"))
    stored = imported_into(script, ElectricTown().scenario(), TUESDAY)
    made = script.city_drafts.worked_out(WorkingCopy(stored), Run(iterations=20))
    assert ann.city_drafts.waiting(stored) is None
    script.city_drafts.keep(stored, made)

    found = ann.city_drafts.waiting(stored)
    copy = WorkingCopy(stored)
    assert found.briefing.plan.routes == made.briefing.plan.routes != ()
    assert (found.by.name, copy.changes_since(found.made_from)) == ("cron", [])
    assert copy.with_settings({"fleet.low_battery": 33}).changes_since(found.made_from)
    assert ann.city_drafts.waiting(stored, newer_than=found.made_at) is None

    ann.days.publish(copy, found.briefing, found.made_from)
    assert ann.city_drafts.waiting(ann.days.open("Town", TUESDAY)) is None
