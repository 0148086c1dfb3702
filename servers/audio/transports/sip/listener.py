"""The SIP port: guards what comes to it, hands that to its calls, and places those that go out."""

import asyncio
import ipaddress
import secrets
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial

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
)
from servers.audio.transports.directory import UnknownNumberError, lines_for
from servers.audio.transports.limits import buckets_by_key
from servers.audio.transports.sip import log, messages, ports, sdp
from servers.audio.transports.sip.destination import SipAddress, hop_to, route_to
from servers.audio.transports.sip.dialog import CAPABILITIES, EXTENSIONS, METHODS, Dialog, offer_in
from servers.audio.transports.sip.digest import Authenticator, Signer, user_and_password
from servers.audio.transports.sip.identity import caller_of, dialled_in
from servers.audio.transports.sip.invitation import Invitation
from servers.audio.transports.sip.leg import Leg, contact_in
from servers.audio.transports.sip.media import Media
from servers.audio.transports.sip.messages import TLS, Address, Hop, MalformedError, Message, RefusalError
from servers.audio.transports.sip.network import Network
from servers.audio.transports.sip.registration import Registration, registrar_of
from servers.audio.transports.sip.session_timer import interval_asked
from servers.audio.transports.sip.transactions import ResponseCache, transaction_of

# For each host outside its calls, and for each call on its own, so that a flood takes nothing from calls in progress.
REQUESTS_PER_SECOND = 100
REQUEST_BURST = 200
# Calls that wait for the response to their BYE hold no line, so they need a bound of their own.
MAX_DIALOGS = 1000
CLOSING_SECONDS = 1.0
# A peer may send nothing at all for this long, so it is short: a line may be free again at any moment.
RETRY_AFTER_SECONDS = 5


async def listen(lines: Lines, access: Access, port: int, is_tls: bool = False) -> Listener:
    """Take calls on a port for UDP and TCP, or on one for TLS."""
    if access.takes_calls and not (access.is_local or access.allow or access.sip_credentials):
        raise HubbubError(f"To take SIP calls on {access.host}, give an address allow-list or SIP credentials.")
    authenticator = Authenticator(access.sip_credentials) if access.sip_credentials else None
    registrar = registrar_of(access.register, access.trunk_credentials) if access.register else None
    server = _Server(lines, access, authenticator, await Network.bind(access, port, is_tls))
    await server.start(registrar)
    return server


class _Server:
    """The SIP port and its calls."""

    def __init__(self, lines: Lines, access: Access, authenticator: Authenticator | None, network: Network) -> None:
        self._lines, self._access, self._authenticator, self._network = lines, access, authenticator, network
        self.address = network.address
        self._policy = sdp.Policy(access.srtp, access.codecs)
        self._registration: Registration | None = None
        self._dialogs: dict[tuple[str, str], Dialog] = {}  # By Call-ID and the peer's tag.
        self._invitations: dict[str, Invitation] = {}  # By Call-ID.
        self._user = user_and_password(access.trunk_credentials)[0] if access.trunk_credentials else "hubbub"
        self._responses = ResponseCache()
        self._bucket_of = buckets_by_key(REQUESTS_PER_SECOND, REQUEST_BURST)
        self._warn = network.warn
        self._is_closing = False
        self._on_refusal: Callable[[], None] = lambda: None
        network.attach(self._take, self._hops_in_use)

    @property
    def registration(self) -> str | None:
        return self._registration.state if self._registration else None

    async def start(self, registrar: SipAddress | None) -> None:
        await self._network.listen()
        self._registration = registrar and Registration(registrar, self._access, self._network)

    def stop_answering(self, on_refusal: Callable[[], None]) -> None:
        self._is_closing, self._on_refusal = True, on_refusal
        if self._registration:
            self._registration.withdraw()

    async def close(self) -> None:
        self.stop_answering(self._on_refusal)
        for invitation in self._invitations.values():
            invitation.give_up(UnansweredError("no_answer", "the call was cut short"))
        for dialog in list(self._dialogs.values()):
            dialog.hang_up(STOPPING)
        with suppress(TimeoutError):
            async with asyncio.timeout(CLOSING_SECONDS):
                while self._dialogs or not all(one.is_settled for one in self._own_requests()):
                    await asyncio.sleep(BLOCK_SECONDS)
        for invitation in self._invitations.values():
            invitation.stop()
        for dialog in list(self._dialogs.values()):
            dialog.abandon()
        if self._registration:
            await self._registration.stop()
        await self._network.close()

    async def dial(self, number: str, ring_seconds: float, answer: Answer) -> None:
        try:
            uri, callee, way = route_to(number, self._access.trunk)
            hop = await hop_to(way, self._access, ports.family_of(self._network.host))
            await self._network.reach(hop)
            own_address = self._network.own_address(hop)
            if self._is_closing:
                raise HubbubError(STOPPING)
            media, session = self._open_media(hop, {hop.host}, is_offering=True)
        except (HubbubError, OSError) as error:
            raise UnansweredError("failed", str(error)) from None
        call_id, credentials = secrets.token_hex(16), self._access.trunk_credentials
        caller = way.name_of(self._access.caller_id or self._user)
        leg = Leg(call_id, f"<{caller}>", f"<{callee}>", uri, hop, own_address, self._network.send)

        def take_call(confirmed: Leg, response: Message) -> None:
            media.discard_early_sound()
            try:
                stream = session.read_answer(response.body)
                line = answer("sip", stream.rate, lambda _: None)
            except (RefusalError, BusyError) as error:
                raise UnansweredError("failed", getattr(error, "reason", str(error)), may_retry=False) from None
            key = call_id, response.tag("to")
            self._dialogs[key] = Dialog(confirmed, line, media, session, partial(self._forget, key), credentials)
            self._dialogs[key].take_answer(response, stream)

        def forget() -> None:
            self._invitations.pop(call_id).stop()

        self._invitations[call_id] = Invitation(
            leg, session.offer(media.stream), Signer(credentials), ring_seconds, take_call, forget
        )
        try:
            await self._invitations[call_id].outcome
        except UnansweredError:
            media.close()
            raise

    async def finish_handing_over(self) -> None:
        """A transfer is over by the time that its line is."""

    def _take(self, packet: bytes, source: Address, transport: str) -> None:
        try:
            self._route(messages.parse(packet, source, transport))
        except MalformedError as error:
            self._warn(source[0], f"dropped a packet: {error}")

    def _own_requests(self) -> list[Invitation | Registration]:
        return [*self._invitations.values(), *filter(None, [self._registration])]

    def _hops_in_use(self) -> Iterator[Hop]:
        yield from (dialog.hop for dialog in self._dialogs.values())
        yield from (one.hop for one in self._own_requests() if one.hop and not one.is_settled)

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
        elif message.status and message.method == "REGISTER" and self._registration:
            self._registration.take_response(message)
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
            self._network.send(response, request.way_back)

    def _decide(self, request: Message, dialog: Dialog | None) -> bytes | None:
        try:
            _check_support(request)
            if request.method == "CANCEL":
                return self._cancel(request)
            if dialog:
                return dialog.respond(request)
            if request.tag("to") or request.method in ("BYE", "INFO", "NOTIFY", "UPDATE"):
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
        offer = offer_in(invite, self._policy)
        if len(self._dialogs) >= MAX_DIALOGS:
            raise _unavailable("too many calls are open or closing")
        with ExitStack() as on_failure:
            try:
                own_address = self._network.own_address(invite.way_back)
                media, session = self._open_media(invite.way_back, _hosts_of_caller(invite), is_offering=not offer)
            except OSError as error:
                raise _unavailable(f"no media socket: {error.strerror}") from error
            on_failure.callback(media.close)
            try:
                line = lines.open(
                    "sip", offer.rate if offer else NARROWBAND, caller_of(invite, self._access, self._warn)
                )
            except BusyError as error:
                raise _unavailable("every line is taken") from error
            on_failure.pop_all()
        leg, credentials = Leg.answering(invite, own_address, self._network.send), self._credentials_for(invite)
        self._dialogs[key] = Dialog(leg, line, media, session, partial(self._forget, key), credentials, invite)
        return self._dialogs[key].accept(invite, offer)

    def _open_media(self, hop: Hop, hosts: set[str], is_offering: bool) -> tuple[Media, sdp.LocalSession]:
        media = Media(self._network.host_facing(hop), hosts, self._access, self._warn)
        if is_offering and (self._policy.srtp == "always" or (self._policy.srtp == "auto" and hop.transport == TLS)):
            media.encryption.offer()
        return media, sdp.LocalSession(self._network.as_seen(media.address), media.encryption, self._policy)

    def _credentials_for(self, invite: Message) -> str | None:
        """The provider may challenge our requests in its calls. Nobody else is to get the password's digest."""
        provider = self._registration and self._registration.hop
        return self._access.trunk_credentials if provider and provider.host == invite.source[0] else None

    def _forget(self, key: tuple[str, str]) -> None:
        del self._dialogs[key]


def _check_support(request: Message) -> None:
    if request.method not in METHODS:
        raise RefusalError(405, "the method is not supported", CAPABILITIES)
    schemes = ("sip:", "tel:", "sips:") if request.transport == TLS else ("sip:", "tel:")
    if not request.uri.lower().startswith(schemes):
        raise RefusalError(416, "the URI is not sip: or tel:, or sips: over TLS")
    unknown = [name for name in request.items("require") if name.lower() not in EXTENSIONS]
    # The peer is gone once it has sent BYE, so a refusal would only keep the line taken.
    if unknown and request.method not in ("BYE", "CANCEL"):
        raise RefusalError(420, "it requires an extension", [("Unsupported", ", ".join(unknown))])
    if request.method in ("INVITE", "UPDATE"):
        interval_asked(request)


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
