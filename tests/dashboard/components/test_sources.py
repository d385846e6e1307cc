from pathlib import Path

import pytest

from dashboard.components.data.sources import typed_path


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ('"C:\\My data\\may.csv"', Path("C:\\My data\\may.csv")),
        (" '~/may.csv' ", Path.home() / "may.csv"),
        ("the fleet's/'may'", Path("the fleet's/'may'")),
        ("~no-such-user/may.csv", Path("~no-such-user/may.csv")),
    ],
)
def test_a_pasted_path_loses_only_the_quotes_around_it(typed, meant):
    assert typed_path(typed) == meant
