"""`streets.npz`, in which a stored scenario keeps its roads."""

import io
import lzma
import tokenize
import zipfile
import zlib
from dataclasses import fields, replace
from typing import Any

import numpy as np
from pydantic import BaseModel, NonNegativeInt

from core.common.errors import refusal
from core.intake.formats.files import File, check_unzipped, from_zip
from core.scenario.roads import DEGREE, Roads, Streets

_TYPES = {
    "nodes": np.int32,
    "segments": np.int32,
    "car_kmh": np.uint8,
    "bike_percent": np.uint8,
    "is_motorway": np.bool_,
}
_DAMAGE = (
    AttributeError,
    SyntaxError,
    tokenize.TokenError,
    ValueError,
    LookupError,
    TypeError,
    EOFError,
    MemoryError,
    NotImplementedError,  # this and the next two: another kind of compression
    OSError,
    lzma.LZMAError,
    zipfile.BadZipFile,
    zlib.error,
)


class _About(BaseModel):
    source: str
    car_server: str
    bike_server: str
    pairs: NonNegativeInt
    estimated_by_car: NonNegativeInt
    estimated_by_bike: NonNegativeInt


def roads_content(roads: Roads) -> bytes:
    about = _About.model_validate(roads, from_attributes=True).model_dump_json().encode()
    arrays = {f.name: getattr(roads.streets, f.name) for f in fields(Streets) if roads.streets}
    arrays = {name: values for name, values in arrays.items() if values is not None}
    buffer = io.BytesIO()
    np.savez_compressed(buffer, about=np.frombuffer(about, np.uint8), **arrays)
    return buffer.getvalue()


def read_roads(file: File) -> Roads:
    content = file.content()
    try:
        check_unzipped(file.name, sum(member.size for member in from_zip(File(file.name, content))))
        with np.load(io.BytesIO(content), allow_pickle=False) as stored:
            roads = Roads(**_About.model_validate_json(stored["about"].tobytes()).model_dump())
            if "nodes" in stored:
                streets = _checked({name: stored[name] for name in _TYPES})
                if "names" in stored:
                    streets = _with_names(streets, stored["name_of"], stored["names"])
                roads = replace(roads, streets=streets)
    except _DAMAGE:
        raise refusal(file.name, "is damaged; import the roads again, or delete it") from None
    return roads


def _checked(arrays: dict[str, Any]) -> Streets:
    """SciPy would follow a wrong index out of its memory."""
    nodes = arrays["nodes"]
    segments = arrays["segments"]
    shapes = {"nodes": (len(nodes), 2), "is_motorway": (len(segments),)}
    for name, values in arrays.items():
        if values.dtype != _TYPES[name] or values.shape != shapes.get(name, (len(segments), 2)):
            raise ValueError(name)
    if segments.min() < 0 or segments.max() >= len(nodes) or abs(nodes).max() > 180 * DEGREE:
        raise ValueError("segments")
    return Streets(**arrays)


def _with_names(streets: Streets, name_of: Any, names: Any) -> Streets:
    named = replace(streets, name_of=name_of, names=names)
    is_typed = name_of.dtype == np.int32 and names.dtype == np.uint8
    if not is_typed or name_of.shape != (len(streets.segments),):
        raise ValueError("name_of")
    if name_of.min() < 0 or name_of.max() >= len(named.street_names):
        raise ValueError("names")
    return named
