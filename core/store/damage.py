"""Finding damage in a database file. SQLite checks only its own structure, and no row's content."""

import hashlib
import io
import json
import sqlite3
import zipfile
import zlib
from collections.abc import Callable

SIGNS = (zlib.error, zipfile.BadZipFile, json.JSONDecodeError, UnicodeDecodeError)
"""What reading a damaged row raises."""


def check_zip(content: bytes) -> None:
    """Raises `BadZipFile`."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            is_whole = archive.testzip() is None
    except Exception:  # noqa: BLE001  zipfile raises a dozen kinds for damage
        is_whole = False
    if not is_whole:
        raise zipfile.BadZipFile


_CONTENTS: dict[tuple[str, str], Callable[[bytes], object]] = {
    ("scenarios", "zip"): check_zip,
    ("trip_pieces", "content"): zlib.decompress,
    ("plans", "content"): zlib.decompress,
    ("plans", "settings"): json.loads,
    ("events", "content"): zlib.decompress,
    ("events", "plan"): zlib.decompress,
    ("events", "settings"): json.loads,
    ("settings", "changes"): json.loads,
    ("kept_results", "plan"): zlib.decompress,
    ("held_over", "content"): json.loads,
}


def damage_in(database: sqlite3.Connection) -> str:
    """The first that is found, in words, or nothing. It reads the whole file."""
    try:
        if database.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
            return "its structure is broken"
        tables = _tables(database)
        for table, _, parent, _ in database.execute("PRAGMA foreign_key_check"):
            if parent in ("scenarios", "trip_pieces"):
                return f"a row of its {table} has lost its {parent}"
        for (table, column), check in _CONTENTS.items():
            query = f"SELECT {column} FROM {table} WHERE {column} IS NOT NULL"
            for (content,) in database.execute(query) if table in tables else ():
                try:
                    check(content)
                except (*SIGNS, TypeError):
                    return f"a row of its {table} cannot be read"
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        return str(error)
    return ""


def digest_of(database: sqlite3.Connection, without: str) -> str:
    """Of every table's definition and rows, so that any changed byte of content shows."""
    digest = hashlib.sha256(repr(database.execute("PRAGMA user_version").fetchone()).encode())
    for table, definition in _tables(database).items():
        if table != without:
            digest.update(definition.encode())
            name = table.replace('"', '""')
            for row in database.execute(f'SELECT * FROM "{name}"'):
                for cell in row:
                    digest.update(cell if isinstance(cell, bytes) else repr(cell).encode())
    return digest.hexdigest()


def _tables(database: sqlite3.Connection) -> dict[str, str]:
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'table' ORDER BY name"
    return dict(database.execute(query).fetchall())
