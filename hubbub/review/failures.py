"""The prompts at which callers most often fail, and what they said there."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import sqlalchemy as sa

from servers.storage import schema

MOST_PROMPTS = 20
MOST_EXAMPLES = 20


class Unparsed(NamedTuple):
    """An answer that failed so many `times` in so many `calls`, lastly in this `call` and `turn`.

    Its `words` did not parse.
    """

    text: str
    words: str
    times: int
    call: str
    turn: int
    calls: int


class FailedAnswer(NamedTuple):
    """What was `said`, in any letter case, where it failed at this prompt."""

    said: str
    frame: str
    act: str
    asks: str


def calls_with(connection: sa.Connection, answer: FailedAnswer) -> sa.ColumnElement[bool]:
    """Find the very calls in which `failing_prompts` counted an answer."""
    turn = schema.turn_digests.c
    failed = (turn.failure.is_not(None), turn.frame == answer.frame, turn.act == answer.act, turn.asks == answer.asks)
    # Databases differ in which letters they can put in lower case.
    texts = connection.scalars(sa.select(turn.text).where(*failed).distinct())
    spellings = [text for text in texts if text and text.casefold() == answer.said.casefold()]
    return schema.calls.c.id.in_(sa.select(turn.call_id).where(*failed, turn.text.in_(spellings)))


@dataclass
class FailingPrompt:
    """A prompt, by its shortest wording. `causes` counts its failures by the act that met them, or as silence.

    `parsed` are the answers that failed although all their words parsed.
    """

    domain: str | None
    frame: str
    act: str
    asks: str | None
    answers: int
    failures: int
    question: str | None = None
    causes: dict[str, int] = field(default_factory=dict)
    unparsed: list[Unparsed] = field(default_factory=list)
    parsed: list[Unparsed] = field(default_factory=list)


def failing_prompts(connection: sa.Connection, conditions: list[sa.ColumnElement[bool]]) -> list[FailingPrompt]:
    call, turn = schema.calls.c, schema.turn_digests.c
    joined = schema.turn_digests.join(schema.calls, call.id == turn.call_id)
    prompt, failures = (call.domain, turn.frame, turn.act, turn.asks), sa.func.count(turn.failure)
    counts = sa.select(*prompt, sa.func.count(), failures).select_from(joined).where(*conditions).group_by(*prompt)
    worst = counts.having(failures > 0).order_by(failures.desc(), sa.func.count(), *prompt).limit(MOST_PROMPTS)
    found = {
        (domain, frame, act, asks): FailingPrompt(domain, frame, act, asks or None, answers, failed)
        for domain, frame, act, asks, answers, failed in connection.execute(worst)
    }
    failed_turns = sa.select(*prompt, turn.question, turn.failure, turn.text, turn.unparsed, turn.call_id, turn.turn)
    failed_turns = failed_turns.select_from(joined).where(turn.failure.is_not(None), *conditions)
    said: dict[tuple[object, ...], dict[str, Unparsed]] = {key: {} for key in found}
    calls: defaultdict[tuple[object, ...], set[str]] = defaultdict(set)
    for row in connection.execute(failed_turns.order_by(call.started, turn.turn)):
        if entry := found.get(key := tuple(row[:4])):
            entry.question = min(filter(None, (entry.question, row.question)), key=len, default=None)
            entry.causes[row.failure] = entry.causes.get(row.failure, 0) + 1
            if row.text:
                text = row.text.casefold()
                times = said[key][text].times + 1 if text in said[key] else 1
                calls[key, text].add(row.call_id)
                latest = row.call_id, row.turn
                said[key][text] = Unparsed(row.text, row.unparsed or "", times, *latest, len(calls[key, text]))
    for key, entry in found.items():
        entry.causes = dict(Counter(entry.causes).most_common())
        commonest = sorted(said[key].values(), key=lambda one: (-one.times, one.text))
        entry.unparsed = [one for one in commonest if one.words][:MOST_EXAMPLES]
        entry.parsed = [one for one in commonest if not one.words][:MOST_EXAMPLES]
    return list(found.values())
