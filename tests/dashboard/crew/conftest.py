import pytest

from tests.support.phones import ANN, BOB, Town


@pytest.fixture
def town(tmp_path, monkeypatch):
    town = Town(tmp_path, monkeypatch)
    town.publish(a=ANN, b=BOB)
    return town
