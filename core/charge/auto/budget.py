"""How long `auto` searches when nobody says."""


def default_seconds(cars: int) -> int:
    """2 s for 10 cars, 10 s for 200, and never over a minute."""
    return min(60, round(2 + cars / 25))
