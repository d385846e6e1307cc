"""Lengths of time that say their own unit: 2:30:00, 1 h 30, PT90M, 1 day, 0:12:00."""

import re
from typing import Any

import numpy as np

from core.common.arrays import Floats
from core.intake.trips import cells

_AMOUNT = r"\d+(?:[.,]\d+)?"
_SPELT = (
    rf"(?i)^\s*p?(?:(?P<d>{_AMOUNT})\s*(?:d|j|tag|gio)[a-zí]*[\s,]*|(?P<whole>\d+)\.)?t?"
    r"(?:(?P<a>\d+):(?P<b>\d\d)(?::(?P<c>\d\d)(?:[.,]\d+)?)?\s*(?:h|min)?|"
    rf"(?:(?P<h>{_AMOUNT})\s*(?:h|st|or|uu|tim)[a-z.]*[\s,]*)?"
    rf"(?:(?P<m>{_AMOUNT})\s*(?:m[a-z.]*|')[\s,]*)?(?:(?P<s>{_AMOUNT})\s*s[a-z.]*|(?P<rest>\d\d?))?)\s*$"
)


def minutes_in(column: Any, heading: str) -> Floats:
    """NaN for a bare number, and for what is no duration."""
    found = {name: cells.numbers(group) for name, group in cells.groups(column, _SPELT).items()}
    has = {name: np.isfinite(values) for name, values in found.items()}
    d, whole, a, b, c, h, m, s, rest = (np.nan_to_num(x) for x in found.values())
    # 12:30 is hours and minutes, unless the heading says minutes and seconds.
    is_short = ~has["c"] & bool(re.search(r"(?i)mm?:ss|min.*sec|\bmin", heading))
    clocked = np.where(is_short, a + b / 60, 60 * a + b + c / 60) + 1440 * whole
    minutes = 1440 * d + np.where(has["a"], clocked, 60 * h + m + s / 60 + rest)
    is_spelt = has["d"] | has["a"] | has["h"] | has["m"] | has["s"]
    return np.where(is_spelt & np.isnan(cells.numbers(column)), minutes, np.nan)
