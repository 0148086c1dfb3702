"""Holds a transcript's conversations with a running system, and judges the replies."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from hub.errors import HubbubError, Place, SourceError
from hubbub.authoring.transcripts.matching import actual, is_met
from hubbub.authoring.transcripts.model import Conversation, Exchange, Expectation
from hubbub.authoring.transcripts.references import References
from hubbub.authoring.transcripts.staging import SUCCESS
from hubbub.system import Call, System
from hubbub.turns import Turn
from servers.english import replies

# Gives a recording of some words.
Voice = Callable[[str], Path]


class Failure(NamedTuple):
    """The first thing that went wrong in a call. `field` is the turn's, with a slot's name after `state.`."""

    place: Place
    field: str
    expected: str
    actual: str
    said: str = ""
    heard: str | None = None


@dataclass
class Runner:
    """Runs transcripts typed, and then in a `voice` if it has one. `saved` lists the references given so far."""

    system: System
    saved: Callable[[], list[str]]
    now: datetime | None = None
    voice: Voice | None = None

    def run(self, conversations: list[Conversation]) -> Iterator[tuple[Conversation, Failure | None]]:
        """Hold each of one file's conversations, and give it with the first thing that went wrong in it."""
        typed, spoken = References(), References()
        for conversation in conversations:
            turns, failure = self._hold(conversation, typed, None)
            if self.voice and not failure:
                _, failure = self._hold(_also_expecting(conversation, turns), spoken, self.voice)
            yield conversation, failure

    def _open(self, conversation: Conversation) -> Call:
        variables, now = conversation.outgoing, conversation.now or self.now
        try:
            return self.system.call(now=now, variables=variables, outgoing=variables is not None)
        except HubbubError as error:
            raise SourceError(conversation.place, str(error)) from None

    def _hold(
        self, conversation: Conversation, references: References, voice: Voice | None
    ) -> tuple[list[Turn], Failure | None]:
        turns: list[Turn] = []
        is_heard = False
        with self._open(conversation) as call:
            for exchange in conversation.exchanges:
                try:
                    if any(one.staged for one in conversation.exchanges):
                        call._request("stage", {"staged": exchange.staged or SUCCESS})
                    turn = _reply(call, exchange, references, voice)
                    is_heard |= turn.heard is not None
                    if turn.heard is not None:
                        turn = _past_confirmations(call, exchange, turn)
                except HubbubError as error:
                    raise SourceError(exchange.place, str(error)) from None
                for expected in exchange.expected:
                    if expected.field == "say":
                        references.learn(expected.value, turn.say, self.saved())
                turns.append(references.as_written(turn))
                if failure := _judge(exchange, turns[-1], loosely=is_heard):
                    return turns, failure
        return turns, None


def _reply(call: Call, exchange: Exchange, references: References, voice: Voice | None) -> Turn:
    if exchange.audio:
        return call.play(exchange.audio)
    if exchange.words is None:
        return call.greeting
    words = references.as_real(exchange.words)
    return call.play(voice(words)) if voice else call.say(words)


def _past_confirmations(call: Call, exchange: Exchange, turn: Turn) -> Turn:
    """Agree to checks that the transcript doesn't have. A misheard value is kept, and fails where it shows."""
    agreed = set()
    while turn.act == "confirm" and turn.asks and turn.asks not in agreed and not turn.error:
        about_the_question = [one for one in exchange.expected if one.field in ("say", "act")]
        if about_the_question and all(is_met(expected, turn, loosely=True) for expected in about_the_question):
            break
        agreed.add(turn.asks)
        following = call.say(replies.YES)
        turn = dataclasses.replace(following, say=f"{turn.say} {following.say}", heard=turn.heard)
    return turn


def _also_expecting(conversation: Conversation, typed: list[Turn]) -> Conversation:
    """Expect each spoken turn to leave the slots as it did typed."""
    slots = dict.fromkeys(slot for turn in typed for slot in turn.state)
    exchanges = []
    for exchange, turn in zip(conversation.exchanges, typed, strict=True):
        state = [Expectation(exchange.place, "state", actual(turn, "state", slot), slot) for slot in slots]
        exchanges.append(dataclasses.replace(exchange, expected=[*exchange.expected, *state]))
    return dataclasses.replace(conversation, exchanges=exchanges)


def _judge(exchange: Exchange, turn: Turn, loosely: bool) -> Failure | None:
    if turn.error:
        return Failure(exchange.place, "error", "no error", turn.error, turn.say, turn.heard)
    for expected in exchange.expected:
        if not is_met(expected, turn, loosely):
            place, field, value, slot = expected
            name = f"{field}.{slot}" if slot else field
            return Failure(place, name, value, actual(turn, field, slot), turn.say, turn.heard)
    return None
