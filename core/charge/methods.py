"""The methods of `charge`: the one table that commands, pages and benchmarks read."""

from core.search.method import Method

METHODS = {
    "auto": Method("evrelo's own search", "core.charge.auto.method:auto"),
    "genetic": Method("Genetic search (HGSADC)", "core.charge.genetic.method:genetic"),
    "milp": Method("Exact model (MILP)", "core.charge.milp.method:milp"),
}
