"""What a move is worth, for all compiled methods."""

from core.charge.problem import ChargeData
from core.search.kernels import inlined


@inlined
def saving_at(data: ChargeData, car: int, station: int, arrived: int) -> float:
    """What the car saves over postponing it, at a station that so many have reached."""
    short = arrived < data.shortfall[station]
    return float(data.postpone_cost[car] + data.deviation_cost[station] * (1 if short else -1))
