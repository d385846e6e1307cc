"""KML and KMZ files. Each folder of placemarks is a layer, and no link is followed."""

import html
import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely
from shapely.errors import ShapelyError

from core.common.errors import refusal
from core.intake.formats import Layers, layer_source
from core.intake.formats.files import File, from_zip
from core.intake.formats.geojson import UNREADABLE
from core.intake.formats.sheet import Extent, Sheet, of_features
from core.intake.formats.text import decode
from core.intake.matching.options import Reading
from core.intake.report import ImportReport

_DECLARED = re.compile(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)")
_TABLE_ROW = re.compile(r"<t[dh][^>]*>([^<]*)</t[dh]>\s*<td[^>]*>([^<]*)</td>", re.IGNORECASE)


def layers(file: File, reading: Reading) -> Layers:
    report = ImportReport()
    root = _document(file, reading, report)
    folders: dict[str, list[Element]] = {}
    for parent in root.iter():
        if placemarks := parent.findall("{*}Placemark"):
            name = parent.findtext("{*}name", "").strip() or file.stem
            folders.setdefault(name, []).extend(placemarks)
    if root.find(".//{*}NetworkLink") is not None:
        if not folders:
            raise refusal(file.name, "holds only links to other files, which are never followed")
        report.note(file.name, "its links to other files are not followed")

    def read(name: str, extent: Extent) -> Sheet:
        features = ((_properties(mark), _shape(mark)) for mark in folders[name])
        sheet = of_features(layer_source(file, name, len(folders)), features, extent, "EPSG:4326")
        sheet.report.add(report)
        return sheet

    return {name: partial(read, name) for name in folders}


def _document(file: File, reading: Reading, report: ImportReport) -> Element:
    inside = [m for m in from_zip(file) if m.ending == "kml"] if file.ending == "kmz" else [file]
    if not inside:
        raise refusal(file.name, "holds no KML file")
    content = inside[0].content()
    declared = found[1].decode() if (found := _DECLARED.match(content)) else ""
    stated = reading.encoding or ("" if declared.lower().startswith("utf") else declared)
    text = decode(file.name, content, stated, report)
    if "<!ENTITY" in text:
        raise refusal(file.name, "declares XML entities, which could name other files")
    # Google Earth and ArcGIS use prefixes that they do not declare.
    used = set(re.findall(r"[<\s]([A-Za-z]\w{0,20}):[A-Za-z]", text)) - {"xml", "xmlns"}
    missing = "".join(
        f' xmlns:{p}="{p}"' for p in sorted(used - set(re.findall(r"xmlns:(\w+)", text)))
    )
    text = re.sub(r"<kml\b", f"<kml{missing}", text, count=1)
    try:
        return ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise refusal(file.name, f"is not valid KML: {error}") from None


def _properties(mark: Element) -> dict[str, str]:
    # ArcGIS writes a feature's attributes as an HTML table in its description.
    described = _TABLE_ROW.findall(mark.findtext("{*}description", ""))
    values = {html.unescape(name).strip(): html.unescape(value) for name, value in described}
    for data in mark.iterfind(".//{*}Data"):
        values[data.get("name", "")] = data.findtext("{*}value", "")
    for data in mark.iterfind(".//{*}SimpleData"):
        values[data.get("name", "")] = data.text or ""
    if "name" not in map(str.lower, values) and (name := mark.findtext("{*}name")):
        values["name"] = name
    if own := mark.get("id"):
        values["feature id"] = own
    return values


def _shape(mark: Element) -> Any:
    try:
        polygons = [
            shapely.Polygon(next(_rings(area, "outer")), list(_rings(area, "inner")))
            for area in mark.iterfind(".//{*}Polygon")
        ]
        if polygons:
            return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
        if (point := mark.find(".//{*}Point/{*}coordinates")) is not None:
            return shapely.Point(_corners(point)[0])
    except (ShapelyError, ValueError, IndexError, StopIteration):
        return UNREADABLE
    return None if mark.find(".//{*}coordinates") is None else UNREADABLE


def _rings(area: Element, side: str) -> Iterator[list[tuple[float, float]]]:
    return map(_corners, area.iterfind(f"{{*}}{side}BoundaryIs//{{*}}coordinates"))


def _corners(coordinates: Element) -> list[tuple[float, float]]:
    triples = (text.split(",") for text in re.sub(r",\s+", ",", coordinates.text or "").split())
    return [(float(triple[0]), float(triple[1])) for triple in triples]
