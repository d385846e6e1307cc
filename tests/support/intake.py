"""Importing files that a test has written, and a web server of its own to fetch from."""

import contextlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from core.common.errors import InputError
from core.intake.assumptions import Assumptions
from core.intake.build import build
from core.intake.formats.files import File
from core.intake.matching.tables import recognise_all, unpacked
from core.intake.report import ImportReport
from core.intake.spec import ImportSpec
from tests.support.days import SHARED

REAL = SHARED / "real"


def imported(files, assumed=None, order=None, **reading):
    """Files by name, as text or bytes, each read as what it seems to be."""
    report = ImportReport()
    given = [File(name, x.encode() if isinstance(x, str) else x) for name, x in files.items()]
    parts = recognise_all(unpacked(given), report)
    parts = [replace(part, reading=replace(part.reading, **reading)) for part in parts]
    assumptions = Assumptions().changed(assumed or {}, "test")
    return build(ImportSpec(parts, "Town", assumptions, is_import=True, **order or {}), report)


def refused(*arguments, **options):
    with pytest.raises(InputError) as error:
        imported(*arguments, **options)
    return str(error.value)


def said(scenario):
    return "\n".join(scenario.warnings)


def real(*paths):
    return {file.name: file.read_bytes() for path in paths for file in sorted(REAL.glob(path))}


@contextlib.contextmanager
def web_server(answer):
    """Yields its address and the paths asked for. `answer` gives bytes, a status or a redirect."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            given = answer(self.path)
            self.send_response({bytes: 200, str: 302}.get(type(given), given))
            if isinstance(given, str):
                self.send_header("Location", given)
            with contextlib.suppress(OSError):
                self.end_headers()
                self.wfile.write(given if isinstance(given, bytes) else b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


def osm(nodes, ways, barriers=None):
    """An extract of nodes as {number: (lat, lon)}, and ways as (numbers, tags)."""

    def tags(given):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in given.items())

    points = "".join(
        f'<node id="{n}" lat="{lat}" lon="{lon}">{tags((barriers or {}).get(n, {}))}</node>'
        for n, (lat, lon) in nodes.items()
    )
    lines = "".join(
        f'<way id="{number}">'
        + "".join(f'<nd ref="{n}"/>' for n in way)
        + tags({"highway": "residential", **given})
        + "</way>"
        for number, (way, given) in enumerate(ways, start=1)
    )
    return f'<?xml version="1.0"?><osm version="0.6">{points}{lines}</osm>'
