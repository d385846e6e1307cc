"""Sampled days of traffic: by how much each ride and drive is longer than its mean."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np

from core.common.arrays import Floats


@lru_cache(maxsize=8)
def leg_factors(day_spread: float, leg_spread: float, legs: int, days: int, stream: int) -> Floats:
    """Legs by days: the day's factor times the leg's own. With no spread there is one day.

    Each factor takes every quantile once (a Latin hypercube), so few days go a long way.
    """
    days = days if day_spread or leg_spread else 1
    own = np.random.default_rng(stream).permuted(
        np.tile(_quantiles(leg_spread, days), (legs, 1)), axis=1
    )
    factors: Floats = own * _quantiles(day_spread, days)
    factors.flags.writeable = False
    return factors


@lru_cache(maxsize=8)
def _quantiles(spread: float, count: int) -> Floats:
    """Of the lognormal with mean 1 and that coefficient of variation."""
    normal = np.array([NormalDist().inv_cdf((at + 0.5) / count) for at in range(count)])
    values = np.exp(np.sqrt(np.log1p(spread**2)) * normal)
    return np.asarray(values / values.mean())
