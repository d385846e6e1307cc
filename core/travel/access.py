"""Who may use a street, in which direction and how fast, going by its OpenStreetMap tags."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]

# Mean speeds with junctions and lights, which is why they lie well below the usual limits.
CAR_KMH = {
    "motorway": 85, "motorway_link": 45, "trunk": 60, "trunk_link": 40, "primary": 38,
    "primary_link": 30, "secondary": 34, "secondary_link": 25, "tertiary": 30, "tertiary_link": 20,
    "unclassified": 25, "residential": 22, "road": 22, "service": 12, "living_street": 8,
}  # fmt: skip
SHARE_OF_LIMIT = 0.75
PUSHING = 33
"""A pushed bike's speed, in percent of a ridden one's."""
_RIDDEN = {*CAR_KMH, "cycleway", "path", "track"} - {"motorway", "motorway_link"}
_WALKED = {"footway", "pedestrian", "steps", "bridleway"}
_CLOSED = {
    "no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "delivery", "military",
    "permit", "use_sidepath",
}  # fmt: skip
_OPEN = {"yes", "designated", "permissive", "destination"}
_FOR_ALL = {"", "yes", "designated", "permissive", "official", "public", "unknown", "discouraged"}
"""Any value that is neither here nor closed names who may enter, as residents and customers do."""
_WAYS = ("forward", "backward")
_CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
_BIKE_KEYS = ("bicycle", "vehicle", "access")
_STOPS_CARS = {
    "bollard", "block", "cycle_barrier", "bus_trap", "jersey_barrier", "chain", "stile",
    "kissing_gate", "turnstile", "planter",
}  # fmt: skip
_LIMIT = re.compile(r"(\d{1,3})\s*(mph)?")


def car_speeds(tags: Tags) -> tuple[int, int]:
    """In km/h, along the way and against it. 0 forbids it."""
    kind = tags.get("highway", "")
    rule = _oneway(tags, _CAR_KEYS)
    is_barred = "yes" in (tags.get("area"), tags.get("impassable")) or rule == "reversible"
    if kind not in CAR_KMH or is_barred or tags.get("service") == "emergency_access":
        return 0, 0
    forwards, backwards = (
        _speed(CAR_KMH[kind], tags.get(f"maxspeed:{way}") or tags.get("maxspeed", ""))
        * (is_open and _access(tags, _CAR_KEYS, way) not in _CLOSED)
        for way, is_open in zip(_WAYS, _directions(tags, rule), strict=True)
    )
    return forwards, backwards


def is_only_for_access(tags: Tags) -> bool:
    """A car may go in to reach a place there, but not through."""
    return any(_access(tags, _CAR_KEYS, way) not in _FOR_ALL | _CLOSED for way in _WAYS)


def _speed(usual: int, limit: str) -> int:
    if not (found := _LIMIT.fullmatch(limit)):
        return usual
    allowed = int(found[1]) * (1.609 if found[2] else 1)
    # A limit above that of towns marks an open road, where little else holds a car up.
    is_open_road = allowed > 60 and usual >= CAR_KMH["tertiary"]
    speed = SHARE_OF_LIMIT * allowed
    return min(120, max(3, round(speed if is_open_road else min(usual, speed))))


def bike_shares(tags: Tags) -> tuple[int, int]:
    """In percent of the usual speed. Where a bike may not be ridden, it is pushed if allowed."""
    kind = tags.get("highway", "")
    if kind not in _RIDDEN | _WALKED or tags.get("motorroad") == "yes":
        return 0, 0
    pushed = 0 if _access(tags, ("foot", "access")) in _CLOSED else PUSHING
    sides = [f"cycleway{side}" for side in ("", ":left", ":right", ":both")]
    has_contraflow = any(
        tags.get(side, "").startswith("opposite") or tags.get(f"{side}:oneway") in ("no", "-1")
        for side in sides
    )
    rule = tags.get("oneway:bicycle", "no" if has_contraflow else _oneway(tags, _BIKE_KEYS))

    def share(way: str, is_open: bool) -> int:
        is_signed = _access(tags, ("bicycle",), way) in _OPEN and kind != "steps"
        is_barred = _access(tags, _BIKE_KEYS, way) in {*_CLOSED, "dismount"}
        if is_signed or (kind in _RIDDEN and not is_barred):
            return 100 if is_open else pushed
        return 0 if kind.startswith("trunk") else pushed

    forwards, backwards = map(share, _WAYS, _directions(tags, rule))
    return forwards, backwards


def stops_cars(barrier: Tags) -> bool:
    access = _access(barrier, _CAR_KEYS)
    is_fixed = barrier.get("barrier") in _STOPS_CARS and barrier.get("bollard") != "rising"
    return access not in {*_FOR_ALL, *_OPEN, "customers"} or (is_fixed and access not in _OPEN)


def stops_bikes(barrier: Tags) -> bool:
    return all(_access(barrier, keys) in _CLOSED for keys in (_BIKE_KEYS, ("foot", "access")))


def _access(tags: Tags, keys: tuple[str, ...], way: str = "") -> str:
    """The most specific tag decides, and of several values the most open."""
    named = (name for key in keys for name in (f"{key}:{way}", key))
    values = next((tags[name] for name in named if name in tags), "").replace(" ", "").split(";")
    return min(values, key=lambda value: (value in _CLOSED, value not in _FOR_ALL))


def _oneway(tags: Tags, keys: tuple[str, ...]) -> str:
    return next(
        (tags[name] for key in keys if (name := f"oneway:{key}") in tags), tags.get("oneway", "")
    )


def _directions(tags: Tags, rule: str) -> tuple[bool, bool]:
    if rule in ("-1", "reverse"):
        return False, True
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    return True, not (rule in ("yes", "true", "1") or (implied and rule != "no"))
