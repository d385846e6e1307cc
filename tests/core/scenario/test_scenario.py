import pickle

import pytest
import shapely

from core.common.errors import InputError
from core.scenario.rows import Place, Station, Zone
from core.scenario.scenario import Scenario, Table
from core.scenario.zoning import zones_of

TOWN = Scenario(
    name="Town",
    depot=Place("depot", 45, 9),
    stations=Table.of(
        [Station(id="B", name="Bridge", lat=45, lon=9), Station(id="A", lat=0, lon=0)]
    ),
    tables=frozenset({"stations", "cars"}),
)


def test_rows_keep_their_order_and_are_labelled_by_name_or_else_id():
    assert [station.label for station in TOWN.stations.values()] == ["Bridge", "A"]


def test_tables_cannot_be_changed():
    with pytest.raises(TypeError, match="cannot be changed"):
        TOWN.stations["C"] = TOWN.stations["A"]
    with pytest.raises(TypeError, match="cannot be changed"):
        TOWN.stations.pop("A")


def test_a_scenario_can_be_sent_to_another_process():
    again = pickle.loads(pickle.dumps(TOWN))

    assert vars(again) == vars(TOWN)
    assert isinstance(again.stations, Table)


def test_changing_settings_makes_a_copy():
    changed = TOWN.with_settings({"relocate.workers": 4}).with_settings({"relocate.worker_cost": 1})

    assert (changed.settings.relocate.workers, changed.settings.relocate.worker_cost) == (4, 1)
    assert TOWN.settings.relocate.workers == 16


def test_a_job_names_each_table_that_it_lacks_and_accepts_an_empty_one():
    with pytest.raises(InputError) as error:
        TOWN.require(("stations", "cars", "zones", "workers"), "dispatching")

    assert str(error.value).splitlines() == [
        "Town: zones.csv is missing: dispatching needs the zones table",
        "Town: workers.csv is missing: dispatching needs the workers table",
    ]


def test_the_nearest_centre_is_nearest_on_the_globe_not_in_degrees():
    zones = [Zone(id="north", lat=61, lon=10), Zone(id="east", lat=60, lon=11.5)]

    assert zones_of([(60, 10)], zones) == ["east"]


def test_a_point_on_a_border_belongs_to_the_first_zone():
    zones = [
        Zone(id=str(x), lat=0.5, lon=x + 0.5, polygon=shapely.box(x, 0, x + 1, 1)) for x in (1, 0)
    ]

    assert zones_of([(0.5, 1), (0.5, 0.9)], zones) == ["1", "0"]
