"""A sentence with a stand-in for each of its values, which is what the learned models see."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from servers.domain.task import Frame
from servers.english.scope.operators import VALUE, Phrase, Role, phrases_in
from servers.learning.tagger import NO_SLOT, Span
from servers.parser.candidates import Candidate

_DENYING = (Role.NOT, Role.DO_NOT, Role.REJECTED)
_REACH = 3


class Sketch(NamedTuple):
    """`origins` has each word's position in the sentence, and `bounds` the start and end of each value here."""

    words: list[str]
    origins: list[int]
    bounds: list[tuple[int, int]]

    @classmethod
    def of(cls, words: Sequence[str], candidates: Sequence[Candidate]) -> "Sketch":
        sketch = cls([], [], [])
        at = 0
        for candidate in candidates:
            start = max(at, candidate.start)
            own = [candidate.stand_in] if candidate.stand_in else words[start : candidate.end] or [VALUE]
            sketch.words.extend([*words[at:start], *own])
            sketch.origins.extend(range(at, start + len(own)))
            sketch.bounds.append((len(sketch.words) - len(own), len(sketch.words)))
            at = max(start, candidate.end)
        sketch.words.extend(words[at:])
        sketch.origins.extend(range(at, len(words)))
        return sketch

    def spans(self, candidates: Sequence[Candidate], frame: Frame | None) -> list[Span]:
        """Describe the values to the tagger. One that the `frame` has a slot for is offered to no other frame."""
        spans = []
        for candidate, (start, end), denial in zip(candidates, self.bounds, self.denials(), strict=True):
            own = [slot for slot in candidate.options if frame and slot in frame.slots.values()]
            priors = {slot.name: candidate.options[slot].prior for slot in own or candidate.options}
            # A value is no likelier to be meant because several slots could take it.
            priors = {name: prior - math.log(list(priors.values()).count(prior)) for name, prior in priors.items()}
            # Examples often leave "not Friday" unmarked, and yet the dialogue has to hear of it.
            if not (denial and candidate.stand_in):
                priors[NO_SLOT] = 0.0
            spans.append(Span(start, end, candidate.kind, [*candidate.traits, *["denied"] * bool(denial)], priors))
        return spans

    def denials(self) -> list[Phrase | None]:
        """Find the words that turn down each value, if any do."""
        skeleton = list(self.words)
        for start, _ in self.bounds:
            skeleton[start] = VALUE
        denials = [phrase for phrase in phrases_in(skeleton) if phrase.role in _DENYING]
        before = [phrase for phrase in denials if phrase.role is not Role.REJECTED]
        after = {phrase.start: phrase for phrase in denials if phrase.role is Role.REJECTED}
        found = []
        for start, end in self.bounds:
            near = (one for one in before if 0 <= start - one.end <= _REACH and VALUE not in skeleton[one.end : start])
            found.append(after.get(end) or next(near, None))
        return found

    def inabilities(self) -> list[range]:
        """Give the positions of each value together with a "can't make" or a "doesn't suit" beside it, or else none."""
        found = []
        for (start, end), denial in zip(self.bounds, self.denials(), strict=True):
            if denial and denial.role is not Role.NOT:
                first, last = min(start, denial.start), max(end, denial.end) - 1
                first -= first > 0 and self.words[first - 1] in ("i", "we")
                found.append(range(self.origins[first], self.origins[last] + 1))
            else:
                found.append(range(0))
        return found
