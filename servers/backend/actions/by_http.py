"""Sends an action as an HTTP request, and reads the answer as a result, a refusal or neither."""

import base64
import binascii
import contextlib
import hmac
import json
import time
from http import HTTPStatus
from typing import Any

from hub.errors import SourceError
from servers.backend.actions.contract import Action, FaultError, NotSentError, Refusal
from servers.backend.bodies import body_of, content_type
from servers.domain.endpoints import UnfitValueError, from_environment
from servers.domain.phrases import Lookup
from servers.domain.sends import Send
from servers.web_service import Answer, ServiceError, UnreachableError, exchange

_REFUSING = (HTTPStatus.CONFLICT, HTTPStatus.UNPROCESSABLE_ENTITY)
_NOT_NOW = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_EARLY, HTTPStatus.TOO_MANY_REQUESTS)
_GONE = (HTTPStatus.NOT_FOUND, HTTPStatus.GONE)


def send_request(send: Send, action: Action, lookup: Lookup, seconds: float) -> Any:
    assert send.endpoint
    method = send.endpoint.method or "POST"
    try:
        url = send.endpoint.address(lookup)
    except UnfitValueError as error:
        raise FaultError(str(error)) from None
    body = _body(send, action, lookup) if send.fields or method not in ("GET", "DELETE") else None
    headers = content_type(send) if body else {}
    headers |= {"Idempotency-Key": action.key, **send.endpoint.headers(), **signed(send, action.key, body or b"")}
    try:
        answer = exchange(method, url, seconds, body, headers)
    except UnreachableError as error:
        raise NotSentError(f"no connection: {error}") from None
    except TimeoutError:
        raise ServiceError(f"it did not answer within {seconds:g} s") from None
    if action.is_repeat and method == "DELETE" and answer.status in _GONE:
        return {}
    return _result_of(answer, send, action)


def signed(send: Send, key: str, body: bytes) -> dict[str, str]:
    """Give the headers of the Standard Webhooks scheme, if the request has a Sign: line."""
    if not send.signing_secret:
        return {}
    place, written = send.signing_secret
    try:
        secret = base64.b64decode(from_environment(written, place).removeprefix("whsec_"), validate=True)
    except (binascii.Error, ValueError):
        raise SourceError(place, "a signing secret is in base64, as `openssl rand -base64 32` gives it") from None
    now = str(int(time.time()))
    signature = base64.b64encode(hmac.digest(secret, f"{key}.{now}.".encode() + body, "sha256")).decode()
    return {"webhook-id": key, "webhook-timestamp": now, "webhook-signature": f"v1,{signature}"}


def _body(send: Send, action: Action, lookup: Lookup) -> bytes:
    if not send.fields:
        names = ("key", "verb", "kind", "reference", "state", "rows", "parts", "result", "caller")
        previous = action.previous and action.previous._asdict()
        return json.dumps({name: getattr(action, name) for name in names} | {"previous": previous}).encode()
    return body_of(send, lookup)


def _result_of(answer: Answer, send: Send, action: Action) -> Any:
    status, text = answer.status, answer.body.decode(errors="replace")
    content: Any = {}
    with contextlib.suppress(ValueError, RecursionError):
        content = json.loads(answer.body)
    stated = content if isinstance(content, dict) and status in _REFUSING else {}
    say, slot = (value if isinstance(value := stated.get(name), str) else "" for name in ("say", "slot"))
    rule = next(
        (r for r in send.refusals if r.is_in(text) and status in ((r.status,) if r.status else _REFUSING)), None
    )
    if status == HTTPStatus.CONFLICT and action.is_repeat and not (say or slot or (rule and rule.words)):
        # This is also how services say that they are still at work on the key, or that its first try took the place.
        raise ServiceError("it answered a repeat with status 409, which may be about the first try")
    if rule:
        raise Refusal(rule.say, rule.slot)
    if status in _REFUSING:
        raise Refusal(say, slot)
    if 200 <= status < 300:
        return content
    cause = f"it answered with status {status}"
    if status in _NOT_NOW:
        raise NotSentError(cause)
    # A 303 is how a web form says "done", and no redirect is followed to find out.
    is_unclear = status >= 500 or status in (HTTPStatus.FOUND, HTTPStatus.SEE_OTHER)
    raise ServiceError(cause) if is_unclear else FaultError(cause)
