import datetime

import numpy as np
import pytest

import core
from core.fleet.network import network_of
from core.forecast.days import sampled_days
from core.forecast.demand.accuracy import accuracy_on
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.forecast import forecast_for
from core.scenario.surges import Surge, read_surges, surges_text
from tests.support.histories import (
    COMMUTERS,
    STATIONS,
    Town,
    as_recorded,
    date,
    drawn_trips,
    true_rate,
)

WEEKS = drawn_trips(56)


@pytest.fixture(scope="module")
def town():
    return Town(WEEKS)


def by_hour(rates):
    return rates.reshape(len(rates), 24, -1).sum(axis=2)


def true_flows(weekday):
    return np.array(
        [[[true_rate(weekday, h, a, b) for b in STATIONS] for h in range(24)] for a in STATIONS]
    )


@pytest.mark.parametrize("weekday", [1, 6])
def test_known_rates_are_recovered(town, weekday):
    truth = true_flows(weekday)
    others = [Town(drawn_trips(56, seed)) for seed in range(1, 5)]
    forecasts = [each.forecast(56 + weekday) for each in (town, *others)]
    blocks = [0, 7, 10, 16, 19]
    real = np.add.reduceat(truth.sum(axis=2), blocks, axis=1)
    ours = [np.add.reduceat(by_hour(each.departures), blocks, axis=1) for each in forecasts]
    assert ours[0].sum() == pytest.approx(real.sum(), rel=0.12)
    # By chance alone, one history puts a station's block of a rest day off by up to 0.24 trips
    # (a standard deviation). The mean of five shows a bias that one would hide.
    assert ours[0] == pytest.approx(real, rel=0.2, abs=0.55)
    assert np.mean(ours, axis=0) == pytest.approx(real, rel=0.1, abs=0.25)
    # One history has some 40 arrivals a station on rest days, which alone are off by 16%.
    arrivals = np.mean([each.arrivals.sum(axis=1) for each in forecasts], axis=0)
    assert arrivals == pytest.approx(truth.sum(axis=(0, 1)), rel=0.15)


def test_morning_trips_go_from_homes_to_offices_at_the_rush_hour(town):
    flows = town.forecast(57).flows
    at_eight = flows.slot // 4 == 8
    commutes = at_eight & (flows.origin < 3) & (flows.destination >= 3)
    assert flows.rate[commutes].sum() > 0.95 * flows.rate[at_eight].sum()
    assert flows.rate[commutes].sum() == pytest.approx(9 * COMMUTERS, rel=0.2)
    assert np.average(flows.minutes, weights=flows.rate) == pytest.approx(9.5, abs=0.5)


def test_recent_weeks_count_more():
    def doubled(*key):
        return true_rate(*key) * (2 if key[2] == "A" else 1)

    rising = drawn_trips(28) + drawn_trips(28, 1, doubled, date(28))
    falling = drawn_trips(28, 1, doubled) + drawn_trips(28, 0, first=date(28))
    assert (
        Town(rising).forecast(58).departures[0].sum()
        > 1.25 * Town(falling).forecast(58).departures[0].sum()
    )


def test_a_public_holiday_of_the_depots_country_is_a_sunday(town):
    liberation_day = (datetime.date(2024, 4, 25) - date(0)).days
    holiday, workday = (town.forecast(liberation_day, country=code) for code in ("", "none"))
    assert "public holiday in IT (Liberation Day)" in holiday.basis
    assert holiday.departures.sum() < 0.4 * workday.departures.sum()
    sunday = town.forecast(liberation_day, treat_as="sunday")
    assert holiday.departures.sum() == pytest.approx(sunday.departures.sum(), rel=0.15)
    with pytest.raises(core.InputError, match="'XQ' is no country"):
        town.forecast(50, country="XQ")


@pytest.mark.parametrize(
    ("country", "weekdays"), [("US", [6, 0]), ("US-NY", [6, 6]), ("none", [0, 0])]
)
def test_with_no_region_only_holidays_that_most_regions_keep_count(town, country, weekdays):
    calendar = calendar_of(town.scenario().with_settings({"forecast.country": country}))
    assert [calendar.weekday(datetime.date(2024, *day)) for day in ((9, 2), (10, 14))] == weekdays


@pytest.mark.parametrize(
    ("country", "day", "name"),
    [
        ("GB", (4, 1), "Easter Monday"),
        ("CH", (3, 29), "Good Friday"),
        ("CA", (10, 14), "Thanksgiving Day"),
        ("DE", (5, 30), ""),
        ("GB", (1, 2), ""),
    ],
)
def test_a_day_that_is_listed_only_under_regions_counts_if_most_keep_it(town, country, day, name):
    calendar = calendar_of(town.scenario().with_settings({"forecast.country": country}))
    assert calendar.holiday(datetime.date(2024, *day)) == name


def test_a_past_holiday_on_which_people_worked_is_no_sunday(town):
    easter_monday, rested = (
        date(28),
        drawn_trips(1, rate=lambda _, *key: true_rate(6, *key), first=date(28)),
    )
    kept = Town(sorted([t for t in WEEKS if t[0].date() != easter_monday] + rested))
    assert [x.forecast(50, country="IT").past.weekdays[28] for x in (town, kept)] == [0, 6]


def test_busier_here_from_a_time_changes_only_the_trips_of_that_station_and_time(town):
    usual, busier = town.forecast(57).flows, town.forecast(57, busier="20% at D from 17:00").flows
    is_meant = (usual.slot >= 17 * 4) & ((usual.origin == 3) | (usual.destination == 3))
    assert busier.rate == pytest.approx(usual.rate * np.where(is_meant, 1.2, 1))
    with pytest.raises(core.InputError, match="'Z' is no station"):
        town.forecast(57, busier="20% at Z")


@pytest.mark.parametrize("station", ["", "S1", 'Piazza "X"; a\\b', "l'Étoile", "#7"])
def test_a_surge_is_written_as_it_is_read(station):
    surges = [Surge(-12.5, station, 0, 600), Surge(20, station)]
    assert read_surges(surges_text(surges)) == surges


@pytest.mark.parametrize(
    "text",
    ["busy", "20% at", "20% near A", "-150%", "nan%", "5% from 18:00 until 17:00", '5% at "A'],
)
def test_a_surge_that_makes_no_sense_is_refused_with_an_example(town, text):
    with pytest.raises(core.InputError, match="such as 20% at S7 from 18:00"):
        town.scenario().with_settings({"forecast.busier": text})


def test_vehicle_ids_give_back_much_of_the_demand_that_empty_stations_hid():
    recorded, truth = as_recorded(WEEKS, cars=3), true_flows(1).sum()
    with_ids, without = Town(recorded).forecast(57), Town([t[:4] for t in recorded]).forecast(57)
    assert without.departures.sum() < 0.7 * truth
    assert with_ids.departures.sum() == pytest.approx(truth, rel=0.17)
    assert ("understated" in without.basis, "stood empty" in with_ids.basis) == (True, True)
    asked = Town([t[:4] for t in recorded]).forecast(57, unrecorded="trips")
    assert 1.1 * without.departures.sum() < asked.departures.sum() < 1.1 * truth


def test_ids_that_change_with_every_trip_add_nothing():
    forecast = Town([(*trip, f"v{n}") for n, trip in enumerate(WEEKS)]).forecast(57)
    assert "do not follow the cars" in forecast.basis
    assert forecast.departures.sum() == pytest.approx(true_flows(1).sum(), rel=0.12)


def test_a_station_that_the_trips_emptied_records_few_departures_only_where_the_history_says_so(
    town,
):
    scarce = Town([trip[:4] for trip in as_recorded(WEEKS, cars=1)]).forecast(57)
    assert scarce.past.traced_stock.when_empty.max() < 0.45
    assert town.forecast(57).past.traced_stock.when_empty.min() > 0.75


def test_a_new_station_borrows_from_its_neighbours_and_a_closed_one_gets_nothing():
    trips = [t for t in WEEKS if "F" not in t[2:] or t[0].date() < date(45)]
    forecast = Town(trips, stations=(*STATIONS, "New")).forecast(57)
    departures = forecast.departures.sum(axis=1)
    assert (departures[5], forecast.arrivals[5].sum()) == (0, 0)
    assert 0.25 * departures[0] < departures[6] < departures[0]
    assert forecast.warnings == (
        "1 station with no past, forecast from the stations around: New.",
        "1 station with no trips of late, taken to be closed: F.",
    )


def test_a_station_that_opened_lately_is_judged_by_its_own_days(town):
    trips = [t for t in WEEKS if "F" not in t[2:] or t[0].date() >= date(42)]
    assert Town(trips).forecast(57).departures[5].sum() == pytest.approx(
        true_flows(1)[5].sum(), rel=0.25
    )


def test_gaps_and_a_day_that_breaks_off_are_not_taken_for_quiet_days(town):
    noon = datetime.datetime.combine(date(53), datetime.time(7))
    trips = [t for t in WEEKS if not date(38) <= t[0].date() < date(47) and t[0] < noon]
    forecast = Town(trips).forecast(57)
    assert forecast.departures.sum() == pytest.approx(true_flows(1).sum(), rel=0.12)
    assert "gaps of 9 days" in forecast.warnings[0]


@pytest.mark.parametrize("days", [1, 2, 6])
def test_a_short_history_gives_a_forecast_and_a_warning(days):
    forecast = Town(drawn_trips(days)).forecast(7)
    assert 0.5 < forecast.departures.sum() / true_flows(0).sum() < 1.5
    assert "under two weeks" in forecast.warnings[0]


def test_a_history_of_one_trip_gives_finite_rates():
    forecast = Town(drawn_trips(1)[:1]).forecast(3)
    assert 0 < forecast.departures.sum() < 5


def test_sampled_days_have_the_forecasts_mean_and_more_than_poisson_spread(town):
    forecast = town.forecast(57, unrecorded="trips")
    assert forecast.recorded is None
    days = sampled_days(forecast, network_of(town.scenario()), 0)
    sampled = np.bincount(days.trips["origin"]) / days.number
    assert sampled == pytest.approx(forecast.departures.sum(axis=1), rel=0.06)
    assert np.diff(days.first).var() > forecast.departures.sum()


def test_sampled_days_thinned_to_the_recorded_trips_come_close_to_the_forecast(town):
    """The forecast thins by a mean-field approximation, and a sampled day trip by trip."""
    forecast = town.forecast(57)
    assert forecast.recorded is not None
    days = sampled_days(forecast, network_of(town.scenario()), 0)
    sampled = np.bincount(days.trips["origin"]) / days.number
    assert sampled.sum() == pytest.approx(forecast.departures.sum(), rel=0.06)
    assert sampled == pytest.approx(forecast.departures.sum(axis=1), rel=0.1)
    assert np.diff(days.first).var() > forecast.departures.sum()


def test_the_forecast_beats_the_same_day_last_week_by_about_the_root_of_two(town):
    past = town.forecast(56).past
    found = accuracy_on(past, past.trips.days[-14:])
    assert found.days == 14
    assert found.last_week.station / found.forecast.station == pytest.approx(2**0.5, rel=0.15)


@pytest.mark.parametrize("day", ["2024-02-05", "2031-12-25"])
@pytest.mark.parametrize("sample", ["milan", "montreal"])
def test_a_sample_has_eight_weeks_before_any_date(sample, day):
    wanted = datetime.date.fromisoformat(day)
    forecast = forecast_for(core.load_scenario(sample), wanted)
    assert (len(forecast.past.trips.days), forecast.warnings) == (56, ())
    assert f"simulated trips of {wanted - datetime.timedelta(56)}" in forecast.basis
    assert (forecast.departures.sum() < 330) == (wanted.month == 12)
