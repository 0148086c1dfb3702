"""The page's protocol: binary messages are sound and text messages are JSON. See docs/reference/browser.md."""

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.transports.base import KEYS, Event, Lines, Stream
from servers.audio.transports.limits import TokenBucket
from servers.audio.transports.web.call import PeerError, SocketCall, read_object
from servers.audio.transports.web.connection import MeteredConnection
from servers.english.figures import in_figures

MAX_TEXT_CHARACTERS = 1000
TEXTS_PER_SECOND, TEXT_BURST = 2, 10
REQUESTS_PER_SECOND, REQUEST_BURST = 20, 100
SPOKEN_FIELDS = ("say", "heard", "text")


class BrowserCall(SocketCall):
    def __init__(self, connection: MeteredConnection, lines: Lines) -> None:
        super().__init__(connection, lines)
        self._texts = TokenBucket(TEXTS_PER_SECOND, TEXT_BURST)
        self._requests = TokenBucket(REQUESTS_PER_SECOND, REQUEST_BURST)
        self._stream: Stream | None = None

    def _receive(self, message: str | bytes) -> None:
        if isinstance(message, bytes):
            if len(message) % 2:
                raise PeerError("sound must be whole 16-bit samples")
            self._hear(message)
            return
        match read_object(message):
            case {"type": "start", "rate": pcm.WIDEBAND, "stream": True}:
                self._stream = self._take_line(lambda: self._lines.open_stream("browser", pcm.WIDEBAND, self._report))
                self._send({"type": "started", "call": self._stream.call})
            case {"type": "start", "rate": pcm.WIDEBAND}:
                line = self._answer("browser", pcm.WIDEBAND, captions=True)
                self._send({"type": "started", "call": line.call})
            case {"type": "start"}:
                raise PeerError(f"the rate must be {pcm.WIDEBAND}")
            case {"type": "text", "text": str(text)}:
                self._type(text)
            case {"type": "key", "key": str(key)} if key in KEYS:
                self._press(key)
            case {"type": "run", "request": int(request), "program": str(program), "keys": dict(keys)} if self._stream:
                if not self._requests.spend():
                    raise PeerError("the peer makes requests too fast")
                self._stream.run(request, program, keys)
            case _:
                raise PeerError("a message is not a well-formed start, text or key")

    def _type(self, text: str) -> None:
        if len(text) > MAX_TEXT_CHARACTERS:
            raise PeerError(f"a typed turn is longer than {MAX_TEXT_CHARACTERS} characters")
        if not self._texts.spend():
            raise PeerError("the peer types too fast")
        # JSON can carry half a surrogate pair, which nothing downstream can encode.
        self._started_line().type(text.encode(errors="replace").decode())

    def _play(self, block: Samples) -> None:
        self._send(pcm.to_bytes(block))

    def _report(self, event: Event) -> None:
        if "saved" in event:
            # What the business's own system answered is not for its callers.
            event = event | {"saved": event["saved"] | {"result": None}}
        written = {key: in_figures(event[key]) for key in SPOKEN_FIELDS if event.get(key)}
        if written := {key: text for key, text in written.items() if text != event[key]}:
            event = event | {"written": written}
        self._send(event)

    def _mark_end_of_sound(self) -> None:
        self._send({"type": "finished"})
