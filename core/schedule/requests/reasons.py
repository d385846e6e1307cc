"""Why a forecast request exists, from what happens on the sampled days when nobody moves a car."""

from typing import Any

from core.forecast.slots import SLOTS_AN_HOUR
from core.playback.relocation_events import Traces

SOON_HOURS = 4
_WORTH_SAYING = 0.1
_PARTS_OF_THE_DAY = ((11, "mornings"), (16, "afternoons"), (24, "evenings"))


def reason_for(traces: Traces, is_pickup: bool, station: int, time: float) -> str:
    hour = min(23, max(0, int(time // 60)))
    part = next(name for until, name in _PARTS_OF_THE_DAY if hour < until)
    harm = (traces.turned_away if is_pickup else traces.lost)[:, hour:, station]
    what = "finds this station full" if is_pickup else "finds no car here"
    if (share := _share(harm[:, :SOON_HOURS].any(axis=1))) >= _WORTH_SAYING:
        return f"{_in_ten(share)} such {part}, a customer {what}."
    if (share := _share(harm.any(axis=1))) >= _WORTH_SAYING:
        return f"{_in_ten(share)} such days, a customer {what} later on."
    if not is_pickup:
        return "For the plan's later moves or the days after: few customers miss a car here today."
    slots = slice(hour * SLOTS_AN_HOUR, (hour + SOON_HOURS) * SLOTS_AN_HOUR)
    if (share := _share(traces.stock[:, slots, station].all(axis=1))) >= _WORTH_SAYING:
        return f"{_in_ten(share)} such {part}, a car stands idle here."
    return "A car is wanted more elsewhere than here."


def _share(days: Any) -> float:
    return float(days.mean())


def _in_ten(share: float) -> str:
    return f"{round(10 * share)} in 10"
