"""A city in which everything has a name that some program would run."""

from dataclasses import replace

import core
from core.scenario.rows import Rostered
from core.scenario.scenario import Table

NAMES = ("=1+1", "<b>", "{{7*7}}", "${x}")
ODD = "=1+1 <b> {{7*7}} ${x} </script>"


def odd_city():
    city = core.load_scenario("milan").with_settings({"simulate.end": "07:30"})
    tables = {
        table: Table.of([replace(row, name=ODD) for row in getattr(city, table).values()])
        for table in ("stations", "requests", "zones", "cars", "workers")
    }
    roster = Table.of([Rostered(id=f"R{at}", name=name) for at, name in enumerate(NAMES)])
    return replace(city, name=ODD, roster=roster, tables=city.tables | {"roster"}, **tables)
