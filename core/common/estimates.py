"""Means of simulated days, with how sure they are."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple


class Estimate(NamedTuple):
    mean: float
    margin: float | None = None
    """Half the width of the 95% confidence interval. One day gives none."""

    def written(self, decimals: int = 1, unit: str = "") -> str:
        margin = "" if self.margin is None else f" ± {self.margin:,.{decimals}f}"
        return f"{round(self.mean, decimals) + 0.0:,.{decimals}f}{margin}{unit}"


def estimate(values: Sequence[float]) -> Estimate:
    """By Student's t."""
    if len(values) < 2:
        return Estimate(fmean(values or [0]))
    from scipy.special import stdtrit

    quantile = float(stdtrit(len(values) - 1, 0.975))
    return Estimate(fmean(values), quantile * stdev(values) / math.sqrt(len(values)))


def paired(values: Sequence[float], others: Sequence[float]) -> Estimate:
    """The difference day by day, which is surer than either mean when the customers are alike."""
    return estimate([value - other for value, other in zip(values, others, strict=False)])
