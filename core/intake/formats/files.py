"""Files from a disk, a zip or an upload, read only once they are needed and within limits."""

import contextlib
import gzip
import io
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from core.common.errors import InputError, refusal
from core.intake.formats.text import marked_encoding, with_plain_line_ends
from core.intake.schema import SCHEMAS

MEGABYTE = 1_000_000
MOST_FILE_BYTES = 200 * MEGABYTE
MOST_UNZIPPED_BYTES = 1000 * MEGABYTE
MOST_HISTORY_BYTES = 1500 * MEGABYTE
MOST_MEMBERS = 1000
SETTINGS_FILE = "settings.toml"
STREETS_FILE = "streets.npz"
CREW_FILE = "crew-so-far.json"
TRIPS_FILE = "trips.csv"
SPARE_TRIPS_FILE = "evrelo-trips.csv"
"""Takes the place of `TRIPS_FILE` in a folder where that is the planner's own export."""
REPORT_FILE = "import-report.txt"
DERIVED = "Worked out from a trip history."
"""How the description of such a scenario begins."""
CORRECTIONS_FILE = "import-corrections.txt"
TABLE_FILES = {f"{table}.csv": table for table in SCHEMAS} | {
    f"{table}.{ending}": table for table in ("stations", "zones") for ending in ("geojson", "json")
}
"""The names under which a scenario is stored."""
_SIDECARS = ("dbf", "prj", "cpg", "shx", "sbn", "sbx", "qix", "qmd", "shp.xml")
_DAMAGE = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, NotImplementedError, ValueError)
_UNREADABLE_ZIP = "is neither a scenario's folder nor a readable zip of one"


class Stored(NamedTuple):
    """Content that stays on its disk or in its zip until it is read."""

    size: int
    opener: Callable[[], IO[bytes]]


@dataclass(frozen=True, eq=False)
class File:
    name: str
    data: bytes | Stored = field(repr=False)
    folder: str = ""
    """Where it lies in its zip. Nothing is ever written or looked up there."""
    archive: str = ""
    sidecars: tuple["File", ...] = ()
    """The other files of a shapefile, or a GeoPackage's write-ahead log."""

    @property
    def size(self) -> int:
        return len(self.data) if isinstance(self.data, bytes) else self.data.size

    def opener(self) -> IO[bytes]:
        return io.BytesIO(self.data) if isinstance(self.data, bytes) else self.data.opener()

    @property
    def ending(self) -> str:
        return PurePosixPath(self.name).suffix.lower().removeprefix(".")

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @contextlib.contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        with _readable(self.archive or self.name, _DAMAGE if self.archive else ()):  # noqa: SIM117
            with self.opener() as opened:
                yield opened

    def head(self, size: int) -> bytes:
        with self.stream() as opened:
            return opened.read(size)

    def content(self) -> bytes:
        check_size(self.name, self.size)
        # The size that a zip states may lie.
        content = self.head(MOST_FILE_BYTES + 1) if self.archive else self._whole()
        check_size(self.name, len(content))
        return content

    def _whole(self) -> bytes:
        with self.stream() as opened:
            return opened.read()

    def text(self) -> str:
        """For the files that evrelo itself defines, which are never in a legacy code page."""
        content = self.content()
        try:
            text = content.decode(marked_encoding(content))
        except UnicodeDecodeError as error:
            line = error.object.count(b"\n", 0, error.start) + 1
            cause = "is not UTF-8 text; save it as UTF-8"
            raise refusal(self.name, cause, f"line {line}") from None
        if "\0" in text:
            raise refusal(self.name, "is not a text file; save it as UTF-8 text")
        return with_plain_line_ends(text)

    def json(self) -> Any:
        return parse_json(self.name, self.text())


def parse_json(source: str, text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "it ends too early, as if a download broke off" if cut_off else error.msg
        raise refusal(source, f"is not valid JSON: {cause}", f"line {error.lineno}") from None
    except (RecursionError, ValueError):
        raise refusal(source, "is nested too deeply, or has a number that is too long") from None


@contextlib.contextmanager
def _readable(name: str, damage: tuple[type[Exception], ...] = _DAMAGE) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except damage:
        raise refusal(name, _UNREADABLE_ZIP) from None
    except OSError as error:
        raise refusal(name, f"cannot be read: {error.strerror or error}") from None


def from_path(path: Path) -> File:
    with _readable(str(path)):
        size = path.stat().st_size
        if not path.is_file():
            # A pipe has no size, and can be read only once.
            with path.open("rb") as pipe:
                return File(path.name, pipe.read(MOST_FILE_BYTES + 1))
    return File(path.name, Stored(size, lambda: path.open("rb")))


def from_folder(folder: Path) -> list[File]:
    with _readable(str(folder)):
        paths = [
            path
            for path in sorted(folder.iterdir())
            if is_scenario_file(path.name) or (path.is_file() and not _is_litter(path.name))
        ]
    return with_sidecars([from_path(path) for path in paths])


def at_path(path: Path) -> list[File]:
    """A folder's files, or the file with the rest of its shapefile."""
    with _readable(str(path)):
        if path.is_dir():
            return from_folder(path)
        beside = path.parent.iterdir() if path.suffix.lower() == ".shp" else ()
        sidecars = [p for p in beside if p.stem == path.stem and p.name.lower().endswith(_SIDECARS)]
        sidecars += filter(
            Path.is_file, [Path(f"{path}-wal")] if path.suffix.lower() == ".gpkg" else []
        )
    return with_sidecars([from_path(each) for each in (path, *sidecars)])


def from_zip(archive: File) -> list[File]:
    """Members are never written to disk, so their paths can do no harm."""
    with archive.stream() as stream, _readable(archive.name), zipfile.ZipFile(stream) as opened:
        members = [member for member in opened.infolist() if not member.filename.endswith("/")]
    if len(members) > MOST_MEMBERS:
        raise refusal(archive.name, f"holds more than the limit of {MOST_MEMBERS:,} files")
    check_unzipped(archive.name, sum(member.file_size for member in members), MOST_HISTORY_BYTES)
    found = []
    for member in members:
        path = PurePosixPath(member.filename.replace("\\", "/"))
        if member.flag_bits & 1:
            raise refusal(archive.name, "is locked with a password; zip it again without one")
        if not _is_litter(path.name) and "__MACOSX" not in path.parts:
            stored = Stored(member.file_size, partial(_open_member, archive, member))
            found.append(File(path.name, stored, str(path.parent), archive.name))
    return with_sidecars(found)


def _open_member(archive: File, member: zipfile.ZipInfo) -> IO[bytes]:
    whole = archive.opener()
    return _Member(zipfile.ZipFile(whole).open(member), whole)


class _Member(io.BufferedReader):
    """A zip's member that closes the zip with itself."""

    def __init__(self, member: Any, whole: IO[bytes]) -> None:
        super().__init__(member)
        self._whole = whole

    def close(self) -> None:
        super().close()
        self._whole.close()


def from_gzip(archive: File) -> File:
    def opener() -> IO[bytes]:
        whole = archive.opener()
        return _Member(gzip.GzipFile(fileobj=whole), whole)

    # A gzip file states no size that can be trusted.
    size = 0
    with _readable(archive.name), opener() as stream:
        while piece := stream.read(16 * MEGABYTE):
            size += len(piece)
            check_unzipped(archive.name, size, MOST_HISTORY_BYTES)
    return File(archive.stem, Stored(size, opener), archive=archive.name)


def with_sidecars(files: list[File]) -> list[File]:
    """The files, with a shapefile's folded into its `.shp`, and a GeoPackage's log into that."""
    logs = {(f.folder, f.name.removesuffix("-wal")): f for f in files if f.ending == "gpkg-wal"}
    files = [
        replace(file, sidecars=(logs[file.folder, file.name],))
        if (file.folder, file.name) in logs
        else file
        for file in files
        if file.ending not in ("gpkg-wal", "gpkg-shm")
    ]
    shapefiles = {(file.folder, file.stem.lower()) for file in files if file.ending == "shp"}
    beside: dict[tuple[str, str], list[File]] = {key: [] for key in shapefiles}
    kept: list[File] = []
    for file in files:
        key = (file.folder, file.stem.lower().removesuffix(".shp"))
        is_sidecar = key in beside and file.name.lower().endswith(_SIDECARS)
        (beside[key] if is_sidecar else kept).append(file)
    return [
        replace(file, sidecars=(*file.sidecars, *beside[file.folder, file.stem.lower()]))
        if file.ending == "shp"
        else file
        for file in kept
    ]


def is_scenario_file(name: str) -> bool:
    return name.lower() in (*TABLE_FILES, SETTINGS_FILE, STREETS_FILE, CREW_FILE)


def _is_litter(name: str) -> bool:
    """What Finder, Explorer and an open Excel leave in a folder."""
    return name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini")


def check_size(name: str, size: int, is_history: bool = False) -> None:
    if size > (MOST_HISTORY_BYTES if is_history else MOST_FILE_BYTES):
        limit = "1.5 GB a trip history" if is_history else "200 MB a file"
        raise refusal(name, f"is {size / MEGABYTE:,.0f} MB, over the limit of {limit}")


def check_unzipped(name: str, size: int, most: int = 0) -> None:
    if size > (most or MOST_UNZIPPED_BYTES):
        raise refusal(name, "holds more than the limit of 1 GB unzipped (trip histories: 1.5 GB)")
