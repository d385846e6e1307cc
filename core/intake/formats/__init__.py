"""A reader for each file format. None hands a file to GDAL, which can be sent to other files."""

from collections.abc import Callable, Mapping
from importlib import import_module

from core.common.errors import refusal
from core.intake.formats.files import File
from core.intake.formats.sheet import Extent, Sheet
from core.intake.matching.options import Reading

Layers = Mapping[str, Callable[[Extent], Sheet]]
"""A file's sheets or layers by name. A format that holds just one calls it ""."""

_READERS = {
    "delimited": ("csv", "tsv", "tab", "txt"),
    "workbook": ("xlsx", "xlsm", "xls", "ods"),
    "geojson": ("geojson", "json", "topojson", "jsonl", "ndjson"),
    "geopackage": ("gpkg",),
    "shapes": ("shp",),
    "kml": ("kml", "kmz"),
}
FORMATS = {ending: reader for reader, endings in _READERS.items() for ending in endings}
KNOWN = "CSV, TSV, a workbook, JSON, GeoJSON, TopoJSON, GeoPackage, a zipped shapefile or KML"


def layers_of(file: File, reading: Reading) -> Layers:
    if file.ending and file.ending not in FORMATS:
        raise refusal(file.name, f"is in no format that evrelo reads: {KNOWN}")
    # Imported on demand, so that CSV waits for no other format's library.
    reader = import_module(f"{__name__}.{FORMATS.get(file.ending, 'delimited')}")
    layers: Layers = reader.layers(file, reading)
    if not layers:
        raise refusal(file.name, "holds no sheet or layer with anything in it")
    return layers


def layer_source(file: File, layer: str, among: int) -> str:
    """What messages call the layer."""
    return f"{file.name} [{layer}]" if among > 1 else file.name
