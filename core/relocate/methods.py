"""The methods of `relocate`: the one table that commands, pages and benchmarks read."""

from core.search.method import Method

METHODS = {
    "auto": Method("evrelo's own search", "core.relocate.auto.method:auto"),
    "nearest": Method("Nearest first", "core.relocate.heuristics.greedy:nearest"),
    "urgent": Method("Most urgent first", "core.relocate.heuristics.greedy:urgent"),
    "critical": Method("Critical factor", "core.relocate.heuristics.randomised:critical"),
    "random": Method("Randomised", "core.relocate.heuristics.randomised:randomised"),
    "milp": Method("Exact model (MILP)", "core.relocate.milp.method:milp"),
}
RULE_OF_THUMB = "nearest"
