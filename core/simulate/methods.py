"""The methods of `simulate`: the one table that commands, pages and benchmarks read."""

from core.search.method import Method

METHODS = {
    "auto": Method("evrelo", "core.simulate.auto:auto"),
    "alns": Method("The paper's search", "core.simulate.policies:alns"),
    "greedy": Method("Best next move", "core.simulate.policies:greedy"),
    "none": Method("Nobody works", "core.simulate.policies:none"),
}
