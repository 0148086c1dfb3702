"""Keeps this node registered with a provider (RFC 3261 section 10), so that the provider sends it calls."""

import asyncio
import secrets
from urllib.parse import quote

from hub.errors import HubbubError
from servers.audio.transports.base import Access
from servers.audio.transports.sip import log, ports
from servers.audio.transports.sip.destination import SipAddress, hop_to, read_address
from servers.audio.transports.sip.digest import CHALLENGES, user_and_password
from servers.audio.transports.sip.leg import Leg
from servers.audio.transports.sip.messages import ENCODING, UDP, Hop, Message, parameters, seconds_in, split_address
from servers.audio.transports.sip.network import Network
from servers.audio.transports.sip.request import Request

ASKED_SECONDS = 300
FIRST_RETRY_SECONDS = 5.0
# Also the wait after a wrong password, since providers shut out those who try often.
LONGEST_RETRY_SECONDS = 300.0
LEAST_SECONDS_BETWEEN = 5.0
_MOST_ASKED_SECONDS = 86400


class _RefusedError(HubbubError):
    """The provider will say the same until somebody changes a setting."""


def registrar_of(written: str, credentials: str | None) -> SipAddress:
    """Read the provider's address. Its user is that of the credentials, unless it has one. Raises `HubbubError`."""
    registrar = read_address(written, "--register")
    login = user_and_password(credentials)[0] if credentials else ""
    user = registrar.user or quote(login.partition("@")[0], safe="+*", encoding=ENCODING)
    if not user:
        raise HubbubError("--register needs HUBBUB_TRUNK_CREDENTIALS, or a user such as 5550100@sip.example.net")
    return registrar._replace(user=user)


def seconds_granted(response: Message, contact: str, asked: int) -> int:
    """Read how long our binding lasts. The response lists those of the account's other phones too."""
    bindings = [split_address(binding) for binding in response.items("contact")]
    ours = [rest for uri, rest in bindings if uri.partition(";")[0].lower() == contact.partition(";")[0].lower()]
    # A provider that sees a NAT may have rewritten ours, and then the shortest is safe.
    stated = (seconds_in(parameters(rest).get("expires", "")) for rest in ours or [rest for _, rest in bindings])
    return min(asked, min(filter(None, stated), default=seconds_in(response.header("expires")) or asked))


class Registration:
    """Registers at once, refreshes, and tries again after any failure, until it is withdrawn."""

    def __init__(self, registrar: SipAddress, access: Access, network: Network) -> None:
        self._registrar, self._access, self._network = registrar, access, network
        self._name = registrar.name_of(registrar.user)
        self._call_id = secrets.token_hex(16)
        self.is_registered = False
        self.state = "registering"
        self.hop: Hop | None = None
        self._leg: Leg | None = None
        self._request: Request | None = None
        self._asked = ASKED_SECONDS
        self._contacts: list[str] = []  # That the provider may hold, the latest last.
        self._is_withdrawn = False
        self._task = asyncio.create_task(self._keep())

    @property
    def is_settled(self) -> bool:
        return self._task.done()

    def take_response(self, response: Message) -> None:
        if self._request:
            self._request.take_response(response)

    def withdraw(self) -> None:
        if not self._is_withdrawn:
            self._is_withdrawn, self.is_registered, self.state = True, False, "withdrawn"
            self._task.cancel()
            self._task = asyncio.create_task(self._unregister())

    async def stop(self) -> None:
        self._task.cancel()
        await asyncio.wait([self._task])

    async def _keep(self) -> None:
        retry = FIRST_RETRY_SECONDS
        while True:
            try:
                seconds = await self._register()
            except (HubbubError, OSError) as error:
                retry = LONGEST_RETRY_SECONDS if isinstance(error, _RefusedError) else retry
                self.is_registered, self.state = False, f"failed: {error}"
                log.warning("cannot register as %s: %s; the next try is in %g s", self._name, error, retry)
                await asyncio.sleep(retry)
                retry = min(2 * retry, LONGEST_RETRY_SECONDS)
                continue
            if not self.is_registered:
                # As loud as the failure that it puts right.
                (log.info if self.state == "registering" else log.warning)("registered as %s", self._name)
            self.is_registered, self.state, retry = True, "registered", FIRST_RETRY_SECONDS
            await self._rest(seconds / 2)

    async def _rest(self, seconds: float) -> None:
        """Wait for the refresh to be due, which it is early if the connection that calls come by is lost."""
        await asyncio.sleep(LEAST_SECONDS_BETWEEN)
        if self.hop and self.hop.transport == UDP:
            await asyncio.sleep(seconds - LEAST_SECONDS_BETWEEN)
        elif connection := self.hop and self._network.connections.find(self.hop):
            await asyncio.wait([connection.task], timeout=seconds - LEAST_SECONDS_BETWEEN)

    async def _register(self) -> int:
        leg = await self._find_the_way()
        contact = leg.contact_for(self._registrar.user or "")
        earlier = [one for one in self._contacts[:1] if one != contact]
        self._contacts = [*earlier, contact]
        response = await self._ask(leg, earlier, contact)
        least = seconds_in(response.header("min-expires")) if response and response.status == 423 else None
        if least and self._asked < least <= _MOST_ASKED_SECONDS:
            self._asked = least
            response = await self._ask(leg, earlier, contact)
        if response is None:
            self._give_up_the_way(leg.next_hop)
            raise HubbubError(f"no response from {leg.next_hop.host}")
        if not response.is_success:
            self._contacts = earlier or ([contact] if self.is_registered else [])
            raise _failure(response)
        self._contacts = [contact]
        return seconds_granted(response, contact, self._asked)

    async def _find_the_way(self) -> Leg:
        # A provider's name may have several addresses, and calls come from the one that knows us.
        if not (self.hop and self.is_registered):
            self.hop = await hop_to(self._registrar, self._access, ports.family_of(self._network.host))
        await self._network.reach(self.hop)
        name, uri, own = f"<{self._name}>", self._registrar.uri_of(None), self._network.own_address(self.hop)
        self._leg = self._leg or Leg(self._call_id, name, name, uri, self.hop, own, self._network.send)
        self._leg.next_hop, self._leg.own_address = self.hop, own
        return self._leg

    def _give_up_the_way(self, hop: Hop) -> None:
        if connection := self._network.connections.find(hop):
            self._network.connections.drop(connection)

    async def _unregister(self) -> None:
        if self._leg and self._contacts:
            await self._ask(self._leg, self._contacts, None)

    async def _ask(self, leg: Leg, ended: list[str], contact: str | None) -> Message | None:
        """Send a REGISTER that ends some bindings and perhaps makes one, and give its final response."""
        headers = [("Contact", f"<{contact}>")] if contact else []
        headers += [("Contact", f"<{one}>;expires=0") for one in ended]
        headers.append(("Expires", str(self._asked if contact else 0)))
        outcome: asyncio.Queue[Message | None] = asyncio.Queue()
        request = self._request = Request(leg, "REGISTER", self._access.trunk_credentials, outcome.put_nowait, headers)
        try:
            return await outcome.get()
        finally:
            request.stop()


def _failure(response: Message) -> HubbubError:
    status = response.status
    if status in CHALLENGES:
        return _RefusedError(f"SIP {status}: HUBBUB_TRUNK_CREDENTIALS is missing or wrong")
    if status in (403, 404):
        return _RefusedError(f"SIP {status}: the provider refuses this user, password or address")
    return HubbubError(f"SIP {status}")
