"""Trip histories in the database.

A history is cut into pieces, and each piece is stored once. So all plans of a city share one copy,
and adding a day's trips adds only the last pieces.
"""

import hashlib
import sqlite3
import threading
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from core.intake.formats.files import File
from core.intake.load import load_uploads
from core.intake.trips.stored import kept_trips
from core.scenario.rows import Station
from core.scenario.trips import TripTable

PIECE_BYTES = 2**19


class Piece(NamedTuple):
    digest: str
    size: int
    packed: bytes


_known: WeakKeyDictionary[TripTable, list[Piece]] = WeakKeyDictionary()
_lock = threading.Lock()


def pieces_of(trips: TripTable) -> list[Piece]:
    with _lock:
        if trips not in _known:
            _known[trips] = [
                Piece(hashlib.sha256(piece).hexdigest(), len(piece), zlib.compress(piece, 1))
                for piece in list(trips.pieces(PIECE_BYTES)) or [b""]
            ]
        return _known[trips]


def fingerprint(trips: TripTable | None) -> bytes:
    if trips is None:
        return b""
    return repr((trips.name, trips.repeats, [piece.digest for piece in pieces_of(trips)])).encode()


def put_history(database: sqlite3.Connection, scenario: str, trips: TripTable) -> None:
    pieces = pieces_of(trips)
    database.executemany("INSERT OR IGNORE INTO trip_pieces VALUES (?, ?, ?)", pieces)
    database.executemany(
        "INSERT INTO histories VALUES (?, ?, ?, ?, ?)",
        [(scenario, at, p.digest, trips.name, trips.repeats) for at, p in enumerate(pieces)],
    )


def get_history(database: sqlite3.Connection, scenario: str) -> TripTable | None:
    rows = database.execute(
        "SELECT name, repeats, digest, size, content FROM histories "
        "JOIN trip_pieces ON digest = piece WHERE scenario = ? ORDER BY position",
        [scenario],
    ).fetchall()
    if not rows:
        return None
    pieces = [Piece(*row[2:]) for row in rows]
    content = b"".join(zlib.decompress(piece.packed) for piece in pieces)
    trips = kept_trips(File(rows[0][0], content), lambda: _stations_of(database, scenario))
    trips = replace(trips, repeats=bool(rows[0][1]))
    with _lock:
        _known[trips] = pieces
    return trips


def _stations_of(database: sqlite3.Connection, scenario: str) -> Mapping[str, Station]:
    query = "SELECT zip FROM scenarios WHERE digest = ?"
    (content,) = database.execute(query, [scenario]).fetchone()
    return load_uploads({"saved.zip": content}).stations


def drop_unused_histories(database: sqlite3.Connection) -> None:
    database.execute("DELETE FROM histories WHERE scenario NOT IN (SELECT digest FROM scenarios)")
    database.execute("DELETE FROM trip_pieces WHERE digest NOT IN (SELECT piece FROM histories)")
