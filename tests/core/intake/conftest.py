import pytest

from core.common.errors import InputError
from core.intake.load import load_uploads

STATIONS = "id,lat,lon\nS1,45,9\nS2,45.02,9.04\n"
FILE_NAMES = {
    "settings": "settings.toml",
    "geozones": "zones.geojson",
    "geostations": "stations.geojson",
}


@pytest.fixture
def load():
    """Load files given by table, as text or bytes. There are two stations unless it says None."""

    def load(stations=STATIONS, **tables):
        return load_uploads(
            {
                FILE_NAMES.get(table, f"{table}.csv"): text.encode()
                if isinstance(text, str)
                else text
                for table, text in {"stations": stations, **tables}.items()
                if text is not None
            }
        )

    return load


@pytest.fixture
def faults(load):
    """The messages with which such files are refused."""

    def faults(**tables):
        with pytest.raises(InputError) as error:
            load(**tables)
        return [str(fault) for fault in error.value.faults]

    return faults
