"""Turin: a free-floating service area around its neighbourhoods, in cells of 400 m."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import shapely

from core.intake.derive.cells import USUAL_METRES, Lattice
from core.scenario.rows import DEPOT, Place
from core.travel.matrices import great_circle_km
from scripts.samples.city import City, Site, zone

ABOUT = (
    "A free-floating fleet. The neighbourhoods and squares are Turin's own, at approximate, "
    "model-written positions. The service area, chargers, cars, crew, tasks, trips, demand and "
    "requests are simulated."
)
LATTICE = Lattice(45.07, 7.68, USUAL_METRES)
REACH_KM = 1.15
"""From a neighbourhood's middle to the edge of the service area."""
FALL_KM = 0.55
"""Over which demand falls away from a neighbourhood's middle."""
_STEPS = range(-20, 21)

# Positions are from a model's memory; size and work are invented.
NEIGHBOURHOODS = (
    Site("Centro", 45.0690, 7.6840, 4, 0.95),
    Site("Cit Turin", 45.0740, 7.6610, 3, 0.85),
    Site("Crocetta", 45.0580, 7.6640, 3, 0.8),
    Site("San Salvario", 45.0540, 7.6810, 3, 0.3),
    Site("Vanchiglia", 45.0710, 7.7020, 3, 0.2),
    Site("Aurora", 45.0840, 7.6870, 2, 0.15),
    Site("San Donato", 45.0840, 7.6630, 2, 0.15),
    Site("Parella", 45.0820, 7.6330, 2, 0.05),
    Site("Pozzo Strada", 45.0680, 7.6270, 2, 0.05),
    Site("San Paolo", 45.0610, 7.6440, 3, 0.1),
    Site("Santa Rita", 45.0440, 7.6460, 3, 0.05),
    Site("Lingotto", 45.0320, 7.6640, 3, 0.85),
    Site("Mirafiori Nord", 45.0380, 7.6240, 2, 0.6),
    Site("Barriera di Milano", 45.0950, 7.6990, 2, 0.05),
    Site("Borgo Vittoria", 45.0990, 7.6750, 2, 0.1),
)


class Charger(NamedTuple):
    name: str
    lat: float
    lon: float
    plugs: int


CHARGERS = (
    Charger("Piazza Solferino", 45.0685, 7.6770, 4),
    Charger("Piazza Vittorio Veneto", 45.0647, 7.6955, 2),
    Charger("Porta Susa", 45.0720, 7.6655, 4),
    Charger("Politecnico", 45.0625, 7.6625, 2),
    Charger("Piazza Madama Cristina", 45.0585, 7.6835, 2),
    Charger("Piazza della Repubblica", 45.0770, 7.6835, 2),
    Charger("Piazza Rivoli", 45.0755, 7.6400, 2),
    Charger("Piazza Sabotino", 45.0655, 7.6480, 2),
    Charger("Piazza Santa Rita", 45.0480, 7.6480, 2),
    Charger("Lingotto Fiere", 45.0290, 7.6640, 4),
    Charger("Piazza Pitagora", 45.0440, 7.6350, 2),
    Charger("Piazza Baldissera", 45.0900, 7.6795, 2),
)


def turin() -> City:
    """A site for each cell, named after its neighbourhood. A zone is a neighbourhood's cells."""
    steps = np.array([(north, east) for north in reversed(_STEPS) for east in _STEPS])
    centres = np.round((LATTICE.lat, LATTICE.lon) + steps * LATTICE.degrees, 6)
    middles = np.array([(site.lat, site.lon) for site in NEIGHBOURHOODS])
    km = great_circle_km(centres[:, :1], centres[:, 1:], middles[:, 0], middles[:, 1])
    half_north, half_east = LATTICE.degrees / 2
    sites = []
    numbers = Counter[str]()
    squares: dict[str, list[shapely.Polygon]] = {site.name: [] for site in NEIGHBOURHOODS}
    for (lat, lon), away in zip(centres.tolist(), km, strict=True):
        if away.min() > REACH_KM:
            continue
        home = NEIGHBOURHOODS[away.argmin()]
        numbers[home.name] += 1
        size = home.size * float(np.exp(-away.min() / FALL_KM))
        sites.append(Site(f"{home.name} {numbers[home.name]}", lat, lon, size, home.work))
        square = shapely.box(lon - half_east, lat - half_north, lon + half_east, lat + half_north)
        squares[home.name].append(square)
    zones = [
        zone(number, name, shapely.union_all(own, grid_size=1e-5).simplify(2e-5))
        for number, (name, own) in enumerate(squares.items(), start=1)
    ]
    return City("Turin", "EUR", ABOUT, Place(DEPOT, 45.0660, 7.6640), sites, zones)
