"""A `travel.csv` as evrelo writes it, read in bulk: with roads it has a row for each pair."""

import codecs
from collections import Counter
from collections.abc import Sequence

import numpy as np

from core.intake.matching.options import Reading
from core.intake.matching.tables import FilePart
from core.intake.schema import SCHEMAS
from core.scenario.rows import DEPOT, MEASURES, MeasuredTravel
from core.scenario.scenario import Scenario
from core.scenario.settings import MOST_MONEY

_WORTH_IT_BYTES = 300_000
"""A smaller file is read cell by cell sooner than Arrow is imported."""


def read_if_clean(parts: Sequence[FilePart]) -> MeasuredTravel | None:
    """None wherever anything is out of the ordinary, which the cell-by-cell reader then names."""
    if len(parts) != 1 or parts[0].file.size < _WORTH_IT_BYTES or parts[0].reading != Reading():
        return None
    content = parts[0].file.content().removeprefix(codecs.BOM_UTF8)
    header = content[:200].partition(b"\n")[0].decode("latin-1").strip().split(",")
    measures = header[2:]
    if header[:2] != ["from", "to"] or not 0 < len(set(measures) & set(MEASURES)) == len(measures):
        return None
    import pyarrow as pa
    from pyarrow import csv

    types = {name: pa.float64() if name in MEASURES else pa.string() for name in header}
    try:
        table = csv.read_csv(
            pa.py_buffer(content),
            parse_options=csv.ParseOptions(newlines_in_values=True),
            convert_options=csv.ConvertOptions(column_types=types, null_values=[""]),
        )
    except pa.ArrowInvalid:
        return None
    rows = table.num_rows
    figures = np.full((rows, len(MEASURES)), np.nan)
    for name in measures:
        column = figures[:, MEASURES.index(name)] = table[name].to_numpy()
        if ((column >= 0) & (column <= MOST_MONEY)).sum() != rows - table[name].null_count:
            return None
    ends = pa.chunked_array([*table["from"].chunks, *table["to"].chunks], pa.string())
    encoded = ends.combine_chunks().dictionary_encode()
    keys = tuple(encoded.dictionary.to_pylist())
    codes = encoded.indices.to_numpy().astype(np.intp)
    travel = MeasuredTravel(keys, codes[:rows], codes[rows:], figures)
    is_unique = np.diff(travel.sorted_pairs[0]).all()
    return travel if is_unique and rows <= SCHEMAS["travel"].most_rows else None


def fits(travel: MeasuredTravel, scenario: Scenario) -> bool:
    """Whether each end is the id of just one place."""
    owners = Counter([DEPOT])
    for table in (scenario.zones, scenario.stations, scenario.cars, scenario.workers):
        owners.update(key for key, row in table.items() if not row.at_centre)
    return all(owners[key] == 1 for key in travel.keys)
