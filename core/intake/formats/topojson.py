"""TopoJSON, whose shapes share their arcs, as GeoJSON's features."""

from typing import Any

import numpy as np

MOST_CORNERS = 5_000_000
"""Of all shapes. An arc may be used again and again, so a small file can mean very many."""


def features_of(topology: dict[str, Any], name: str) -> list[dict[str, Any]]:
    """Raises `ValueError`, `TypeError` or `LookupError` where the file breaks its specification."""
    layer = topology["objects"][name]
    transform = topology.get("transform")
    scale, shift = (transform["scale"], transform["translate"]) if transform else ((1, 1), (0, 0))
    steps = [
        np.array([corner[:2] for corner in arc], float).reshape(-1, 2)
        for arc in topology.get("arcs", ())
    ]
    arcs = [(arc.cumsum(axis=0) if transform else arc) * scale + shift for arc in steps]
    corners = 0

    def ring(numbers: list[int]) -> list[Any]:
        nonlocal corners
        pieces = [arcs[n] if n >= 0 else arcs[~n][::-1] for n in numbers]
        if (corners := corners + sum(map(len, pieces))) > MOST_CORNERS:
            raise ValueError("too many corners")
        return list(np.concatenate([pieces[0][:1], *(piece[1:] for piece in pieces)]).tolist())

    def geometry(given: dict[str, Any]) -> dict[str, Any] | None:
        kind = given.get("type")
        if kind == "Point":
            found = (np.array(given["coordinates"][:2], float) * scale + shift).tolist()
        elif kind == "Polygon":
            found = [ring(each) for each in given["arcs"]]
        elif kind == "MultiPolygon":
            found = [[ring(each) for each in polygon] for polygon in given["arcs"]]
        else:
            return kind and {"type": kind}
        return {"type": kind, "coordinates": found}

    members = layer["geometries"] if layer.get("type") == "GeometryCollection" else [layer]
    return [{**member, "geometry": geometry(member)} for member in members]
