"""Files as cities and operators publish them. The figures are those of their README."""

import pytest

from core.intake.load import load_sample
from tests.support.days import needs_shared
from tests.support.intake import imported, real, refused, said

pytestmark = needs_shared


@pytest.mark.parametrize("ending", ["csv", "geojson"])
def test_milans_chargers(ending):
    scenario = imported(real(f"milan/ricarica*.{ending}"), columns=(("free_plugs", "numero_pdr"),))

    assert len(scenario.stations) == 239
    assert sum(station.free_plugs for station in scenario.stations.values()) == 534


def test_milans_neighbourhoods_hold_its_chargers():
    scenario = imported(real("milan/ds*", "milan/*.csv"))

    assert len(scenario.zones) == 88
    assert scenario.zones[scenario.stations["13"].zone].name == "DUOMO"


def test_the_paris_status_asks_about_its_repeated_ids():
    files = real("paris-autolib/*")
    scenario = imported(files, repeated="newest")

    assert "--repeated" in refused(files)
    assert len(scenario.stations) == 1105 - 85
    assert "85 rows left out, whose status is 'closed'" in said(scenario)
    assert not any("Ã" in station.name for station in scenario.stations.values())


def test_oslos_months():
    scenario = imported(real("oslo-bysykkel/*"))

    assert refused(real("oslo-bysykkel/20_01.csv")) == "20_01.csv: has a header, but no trips"
    assert sum(row.departures for row in scenario.demand) == pytest.approx(
        (8382 - 174) / 31, rel=0.001
    )
    assert "converted to Europe/Oslo" in said(scenario)


def test_the_feeds():
    assert len(imported(real("gbfs/cars-v3/*")).cars) == 22
    assert len(imported(real("gbfs/stations-v2/*")).stations) == 390
    assert "as if a download broke off" in refused(real("gbfs/broken/*"))
    assert "has no electric cars" in said(imported(real("gbfs/official-v2.3/*")))
    scooters = imported(real("gbfs/official-v3.0/*"), {"vehicles": "all"})
    assert (len(scooters.cars), len(scooters.zones)) == (7, 218)


def test_roads_of_another_city_are_refused():
    assert "another city" in refused(real("milan/*.csv", "roads/Helsinki*"))


def test_munich_floats_freely_with_its_642_cars():
    scenario = imported(real("munich-carsharing/*"))

    assert (scenario.is_free_floating, len(scenario.cars)) == (True, 642)
    assert len(scenario.zones) <= 150 < len(scenario.stations)


def test_austin_floats_freely_and_oslo_does_not():
    assert imported(real("austin-car2go/*")).is_free_floating
    assert not imported(real("oslo-bysykkel/*")).is_free_floating


def test_milans_register_gives_its_plugs_to_a_city():
    scenario = imported(real("milan/*.csv"), order={"base": load_sample("milan")})

    assert sum(station.plugs for station in scenario.stations.values()) == 534
