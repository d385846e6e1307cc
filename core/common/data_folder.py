"""Where evrelo keeps what it stores."""

import os
from pathlib import Path

import platformdirs

FOLDER = "EVRELO_DATA_DIR"


def data_folder() -> Path:
    folder = os.environ.get(FOLDER) or platformdirs.user_data_path("evrelo", appauthor=False)
    return Path(folder).expanduser()
