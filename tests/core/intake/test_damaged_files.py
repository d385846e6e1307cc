import numpy as np
import pytest

from core.common.errors import InputError
from core.intake.formats.files import File
from core.intake.formats.streets_file import read_roads, roads_content
from core.scenario.roads import Roads
from core.travel import cache
from tests.support.fuzzing import READERS, try_once


@pytest.mark.parametrize("reader", READERS)
def test_damaged_files_are_read_or_refused(reader):
    assert {try_once(reader, seed) for seed in range(40)} == {True, False}


def with_each_byte_changed(content):
    """To the numbers that mean a password, or another compression, in a zip's headers."""
    for at in range(len(content)):
        for value in (1, 12, 14, 99):
            yield content[:at] + bytes([value]) + content[at + 1 :]


def test_stored_roads_with_any_byte_changed_are_the_same_or_refused():
    roads, outcomes = Roads(source="city.osm.pbf"), set()
    for content in with_each_byte_changed(roads_content(roads)):
        try:
            outcomes.add(read_roads(File("streets.npz", content)).source)
        except InputError:
            outcomes.add(None)
    assert outcomes == {roads.source, None}


def test_cached_street_times_with_any_byte_changed_stay_right(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)

    def minutes():
        return cache.cached(["key"], lambda: {"minutes": np.arange(3)})["minutes"].tolist()

    minutes()
    (file,) = tmp_path.iterdir()
    for content in with_each_byte_changed(file.read_bytes()):
        file.write_bytes(content)
        assert minutes() == [0, 1, 2]
