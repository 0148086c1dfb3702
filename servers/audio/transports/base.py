"""What a transport sees of the audio server."""

import hmac
import ipaddress
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.messages.calls import CODECS, RTP_PORTS
from servers.messages.dialing import Outcome

BLOCK_SECONDS = 0.02
KEYS = tuple("0123456789*#")
# Why a call that ran its course has ended.
GOODBYE, HANDED_OVER = "goodbye", "handed over"
STOPPING = "the server is stopping"

Event = dict[str, Any]


def host_and_port(address: tuple[str, int]) -> str:
    host, port = address
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def same_secret(offered: str, secret: str) -> bool:
    """Compare a secret in constant time."""
    return hmac.compare_digest(offered.encode(errors="surrogatepass"), secret.encode(errors="surrogatepass"))


class BusyError(HubbubError):
    """Every line is taken."""


class UnansweredError(Exception):
    """A call that was placed has come to no line."""

    def __init__(self, result: str, detail: str = "", may_retry: bool = True) -> None:
        self.outcome = Outcome(result, detail, may_retry)


class Line(ABC):
    """One live call. It has no clock of its own: each `exchange` moves it on by one block."""

    # The goodbye has been handed over whole. The transport lets it play out, closes, and calls `hang_up`.
    finished = False
    # Set with `finished` if the call failed and there was no goodbye.
    fault: str | None = None
    # Set with `finished` if the goodbye promised a person: their number or SIP address.
    hand_over: str | None = None
    # With it, what that person is to be told: the values by slot, and the same in words. Neither has a secret.
    collected: dict[str, Any] | None = None
    briefing: str | None = None

    def __init__(self, call: str, rate: int, end: Callable[[str], None]) -> None:
        self.call, self.rate, self._end = call, rate, end
        self._silence = pcm.silence(BLOCK_SECONDS, rate)
        self._now = self._deaf_until = 0.0
        self._open = True

    @abstractmethod
    def exchange(self, heard: Samples | None) -> Samples:
        """Take a block from the caller, or None where none came, and give the block to play."""

    def press(self, key: str) -> None:  # noqa: B027
        """Take one of `KEYS`, sent out of band."""

    def type(self, text: str) -> None:  # noqa: B027
        """Take a typed turn."""

    def take_back(self) -> bool:
        """Go on with a call whose hand-over has failed. False if this line cannot."""
        return False

    def hang_up(self, reason: str) -> None:
        """End the call and log why. Only the first time counts."""
        if self._open:
            self._open, self.finished = False, True
            self._end(HANDED_OVER if self.hand_over else reason)


class Stream(Line):
    """A line that takes no turns, and so ignores keys and typed text."""

    @abstractmethod
    def run(self, request: int, program: str, keys: dict[str, Any]) -> None:
        """Start a program for the page. Raises `HubbubError` unless the script allows it, with these keys."""


class Lines(Protocol):
    """Where a transport gets a line for each of its calls."""

    def open(
        self,
        transport: str,
        rate: int,
        caller: str | None = None,
        on_event: Callable[[Event], None] | None = None,
        captions: bool = False,
        variables: dict[str, Any] | None = None,
    ) -> Line:
        """Answers a call at 8000 or 16000 Hz. Raises `BusyError`.

        `on_event` gets `{"type": "turn", ...}` with a turn's fields as its reply begins, `{"type": "interrupted"}`
        when playback stops for the caller, and with `captions` also `{"type": "caption", "text": ...}`.
        """

    def has_room(self) -> bool:
        """Tell whether a new call would be answered."""

    def open_stream(self, transport: str, rate: int, on_event: Callable[[Event], None]) -> Stream:
        """Raises `BusyError`, or `HubbubError` if the script lets a page start nothing."""


@dataclass(frozen=True)
class Access:
    """Who may call. With `host` beyond loopback, each transport needs at least one guard that applies to it."""

    host: str = "127.0.0.1"
    allow: tuple[str, ...] = ()  # Addresses or networks. Empty lets any address through.
    token: str | None = None  # For the web page and its WebSocket.
    origins: tuple[str, ...] = ()  # Web origins accepted besides the page's own.
    sip_credentials: str | None = None  # "user:password", for digest authentication.
    twilio_token: str | None = None
    public_url: str | None = None  # The https:// address in front of the web port.
    # PEM files, for `certificate.server_context`.
    certificate: str | None = None
    certificate_key: str | None = None
    twilio_account: str | None = None  # With it, Twilio is asked to place calls and hand them over.
    twilio_api: str | None = None
    # For calls that go out: the number that they show, and the "host:port" and "user:password" of the SIP trunk.
    caller_id: str | None = None
    trunk: str | None = None
    trunk_credentials: str | None = None
    takes_calls: bool = True
    register: str | None = None  # The SIP provider to register with, by the trunk's credentials.
    public_address: str | None = None  # At which SIP peers reach this machine, if it is behind NAT.
    rtp_ports: tuple[int, int] = RTP_PORTS  # The first and the last.
    srtp: str = "auto"  # Or "always" or "never".
    codecs: tuple[str, ...] = CODECS
    sip_ca: str | None = None  # A PEM file of those who sign SIP peers' certificates, in place of the system's.
    trust: tuple[str, ...] = ()  # The addresses or networks whose word is taken for who is calling.
    extensions: tuple[str, ...] = ()  # Callers who have no phone number. X stands for any digit.

    @property
    def is_local(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def admits(self, address: str) -> bool:
        return not self.allow or _is_among(address, self.allow)

    def trusts(self, address: str) -> bool:
        return _is_among(address, self.trust)


def _is_among(address: str, networks: tuple[str, ...]) -> bool:
    peer = ipaddress.ip_address(address.partition("%")[0])
    peer = getattr(peer, "ipv4_mapped", None) or peer
    return any(peer in ipaddress.ip_network(network, strict=False) for network in networks)


class Listener(Protocol):
    """A transport that is taking calls."""

    address: str

    def stop_answering(self, on_refusal: Callable[[], None]) -> None:
        """Turns new calls away, and lets the others go on."""

    async def close(self) -> None:
        """Ends its calls and stops listening."""


@runtime_checkable
class Registrant(Protocol):
    """A listener that may be registered with a provider."""

    @property
    def registration(self) -> str | None:
        """How that stands: "registering", "registered", "withdrawn", or "failed: " and the cause."""


# Gives a call that was placed its line, by the transport's name, the rate, and what takes the line's events.
Answer = Callable[[str, int, Callable[[Event], None]], Line]


@runtime_checkable
class Dialer(Protocol):
    """A listener that can place calls too."""

    async def dial(self, number: str, ring_seconds: float, answer: Answer) -> None:
        """Return once the callee has picked up and `answer` has been called. Raises `UnansweredError`."""

    async def finish_handing_over(self) -> None:
        """Return once the calls that were handed over need nothing more of this listener."""
