"""Where the papers' fleets differ from ours. Batteries drain and charge as in `batteries.py`.

Relocations, and so `plan` and its backtest:
- Every parked car charges, with or without a plug (`state.park_and_charge`).
- A customer needs `min_battery` at the start of the trip, and not at its end (`may_start_trip`).

Charging rounds, dispatch and its simulation:
- Only the plugs that are free at the start are the fleet's (`plugs_to_use`), and no car makes way.
- In the simulation a car cannot be rented until it is full, and keeps its plug until it is driven
  off. Customers rent as they do above.
"""

from core.fleet.batteries import Batteries
from core.scenario.rows import Station


def may_start_trip(batteries: Batteries, battery: float, use: float) -> bool:
    return battery >= max(batteries.least, use)


def plugs_to_use(station: Station) -> int:
    """In a simulation. With no word of its plugs, a station has one at each place."""
    return (station.capacity or 0) if station.free_plugs is None else station.free_plugs
