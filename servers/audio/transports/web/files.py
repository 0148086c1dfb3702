"""The page's files, as HTTP responses."""

import html
from collections.abc import Sequence
from http import HTTPStatus
from pathlib import Path

from websockets.datastructures import Headers
from websockets.http11 import Response

from hub.errors import HubbubError

FOLDER = Path(__file__).with_name("page")
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors"
)
HEADERS = {
    "Content-Security-Policy": f"{POLICY} 'none'",
    "X-Content-Type-Options": "nosniff",
    # The page's address may hold the token.
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "Connection": "close",
}


def read_page(title: str, own: Path | None = None) -> dict[str, tuple[str, bytes]]:
    """The media type and content for each URL path. They are read once, so no request ever names a file.

    The files in a domain's `own` folder are added to ours, and replace those of the same name.
    """
    if own and not own.is_dir():
        raise HubbubError(f"the script names the page {own}, which is not a folder")
    files = {
        f"/{path.name}": (MEDIA_TYPES[path.suffix], path.read_bytes())
        for path in (*FOLDER.iterdir(), *(own.iterdir() if own else ()))
        if path.suffix in MEDIA_TYPES
    }
    media_type, index = files.pop("/index.html")
    return {"/": (media_type, index.replace(b"{{title}}", html.escape(title).encode())), **files}


def respond(status: HTTPStatus, media_type: str, body: bytes, framed_by: Sequence[str] = ()) -> Response:
    """`framed_by` are the origins whose pages may show this one in a frame."""
    headers = {**HEADERS, "Content-Type": f"{media_type}; charset=utf-8", "Content-Length": str(len(body))}
    if framed_by:
        headers["Content-Security-Policy"] = " ".join([POLICY, *framed_by])
    return Response(status.value, status.phrase, Headers(headers), body)
