"""Milan: stations at real squares, and zones constructed around them."""

import math

import shapely
from shapely.affinity import scale

from core.scenario.rows import DEPOT, Place, Zone
from scripts.samples.city import City, Site, zone

ABOUT = (
    "The squares are Milan's own, at approximate positions. The stations on them, the zones "
    "drawn around them, and all cars, workers, demand and requests are simulated."
)
MARGIN_DEGREES = 0.009
"""How far the service area reaches past the outermost squares: about a kilometre."""

# A square for each neighbourhood. Positions are from a model's memory; size and work are invented.
SQUARES = {
    "Duomo": Site("Piazza Diaz", 45.4621, 9.1899, 3, 0.9),
    "San Babila": Site("Piazza San Babila", 45.4666, 9.1977, 3, 0.9),
    "Castello": Site("Piazzale Cadorna", 45.4681, 9.1765, 3, 0.8),
    "Brera": Site("Piazza Cavour", 45.4729, 9.1948, 2, 0.8),
    "Repubblica": Site("Piazza della Repubblica", 45.4795, 9.1980, 2, 0.8),
    "Centrale": Site("Piazza Duca d'Aosta", 45.4843, 9.2029, 3, 0.7),
    "Porta Nuova": Site("Piazza Gae Aulenti", 45.4835, 9.1899, 3, 0.9),
    "Porta Venezia": Site("Piazza Oberdan", 45.4747, 9.2052, 2, 0.5),
    "Porta Vittoria": Site("Piazza Cinque Giornate", 45.4623, 9.2070, 2, 0.6),
    "Porta Romana": Site("Piazzale Medaglie d'Oro", 45.4520, 9.2023, 2, 0.4),
    "Navigli": Site("Piazza XXIV Maggio", 45.4520, 9.1800, 3, 0.3),
    "Sant'Ambrogio": Site("Piazza Sant'Ambrogio", 45.4627, 9.1748, 2, 0.7),
    "Magenta": Site("Piazzale Baracca", 45.4663, 9.1650, 2, 0.4),
    "Sempione": Site("Piazza Sempione", 45.4757, 9.1724, 2, 0.4),
    "CityLife": Site("Piazza Tre Torri", 45.4780, 9.1555, 3, 0.8),
    "Loreto": Site("Piazzale Loreto", 45.4860, 9.2160, 3, 0.3),
    "Città Studi": Site("Piazza Leonardo da Vinci", 45.4780, 9.2260, 3, 0.7),
    "Lambrate": Site("Piazza Bottini", 45.4845, 9.2360, 2, 0.2),
    "Feltre": Site("Piazzale Udine", 45.4913, 9.2370, 2, 0.1),
    "Acquabella": Site("Piazzale Susa", 45.4682, 9.2243, 2, 0.1),
    "Corsica": Site("Piazza Grandi", 45.4622, 9.2243, 2, 0.2),
    "Taliedo": Site("Piazza Ovidio", 45.4590, 9.2465, 1, 0.2),
    "Calvairate": Site("Piazza Insubria", 45.4535, 9.2215, 2, 0.1),
    "Scalo Romana": Site("Piazzale Lodi", 45.4470, 9.2105, 2, 0.3),
    "Corvetto": Site("Piazzale Corvetto", 45.4402, 9.2240, 2, 0.1),
    "Bocconi": Site("Piazza Sraffa", 45.4478, 9.1890, 2, 0.8),
    "Chiesa Rossa": Site("Piazzale Abbiategrasso", 45.4298, 9.1783, 2, 0.1),
    "Romolo": Site("Piazza Belfanti", 45.4445, 9.1690, 1, 0.5),
    "Solari": Site("Piazza Napoli", 45.4528, 9.1530, 2, 0.1),
    "Lorenteggio": Site("Piazza Frattini", 45.4535, 9.1385, 2, 0.1),
    "Barona": Site("Piazza Miani", 45.4380, 9.1535, 1, 0.1),
    "Bande Nere": Site("Piazzale Giovanni dalle Bande Nere", 45.4612, 9.1365, 2, 0.1),
    "De Angeli": Site("Piazza De Angeli", 45.4668, 9.1485, 2, 0.2),
    "Lotto": Site("Piazzale Lotto", 45.4792, 9.1425, 2, 0.4),
    "San Siro": Site("Piazza Axum", 45.4762, 9.1245, 1, 0.1),
    "Ghisolfa": Site("Piazza Firenze", 45.4880, 9.1555, 2, 0.2),
    "Cagnola": Site("Piazzale Accursio", 45.4920, 9.1455, 1, 0.3),
    "Bovisa": Site("Piazza Bausan", 45.5022, 9.1657, 2, 0.6),
    "Maciachini": Site("Piazzale Maciachini", 45.4975, 9.1850, 2, 0.4),
    "Isola": Site("Piazzale Lagosta", 45.4895, 9.1920, 2, 0.2),
    "Maggiolina": Site("Piazzale Istria", 45.5015, 9.1980, 2, 0.1),
    "Bicocca": Site("Piazza dell'Ateneo Nuovo", 45.5183, 9.2130, 2, 0.8),
    "NoLo": Site("Piazza Morbegno", 45.4935, 9.2160, 2, 0.1),
    "Sarpi": Site("Piazza Gramsci", 45.4825, 9.1685, 2, 0.2),
    "Porta Genova": Site("Piazza Sant'Agostino", 45.4583, 9.1697, 2, 0.3),
}


def milan() -> City:
    depot = Place(DEPOT, 45.4700, 9.1850)
    sites = list(SQUARES.values())
    return City("Milan", "EUR", ABOUT, depot, sites, _zones(depot.lat))


def _zones(lat: float) -> list[Zone]:
    """The squares' Voronoi cells, clipped to a rounded outline."""
    # Degrees of longitude are shrunk to the length of degrees of latitude while distances matter.
    shrink = math.cos(math.radians(lat))
    points = shapely.MultiPoint([(site.lon * shrink, site.lat) for site in SQUARES.values()])
    outline = points.convex_hull.buffer(MARGIN_DEGREES, quad_segs=6)
    cells = shapely.voronoi_polygons(points, extend_to=outline, ordered=True).geoms
    return [
        zone(number, name, scale(cell.intersection(outline), 1 / shrink, origin=(0, 0)))
        for number, (name, cell) in enumerate(zip(SQUARES, cells, strict=True), start=1)
    ]
