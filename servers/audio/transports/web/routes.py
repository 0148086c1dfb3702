"""Answers a GET request for one of the routes that the hub script serves."""

import asyncio
import gzip
import math
from collections.abc import Sequence
from http import HTTPStatus
from urllib.parse import parse_qsl

from websockets.http11 import Request, Response

from hub.errors import HubbubError
from servers.audio.transports.routes import Routes
from servers.audio.transports.web.files import respond


async def respond_by_script(request: Request, route: str, routes: Routes) -> Response:
    keys = routes.takes[route]
    if (numbers := _numbers(request, keys)) is None:
        return respond(HTTPStatus.BAD_REQUEST, "text/plain", f"Give a number for each of {', '.join(keys)}\n".encode())
    try:
        packed, refusal = await routes.ask(route, numbers)
    except HubbubError as error:
        return respond(HTTPStatus.SERVICE_UNAVAILABLE, "text/plain", f"Unavailable: {error}\n".encode())
    if refusal:
        return respond(HTTPStatus.BAD_REQUEST, "text/plain", f"{refusal}\n".encode())
    if not any("gzip" in accepted for accepted in request.headers.get_all("Accept-Encoding")):
        return respond(HTTPStatus.OK, "application/json", await asyncio.to_thread(gzip.decompress, packed))
    response = respond(HTTPStatus.OK, "application/json", packed)
    response.headers["Content-Encoding"] = "gzip"
    return response


def _numbers(request: Request, keys: Sequence[str]) -> dict[str, float] | None:
    given = dict(parse_qsl(request.path.partition("?")[2]))
    try:
        numbers = {key: float(given[key]) for key in keys}
    except (KeyError, ValueError):
        return None
    return numbers if all(map(math.isfinite, numbers.values())) else None
