"""How a station's net flow of cars strays from its mean, which is what relocation is about.

In some cities a surprise lasts for days, as when an office opens. In others it is soon undone,
because whoever arrives leaves again. Both are measured on the history, for the city as a whole.

A ridge regression foretells a day's surprise, in cars, from the sums of those before it:

    surprise[station, day] = sum over LAGS, of memory[lag] * the surprises of that lag

Variance that remains beyond Poisson chance gives `spread`, and a shortfall gives `returning`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats

EVENING_FROM = 14 * 60
LAGS = ((0, 1), (1, 2), (2, 4), (4, 14))
"""In half days before the day: the spans whose surprises foretell its own."""
RIDGE = 100.0
"""In station-days: a small history is given little memory."""
USUAL_SPREAD = 0.15
SPREAD_PRIOR = 200.0
"""The weight of the usual spread, and of no returns, against the history's own."""
MOST_RETURNING = 0.8


class NetFlows(NamedTuple):
    surprises: Floats
    """By station and half day: departures less arrivals, beyond the mean of such days."""
    memory: Floats
    """The coefficient of each of `LAGS`."""
    returning: float
    """The share of departures that follow from an arrival of the same day."""
    spread: float
    """The coefficient of variation of a station's day, beside the city's."""

    def drift(self, days_between: int) -> Floats:
        """By station: the surprise to expect on a day, so many after the history's next."""
        padded = np.pad(self.surprises, ((0, 0), (0, 2 * min(days_between, LAGS[-1][1]))))
        return np.asarray((_lagged(padded)[:, -1] * self.memory.clip(min=0)).sum(axis=-1))


def net_flows(
    departures: Floats, arrivals: Floats, counted: Floats, is_restday: NDArray[np.bool_]
) -> NetFlows:
    """Counts are by station, day and half day. `counted` weighs each station's day, by its age,
    and is 0 for a day that is not recorded whole."""
    volume = departures.sum(axis=(0, 2))
    net = departures - arrivals
    surprises = np.zeros_like(net)
    ends = np.zeros(counted.shape)
    freedom = np.zeros(counted.shape)
    for kind in (is_restday, ~is_restday):
        share = counted[:, kind] / (counted[:, kind] * volume[kind]).sum(axis=1)[:, None].clip(
            min=1e-9
        )
        usual_net, usual_ends = (
            (share[..., None] * x[:, kind]).sum(axis=1)[:, None] * volume[kind, None]
            for x in (net, departures + arrivals)
        )
        surprises[:, kind] = net[:, kind] - usual_net
        ends[:, kind] = usual_ends.sum(axis=2)
        # A day is a part of its own mean, and so strays less from it than a new day would.
        own = share * volume[kind]
        freedom[:, kind] = (
            1 - 2 * own + (share**2 * volume[kind]).sum(axis=1)[:, None] * volume[kind]
        ).clip(min=0)
    surprises *= (counted > 0)[..., None]
    ends *= counted > 0
    halves = surprises.reshape(len(net), -1)
    daily = surprises.sum(axis=2)
    before = _lagged(halves)[:, :-1]
    weights = (ends > 0) / (ends + 1)
    memory = np.linalg.solve(
        np.einsum("sdi,sd,sdj->ij", before, weights, before) + RIDGE * np.eye(len(LAGS)),
        np.einsum("sdi,sd->i", before, weights * daily),
    )
    chance = float((weights * freedom * ends).sum())
    excess = float((weights * (daily - (before * memory).sum(axis=-1)) ** 2).sum()) - chance
    returning = np.clip(-excess / (chance + SPREAD_PRIOR), 0, MOST_RETURNING)
    scale = float((weights * freedom * (ends / 2) ** 2).sum())
    spread = (max(0.0, excess) + SPREAD_PRIOR * USUAL_SPREAD**2) / (scale + SPREAD_PRIOR)
    return NetFlows(halves, memory, float(returning), float(np.clip(spread**0.5, 0.05, 0.5)))


def _lagged(halves: Floats) -> Floats:
    """By station, day (the next one included) and lag."""
    longest = LAGS[-1][1]
    running = np.pad(halves, ((0, 0), (longest + 1, 0))).cumsum(axis=1)
    now = longest + np.arange(0, halves.shape[1] + 1, 2)
    return np.stack([running[:, now - near] - running[:, now - far] for near, far in LAGS], axis=-1)
