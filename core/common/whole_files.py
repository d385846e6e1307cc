"""Writing files so that each write happens whole or not at all."""

import contextlib
import os
import re
import shutil
import signal
import stat
import threading
import time
from collections.abc import Container, Iterable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from core.common.errors import refusal

_LONGEST_WRITE_SECONDS = 3_600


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
    """All that takes room is done before the first file is touched.

    Where the system allows, a draft has no name until then, so a killed process leaves none.
    """
    touched = [*contents, *removed]
    for path in touched:
        _sweep(path)
    with contextlib.ExitStack() as stack:
        stack.callback(_remove_drafts, touched)
        drafts = {path: stack.enter_context(_draft(path)) for path in contents}
        for path, draft in drafts.items():
            _write_draft(draft, path, contents[path])
        with _undisturbed():
            try:
                for path, draft in drafts.items():
                    _give_name(draft, _beside(path, "new"))
                _swap_in(touched, contents)
            finally:
                _remove_drafts(touched)


def _swap_in(touched: list[Path], written: Container[Path]) -> None:
    is_alone = len(touched) == 1
    earlier = [path for path in touched if path.is_file() and not is_alone]
    done: list[Path] = []
    try:
        for path in earlier:
            try:
                os.link(path, _beside(path, "old"))
            except OSError:
                shutil.copy2(path, _beside(path, "old"))
        for path in touched:
            if path in written:
                _beside(path, "new").replace(path)
            else:
                path.unlink(missing_ok=True)
            done.append(path)
    except BaseException:
        for path in [] if is_alone else done:
            if path in earlier:
                _beside(path, "old").replace(path)
            else:
                path.unlink(missing_ok=True)
        raise


def _draft(path: Path) -> BinaryIO:
    try:
        return os.fdopen(os.open(path.parent, os.O_TMPFILE | os.O_RDWR, 0o666), "r+b")
    except (AttributeError, OSError):  # not Linux, or a disk that cannot
        return _beside(path, "new").open("wb")


def _write_draft(draft: BinaryIO, path: Path, content: bytes) -> None:
    if path.is_file():
        before = path.stat()
        with contextlib.suppress(AttributeError, OSError):  # Windows, or another's file
            os.fchown(draft.fileno(), before.st_uid, before.st_gid)
        with contextlib.suppress(AttributeError, OSError):  # a disk that knows no modes
            os.fchmod(draft.fileno(), stat.S_IMODE(before.st_mode))
    draft.write(content)
    draft.flush()
    os.fsync(draft.fileno())


def _give_name(draft: BinaryIO, name: Path) -> None:
    if isinstance(draft.name, int):
        own = f"/proc/self/fd/{draft.name}"
        try:
            # With a folder's descriptor, which an absolute path ignores, the link is followed.
            os.link(own, name, src_dir_fd=draft.name)
        except OSError:
            with name.open("wb") as named:
                draft.seek(0)
                _write_draft(named, Path(own), draft.read())
    draft.close()


@contextlib.contextmanager
def _undisturbed() -> Iterator[None]:
    """A request to end waits until the files are in place."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    asked: list[int] = []
    before = signal.signal(signal.SIGTERM, lambda number, _: asked.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)
        if asked:
            signal.raise_signal(signal.SIGTERM)


def _remove_drafts(paths: Iterable[Path]) -> None:
    for path in paths:
        for ending in ("new", "old"):
            with contextlib.suppress(OSError):
                _beside(path, ending).unlink()


def _sweep(path: Path) -> None:
    """Removes the drafts of this file that a killed process has left."""
    drafts = re.compile(rf"\.{re.escape(path.name[:100])}\.([1-9]\d{{0,7}})\.(new|old)")
    with contextlib.suppress(OSError):
        for other in path.parent.iterdir():
            if (found := drafts.fullmatch(other.name)) and _has_ended(int(found[1]), other):
                other.unlink(missing_ok=True)


def _has_ended(pid: int, draft: Path) -> bool:
    if os.name != "posix":  # where asking would end the process
        return time.time() - draft.stat().st_mtime > _LONGEST_WRITE_SECONDS
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.getpid()}.{ending}")
