"""No worker is sent to a plug that an import made up."""

from dataclasses import replace

import pytest

import core
from core.results.briefing import briefing_of
from core.scenario.scenario import Table
from tests.support.operations import Running


@pytest.fixture
def running(tmp_path):
    milan = core.load_scenario("milan")
    stations = [replace(s, plugs=None, plug_basis="assumed") for s in milan.stations.values()]
    return Running(tmp_path / "plans.sqlite", replace(milan, stations=Table.of(stations)))


@pytest.mark.parametrize("job", ["charge", "dispatch"])
def test_a_plan_that_plugs_in_there_is_not_published(running, job):
    city = running.day.morning
    with pytest.raises(core.InputError) as error:
        running.publish(briefing_of(city, core.solve(city, job, iterations=50)))

    (fault,) = error.value.faults
    assert "plugs that are only assumed" in str(fault)
    assert "evrelo import --add --chargers" in str(fault)
    assert not running.day.open_moves()


def test_relocations_are_published_and_plug_nothing_in(running):
    running.publish(running.relocations())

    assert {tracked.plugs_in for tracked in running.day.open_moves()} == {False}
