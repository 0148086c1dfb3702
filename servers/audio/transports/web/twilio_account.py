"""What is asked of Twilio by its REST API: to place a call, and to hand one over. See docs/reference/twilio.md."""

import asyncio
import base64
import json
import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode
from xml.etree.ElementTree import Element, SubElement, tostring

from hub.errors import HubbubError
from servers.audio.transports.base import Access, Answer, Event, Line, UnansweredError
from servers.audio.transports.handing_over import plain_target, with_headers
from servers.audio.transports.web.connection import log
from servers.audio.transports.web.guards import TWILIO_PATH, stream_urls
from servers.web_service import ServiceError, UnreachableError, exchange, service_url

API = "https://api.twilio.com"
BRIEFING_PATH = f"{TWILIO_PATH}/briefing/"
REQUEST_SECONDS = 8.0
POLL_SECONDS = 1.0
# Twilio starts one call a second, so a call may wait in its queue before it rings.
QUEUE_SECONDS = 60.0
# How long the person's phone may ring, and the stream may take to come once the callee has answered.
BRIEFING_SECONDS = 45.0
STREAM_SECONDS = 10.0

_SID = re.compile(r"[A-Za-z0-9]{3,64}")
_RESULTS = {"busy": "busy", "no-answer": "no_answer", "canceled": "no_answer", "failed": "failed"}
_NO_STREAM = "the call was answered, but no stream came; is --public-url right?"
_NOT_IN_XML = re.compile("[^ -\ud7ff\ue000-\ufffd]")


class _RefusedError(ServiceError):
    """Twilio has said no, so it has done nothing."""


class TwilioAccount:
    def __init__(self, access: Access) -> None:
        if not (access.twilio_token and access.public_url and _SID.fullmatch(access.twilio_account or "")):
            raise HubbubError(
                "HUBBUB_TWILIO_ACCOUNT is an account's SID, and needs HUBBUB_TWILIO_TOKEN and --public-url"
            )
        self._access, self._public_url = access, access.public_url.rstrip("/")
        self._calls = f"{(access.twilio_api or API).rstrip('/')}/2010-04-01/Accounts/{access.twilio_account}/Calls"
        try:
            service_url(self._calls)
        except ValueError as error:
            raise HubbubError(f"HUBBUB_TWILIO_API: {error}") from None
        self.is_closing = False
        # Each is kept under a secret that only Twilio is told.
        self._expected: dict[str, Answer] = {}
        self._briefings: dict[str, tuple[str, asyncio.Event]] = {}
        self._handing_over: set[asyncio.Task[None]] = set()

    async def dial(self, number: str, ring_seconds: float, answer: Answer) -> None:
        """Place a call, and return once its stream has taken a line."""
        ticket, taken = secrets.token_hex(16), asyncio.Event()

        def take_line(transport: str, rate: int, tell: Callable[[Event], None]) -> Line:
            line = answer(transport, rate, tell)
            taken.set()
            return line

        self._expected[ticket] = take_line
        fields = {"To": number, "From": self._access.caller_id, "Timeout": round(ring_seconds)}
        sid = None
        try:
            sid = await self._place(fields | {"Twiml": self._connecting(ticket)})
            async with asyncio.timeout(ring_seconds + QUEUE_SECONDS):
                await self._follow(sid, taken)
        except TimeoutError:
            raise UnansweredError("unknown", "Twilio never reported an outcome", may_retry=False) from None
        finally:
            self._expected.pop(ticket, None)
            if sid and not taken.is_set():
                with suppress(ServiceError):
                    await self._ask("POST", sid, {"Status": "completed"})

    def answer_for(self, ticket: str) -> Answer | None:
        """Give what takes the line of a call that we placed. A ticket is good once."""
        return self._expected.pop(ticket, None)

    def hand_over(self, sid: str, line: Line, then: Callable[[bool], None]) -> None:
        """Have Twilio connect a call to the person, and `then` tell whether it has taken that on."""
        task = asyncio.create_task(self._hand_over(sid, line, then))
        self._handing_over.add(task)
        task.add_done_callback(self._handing_over.discard)

    async def finish_handing_over(self) -> None:
        """Wait until every person has been told what was collected, or has had the time to pick up."""
        if self._handing_over:
            await asyncio.wait(self._handing_over)

    def briefing(self, ticket: str) -> bytes | None:
        """Give the TwiML that the person hears before the caller is put through."""
        if ticket not in self._briefings:
            return None
        text, fetched = self._briefings[ticket]
        fetched.set()
        response = Element("Response")
        SubElement(response, "Say").text = _NOT_IN_XML.sub(" ", text)
        return tostring(response)

    async def _hand_over(self, sid: str, line: Line, then: Callable[[bool], None]) -> None:
        target, response = plain_target(line.hand_over or ""), Element("Response")
        is_sip = target.startswith("sip")
        person = SubElement(SubElement(response, "Dial"), "Sip" if is_sip else "Number")
        person.text = with_headers(target, line) if is_sip else target
        ticket, fetched = secrets.token_hex(16), asyncio.Event()
        if line.briefing:
            self._briefings[ticket] = line.briefing, fetched
            person.attrib = {"url": f"{self._public_url}{BRIEFING_PATH}{ticket}", "method": "GET"}
        try:
            await self._ask("POST", sid, {"Twiml": tostring(response, "unicode")})
            then(True)
            await asyncio.wait_for(fetched.wait(), BRIEFING_SECONDS if line.briefing else 0)
        except ServiceError as error:
            log.warning("call %s may not have reached %s: %s", line.call, line.hand_over, error)
            then(False)
        except TimeoutError:
            pass
        finally:
            self._briefings.pop(ticket, None)

    def _connecting(self, ticket: str) -> str:
        response = Element("Response")
        stream = SubElement(SubElement(response, "Connect"), "Stream", url=stream_urls(self._public_url)[0])
        SubElement(stream, "Parameter", name="ticket", value=ticket)
        SubElement(response, "Hangup")
        return tostring(response, "unicode")

    async def _place(self, fields: dict[str, Any]) -> str:
        try:
            return str((await self._ask("POST", None, fields)).get("sid"))
        except (UnreachableError, _RefusedError) as error:
            raise UnansweredError("failed", f"Twilio: {error}") from None
        except ServiceError as error:
            # The phone may be ringing all the same.
            raise UnansweredError("unknown", f"Twilio: {error}", may_retry=False) from None

    async def _follow(self, sid: str, taken: asyncio.Event) -> None:
        """Ask how the call stands until its stream comes. The web port takes no POST, so Twilio cannot tell us."""
        while not await _is_set_within(taken, POLL_SECONDS):
            if self.is_closing:
                raise UnansweredError("no_answer", "the call was cut short")
            with suppress(ServiceError):
                status = str((await self._ask("GET", sid)).get("status"))
                if status in _RESULTS:
                    raise UnansweredError(_RESULTS[status], f"Twilio: {status}")
                if status in ("in-progress", "completed") and not await _is_set_within(taken, STREAM_SECONDS):
                    raise UnansweredError("failed", _NO_STREAM, may_retry=False)

    async def _ask(self, method: str, sid: str | None, fields: dict[str, Any] | None = None) -> dict[str, Any]:
        if sid is not None and not _SID.fullmatch(sid):
            raise _RefusedError("the call has no SID")
        url = service_url(f"{self._calls}/{sid}.json" if sid else f"{self._calls}.json")
        login = base64.b64encode(f"{self._access.twilio_account}:{self._access.twilio_token}".encode()).decode()
        headers = {"Authorization": f"Basic {login}", "Content-Type": "application/x-www-form-urlencoded"}
        body = urlencode(fields).encode() if fields else None
        try:
            answer = await asyncio.to_thread(exchange, method, url, REQUEST_SECONDS, body, headers)
        except TimeoutError:
            raise ServiceError("it did not answer in time") from None
        content = None
        with suppress(ValueError, RecursionError):
            content = json.loads(answer.body)
        if answer.status < 300 and isinstance(content, dict):
            return content
        message = " ".join(str(content.get("message", "")).split())[:200] if isinstance(content, dict) else ""
        kind = _RefusedError if 400 <= answer.status < 500 else ServiceError
        raise kind(f"status {answer.status} {message}".strip())


async def _is_set_within(event: asyncio.Event, seconds: float) -> bool:
    with suppress(TimeoutError):
        await asyncio.wait_for(event.wait(), seconds)
    return event.is_set()
