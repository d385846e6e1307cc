"""The methods of `front`: the one table that commands, pages and benchmarks read."""

from core.search.method import Method

METHODS = {
    "auto": Method("evrelo's own search", "core.front.auto.method:auto"),
    "two-phase": Method("Two-phase heuristic", "core.front.heuristics.two_phase:two_phase"),
    "milp": Method("Exact model (MILP)", "core.front.milp.method:milp"),
}
