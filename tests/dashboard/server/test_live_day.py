import pytest
from playwright.sync_api import expect

from core.backtest.schedules import schedule_backtest
from core.intake.load import load_uploads
from core.operations.tracked import Status
from core.search.run import Run
from tests.support.histories import STATIONS, Town, date, drawn_trips
from tests.support.live_day import LiveDay


def night_rate(weekday, hour, origin, destination):
    return 0.15 * (hour >= 21 or hour < 2) * (origin != destination)


@pytest.fixture(scope="module")
def town():
    """Customers come around midnight, and two workers from 23:00 to 01:00."""
    files = Town(drawn_trips(16, rate=night_rate)).files()
    places = [row.split(",")[1:3] for row in files["stations.csv"].decode().splitlines()[1:]]
    stations = ["id,lat,lon,plugs"]
    cars = ["id,lat,lon,battery"]
    for at, (key, (lat, lon)) in enumerate(zip(STATIONS, places, strict=True)):
        stations.append(f"{key},{lat},{lon},{6 * (key in 'AD')}")
        cars += [f"{key}{n},{lat},{lon},{n + at}" for n in (4, 14, 70)]
    roster = ["id,earliest,latest,paid_anyway", "Ann,23:00,25:00,yes", "Bob,23:30,25:00,yes"]
    tables = {"stations": stations, "cars": cars, "roster": roster}
    return load_uploads(files | {f"{k}.csv": "\n".join(x).encode() for k, x in tables.items()})


def test_with_no_crew_the_simulated_fleet_earns_what_the_backtest_does(town, tmp_path):
    (played,) = schedule_backtest(town, 1, Run(iterations=20), skip=1).days
    day = LiveDay(town, played.date, tmp_path, 0)
    day.let_customers_come()
    day.run_until(2 * 1440)
    assert day.money == pytest.approx(played.policies.none.money)


def test_board_phones_and_fleet_agree_across_midnight(town, browser, visitor, tmp_path):
    day = LiveDay(town, date(14), tmp_path, iterations=100, every=10, sends_trips=True)
    with day.running(browser, in_chromium=["Bob"]) as address:
        day.run_until(1439)
        before_midnight = day.tally["done"]
        day.run_until(25 * 60 + 10)
        day.without_customers_until(26 * 60)
        tally = day.tally
        assert 0 < before_midnight < tally["done"] == day.reported(Status.DONE)
        assert tally["no car"] + tally["no plug"] == day.reported(Status.FAILED)
        assert tally["taps with no signal"] > 0
        assert (tally["phone and board differ"], tally["wrong plates shown"]) == (0, 0)
        for later in (0, 1):
            found = day.disagreement(later)
            assert (found["misplaced"], found["wrong plates"]) == (0, 0)
        visitor.page.goto(f"{address}/today")
        visitor.choose("Scenario", "Town")
        visitor.set_date(date(14))
        expect(visitor.figure("Tasks done")).to_contain_text(f"{tally['done']} of")
