import json
import time

from core.common.fetching import all_allowed
from core.service import City
from tests.support.days import three_cars
from tests.support.intake import web_server
from tests.support.operations import change_city, imported_into, service_on


def test_a_feed_is_asked_as_its_ttl_allows_and_its_last_state_stays_when_it_is_down(tmp_path):
    store = tmp_path / "plans.sqlite"
    service = service_on(store)
    street = {"lat": 45.47, "up": True}

    def answer(path):
        car = {
            "vehicle_id": "EV-1",
            "lat": street["lat"],
            "lon": 9.2,
            "is_reserved": False,
            "is_disabled": False,
            "current_fuel_percent": 0.5,
        }
        data = (
            {"feeds": [{"name": "vehicle_status", "url": f"{address}/cars"}]}
            if "gbfs" in path
            else {"vehicles": [car]}
        )
        document = {
            "last_updated": int(time.time()) - 120,
            "ttl": 600,
            "version": "3.0",
            "data": data,
        }
        return json.dumps(document).encode() if street["up"] else 503

    def after(seconds):
        (city,) = service.cities.all()
        change_city(
            store,
            city.name,
            feed_tried_at=city.feed_tried_at - seconds,
            feed_read_at=city.feed_read_at - seconds,
        )
        service.feeds.refresh_those_due(all_allowed)
        return service.days.open(city.name, city.today()).day.fleet.cars["EV-1"].lat

    with web_server(answer) as (address, asked):
        town = imported_into(service, three_cars().scenario(), City("").today())
        service.feeds.follow(town, f"{address}/gbfs.json?key=secret", 2)
        assert after(0) == 45.47
        street["lat"] = 45.48
        assert (after(300), len(asked)) == (45.47, 2)
        assert after(301) == 45.48
        street.update(lat=45.49, up=False)
        assert after(601) == 45.48
    (city,) = service.cities.all()
    assert ("status 503" in city.feed_error, "secret" in city.feed_error) == (True, False)
    assert 119 < time.time() - city.feed_updated_at < 240
