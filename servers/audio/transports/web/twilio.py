"""Twilio Media Streams. See docs/reference/twilio.md."""

import base64
from typing import Any

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.g711 import MU_LAW
from servers.audio.transports.base import BLOCK_SECONDS, GOODBYE, KEYS, Event, Lines
from servers.audio.transports.callers import identity_of
from servers.audio.transports.directory import lines_for
from servers.audio.transports.web.call import HUNG_UP, PeerError, SocketCall, read_object
from servers.audio.transports.web.connection import MeteredConnection, log
from servers.audio.transports.web.twilio_account import TwilioAccount

MAX_NAME_CHARACTERS = 64
MAX_QUEUED_SECONDS = 0.1


class TwilioCall(SocketCall):
    """One stream. Unless it `takes_calls`, it has to be that of a call which the `account` placed."""

    def __init__(
        self,
        connection: MeteredConnection,
        lines: Lines,
        account: TwilioAccount | None = None,
        takes_calls: bool = True,
        extensions: tuple[str, ...] = (),
    ) -> None:
        super().__init__(connection, lines)
        self._account, self._takes_calls, self._extensions = account, takes_calls, extensions
        self._stream = self._sid = ""
        self._queued_until = 0.0

    def _receive(self, message: str | bytes) -> None:
        match read_object(message):
            case {"event": "start", "start": dict(start)}:
                self._start(start)
            case {"event": "media", "media": {"track": "outbound"}}:
                pass
            case {"event": "media", "media": {"payload": str(payload)}}:
                self._hear(_decode(payload))
            case {"event": "dtmf", "dtmf": {"digit": str(digit)}}:
                if digit in KEYS:
                    self._press(digit)
            case {"event": "mark", "mark": {"name": name}}:
                if self._playing_out and name == GOODBYE:
                    self._end_after_goodbye()
            case {"event": "stop"}:
                self._end(HUNG_UP)
            case {"event": str(event)} if event not in ("start", "media", "dtmf", "mark"):
                pass  # `connected`, and whatever Twilio adds.
            case _:
                raise PeerError("a malformed Twilio message")

    def _start(self, start: dict[str, Any]) -> None:
        match start.get("mediaFormat"):
            case {"encoding": "audio/x-mulaw", "sampleRate": pcm.NARROWBAND, "channels": 1}:
                pass
            case _:
                raise PeerError("the media format must be mono mu-law at 8000 Hz")
        if not (stream := _name(start.get("streamSid"))):
            raise PeerError("the start message has no streamSid")
        self._stream, self._sid = stream, _name(start.get("callSid")) or ""
        parameters = start.get("customParameters")
        parameters = parameters if isinstance(parameters, dict) else {}
        ticket = _name(parameters.get("ticket"))
        if self._account and ticket and (answer := self._account.answer_for(ticket)):
            self._take_line(lambda: answer("twilio", pcm.NARROWBAND, self._report))
        elif self._takes_calls:
            dialled = _name(parameters.get("to"))
            self._lines = lines_for(self._lines, dialled)
            caller = identity_of(_name(parameters.get("caller")), self._extensions, [dialled])
            self._answer("twilio", pcm.NARROWBAND, caller)
        else:
            raise PeerError("the stream is of no call that was placed here")

    def _end_after_goodbye(self) -> None:
        """Close the stream. To hand over, Twilio must be told first, or it would go on to hang up."""
        line, self._playing_out = self._started_line(), False
        self._deadline.cancel()
        if line.hand_over and self._account:
            self._account.hand_over(self._sid, line, self._end_hand_over)
            return
        if line.hand_over:
            log.warning("call %s cannot be handed over without HUBBUB_TWILIO_ACCOUNT", line.call)
        self._end(GOODBYE)

    def _end_hand_over(self, is_under_way: bool) -> None:
        line = self._started_line()
        if not is_under_way and line.take_back():
            self._pace(line)
        else:
            self._end(GOODBYE)

    def _play(self, block: Samples) -> None:
        # Twilio plays all it is sent, so the burst after a network hiccup would delay every later reply.
        now = self._loop.time()
        if block.any() or self._queued_until < now + MAX_QUEUED_SECONDS:
            self._queued_until = max(self._queued_until, now) + BLOCK_SECONDS
            self._tell("media", media={"payload": base64.b64encode(MU_LAW.encode(block)).decode()})

    def _report(self, event: Event) -> None:
        if event["type"] == "interrupted":
            self._queued_until = 0.0
            self._tell("clear")

    def _mark_end_of_sound(self) -> None:
        self._tell("mark", mark={"name": GOODBYE})

    def _tell(self, event: str, **fields: Any) -> None:
        self._send({"event": event, "streamSid": self._stream, **fields})


def _decode(payload: str) -> bytes:
    try:
        return pcm.to_bytes(MU_LAW.decode(base64.b64decode(payload, validate=True)))
    except ValueError:
        raise PeerError("a media payload is not base64") from None


def _name(value: object) -> str | None:
    """Give a name from the peer only if it is fit for a log."""
    return value if isinstance(value, str) and 0 < len(value) <= MAX_NAME_CHARACTERS and value.isprintable() else None
