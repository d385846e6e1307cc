"""GeoPackages, read as the SQLite databases that they are."""

import contextlib
import sqlite3
from collections.abc import Iterator
from functools import partial
from typing import Any

import shapely
from shapely.errors import ShapelyError

from core.errors import refusal
from core.intake.formats import Layers, layer_source
from core.intake.formats.files import File
from core.intake.formats.geojson import UNREADABLE
from core.intake.formats.sheet import Extent, Sheet, of_features
from core.intake.formats.text import cell_text
from core.intake.matching.options import Reading

# Only plain tables: a view can compute for ever, and a virtual table can name another file.
_LAYERS = """
    SELECT table_name FROM gpkg_contents JOIN sqlite_master ON name = table_name
    WHERE data_type IN ('features', 'attributes') AND type = 'table' AND rootpage > 0
"""
_GEOMETRY = """
    SELECT column_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?
"""
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_MOST_STEPS = 200_000_000


def layers(file: File, _: Reading) -> Layers:
    with _opened(file) as database:
        names = [str(name) for (name,) in database.execute(_LAYERS).fetchmany(1000)]
    names = [name for name in names if name != "layer_styles"]
    return {name: partial(_sheet, file, name, len(names)) for name in names}


@contextlib.contextmanager
def _opened(file: File) -> Iterator[sqlite3.Connection]:
    content = bytearray(file.content())
    # A database that was saved with a write-ahead log cannot be opened in memory as such.
    content[18:20] = b"\1\1"
    try:
        with contextlib.closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(content)
            database.execute("PRAGMA trusted_schema = OFF")
            database.text_factory = lambda text: text.decode(errors="replace")
            database.set_progress_handler(lambda: 1, _MOST_STEPS)
            yield database
    except sqlite3.Error:
        raise refusal(file.name, "is not a readable GeoPackage") from None


def _sheet(file: File, name: str, among: int, extent: Extent) -> Sheet:
    with _opened(file) as database:
        column, authority, code, wkt = database.execute(_GEOMETRY, [name]).fetchone() or [None] * 4
        quoted_name = name.replace('"', '""')
        cursor = database.execute(f'SELECT * FROM "{quoted_name}"')
        names = [description[0] for description in cursor.description]
        rows = (dict(zip(names, row, strict=True)) for row in cursor)
        features = (
            ({n: cell_text(v) for n, v in row.items() if n != column}, _shape(row.get(column)))
            for row in rows
        )
        crs = f"EPSG:{code}" if str(authority).upper() == "EPSG" else str(wkt or "")
        # GDAL's stand-ins for a system that nobody gave.
        is_undefined = "undefined" in crs[:40].lower()
        source = layer_source(file, name, among)
        return of_features(source, features, extent, "" if is_undefined else crs)


def _shape(blob: Any) -> Any:
    if blob is None:
        return None
    try:
        return shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
    except (ShapelyError, NotImplementedError, LookupError, TypeError):
        return UNREADABLE
