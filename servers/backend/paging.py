"""Asks a URL for its rows, page after page."""

import datetime as dt
import re
import time
from functools import partial
from http import HTTPStatus
from typing import Any
from urllib.parse import SplitResult, parse_qsl, quote, unquote_plus, urljoin, urlsplit

from servers.backend.bodies import body_of, content_type
from servers.backend.json_rows import field_at, items_at, read_json, row_of, sound_rows
from servers.domain.endpoints import UnfitValueError
from servers.domain.feeds import Feed, Paging
from servers.domain.phrases import lookup_in
from servers.messages.queries import Rows
from servers.web_service import Answer, ServiceError, exchange

MAX_PAGES = 20
MAX_ROWS = 10_000
_NEXT_LINK = re.compile(r'<([^>]*)>[^<]*?;\s*rel\s*=\s*(?:next\b|"(?:[^"]* )?next[ "])', re.IGNORECASE)


def rows_at(feed: Feed, values: dict[str, Any], zone: dt.tzinfo | None, seconds: float) -> Rows:
    """Wait for a feed's rows. All of its pages together have `seconds`."""
    deadline, headers = time.monotonic() + seconds, feed.headers()
    try:
        url: SplitResult | None = feed.address(lookup_in(values))
    except UnfitValueError:
        return Rows(rows=[])
    body = body_of(feed.request, lookup_in(values)) if feed.request.fields else None
    if body:
        headers = content_type(feed.request) | headers
    pages: list[list[Any]] = []
    while url and len(pages) < MAX_PAGES and sum(map(len, pages)) < MAX_ROWS:
        if (left := deadline - time.monotonic()) <= 0:
            raise TimeoutError
        answer = exchange(feed.method or ("POST" if body else "GET"), url, left, body, headers)
        if _is_empty(answer, feed, is_first=not pages):
            url = None
            break
        content = read_json(answer.body)
        items = items_at(content, feed.rows)
        # A service that ignores the page's number gives the same again.
        if items and items in pages:
            url = None
            break
        pages.append(items)
        url = _next_page(feed.paging, url, answer, content, len(items))
    found = [item for page in pages for item in page]
    rows = sound_rows(found[:MAX_ROWS], partial(row_of, columns=feed.columns, zone=zone), str(feed.place))
    return Rows(rows=rows, cut_short=bool(url) or len(found) > MAX_ROWS)


def _is_empty(answer: Answer, feed: Feed, is_first: bool) -> bool:
    """Tell whether the status says that there are no rows, and raise if it is a failure.

    A 404 is about the thing that the path names, or a page past the last. Anywhere else it means a wrong URL.
    """
    may_be_absent = "[" in feed.written.partition("?")[0] if is_first else feed.paging.way in ("page", "offset")
    if answer.status == HTTPStatus.NO_CONTENT or (answer.status == HTTPStatus.NOT_FOUND and may_be_absent):
        return True
    if answer.status not in (HTTPStatus.OK, HTTPStatus.PARTIAL_CONTENT):
        raise ServiceError(f"it answered with status {answer.status}")
    return False


def _next_page(paging: Paging, url: SplitResult, answer: Answer, content: Any, count: int) -> SplitResult | None:
    if paging.way in ("page", "offset"):
        first, step = (1, 1) if paging.way == "page" else (0, count)
        number = int(dict(parse_qsl(url.query)).get(paging.parameter, first))
        return _with(url, paging.parameter, number + step) if count else None
    if paging.path:
        following = field_at(content, paging.path)
    else:
        link = _NEXT_LINK.search(", ".join(answer.headers.get_all("Link", [])))
        following = link and link[1]
    if not following:
        return None
    if paging.way == "cursor":
        return _with(url, paging.parameter, following)
    linked = urlsplit(urljoin(url.geturl(), str(following)))
    if linked.hostname != url.hostname:
        raise ServiceError("its link to the next page leads to another host")
    # The headers hold secrets, so they go where the first request did. Behind a proxy, a link's scheme is often wrong.
    return linked._replace(scheme=url.scheme, netloc=url.netloc)


def _with(url: SplitResult, parameter: str, value: Any) -> SplitResult:
    others = [pair for pair in url.query.split("&") if pair and unquote_plus(pair.partition("=")[0]) != parameter]
    return url._replace(query="&".join([*others, f"{quote(parameter)}={quote(str(value), safe='')}"]))
