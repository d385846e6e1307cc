"""The server's log on standard error: a line for each import, publication, re-plan and failure."""

import logging
import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from core.service import Happening


class _OneLine(logging.Formatter):
    """A name or a file's cause must not pass for a line of its own."""

    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        return re.sub(r"[\s\x00-\x1f\x7f]+", " ", super().formatMessage(record))


def begin() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLine("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    for package in ("core", "dashboard"):
        logging.getLogger(package).addHandler(handler)
        logging.getLogger(package).setLevel(logging.INFO)


def write(happening: "Happening") -> None:
    log = logging.getLogger(__name__)
    _, city, kind, subject, detail, date, actor = happening
    by = f"{actor.role} {actor.name}".strip() if actor else ""
    if kind == "tables":
        log.info("%s: %s %s for %s, by %s", city, subject, detail or "its tables", date, by)
    elif kind == "published":
        log.info("%s: published version %s (%s) for %s, by %s", city, detail, subject, date, by)
    elif kind == "set aside":
        log.warning("%s: set aside %s: %s", city, subject, detail)
    else:
        log.warning("%s: the feed failed: %s", city, detail)
