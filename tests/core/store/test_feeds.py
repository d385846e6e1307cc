import json
import time

from core.common.fetching import all_allowed
from core.store.cities import Cities, City
from core.store.days import Days
from core.store.feeds import refresh_those_due
from tests.support.days import three_cars
from tests.support.intake import web_server


def test_a_feed_is_asked_as_its_ttl_allows_and_its_last_state_stays_when_it_is_down(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("EVRELO_DATA_DIR", str(tmp_path))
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
        city = Cities().get("Town")
        Cities().change(
            "Town",
            feed_tried_at=city.feed_tried_at - seconds,
            feed_read_at=city.feed_read_at - seconds,
        )
        refresh_those_due(all_allowed)
        return Days().open("Town", city.today()).fleet.cars["EV-1"].lat

    with web_server(answer) as (address, asked):
        town = City("Town", feed=f"{address}/gbfs.json?key=secret", feed_minutes=2)
        Days().keep(town, town.today(), three_cars().scenario(), "imported")
        assert after(0) == 45.47
        street["lat"] = 45.48
        assert (after(300), len(asked)) == (45.47, 2)
        assert after(301) == 45.48
        street.update(lat=45.49, up=False)
        assert after(601) == 45.48
    city = Cities().get("Town")
    assert ("status 503" in city.feed_error, "secret" in city.feed_error) == (True, False)
    assert 119 < time.time() - city.feed_updated_at < 240
