"""Shapefiles."""

import io
import re
import struct
from functools import partial

import shapefile

from core.common.errors import InputError, refusal
from core.intake.formats import Layers
from core.intake.formats.files import File
from core.intake.formats.geojson import shape_of
from core.intake.formats.sheet import Extent, Sheet, of_features
from core.intake.formats.text import cell_text, checked_encoding, decode
from core.intake.matching.options import Reading
from core.intake.report import ImportReport

_SEPARATOR = "\x1f"


def layers(file: File, reading: Reading) -> Layers:
    return {"": partial(_sheet, file, reading)}


def _sheet(file: File, reading: Reading, extent: Extent) -> Sheet:
    beside = {other.ending: other for other in file.sidecars}
    if "dbf" not in beside:
        raise refusal(file.name, "lacks its .dbf file; zip all files of the shapefile together")
    crs = beside["prj"].content().decode("utf-8-sig", "replace").strip() if "prj" in beside else ""
    streams = {
        part.ending: io.BytesIO(part.content())
        for part in (file, *file.sidecars)
        if part.ending in ("shp", "shx", "dbf")
    }
    try:
        # Latin-1 keeps every byte, for the real encoding to be worked out from all the text.
        with shapefile.Reader(**streams, encoding="latin-1") as reader:
            features = (
                (
                    {name: cell_text(value) for name, value in item.record.as_dict().items()},
                    shape_of(item.shape.__geo_interface__ if item.shape.points else None),
                )
                for item in reader.iterShapeRecords()
                if item.record is not None and item.shape is not None
            )
            sheet = of_features(file.name, features, extent, crs)
    except InputError:
        raise
    except (shapefile.ShapefileException, struct.error, ValueError, LookupError, OverflowError):
        raise refusal(file.name, "is not a readable shapefile") from None
    _recode(sheet, reading.encoding or _declared_encoding(file.name, beside.get("cpg")))
    return sheet


def _declared_encoding(source: str, declaration: File | None) -> str:
    name = declaration.content().decode("ascii", "ignore").strip() if declaration else ""
    name = re.sub(r"^(ANSI )?(?=\d{3,4}$)", "cp", re.sub(r"^8859-?", "iso8859-", name))
    try:
        return name and checked_encoding(source, name)
    except InputError:
        return ""


def _recode(sheet: Sheet, encoding: str) -> None:
    rows = [sheet.header, *(line.cells for line in sheet.lines)]
    joined = _SEPARATOR.join(cell.replace(_SEPARATOR, " ") for row in rows for cell in row)
    sheet.report = ImportReport()
    text = decode(sheet.source, joined.encode("latin-1"), encoding, sheet.report)
    cells = iter(text.split(_SEPARATOR))
    for row in rows:
        row[:] = [next(cells, "") for _ in row]
