"""The SIP port: guards what comes to it, hands that to its calls, and places those that go out."""

import asyncio
import ipaddress
import secrets
import socket
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from hub.errors import HubbubError
from servers.acoustics.pcm import NARROWBAND
from servers.audio.transports.base import (
    BLOCK_SECONDS,
    STOPPING,
    Access,
    Answer,
    BusyError,
    Lines,
    Listener,
    UnansweredError,
    host_and_port,
)
from servers.audio.transports.directory import UnknownNumberError, lines_for
from servers.audio.transports.limits import Warnings, buckets_by_key
from servers.audio.transports.sip import log, messages, ports, sdp
from servers.audio.transports.sip.destination import destination_of
from servers.audio.transports.sip.dialog import CAPABILITIES, METHODS, Dialog, stream_in
from servers.audio.transports.sip.digest import Authenticator, Signer, user_and_password
from servers.audio.transports.sip.identity import caller_of, dialled_in
from servers.audio.transports.sip.invitation import Invitation
from servers.audio.transports.sip.leg import Leg, contact_in
from servers.audio.transports.sip.media import Media
from servers.audio.transports.sip.messages import Address, MalformedError, Message, RefusalError
from servers.audio.transports.sip.transactions import ResponseCache, transaction_of

# For each host outside its calls, and for each call on its own, so that a flood takes nothing from calls in progress.
REQUESTS_PER_SECOND = 100
REQUEST_BURST = 200
# Calls that wait for the response to their BYE hold no line, so they need a bound of their own.
MAX_DIALOGS = 1000
CLOSING_SECONDS = 1.0
# A peer may send nothing at all for this long, so it is short: a line may be free again at any moment.
RETRY_AFTER_SECONDS = 5


async def listen(lines: Lines, access: Access, port: int) -> Listener:
    if access.takes_calls and not (access.is_local or access.allow or access.sip_credentials):
        raise HubbubError(f"To take SIP calls on {access.host}, give an address allow-list or SIP credentials.")
    authenticator = Authenticator(access.sip_credentials) if access.sip_credentials else None
    loop = asyncio.get_running_loop()
    try:
        found = await loop.getaddrinfo(access.host, port, type=socket.SOCK_DGRAM)
        host = min(found, key=lambda entry: entry[0] != socket.AF_INET)[4][0]
        bound = ports.bind((str(host), port))
    except (OSError, OverflowError) as error:
        raise HubbubError(f"Cannot listen for SIP on {access.host} port {port}: {error}") from error
    server = _Server(lines, access, authenticator, bound)
    await loop.create_datagram_endpoint(lambda: server, sock=bound)
    return server


class _Server(asyncio.DatagramProtocol):
    """The SIP port and its calls."""

    _transport: asyncio.BaseTransport

    def __init__(self, lines: Lines, access: Access, authenticator: Authenticator | None, bound: socket.socket) -> None:
        self._lines, self._access, self._authenticator, self._socket = lines, access, authenticator, bound
        self._host, self._port = bound.getsockname()[:2]
        self.address = f"sip:{host_and_port((self._host, self._port))}"
        self._dialogs: dict[tuple[str, str], Dialog] = {}  # By Call-ID and the peer's tag.
        self._invitations: dict[str, Invitation] = {}  # By Call-ID.
        self._user = user_and_password(access.trunk_credentials)[0] if access.trunk_credentials else "hubbub"
        self._responses = ResponseCache()
        self._bucket_of = buckets_by_key(REQUESTS_PER_SECOND, REQUEST_BURST)
        self._warn = Warnings(log)
        self._is_closing = False
        self._on_refusal: Callable[[], None] = lambda: None
        self._closed = asyncio.Event()

    def stop_answering(self, on_refusal: Callable[[], None]) -> None:
        self._is_closing, self._on_refusal = True, on_refusal

    async def close(self) -> None:
        self._is_closing = True
        for invitation in self._invitations.values():
            invitation.give_up(UnansweredError("no_answer", "the call was cut short"))
        for dialog in list(self._dialogs.values()):
            dialog.hang_up(STOPPING)
        with suppress(TimeoutError):
            async with asyncio.timeout(CLOSING_SECONDS):
                while self._dialogs or not all(one.is_settled for one in self._invitations.values()):
                    await asyncio.sleep(BLOCK_SECONDS)
        for invitation in self._invitations.values():
            invitation.stop()
        for dialog in list(self._dialogs.values()):
            dialog.abandon()
        self._transport.close()
        await self._closed.wait()

    async def dial(self, number: str, ring_seconds: float, answer: Answer) -> None:
        uri, domain, next_hop = await destination_of(number, self._access, self._socket.family)
        if self._is_closing:
            raise UnansweredError("failed", STOPPING)
        try:
            host = ports.host_facing(next_hop, self._host)
            media = Media(host, {next_hop[0]}, self._access, self._warn)
        except OSError as error:
            raise UnansweredError("failed", f"no media socket: {error.strerror}") from None
        call_id, session = secrets.token_hex(16), sdp.LocalSession(media.address)
        signer = Signer(self._access.trunk_credentials)
        local = f"<sip:{self._access.caller_id or self._user}@{domain}>"
        leg = Leg(call_id, local, f"<{uri}>", uri, next_hop, host_and_port((host, self._port)), self._send)

        def take_call(confirmed: Leg, response: Message) -> None:
            media.discard_early_sound()
            try:
                media.follow(sdp.read_stream(response.body), is_answer=True)
                line = answer("sip", NARROWBAND, lambda _: None)
            except (RefusalError, BusyError) as error:
                raise UnansweredError("failed", getattr(error, "reason", str(error)), may_retry=False) from None
            key = call_id, response.tag("to")
            self._dialogs[key] = Dialog(confirmed, line, media, session, partial(self._forget, key), signer=signer)
            self._dialogs[key].start()

        def forget() -> None:
            self._invitations.pop(call_id).stop()

        self._invitations[call_id] = Invitation(
            leg, session.offer(media.stream), signer, ring_seconds, take_call, forget
        )
        try:
            await self._invitations[call_id].outcome
        except UnansweredError:
            media.close()
            raise

    async def finish_handing_over(self) -> None:
        """A transfer is over by the time that its line is."""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport

    def connection_lost(self, error: Exception | None) -> None:
        self._closed.set()

    def datagram_received(self, packet: bytes, source: tuple[Any, ...]) -> None:
        host = source[0]
        if not self._access.admits(host):
            self._warn(host, "dropped a packet from an address that is not allowed")
        elif packet.strip(b"\r\n\0 "):  # Phones send blank packets to keep a NAT open.
            try:
                self._route(messages.parse(packet, (host, source[1])))
            except MalformedError as error:
                self._warn(host, f"dropped a packet: {error}")

    def _route(self, message: Message) -> None:
        peers_side, our_side = ("to", "from") if message.status else ("from", "to")
        dialog = self._dialogs.get((message.header("call-id"), message.tag(peers_side)))
        if dialog and dialog.tag != message.tag(our_side):
            dialog = None
        invitation = self._invitations.get(message.header("call-id")) if message.status else None
        if not self._bucket_of(dialog.tag if dialog else invitation or message.source[0]).spend():
            self._warn(message.source[0], "dropped a packet: too many are coming")
        elif invitation and (message.method == "INVITE" or not dialog):
            invitation.take_response(message)
        elif not message.status and message.method != "ACK":
            self._answer(message, dialog)
        elif dialog and message.status:
            dialog.take_response(message)
        elif dialog:
            dialog.acknowledge(message)

    def _answer(self, request: Message, dialog: Dialog | None) -> None:
        # A refusal needs no timer: we send no provisional response, so the caller repeats itself until it hears.
        transaction = transaction_of(request)
        if response := self._responses.recall(transaction) or self._decide(request, dialog):
            self._responses.remember(transaction, response)
            self._send(response, request.reply_address)

    def _decide(self, request: Message, dialog: Dialog | None) -> bytes | None:
        try:
            _check_support(request)
            if request.method == "CANCEL":
                return self._cancel(request)
            if dialog:
                return dialog.respond(request)
            if request.tag("to") or request.method in ("BYE", "INFO", "NOTIFY"):
                raise RefusalError(481, "there is no such call")
            if self._is_closing:
                if request.method == "INVITE":
                    self._on_refusal()
                raise _unavailable(STOPPING)
            if request.method == "INVITE":
                return self._pick_up(request)
            if not self._lines.has_room():
                raise _unavailable(None)
            return _plain_response(request, 200, CAPABILITIES)
        except RefusalError as refusal:
            if refusal.reason:
                self._warn(request.source[0], f"refused a request with {refusal.status}: {refusal.reason}")
            return _plain_response(request, refusal.status, refusal.headers)
        except Exception:
            log.exception("%s: a request failed", request.source[0])
            return _plain_response(request, 500)

    def _cancel(self, request: Message) -> bytes:
        """Answer a CANCEL. It is always too late, since an INVITE is answered at once, so the caller sends BYE."""
        invite = transaction_of(request, "INVITE")
        dialog = self._dialogs.get(_dialog_key(request))
        if dialog and dialog.transaction == invite:
            return messages.write_response(request, 200, dialog.tag)
        if not self._responses.recall(invite):
            raise RefusalError(481, "there is no such INVITE to cancel")
        return _plain_response(request, 200)

    def _pick_up(self, invite: Message) -> bytes | None:
        key = _dialog_key(invite)
        if key in self._dialogs:
            if self._dialogs[key].transaction == transaction_of(invite):
                return None
            raise RefusalError(482, "the call has come by another path already")
        if not self._access.takes_calls:
            raise RefusalError(403, "this port only places calls")
        if self._authenticator:
            self._authenticator.check(invite)
        if not contact_in(invite):
            raise RefusalError(400, "the INVITE has no Contact")
        try:
            lines = lines_for(self._lines, *dialled_in(invite))
        except UnknownNumberError as error:
            raise RefusalError(404, str(error)) from error
        offer = stream_in(invite)
        if len(self._dialogs) >= MAX_DIALOGS:
            raise _unavailable("too many calls are open or closing")
        with ExitStack() as on_failure:
            try:
                host = ports.host_facing(invite.source, self._host)
                media = Media(host, _hosts_of_caller(invite), self._access, self._warn)
            except OSError as error:
                raise _unavailable(f"no media socket: {error.strerror}") from error
            on_failure.callback(media.close)
            try:
                line = lines.open("sip", NARROWBAND, caller_of(invite, self._access, self._warn))
            except BusyError as error:
                raise _unavailable("every line is taken") from error
            on_failure.pop_all()
        leg = Leg.answering(invite, host_and_port((host, self._port)), self._send)
        session = sdp.LocalSession(media.address)
        self._dialogs[key] = Dialog(leg, line, media, session, partial(self._forget, key), invite)
        return self._dialogs[key].accept(invite, offer)

    def _forget(self, key: tuple[str, str]) -> None:
        del self._dialogs[key]

    def _send(self, packet: bytes, address: Address) -> None:
        # Past the transport, whose queue has no bound. What the socket cannot take now is made up by retransmission.
        try:
            self._socket.sendto(packet, address)
        except OSError as error:
            self._warn(address[0], f"cannot send SIP: {error.strerror}")


def _check_support(request: Message) -> None:
    if request.method not in METHODS:
        raise RefusalError(405, "the method is not supported", CAPABILITIES)
    if not request.uri.lower().startswith(("sip:", "tel:")):
        raise RefusalError(416, "the URI is not sip: or tel:")
    # The peer is gone once it has sent BYE, so a refusal would only keep the line taken.
    if request.method not in ("BYE", "CANCEL") and (required := request.items("require")):
        raise RefusalError(420, "it requires an extension", [("Unsupported", ", ".join(required))])


def _unavailable(reason: str | None) -> RefusalError:
    """On 503 a carrier tries its next node, whereas 486 would give the caller the busy tone."""
    return RefusalError(503, reason, [("Retry-After", str(RETRY_AFTER_SECONDS))])


def _plain_response(request: Message, status: int, headers: messages.Headers = ()) -> bytes:
    return messages.write_response(request, status, secrets.token_hex(8), headers)


def _dialog_key(request: Message) -> tuple[str, str]:
    return request.header("call-id"), request.tag("from")


def _hosts_of_caller(invite: Message) -> set[str]:
    """Where the INVITE came from, and where the first proxy saw it come from."""
    hosts = {invite.source[0]}
    for via in invite.items("via")[1:][-1:]:
        with suppress(ValueError):
            hosts.add(str(ipaddress.ip_address(messages.parameters(via).get("received", ""))))
    return hosts
