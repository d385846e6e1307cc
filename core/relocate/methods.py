"""The methods of `relocate`: the one table that commands, pages and benchmarks read."""

from core.search.method import Method

METHODS = {
    "auto": Method("evrelo's own search", "core.relocate.auto.method:auto"),
    "nearest": Method("Nearest first", "core.relocate.greedy:nearest"),
    "urgent": Method("Most urgent first", "core.relocate.greedy:urgent"),
    "critical": Method("Critical factor", "core.relocate.insertion:critical"),
    "random": Method("Randomised", "core.relocate.insertion:randomised"),
    "milp": Method("Exact model (MILP)", "core.relocate.milp:milp"),
}
RULE_OF_THUMB = "nearest"
