"""Makes one try at a journal's entry, by the way that its line names, and says what came of it."""

import json
import os
import re
from collections.abc import Callable
from datetime import datetime, tzinfo
from functools import cached_property
from typing import Any, NamedTuple

import sqlalchemy as sa

from hub.serving import explain
from hub.sources import read_text
from servers.backend.actions.by_http import send_request, signed
from servers.backend.actions.by_sql import run_statements
from servers.backend.actions.contract import Action, FaultError, NotSentError, Previous, Refusal
from servers.domain.data import writable_database
from servers.domain.endpoints import OF_ENVIRONMENT, from_environment, is_url
from servers.domain.files import Domain
from servers.domain.phrases import Lookup, Phrase, Reference, Variable, blank_name, field_of, fill_text
from servers.domain.sends import Send
from servers.messages.queries import Refused, verb_of
from servers.messages.secrecy import WITHHELD_CAUSE, masked
from servers.storage.engines import cause_of
from servers.storage.journal import Entry

# Short at first, so that a request that hangs is repeated within the turn. It grows, for a service that is just slow.
FIRST_SECONDS, MOST_SECONDS = 8, 60
# A result travels with the call's context in every later frame.
MAX_RESULT_CHARACTERS = 20_000
MAX_SAID_CHARACTERS = 500
# A shorter value of the environment's would be found in results by chance.
_SHORTEST_SECRET = 8
_ENDINGS: dict[type, str] = {FaultError: "failed", NotSentError: "not sent"}


class Try(NamedTuple):
    """What came of a try. `ending` is "done", "refused", "failed", "not sent" or "unknown"."""

    ending: str
    result: Any = None
    refusal: Refused | None = None
    problem: str = ""


def check_settings(send: Send) -> None:
    """Raise if the environment lacks something that a line needs."""
    if send.endpoint:
        send.endpoint.check()
    signed(send, "", b"")
    for phrase in (value for value in send.fields.values() if isinstance(value, Phrase)):
        from_environment(fill_text(phrase.parts, lambda _: "-"), phrase.place)


class Courier:
    def __init__(self, domain: Domain, open_store: Callable[[], sa.Engine], zone: tzinfo | None) -> None:
        self._domain, self._open_store, self._zone = domain, open_store, zone
        values = (os.environ.get(name, "").strip() for name in re.findall(OF_ENVIRONMENT, read_text(domain.path)))
        self._environment = [value for value in values if len(value) >= _SHORTEST_SECRET and not is_url(value)]

    @cached_property
    def _database(self) -> sa.Engine:
        return writable_database(self._domain)

    def close(self) -> None:
        if "_database" in vars(self):
            self._database.dispose()

    def deliver(self, send: Send, entry: Entry, secrets: dict[str, Any]) -> Try:
        """Wait for one try. What it gives holds no secret, even if the other side has repeated one."""
        order = entry.record["send"]
        hidden = [*self._environment, *secrets.get("words", ())]
        try:
            result = self._send(send, self._action(entry, secrets), order["values"] | secrets.get("values", {}), entry)
            return Try("done", masked(_storable(result), hidden))
        except Refusal as refusal:
            say = masked(" ".join(str(refusal.say or "").split()), hidden)[:MAX_SAID_CHARACTERS]
            return Try("refused", refusal=Refused(say=say, slot=str(refusal.slot or "")))
        except (Exception, SystemExit) as error:
            ending = _ENDINGS.get(type(error), "unknown")
            is_explained = ending != "unknown" or isinstance(error, sa.exc.SQLAlchemyError)
            cause = cause_of(error) if is_explained and isinstance(error, Exception) else explain(error)
            if order["hidden"] and not send.endpoint:
                cause = f"{type(error).__name__}: {WITHHELD_CAUSE}"
            return Try(ending, problem=f"{send.place}: {masked(cause, hidden)}"[:MAX_SAID_CHARACTERS])

    def _send(self, send: Send, action: Action, values: dict[str, Any], entry: Entry) -> Any:
        if send.function:
            return self._domain.hooks[send.function](action)
        lookup = _lookup(action, values, entry.record["send"]["frame"])
        if send.statements:
            return run_statements(send, action, lookup, self._database)
        # A request that cannot be repeated has only this one chance of an answer.
        seconds = min(FIRST_SECONDS * entry.tries, MOST_SECONDS) if send.may_repeat else MOST_SECONDS
        return send_request(send, action, lookup, seconds)

    def _action(self, entry: Entry, secrets: dict[str, Any]) -> Action:
        # A copy, so that what a function does to it changes no record.
        record = json.loads(json.dumps(entry.record))
        content, order, amends = record["content"], record["send"], record.get("amends")
        old = amends["previous"] if amends else None
        return Action(
            key=entry.key,
            verb=verb_of(entry.record),
            kind=record["kind"],
            reference=entry.reference,
            state=content.get("state", {}) | secrets.get("state", {}),
            rows=content.get("rows", {}),
            parts=content.get("parts", []),
            previous=old and Previous(old.get("state", {}), old.get("rows", {}), old.get("result")),
            result=content.get("result") if entry.step else None,
            now=datetime.fromisoformat(order["now"]),
            caller=entry.caller,
            variables=order["variables"],
            hours=self._domain.task.hours,
            zone=self._zone,
            is_repeat=entry.in_doubt,
            _open_database=self._open_store,
        )


def _lookup(action: Action, values: dict[str, Any], frame: str) -> Lookup:
    """Fill a blank with what only the journal knows, or else with the dialogue's value."""
    previous = action.previous
    own = {"key": action.key, "reference": action.reference, "previous": previous and previous.state}
    results = [found for found in (action.result, previous and previous.result) if found]

    def lookup(blank: Reference | Variable) -> Any:
        if isinstance(blank, Variable) and blank.name.partition(".")[0] in own:
            return field_of(own, blank.name)
        if isinstance(blank, Variable) and results and blank.name.startswith(f"{frame}."):
            fields = (field_of({frame: result}, blank.name) for result in results)
            return next((value for value in fields if value is not None), None)
        return values.get(blank_name(blank))

    return lookup


def _storable(result: Any) -> Any:
    """Make a result plain JSON that the hub can carry. Of a large one, only the short fields at the top are kept."""
    try:
        text = json.dumps({} if result is None else result, default=str, skipkeys=True, ensure_ascii=False)
        plain = json.loads(text.encode(errors="replace"), parse_int=_whole_number, parse_constant=lambda _: None)
    except (ValueError, RecursionError):
        return {}
    if len(text) <= MAX_RESULT_CHARACTERS and text.count("[") + text.count("{") <= 500:
        return plain
    fields = list(plain.items())[:50] if isinstance(plain, dict) else []
    return {name: value for name, value in fields if len(repr((name, value))) <= 400}


def _whole_number(digits: str) -> int | str:
    return int(digits) if len(digits) <= 18 else digits
