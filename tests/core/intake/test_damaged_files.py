import pytest

from tests.support.fuzzing import READERS, try_once


@pytest.mark.parametrize("reader", READERS)
def test_damaged_files_are_read_or_refused(reader):
    assert {try_once(reader, seed) for seed in range(40)} == {True, False}
