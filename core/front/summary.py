"""The result in a few lines of text."""

from core.common.words import chance, count, duration
from core.front.evaluation.indicators import most_points
from core.front.plan import Front
from core.planning.job import Tabulate
from core.scenario.scenario import Scenario


def summary(front: Front, scenario: Scenario, table: Tabulate) -> str:
    if not front.points:
        return f"The front is empty. {front.note}".strip()
    rows = []
    for workers in sorted({point.workers for point in front.points}):
        points = [point for point in front.points if point.workers == workers]
        ends = (extreme(points, key=lambda point: point.served) for extreme in (min, max))
        rows.append((workers, len(points), *(f"{p.served} in {duration(p.longest)}" for p in ends)))
    size = f"{count(len(front.points), 'point')}, of at most {most_points(scenario):,}"
    proof = " It is exact." if front.optimal else ""
    if shares := [point.in_traffic.on_time for point in front.points if point.in_traffic]:
        proof += f" In traffic, at least {chance(min(shares))} of each plan's requests are on time."
    return "\n".join([
        f"The front has {size}.{proof} {front.note}".strip(),
        table(("Workers", "Points", "Fewest served", "Most served"), rows),
    ])  # fmt: skip
