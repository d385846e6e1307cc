"""The methods of `schedule`: the one table that commands, pages and benchmarks read."""

from core.search.method import Method

RULE_OF_THUMB = "usual"
METHODS = {
    "auto": Method("evrelo's own search", "core.schedule.auto:auto"),
    "usual": Method("Nearest low car to the nearest plug", "core.schedule.usual:usual"),
}
