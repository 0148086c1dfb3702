"""The route that gives the page's map its streets."""

import asyncio
import gzip
from http import HTTPStatus
from urllib.parse import parse_qsl

from websockets.http11 import Request, Response

from hub.errors import HubbubError
from servers.audio.transports.base import StreetSource
from servers.audio.transports.web.files import respond

STREETS_PATH = "/streets"
_SIDES = ("south", "west", "north", "east")
_BAD_BOX = b"Give south, west, north and east in degrees, with south below north and west below east\n"


async def respond_with_streets(request: Request, source: StreetSource) -> Response:
    if not (box := _box(request)):
        return respond(HTTPStatus.BAD_REQUEST, "text/plain", _BAD_BOX)
    try:
        packed = await source(box)
    except HubbubError as error:
        return respond(HTTPStatus.SERVICE_UNAVAILABLE, "text/plain", f"Unavailable: {error}\n".encode())
    if not any("gzip" in accepted for accepted in request.headers.get_all("Accept-Encoding")):
        return respond(HTTPStatus.OK, "application/json", await asyncio.to_thread(gzip.decompress, packed))
    response = respond(HTTPStatus.OK, "application/json", packed)
    response.headers["Content-Encoding"] = "gzip"
    return response


def _box(request: Request) -> dict[str, float] | None:
    given = dict(parse_qsl(request.path.partition("?")[2]))
    try:
        south, west, north, east = sides = [float(given[side]) for side in _SIDES]
    except (KeyError, ValueError):
        return None
    return dict(zip(_SIDES, sides, strict=True)) if -90 <= south < north <= 90 and -180 <= west < east <= 180 else None
