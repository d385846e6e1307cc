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
    is_closed = _access(tags, _CAR_KEYS) in _CLOSED or tags.get("oneway") == "reversible"
    if kind not in CAR_KMH or is_closed or tags.get("area") == "yes":
        return 0, 0
    speed = CAR_KMH[kind]
    if limit := _LIMIT.fullmatch(tags.get("maxspeed", "")):
        allowed = int(limit[1]) * (1.609 if limit[2] else 1)
        # A limit above that of towns marks an open road, where little else holds a car up.
        is_open_road = allowed > 60 and speed >= CAR_KMH["tertiary"]
        usual = SHARE_OF_LIMIT * allowed
        speed = min(120, max(3, round(usual if is_open_road else min(speed, usual))))
    forwards, backwards = _directions(tags, tags.get("oneway", ""))
    return speed * forwards, speed * backwards


def bike_shares(tags: Tags) -> tuple[int, int]:
    """In percent of the usual speed. Where a bike may not be ridden, it is pushed if allowed."""
    kind, access = tags.get("highway", ""), _access(tags, _BIKE_KEYS)
    if kind not in _RIDDEN | _WALKED or tags.get("motorroad") == "yes":
        return 0, 0
    pushed = 0 if _access(tags, ("foot", "access")) in _CLOSED else PUSHING
    is_signed = tags.get("bicycle") in _OPEN and kind != "steps"
    if not (is_signed or (kind in _RIDDEN and access not in {*_CLOSED, "dismount"})):
        return (0, 0) if kind.startswith("trunk") else (pushed, pushed)
    threads = (tags.get(f"cycleway{side}", "") for side in ("", ":left", ":right"))
    has_contraflow = any(thread.startswith("opposite") for thread in threads)
    rule = tags.get("oneway:bicycle", "no" if has_contraflow else tags.get("oneway", ""))
    forwards, backwards = _directions(tags, rule)
    return 100 if forwards else pushed, 100 if backwards else pushed


def stops_cars(barrier: Tags) -> bool:
    access = _access(barrier, _CAR_KEYS)
    is_fixed = barrier.get("barrier") in _STOPS_CARS and barrier.get("bollard") != "rising"
    return access in _CLOSED or (is_fixed and access not in _OPEN)


def stops_bikes(barrier: Tags) -> bool:
    return all(_access(barrier, keys) in _CLOSED for keys in (_BIKE_KEYS, ("foot", "access")))


def _access(tags: Tags, keys: tuple[str, ...]) -> str:
    """The most specific tag decides."""
    return next((tags[key] for key in keys if key in tags), "")


def _directions(tags: Tags, rule: str) -> tuple[bool, bool]:
    if rule in ("-1", "reverse"):
        return False, True
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    return True, not (rule in ("yes", "true", "1") or (implied and rule != "no"))
