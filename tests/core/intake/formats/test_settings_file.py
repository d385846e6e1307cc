import pytest

from core.scenario.settings import Settings

GIVEN = """format = 1
name = "Zürich"
currency = "CHF"
about = "Made up."
depot = { lat = 47.4, lon = 8 }

[relocate]
workers = 4

[charge]
start = 07:30:00
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_what_is_given_is_read_and_the_rest_keeps_its_default(load, line_end):
    scenario = load(settings=GIVEN.replace("\n", line_end).encode("utf-8-sig"))

    assert (scenario.name, scenario.currency, scenario.about) == ("Zürich", "CHF", "Made up.")
    assert scenario.depot == ("depot", 47.4, 8)
    assert scenario.settings.model_dump(exclude_defaults=True) == {
        "relocate": {"workers": 4},
        "charge": {"start": "07:30"},
    }


@pytest.mark.parametrize("settings", [None, "", 'name = ""\ncurrency = ""'])
def test_everything_is_optional(load, settings):
    scenario = load(settings=settings)

    assert (scenario.name, scenario.currency, scenario.settings) == ("Upload", "EUR", Settings())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("= 4\n", "= -4\n", "row 8: relocate.workers is '-4', but must be a whole number from 0"),
        ("workers", "workrs", "row 8: 'relocate.workrs' is no setting; did you mean relocate.work"),
        ("[charge]", "[charging]", "row 10: 'charging' is no setting; did you mean charge?"),
        ("[relocate]\n", "", "row 7: 'workers' is no setting; did you mean "),
        ("07:30:00", "730", "row 11: charge.start is '730', but must be a clock time"),
        ("format = 1", "format = 2", "row 1: has format 2, and this evrelo reads 1; upgrade"),
        ("format = 1", 'format = "1"', "row 1: format must be a whole number with no quotation"),
        ("format = 1", "fleet = 1", "row 1: fleet must be a section, such as [fleet]"),
        ('"CHF"', "5", "row 3: currency must be text in quotation marks"),
        ("47.4", "470.4", "row 5: depot must be in degrees"),
        ("47.4", "nan", "row 5: depot must be in degrees"),
        (", lon = 8", "", "row 5: depot must be in degrees"),
        ('"CHF"', "CHF", "is not valid TOML: Invalid value (at line 3"),
    ],
)
def test_a_bad_setting_gets_one_message_with_its_row(faults, old, new, message):
    (fault,) = faults(settings=GIVEN.replace(old, new))

    assert fault.startswith("settings.toml")
    assert message in fault


def test_all_bad_settings_come_together(faults):
    found = faults(settings="name = 1\ntravel.detour = 0\nfleet = { range_km = 0 }\n")

    assert [fault.partition(":")[0] for fault in found] == [
        f"settings.toml, row {row}" for row in (1, 2, 3)
    ]
