"""Reading the request of somebody who is not logged in."""

import anyio
from starlette.requests import ClientDisconnect, Request

_SECONDS = 20


async def small_body(request: Request, most: int) -> bytes | None:
    """None as soon as it proves longer than that, or too slow."""
    body = b""
    with anyio.move_on_after(_SECONDS):
        try:
            async for piece in request.stream():
                if len(body := body + piece) > most:
                    return None
        except ClientDisconnect:
            return None
        return body
    return None
