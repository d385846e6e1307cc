"""How temperatures and penalties move in the course of an anneal."""

import math

_RISE = 25.0
_FALL = 12.0


def geometric(ends: tuple[float, float], progress: float) -> float:
    """From the first end at a progress of 0 to the second at 1, by a constant factor."""
    return float(ends[0] * (ends[1] / ends[0]) ** progress)


def steered(penalty: float, violated: bool, advance: float) -> float:
    """The penalty after a share `advance` of the anneal, spent in violation or not."""
    return penalty * math.exp(advance * (_RISE if violated else -_FALL))
