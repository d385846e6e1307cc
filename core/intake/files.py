"""The files of a scenario, from a folder, a zip or an upload."""

import codecs
import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, NamedTuple

from core.errors import InputError, refusal
from core.intake.schema import SCHEMAS

MEGABYTE = 1_000_000
MOST_FILE_BYTES = 200 * MEGABYTE
MOST_UNZIPPED_BYTES = 1000 * MEGABYTE
SETTINGS_FILE = "settings.toml"
TABLE_FILES = {f"{table}.csv": table for table in SCHEMAS} | {
    f"{table}.{ending}": table for table in ("stations", "zones") for ending in ("geojson", "json")
}
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class File(NamedTuple):
    name: str
    content: bytes

    def text(self) -> str:
        marked = (name for mark, name in _MARKED_ENCODINGS if self.content.startswith(mark))
        encoding = next(marked, "utf-8-sig")
        try:
            text = self.content.decode(encoding)
        except UnicodeDecodeError as error:
            line = error.object.count(b"\n", 0, error.start) + 1
            hint = ' (in Excel: "CSV UTF-8")' if self.name.lower().endswith(".csv") else ""
            cause = f"is not UTF-8 text; save it as UTF-8{hint}"
            raise refusal(self.name, cause, f"line {line}") from None
        if "\0" in text:
            raise refusal(self.name, "is not a text file; save it as UTF-8 text")
        return with_plain_line_ends(text)

    def json(self) -> Any:
        text = self.text()
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            cause = f"is not valid JSON: {error.msg}"
            raise refusal(self.name, cause, f"line {error.lineno}") from None
        except (RecursionError, ValueError):
            cause = "is nested too deeply, or has a number that is too long"
            raise refusal(self.name, cause) from None


def with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def from_path(path: Path) -> File:
    try:
        _check_size(path.name, path.stat().st_size)
        return File(path.name, path.read_bytes())
    except OSError as error:
        raise refusal(str(path), f"cannot be read: {error.strerror}") from None


def from_folder(folder: Path) -> list[File]:
    try:
        paths = [path for path in sorted(folder.iterdir()) if is_scenario_file(path.name)]
    except OSError as error:
        raise refusal(str(folder), f"cannot be read: {error.strerror}") from None
    return [from_path(path) for path in paths]


def from_zip(name: str, archive: Path | BinaryIO) -> list[File]:
    """Members are read into memory and never written, so their paths can do no harm."""
    _check_no_workbook(name)
    try:
        with zipfile.ZipFile(archive) as opened:
            members = [
                (member, path)
                for member in opened.infolist()
                if is_scenario_file(
                    (path := PurePosixPath(member.filename.replace("\\", "/"))).name
                )
            ]
            _check_one_folder(name, (str(path.parent) for _, path in members))
            for member, path in members:
                _check_size(path.name, member.file_size)
            if sum(member.file_size for member, _ in members) > MOST_UNZIPPED_BYTES:
                raise refusal(name, "holds more than the limit of 1 GB unzipped")
            files = []
            for member, path in members:
                with opened.open(member) as stream:
                    # The stated size caps the read, in case it lies.
                    files.append(File(path.name, stream.read(member.file_size)))
            return files
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, NotImplementedError, ValueError):
        raise refusal(name, "is neither a scenario's folder nor a readable zip of one") from None
    except RuntimeError:
        raise refusal(name, "is locked with a password; zip it again without one") from None
    except OSError as error:
        raise refusal(name, f"cannot be read: {error.strerror or error}") from None


def from_uploads(uploads: Mapping[str, bytes]) -> list[File]:
    files = []
    for name, content in uploads.items():
        _check_size(name, len(content))
        _check_no_workbook(name)
        if name.lower().endswith(".zip"):
            files += from_zip(name, io.BytesIO(content))
        elif is_scenario_file(name):
            files.append(File(name, content))
        else:
            tables = ", ".join(f"{table}.csv" for table in SCHEMAS)
            raise refusal(name, f"is not named as a scenario's file: {tables}, {SETTINGS_FILE}")
    return files


def is_scenario_file(name: str) -> bool:
    return name.lower() in TABLE_FILES or name.lower() == SETTINGS_FILE


def _check_size(name: str, size: int) -> None:
    if size > MOST_FILE_BYTES:
        raise refusal(name, f"is {size / MEGABYTE:,.0f} MB, over the limit of 200 MB a file")


def _check_no_workbook(name: str) -> None:
    if name.lower().endswith((".xlsx", ".xlsm", ".xls", ".ods")):
        raise refusal(name, 'is a workbook; save each sheet as "CSV UTF-8", such as stations.csv')


def _check_one_folder(name: str, folders: Iterable[str]) -> None:
    distinct = sorted(set(folders))
    if len(distinct) > 1:
        raise refusal(name, f"holds several scenarios ({', '.join(distinct[:5])}); zip only one")
