"""Plays one seeded call after another."""

import contextlib
import random
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any

from hubbub.simulation import verdict
from hubbub.simulation.caller import Caller
from hubbub.simulation.errors import Mishearing
from hubbub.simulation.goals import Goals, Part, meaning
from hubbub.simulation.habits import Habits, Unwanted
from hubbub.simulation.line import Line
from hubbub.simulation.listening import Prompt
from hubbub.simulation.measures import Meanings, Tally
from hubbub.simulation.phrasing import Phraser, Piece, typed, words_of
from hubbub.simulation.realizer import Realizer
from hubbub.simulation.vocabulary import Vocabulary
from servers.backend.server import Backend
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.messages.calls import call_clock
from servers.phoenix.search import Parser

if TYPE_CHECKING:
    from hubbub.caller_voice import CallerVoices

# A caller hangs up after this many turns, or when asked one question this many times running.
TURNS_FOR_ANY_CALL, TURNS_FOR_EACH_VALUE, SAME_QUESTION = 10, 3, 7
# A hedge or a bare exclusion adds these to that number.
TURNS_FOR_A_STALL = 2


@dataclass
class Played:
    """A simulated call's outcome. `where` is the question that it stopped at, or the first fault in what it saved."""

    seed: int
    goal: list[dict[str, Any]]
    voice: str | None
    outcome: str = "hung up"
    where: str | None = None
    turns: int = 0
    faults: list[str] = field(default_factory=list)
    saved_wrong: bool = False
    habits: list[str] = field(default_factory=list)
    misread: list[str] = field(default_factory=list)
    transcript: list[dict[str, Any]] = field(default_factory=list)
    words: Tally = field(default_factory=Tally)
    concepts: Tally = field(default_factory=Tally)


class Simulation:
    """Plays calls to a domain, spoken by `voices`, or else typed with `errors` as the share of wrong concepts.

    `habits` is the share of callers who exclude, hedge, correct themselves or chat.
    """

    def __init__(
        self,
        domain: Domain,
        now: datetime,
        errors: float = 0.0,
        voices: "CallerVoices | None" = None,
        script: str | None = None,
        processes: bool = False,
        habits: float = 0.0,
    ) -> None:
        self._habits = habits
        self._task, self._now, self._errors, self._voices = domain.task, call_clock(now), errors, voices
        grammar = load_grammar(domain)
        phraser = Phraser(grammar)
        self._realizer = Realizer(phraser, Vocabulary(phraser, datetime.fromisoformat(self._now)), domain.task)
        self._meanings = Meanings(domain.task, Parser(grammar))
        with contextlib.ExitStack() as undo:
            self._line = undo.enter_context(
                contextlib.closing(Line(domain, self._now, script, bool(voices), processes))
            )
            backend = Backend(
                str(domain.path), self._line.db, str(domain.data_file) if domain.data_file else None, dry_run=True
            )
            undo.callback(backend.close)
            self._goals = Goals(domain.task, backend, self._realizer, self._now)
            self._undo = undo.pop_all()

    def play(self, seed: int) -> Played:
        """Play one call. A seed has the same goal however it is played."""
        goal = self._goals.draw(random.Random(f"goal {seed}"))
        habits = Habits(self._habits, goal, self._realizer, self._goals, random.Random(f"habits {seed}"))
        caller = Caller(goal, self._realizer, self._goals, habits, random.Random(f"caller {seed}"))
        mishearing = Mishearing(self._realizer, self._goals, goal, self._errors, random.Random(f"errors {seed}"))
        voice = self._voices.names[seed % len(self._voices.names)] if self._voices else None
        played = Played(seed, list(map(_described, goal)), voice)
        limit = TURNS_FOR_ANY_CALL + TURNS_FOR_EACH_VALUE * sum(len(part.values) - len(part.carried) for part in goal)
        consent = verdict.Consent()
        with self._line.call() as prompt:
            played.transcript.append({"say": prompt.turn.say})
            questions = [prompt]
            while not prompt.turn.done and not _is_stuck(questions):
                if played.turns >= limit + TURNS_FOR_A_STALL * len(habits.stalled):
                    break
                pieces = caller.reply(prompt)
                prompt = self._take_turn(pieces, caller.topic, mishearing, played)
                consent.hear(questions[-1], pieces)
                consent.see(self._line.saved())
                questions += [prompt] * (not prompt.turn.done)
        played.habits, played.misread = sorted(habits.shown), habits.misread
        self._judge(played, goal, prompt, consent, habits.excluded)
        if played.outcome not in ("complete", "wrong"):
            played.where = questions[-1].question
        return played

    def close(self) -> None:
        self._undo.close()

    def _take_turn(self, pieces: list[Piece], topic: Part, mishearing: Mishearing, played: Played) -> Prompt:
        said = words_of(pieces)
        text = " ".join(said)
        played.turns += 1
        if self._voices and played.voice:
            file = self._line.folder / "caller.wav"
            self._voices.record(text, file, played.voice, f"{played.seed} {played.turns}")
            prompt = self._line.send("recorded_turn", {"file": str(file)})
        elif self._errors:
            words = mishearing.words(pieces, topic)
            prompt = self._line.send("typed_turn", {"text": " ".join(word["word"] for word in words), "words": words})
        else:
            text = typed(pieces)
            prompt = self._line.send("typed_turn", {"text": text})
        heard = (prompt.turn.heard or "").replace(",", " ").split()
        played.words.add(said, heard)
        played.concepts.add(self._meanings.of(said), self._meanings.of(heard))
        sure = {"confidences": prompt.confidences} if prompt.confidences else {}
        played.transcript.append({"caller": text, "heard": " ".join(heard), **sure, "say": prompt.turn.say})
        if prompt.turn.error:
            played.transcript[-1]["error"] = prompt.turn.error
        return prompt

    def _judge(
        self, played: Played, goal: list[Part], last: Prompt, consent: verdict.Consent, excluded: list[Unwanted]
    ) -> None:
        records = self._line.saved()
        # A record may be saved as the caller hangs up.
        consent.see(records)
        saved = verdict.saved_parts(goal, records)
        played.faults = consent.faults + verdict.faults(self._task, saved, records, [], excluded)
        played.saved_wrong = bool(played.faults)
        if last.turn.hand_over is not None:
            played.outcome = "handed over"
        elif last.turn.done or records:
            played.outcome = "cut off"
            if verdict.is_kept(goal, records):
                played.faults = consent.faults + verdict.faults(self._task, goal, records, last.held, excluded)
                played.outcome, played.where = ("wrong", played.faults[0]) if played.faults else ("complete", None)


def _is_stuck(questions: list[Prompt]) -> bool:
    return len(questions) >= SAME_QUESTION and all(map(questions[-1].is_like, questions[-SAME_QUESTION:]))


def _described(part: Part) -> dict[str, Any]:
    slots = part.frame.slots
    return {
        "frame": part.frame.name,
        "state": {n: meaning(slots[n], part.values[n]) for n in slots if n in part.values},
    }
