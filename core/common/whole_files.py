"""Writing files so that each write happens whole or not at all."""

import contextlib
import os
import shutil
import stat
from collections.abc import Iterable, Mapping
from pathlib import Path

from core.common.errors import refusal


def write_whole(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device cannot be replaced
        else:
            _replace({path.resolve(): data}, ())
    except OSError as error:
        raise refusal(str(path), f"cannot be written: {error.strerror}") from None


def write_together(
    folder: Path, contents: Mapping[str, bytes], removed: Iterable[str] = ()
) -> None:
    """If one file cannot be written, the folder stays as it was. Raises `OSError`."""
    made = [each for each in (folder, *folder.parents) if not each.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        targets = {(folder / name).resolve(): content for name, content in contents.items()}
        _replace(targets, [folder / name for name in removed])
    except BaseException:
        for each in made:
            with contextlib.suppress(OSError):
                each.rmdir()
        raise


def _replace(contents: Mapping[Path, bytes], removed: Iterable[Path]) -> None:
    """All that takes room is done before the first file is touched."""
    touched = [*contents, *removed]
    earlier = [path for path in touched if path.is_file()] * (len(touched) > 1)
    done: list[Path] = []
    try:
        for path, content in contents.items():
            _write_draft(path, content)
        for path in earlier:
            try:
                os.link(path, _beside(path, "old"))
            except OSError:
                shutil.copy2(path, _beside(path, "old"))
        for path in touched:
            if path in contents:
                _beside(path, "new").replace(path)
            else:
                path.unlink(missing_ok=True)
            done.append(path)
    except BaseException:
        for path in done * (len(touched) > 1):
            if path in earlier:
                _beside(path, "old").replace(path)
            else:
                path.unlink(missing_ok=True)
        raise
    finally:
        for path in touched:
            for ending in ("new", "old"):
                with contextlib.suppress(OSError):
                    _beside(path, ending).unlink()


def _write_draft(path: Path, content: bytes) -> None:
    with _beside(path, "new").open("wb") as draft:
        if path.is_file():
            before = path.stat()
            with contextlib.suppress(AttributeError, OSError):  # Windows, or another's file
                os.chown(draft.name, before.st_uid, before.st_gid)
            with contextlib.suppress(OSError):  # a disk that knows no modes
                Path(draft.name).chmod(stat.S_IMODE(before.st_mode))
        draft.write(content)
        draft.flush()
        os.fsync(draft.fileno())


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.getpid()}.{ending}")
