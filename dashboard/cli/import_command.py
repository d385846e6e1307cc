"""The options of `evrelo import`."""


def import_scenario() -> None:
    """Turn your own files, feeds, trip histories and roads into a scenario's folder."""
    raise NotImplementedError
