"""Who is calling, by the headers of an INVITE: From, an asserted identity (RFC 3325), and Privacy (RFC 3323)."""

import re
from collections.abc import Callable
from urllib.parse import unquote

from servers.audio.transports.base import Access
from servers.audio.transports.callers import identity_of, user_in, without_separators
from servers.audio.transports.sip.messages import Message, parameters, split_address
from servers.messages.calls import is_same_number

_PRIVACY_OF_THE_CALLER = {"id", "user", "header"}
# In Remote-Party-ID. Any other value hides the number.
_NUMBER_IS_SHOWN = {"off", "name", "name-network"}
_ANONYMOUS = re.compile(r"^sips?:anonymous@|[@:]anonymous\.invalid\b", re.I)


def caller_of(invite: Message, access: Access, warn: Callable[[str, str], None]) -> str | None:
    """Give the caller's number or extension, or None if it is withheld or the INVITE names nobody in particular."""
    if _is_withheld(invite):
        return None
    host = invite.source[0]
    logins = [login.partition(":")[0] for login in (access.sip_credentials, access.trunk_credentials) if login]
    own_names = [*dialled_in(invite), *logins]
    stated = identity_of(_user_of(invite.header("from")), access.extensions, own_names)
    assertions = invite.items("p-asserted-identity") or _calling_parties(invite)
    if assertions and access.trusts(host):
        names = (without_separators(unquote(_user_of(one) or "")) for one in assertions)
        asserted = next((name for name in names if identity_of(name, access.extensions, own_names)), None)
        # Records may be kept under the way that From writes the number.
        return stated if stated and asserted and is_same_number(unquote(stated), asserted) else asserted
    if assertions:
        warn(host, "ignored an asserted identity, since the peer is not named by --trust")
    elif not stated:
        warn(host, "took a caller as unknown, since From has neither a phone number nor an --extension")
    return stated


def dialled_in(invite: Message) -> list[str | None]:
    return [user_in(invite.uri), _user_of(invite.header("to"))]


def _is_withheld(invite: Message) -> bool:
    """Anybody may ask for that, trusted or not."""
    asked = {word for line in invite.headers.get("privacy", []) for word in re.split(r"[;,\s]+", line.lower())}
    is_hidden = any(_option(party, "privacy", "off") not in _NUMBER_IS_SHOWN for party in _calling_parties(invite))
    is_anonymous = _ANONYMOUS.search(split_address(invite.header("from"))[0])
    return bool(asked & _PRIVACY_OF_THE_CALLER or is_hidden or is_anonymous)


def _calling_parties(invite: Message) -> list[str]:
    return [party for party in invite.items("remote-party-id") if _option(party, "party", "calling") == "calling"]


def _option(party: str, name: str, default: str) -> str:
    return parameters(split_address(party)[1]).get(name, default).strip('"').lower()


def _user_of(address: str) -> str | None:
    return user_in(split_address(address)[0])
