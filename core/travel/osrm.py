"""Times and routes from an OSRM server, which holds one profile."""

import contextlib
import json
import time
from itertools import product
from typing import Any
from urllib.parse import urlsplit, urlunsplit

import numpy as np

from core.common.arrays import Floats
from core.common.errors import InputError, quoted, refusal
from core.common.fetching import Download, Permission, fetch, shown
from core.scenario.settings import TravelSettings
from core.travel import cache
from core.travel.matrices import great_circle_km
from core.travel.network import CAR_ACCESS_KMH, FARTHEST_KM, Point

PIECE = 100
"""Sources, and destinations, in one request: what a server allows unless it was told otherwise."""
CACHED_DAYS = 7
RETRIES = 5
PAUSE_SECONDS = 1.0


class _TooBigError(Exception):
    pass


class Server:
    def __init__(self, address: str, by_car: bool, may_fetch: Permission) -> None:
        self.address = address
        self.may_fetch = may_fetch
        self.profile = "driving" if by_car else "cycling"
        self.access_kmh = CAR_ACCESS_KMH if by_car else TravelSettings().bike_kmh
        self._pause = 0.0
        self._mark = cache.folder() / f"{cache.digest(address)}.server"

    @property
    def is_known(self) -> bool:
        """Whether somebody has named it here. An address that came in a file is not enough."""
        return self._mark.exists()

    def table(self, places: Floats) -> tuple[Floats, Floats]:
        """Kilometres and minutes between all places. NaN where there is no way."""
        piece = PIECE
        while True:
            try:
                km, minutes = self._in_pieces(places, piece)
                break
            except _TooBigError:
                if not (piece := piece // 2):
                    raise refusal(shown(self.address), "refuses even the smallest table") from None
        with contextlib.suppress(OSError):
            self._mark.touch()
        return km, minutes

    def _in_pieces(self, places: Floats, piece: int) -> Floats:
        both = np.full((2, len(places), len(places)), np.nan)
        blocks = [slice(at, at + piece) for at in range(0, len(places), piece)]
        for rows, columns in product(blocks, blocks):
            both[:, rows, columns] = self._block(places[rows], places[columns])
        return both

    def _block(self, starts: Floats, ends: Floats) -> Floats:
        numbers = [str(n) for n in range(len(starts) + len(ends))]
        sources = ";".join(numbers[: len(starts)])
        destinations = ";".join(numbers[len(starts) :])
        options = f"sources={sources}&destinations={destinations}&annotations=duration,distance"
        url = self._url("table", [*starts, *ends], f"{options}&generate_hints=false")

        def work() -> cache.Arrays:
            answer = self._ask(url)
            try:
                both = np.array([answer["distances"], answer["durations"]], float)
                both = both.reshape(2, len(starts), len(ends)).clip(min=0) / [[[1000]], [[60]]]
                # OSRM moves a place to the nearest street, however far away that is.
                off_start, off_end = (
                    np.array([end["distance"] / 1000 for end in answer[side]], float)
                    for side in ("sources", "destinations")
                )
                straight = great_circle_km(starts[:, :1], starts[:, 1:], ends[:, 0], ends[:, 1])
                # Two places beside the same point of a street need not go by way of it.
                access = np.where(both[0] == 0, straight, off_start[:, None] + off_end)
                both += [access, 60 * access / self.access_kmh]
                both[:, np.maximum(off_start[:, None], off_end) > FARTHEST_KM] = np.nan
            except (LookupError, TypeError, ValueError):
                raise self._not_osrm() from None
            return {"both": np.where(both < 1e6, both, np.nan)}

        return cache.cached([url, self.access_kmh], work, CACHED_DAYS)["both"]

    def path(self, start: Point, end: Point) -> list[Point]:
        """Empty where there is no way."""
        reach = f"{1000 * FARTHEST_KM:g}"
        url = self._url(
            "route", [start, end], f"overview=full&geometries=geojson&radiuses={reach};{reach}"
        )

        def work() -> cache.Arrays:
            answer = self._ask(url, ("NoRoute", "NoSegment"))
            try:
                ways = [route["geometry"]["coordinates"] for route in answer.get("routes", [])[:1]]
                return {"points": np.array(ways, float).reshape(-1, 2)}
            except (LookupError, TypeError, ValueError):
                raise self._not_osrm() from None

        return [
            (lat, lon) for lon, lat in cache.cached([url], work, CACHED_DAYS)["points"].tolist()
        ]

    def _url(self, service: str, places: list[Any], options: str) -> str:
        try:
            base = urlsplit(self.address)
        except ValueError:
            raise self._not_osrm() from None
        listed = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in places)
        path = f"{base.path.rstrip('/')}/{service}/v1/{self.profile}/{listed}"
        query = "&".join(filter(None, (options, base.query)))
        return urlunsplit((base.scheme, base.netloc, path, query, ""))

    def _ask(self, url: str, harmless: tuple[str, ...] = ()) -> dict[str, Any]:
        fetched = self._patiently(url)
        if fetched.status == 414:
            raise _TooBigError
        try:
            answer: dict[str, Any] = json.loads(fetched.content)
            code = answer["code"]
        except (ValueError, LookupError, TypeError, RecursionError):
            raise self._not_osrm(f" (status {fetched.status})") from None
        if code == "TooBig" and not harmless:
            raise _TooBigError
        if code not in ("Ok", *harmless):
            raise refusal(shown(self.address), f"answers {quoted(answer.get('message', code))}")
        return answer

    def _patiently(self, url: str) -> Download:
        """A server that has once said "too many requests" is asked more slowly from then on."""
        for attempt in range(RETRIES + 1):
            time.sleep(self._pause * 2 ** max(0, attempt - 1))
            if (answer := fetch(url, self.may_fetch, shown(self.address))).status != 429:
                return answer
            self._pause = PAUSE_SECONDS
        raise refusal(
            shown(self.address), "keeps answering that it gets too many requests; try later"
        )

    def _not_osrm(self, detail: str = "") -> InputError:
        return refusal(shown(self.address), f"does not answer as an OSRM server does{detail}")
