"""What a move is worth, for all compiled methods."""

from core.charge.problem import Round
from core.search.kernels import inlined


@inlined
def saving_at(rules: Round, station: int, arrived: int) -> float:
    """What one more car saves over postponing it, at a station that so many have reached."""
    short = arrived < rules.shortfall[station]
    return float(rules.postpone_cost + rules.deviation_cost[station] * (1 if short else -1))
