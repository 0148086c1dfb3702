"""Session timers (RFC 4028), by which both ends and the proxies between them learn that a call is still up."""

import asyncio
import random
from collections.abc import Callable

from servers.audio.transports.sip.messages import Headers, Message, RefusalError, parameters, seconds_in
from servers.audio.transports.sip.request import Request

LEAST_SECONDS = 90
# After two offers have crossed (RFC 3261 section 14.1). The end that placed the call waits longer.
GLARE_SECONDS = {True: (2.1, 4.0), False: (0.0, 2.0)}
NOT_REFRESHED = "the session timer ran out"
_MOST_SECONDS_EARLY = 32
_MOST_TRIES = 4

# Sends a request in the call, by its method and headers, and gives its final response to the function.
Send = Callable[[str, Headers, Callable[[Message | None], None]], Request]


def interval_asked(request: Message) -> int | None:
    """Give the seconds between refreshes that an INVITE or UPDATE asks for. Raises `RefusalError`."""
    if "session-expires" not in request.headers:
        return None
    seconds = seconds_in(request.header("session-expires"))
    if seconds is None:
        raise RefusalError(400, "its Session-Expires is not a number")
    if seconds < LEAST_SECONDS and _knows_timers(request):
        raise RefusalError(422, None, [("Min-SE", str(LEAST_SECONDS))])
    return max(seconds, LEAST_SECONDS)


def least_interval_in(response: Message) -> int | None:
    """Give the interval with which to try again, if a request was refused for too short a one."""
    seconds = seconds_in(response.header("min-se")) if response.status == 422 else None
    return seconds and max(seconds, LEAST_SECONDS)


def interval_headers(seconds: int, least: int | None, refresher: str | None = None) -> list[tuple[str, str]]:
    interval = ("Session-Expires", f"{seconds};refresher={refresher}" if refresher else str(seconds))
    return [interval, ("Min-SE", str(least))] if least else [interval]


class SessionTimer:
    """Refreshes a call, or waits for the peer to. It runs only if the peer or a proxy asks for it.

    `end` is called with the reason when the call has to be given up.
    """

    def __init__(self, send: Send, end: Callable[[str], None], is_caller: bool) -> None:
        self._send, self._end, self._is_caller = send, end, is_caller
        self._loop = asyncio.get_running_loop()
        self._timers: list[asyncio.TimerHandle] = []
        self._method = "INVITE"
        self._seconds = self._tries = 0
        self._least: int | None = None
        self._refresh: Request | None = None

    @property
    def is_offering(self) -> bool:
        """Whether a re-INVITE of ours is under way."""
        return bool(self._refresh and self._refresh.is_pending and self._method == "INVITE")

    def agree(self, request: Message) -> Headers:
        """Take an INVITE or UPDATE that we accept, and give the headers for our 200."""
        seconds, knows_timers = interval_asked(request), _knows_timers(request)
        is_ours = not knows_timers or _refresher_in(request) == "uas"
        self._least = seconds_in(request.header("min-se")) or self._least
        self._restart(request, seconds, is_ours)
        if not seconds:
            return []
        return interval_headers(seconds, None, "uas" if is_ours else "uac") + [("Require", "timer")] * knows_timers

    def follow(self, response: Message) -> None:
        """Take the 200 to an INVITE or UPDATE of ours."""
        seconds = seconds_in(response.header("session-expires"))
        self._restart(response, seconds and max(seconds, LEAST_SECONDS), _refresher_in(response) != "uas")

    def take_response(self, response: Message) -> None:
        if self._refresh:
            self._refresh.take_response(response)

    def stop(self) -> None:
        for timer in self._timers:
            timer.cancel()
        self._timers.clear()
        if self._refresh:
            self._refresh.stop()

    def _restart(self, message: Message, seconds: int | None, is_ours: bool) -> None:
        self.stop()
        if "allow" in message.headers:
            self._method = "UPDATE" if "UPDATE" in message.items("allow") else "INVITE"
        if not seconds:
            return
        self._seconds, self._tries = seconds, 0
        early = 0 if is_ours else min(_MOST_SECONDS_EARLY, seconds / 3)
        self._timers.append(self._loop.call_later(seconds - early, self._end, NOT_REFRESHED))
        if is_ours:
            self._refresh_after(seconds / 2)

    def _refresh_after(self, seconds: float) -> None:
        if self._tries < _MOST_TRIES:
            self._tries += 1
            self._timers.append(self._loop.call_later(seconds, self._send_refresh))

    def _send_refresh(self) -> None:
        self._refresh = self._send(
            self._method, interval_headers(self._seconds, self._least, "uac"), self._take_outcome
        )

    def _take_outcome(self, response: Message | None) -> None:
        if response is None or response.status in (408, 481):
            self._end("the peer has lost the call")
        elif response.is_success:
            self.follow(response)
        elif seconds := least_interval_in(response):
            self._seconds = self._least = seconds
            self._refresh_after(0)
        elif response.status in (405, 501) and self._method == "UPDATE":
            self._method = "INVITE"
            self._refresh_after(0)
        elif response.status == 491:
            self._refresh_after(random.uniform(*GLARE_SECONDS[self._is_caller]))
        else:
            self._refresh_after(self._seconds / 2 / _MOST_TRIES)


def _knows_timers(request: Message) -> bool:
    return "timer" in map(str.lower, request.items("supported") + request.items("require"))


def _refresher_in(message: Message) -> str:
    return parameters(message.header("session-expires")).get("refresher", "").lower()
