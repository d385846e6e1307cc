import re
import tomllib

import pytest

from core.common.errors import InputError
from core.scenario.settings import DECLARATIONS, Settings, by_section
from tests.support.days import SHARED, needs_shared

RULES = SHARED / "RULES.md"


def changed(changes):
    return Settings().changed(by_section(changes, "--set"), "--set")


@needs_shared
def test_the_defaults_are_the_contracts():
    promised = tomllib.loads(
        re.search(r"```toml\n(.*?)```", RULES.read_text("utf-8"), re.DOTALL)[1]
    )

    defaults = {
        f"{section}.{key}": x for section, keys in promised.items() for key, x in keys.items()
    }
    assert {name: DECLARATIONS[name].default for name in defaults} == defaults


def test_every_setting_is_described_and_accepts_its_default_and_its_limits():
    for name, declared in DECLARATIONS.items():
        assert declared.label, name
        assert declared.help.endswith("."), name
        for value in (declared.default, *declared.span, *declared.choices):
            assert changed({name: value}).value(name) == value


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("relocate.workers", "4", 4),
        ("travel.detour", "1.5", 1.5),
        ("charge.start", "7:05", "07:05"),
        ("simulate.end", "26:00:30", "26:00:30"),
    ],
)
def test_values_may_be_typed_as_text(name, typed, value):
    assert changed({name: typed}).value(name) == value


@pytest.mark.parametrize(
    ("name", "value", "wanted"),
    [
        ("relocate.workers", -1, "a whole number from 0 to 1,000"),
        ("relocate.workers", 2.5, "a whole number from 0 to 1,000"),
        ("relocate.workers", True, "a whole number from 0 to 1,000"),
        ("travel.car_kmh", 0, "a number from 1 to 200"),
        ("travel.car_kmh", "nan", "a number from 1 to 200"),
        ("fleet.low_battery", 101, "a number from 0 to 100"),
        ("relocate.workload", "total", "elapsed or active"),
        ("dispatch.start", "06:60", "a clock time such as 08:30"),
    ],
)
def test_a_bad_value_is_told_what_it_must_be(name, value, wanted):
    with pytest.raises(InputError) as error:
        changed({name: value})

    assert str(error.value) == f"--set: {name} is '{value}', but must be {wanted}"


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("relocate.shift", "did you mean relocate.shift_minutes?"),
        ("relocat.goal", "did you mean relocate.goal?"),
        ("range_km", "did you mean fleet.range_km?"),
        ("workers", "did you mean relocate.workers or charge.workers?"),
        (
            "xyz",
            "choose from travel, fleet, relocate, forecast, schedule, decide, charge, dispatch, simulate",
        ),
    ],
)
def test_an_unknown_setting_gets_advice(name, advice):
    with pytest.raises(InputError) as error:
        changed({name: 1})

    assert str(error.value) == f"--set: '{name}' is no setting; {advice}"
