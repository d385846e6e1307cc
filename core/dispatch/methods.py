"""The methods of `dispatch`: the one table that commands, pages and benchmarks read."""

from core.search.method import Method

RULE_OF_THUMB = "greedy"
METHODS = {
    "auto": Method("evrelo's own search", "core.dispatch.auto.method:auto"),
    "greedy": Method("Best next move (greedy)", "core.dispatch.heuristics.greedy:greedy"),
    "alns": Method("Tabu search and ALNS", "core.dispatch.alns.method:alns"),
    "milp": Method("Exact model (MILP)", "core.dispatch.milp.method:milp"),
}
