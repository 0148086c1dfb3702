"""The journal of actions as a person sees it, and what they can do about one that is unsettled."""

import time
from typing import Any

import sqlalchemy as sa

from hub.errors import HubbubError
from hub.wire import Keys
from hubbub.review import audit
from hubbub.review.calls import Selection
from servers.backend.keeping import keep, with_result
from servers.messages.queries import Saved, verb_of
from servers.messages.secrecy import HIDDEN
from servers.storage import journal
from servers.storage.journal import Entry
from servers.storage.schema import actions

MOST_LISTED = 1000


def listed(engine: sa.Engine, selection: Selection, settled_too: bool = False) -> list[Keys]:
    """List the unsettled actions, oldest first, or else the latest of all."""
    conditions = [
        *selection.within(actions.c.time),
        *([actions.c.domain == selection.domain] if selection.domain else []),
    ]
    if not settled_too:
        return [shown(entry) for entry in journal.entries(engine, journal.IS_UNSETTLED, *conditions, limit=MOST_LISTED)]
    return [shown(entry) for entry in journal.entries(engine, *conditions, limit=MOST_LISTED, latest=True)]


def shown(entry: Entry) -> Keys:
    """Describe an entry without its secret slots."""
    content, hidden = entry.record["content"], entry.record["send"]["hidden"]
    parts = [*content.get("parts", ()), content]
    return {
        "key": entry.key,
        "status": entry.status,
        "time": entry.time,
        "domain": entry.domain,
        "call": entry.call_id,
        "caller": entry.caller,
        "verb": verb_of(entry.record),
        "kind": entry.record["kind"],
        "follows": bool(entry.step),
        "reference": entry.reference,
        "state": {name: HIDDEN if name in hidden else value for part in parts for name, value in part["state"].items()},
        "tries": entry.tries,
        "may_have_arrived": entry.in_doubt and entry.status != journal.DONE,
        "problem": entry.problem,
    }


def unsettled(engine: sa.Engine, key: str) -> Entry:
    """Find an unsettled action by the start of its key."""
    found = journal.entries(engine, journal.IS_UNSETTLED, actions.c.key.startswith(key, autoescape=True), limit=2)
    if len(found) != 1 or not key:
        raise HubbubError(f"{'more than one' if found else 'no'} unsettled action has a key that begins with {key}")
    return found[0]


def retry(engine: sa.Engine, entry: Entry, who: str | None = None) -> Entry:
    """Make an action due now, under the same key, whatever its line in the task file has become."""
    now = time.time()
    outcome = entry.outcome if entry.status == journal.PENDING else None
    times = {"due": now, "expires": now + journal.TRIED_FOR_SECONDS}
    return _changed(
        engine, entry, who, "retried", status=journal.PENDING, target=journal.BY_HAND, outcome=outcome, **times
    )


def settle(engine: sa.Engine, entry: Entry, is_done: bool, result: Any = None, who: str | None = None) -> Entry:
    """Take a person's word that an action was done, or is not to be. One that was done gets its record."""
    if not is_done:
        return _changed(engine, entry, who, "dropped", status=journal.DROPPED)
    outcome = Saved(reference=entry.reference, result=result)
    if not entry.step:
        record = with_result(entry.record, result)
        keep(engine, entry.domain, entry.call_id, {**record, "reference": entry.reference}, entry.caller)
    return _changed(engine, entry, who, "settled", status=journal.DONE, outcome=outcome, problem=None)


def _changed(engine: sa.Engine, entry: Entry, who: str | None, verb: str, **changes: Any) -> Entry:
    if not (changed := journal.update(engine, entry, **changes)):
        raise HubbubError(f"the action {entry.key} has just been tried again; look at it once more")
    with engine.begin() as connection:
        audit.record(connection, who or audit.local_user(), verb, f"the action {entry.key[:8]}", entry.call_id)
    return changed
