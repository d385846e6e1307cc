import pytest

from core.common.words import clock, count, duration, exact_clock, listed, money, parse_clock


@pytest.mark.parametrize(
    ("text", "minutes"), [("00:00", 0), (" 8:05 ", 485), ("08:05:30", 485.5), ("26:00", 1560)]
)
def test_clock_times_are_minutes_after_midnight(text, minutes):
    assert parse_clock(text) == minutes


@pytest.mark.parametrize("text", ["", "8", "8.30", "8:5", "08:60", "08:00:60", "-1:00", "8:00 PM"])
def test_anything_else_is_no_clock_time(text):
    with pytest.raises(ValueError, match="such as 08:30"):
        parse_clock(text)


@pytest.mark.parametrize(
    ("minutes", "text"),
    [
        (485.4, "08:05"),
        (59.7, "01:00"),
        (1560, "26:00"),
        (-0.2, "00:00"),
        (-10, "23:50 the day before"),
    ],
)
def test_clocks_show_the_nearest_minute(minutes, text):
    assert clock(minutes) == text


def test_an_exact_clock_reads_back_to_the_second():
    assert (exact_clock(485), exact_clock(485.5)) == ("08:05", "08:05:30")
    for second in range(0, 30 * 3600, 97):
        assert parse_clock(exact_clock(second / 60)) == pytest.approx(second / 60, abs=1e-9)


@pytest.mark.parametrize(
    ("minutes", "text"),
    [(0, "0 min"), (59.6, "1 h 00 min"), (305, "5 h 05 min"), (-5, "-5 min"), (-0.2, "0 min")],
)
def test_durations(minutes, text):
    assert duration(minutes) == text


def test_money_is_grouped_and_has_no_negative_zero():
    assert money(-1234.5, "EUR") == "-1,234.50 EUR"
    assert money(1234.6, "CAD", decimals=0) == "1,235 CAD"
    assert money(-0.001, "EUR") == "0.00 EUR"


def test_counts_take_the_plural():
    assert [count(number, "car") for number in (0, 1, 1200)] == ["0 cars", "1 car", "1,200 cars"]
    assert count(2, "delivery", "deliveries") == "2 deliveries"


def test_a_list_has_one_and():
    assert [listed("abc"[:n]) for n in (1, 2, 3)] == ["a", "a and b", "a, b and c"]
