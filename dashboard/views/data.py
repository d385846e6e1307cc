"""The Data page: from a planner's own files to a scenario."""


def page() -> None:
    raise NotImplementedError
