"""GeoPackages, read as the SQLite databases that they are."""

import contextlib
import io
import sqlite3
import struct
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from core.common.errors import refusal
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
_LINE = 2
_POLYGON = 3
_ARC = 8
_COMPOUND_CURVE = 9
_CURVE_POLYGON = 10
_MULTI_SURFACE = 12
_MOST_STEPS = 200_000_000


def layers(file: File, _: Reading) -> Layers:
    with _opened(file) as database:
        names = [str(name) for (name,) in database.execute(_LAYERS).fetchmany(1000)]
    names = [name for name in names if name != "layer_styles"]
    return {name: partial(_sheet, file, name, len(names)) for name in names}


@contextlib.contextmanager
def _opened(file: File) -> Iterator[sqlite3.Connection]:
    content = bytearray(_with_its_log(file) if file.sidecars else file.content())
    # A database that was saved with a write-ahead log cannot be opened in memory as such.
    content[18:20] = b"\1\1"
    try:
        with contextlib.closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(content)
            database.execute("PRAGMA trusted_schema = OFF")
            database.text_factory = lambda text: text.decode(errors="replace")
            database.set_progress_handler(lambda: 1, _MOST_STEPS)
            yield database
    except (sqlite3.Error, UnicodeError):
        raise refusal(file.name, "is not a readable GeoPackage") from None


def _with_its_log(file: File) -> bytes:
    """A GIS that is still open has its last edits only there. SQLite reads it from a disk alone."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "copy").write_bytes(file.content())
        Path(folder, "copy-wal").write_bytes(file.sidecars[0].content())
        try:
            with contextlib.closing(sqlite3.connect(Path(folder, "copy"))) as database:
                database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        except (sqlite3.Error, UnicodeError):
            raise refusal(
                file.sidecars[0].name, "cannot be read; close the GIS, and try again"
            ) from None
        return Path(folder, "copy").read_bytes()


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
        wkb = blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]
        if _header(io.BytesIO(wkb))[1] in (_CURVE_POLYGON, _MULTI_SURFACE):
            return _straightened(io.BytesIO(wkb))
        return shapely.from_wkb(wkb)
    except (ShapelyError, NotImplementedError, LookupError, TypeError, ValueError, struct.error):
        return UNREADABLE


def _header(wkb: io.BytesIO) -> tuple[str, int, int, int]:
    """The byte order, the type, the numbers for each corner, and how many parts follow."""
    order = "<" if wkb.read(1) == b"\1" else ">"
    kind, parts = struct.unpack(f"{order}II", wkb.read(8))
    return order, kind % 1000, 2 + (kind // 1000 + 1) // 2, parts


def _straightened(wkb: io.BytesIO) -> Any:
    """A shape that may have arcs, which Shapely does not read. An arc keeps its three points."""
    order, kind, width, parts = _header(wkb)

    def corners(number: int) -> Any:
        return np.frombuffer(wkb.read(8 * width * number), f"{order}f8").reshape(number, width)[
            :, :2
        ]

    if kind in (_LINE, _ARC):
        return corners(parts)
    if kind == _POLYGON:
        members = [corners(struct.unpack(f"{order}I", wkb.read(4))[0]) for _ in range(parts)]
    else:
        members = [_straightened(wkb) for _ in range(parts)]
    if kind == _COMPOUND_CURVE:
        return np.concatenate(members)
    return (
        shapely.MultiPolygon(members)
        if kind == _MULTI_SURFACE
        else shapely.Polygon(members[0], members[1:])
    )
