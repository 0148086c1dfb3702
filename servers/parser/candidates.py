"""Lists the values in a sentence, each with the slots whose type or list accepts it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from servers.domain.grammar import concept_nets
from servers.domain.task import Slot, Task, concept_key
from servers.english import cues, person_names
from servers.english.amounts import amounts_in
from servers.english.harmless import PLAIN, SMALL_TALK
from servers.english.names import is_everyday
from servers.english.scope.tokens import PREPOSITIONS
from servers.messages.meanings import Concept
from servers.parser.matching import NetMatcher
from servers.parser.merging import ConceptReading
from servers.parser.phoenix import Analysis
from servers.phoenix import output
from servers.phoenix.grammar import Grammar
from servers.slots.built_in import COUNTS
from servers.slots.name import Name
from servers.slots.number import Number

# The log odds that a value is meant for a slot that accepts it, before any example is seen. Numbers count all sorts
# of things, and a value that had to be read another way is less likely still.
_LIKELY, _A_NUMBER, _REREAD = 3.5, 1.5, -0.5
_LONGEST_NAME = 3


class Option(NamedTuple):
    """What a slot would be given, and the log odds of that against no slot."""

    concept: Concept
    prior: float


@dataclass
class Candidate:
    """A value at some `positions`, of which those from `start` to `end` are the value proper.

    `reading` is the grammar's, if it has one. It `is_placed` if the grammar's own words gave it a role.
    """

    positions: list[int]
    start: int
    end: int
    kind: str
    options: dict[Slot, Option]
    reading: ConceptReading | None = None
    is_placed: bool = False
    # A word to put in its place, so that nothing is learned from which value an example happens to have.
    stand_in: str = ""
    traits: Sequence[str] = ()
    # The range that it is one end of.
    whole: "Candidate | None" = None

    @property
    def is_listed(self) -> bool:
        return any(not slot.type.is_resolved for slot in self.options)


class Candidates:
    def __init__(self, grammar: Grammar, task: Task) -> None:
        self._grammar = grammar
        self._matcher = NetMatcher(grammar)
        self._slots = [slot for slot in task.slots() if not slot.options and not slot.is_secret]
        nets = concept_nets(grammar)
        self._nets = {
            slot: [nets[key] for name in slot.concepts[1:] or slot.concepts if (key := concept_key(name)) in nets]
            for slot in self._slots
            if not slot.open_type
        }
        self._value_names = {concept_key(name) for slot in self._slots for name in slot.concepts}
        self._times = [slot for slot in self._slots if slot.type.has_spans]
        self._names = [slot for slot in self._slots if isinstance(slot.type, Name)]

    def find(self, words: list[str], analysis: Analysis, written: str) -> list[Candidate]:
        """List them in the order said. They do not overlap."""
        in_sentences = {
            position
            for slot in analysis.parse.slots
            if slot.tree.net.name[0].islower()
            for position in output.covered_words(analysis.parse._replace(slots=[slot]))
        }
        taken = {at for reading in analysis.readings if reading.concept for at in reading.positions}
        found = [
            candidate
            for reading in analysis.readings
            if reading.concept and reading.positions
            if (candidate := self._parsed(words, reading, reading.concept, in_sentences, taken))
        ]
        found = [end for candidate in found for end in self._ends(candidate, words)]
        found += self._bare_hours(words, taken) if self._times else ()
        found += self._unannounced_names(words, taken, written) if self._names else ()
        return sorted(found, key=lambda candidate: candidate.start)

    def _parsed(
        self, words: list[str], reading: ConceptReading, whole: Concept, in_sentences: set[int], taken: set[int]
    ) -> Candidate | None:
        value = self._value_in(whole)
        if not value or (value["name"] in COUNTS and cues.is_a_pronoun(words, value["words"])):
            return None
        start, end = value["words"][0], value["words"][-1] + 1
        options = {slot: option for slot in self._slots if (option := self._option(slot, value, words, taken))}
        kinds = {slot.type for slot, option in options.items() if option.prior > _REREAD}
        kind = min(kinds, key=lambda kind: kind.name) if kinds else None
        if not kind:
            return None
        # "From" in "from Monday" is the date's own word, and yet is what tells its role.
        while kind.is_resolved and start < end - 1 and words[start] in cues.LEADING_A_VALUE:
            start += 1
        if kind.is_quantity and len(counted := amounts_in(words[start:end])) == 1 and not counted[0].places[0]:
            end = start + len(counted[0].places)
        # "At one" is less surely a time in "at one big table".
        is_an_hour = kind.has_spans and cues.could_be_an_hour(words[start:end])
        if is_an_hour and cues.could_be_counted(words[end:]) and end not in taken:
            options = {slot: option._replace(prior=_A_NUMBER) for slot, option in options.items()}
        name = kind.name if kind.is_resolved else min(net for slot in options for net in self._nets.get(slot, "~"))
        is_announced = kind.is_open and whole["value"].lower() != " ".join(words[start:end])
        is_placed = value is not whole or start in in_sentences or (kind.is_open and is_announced)
        stand_in = kind.stand_in if kind.is_resolved else self._first_word(name)
        return Candidate(list(reading.positions), start, end, name, options, reading, is_placed, stand_in)

    def _ends(self, whole: Candidate, words: list[str]) -> list[Candidate]:
        """Split "from four to six P M", which may as well be the old time and the new."""
        slots = [slot for slot in whole.options if slot.type.has_spans]
        first = whole.positions[0]
        joint = cues.joint_of_a_range(words[first : whole.end]) if slots and not whole.is_placed else None
        if joint is None:
            return [whole]
        ends = []
        for lead, start, end in ((first, whole.start, first + joint), (first + joint, first + joint + 1, whole.end)):
            said, positions = words[start:end], list(range(lead, end))
            if not (said and (cues.could_be_an_hour(said) or self._matcher.concept(said, slots[0].type.concept))):
                return [whole]
            value = Concept(name=slots[0].type.concept, value=" ".join(said), words=positions, children=[])
            options = {slot: Option(_for(slot, value), _LIKELY) for slot in slots}
            ends.append(replace(whole, positions=positions, start=start, end=end, options=options, whole=whole))
        return ends

    def _value_in(self, concept: Concept) -> Concept | None:
        """Find the innermost part that fills a slot: the city of "to Denver"."""
        inner = next(filter(None, map(self._value_in, concept["children"])), None)
        return inner or (concept if concept_key(concept["name"]) in self._value_names else None)

    def _option(self, slot: Slot, value: Concept, words: list[str], taken: set[int]) -> Option | None:
        said = [words[at] for at in value["words"]]
        is_a_number = value["name"] in COUNTS
        if slot.takes(value["name"]):
            return Option(_for(slot, value), _A_NUMBER if is_a_number else _LIKELY)
        if slot.open_type:
            is_alike = any(other.takes(value["name"]) and other.type is slot.type for other in self._slots)
            # Nearly any word could be a name or a message.
            is_exacting = not (slot.open_type.is_whole_turn or slot in self._names)
            is_read = is_alike or (is_exacting and slot.open_type.is_plain(value["value"]))
            concept = Concept(name=slot.name, value=value["value"], words=value["words"], children=[])
            return Option(concept, _LIKELY if is_alike else _REREAD) if is_read else None
        for net in self._nets[slot]:
            if is_a_number and slot.type.has_spans and cues.could_be_an_hour(said):
                if _has_a_unit(words, value["words"][-1] + 1, taken):
                    return None
                return Option(_for(slot, {**value, "name": net, "children": []}), _REREAD)
            if other := self._matcher.concept(said, net):
                is_listed = not slot.type.is_resolved and not is_a_number
                other = {**other, "words": value["words"], "children": []}
                return Option(_for(slot, other), _LIKELY if is_listed else _REREAD)
        return None

    def _first_word(self, net: str) -> str:
        patterns = self._grammar.nets[net].patterns if net in self._grammar.nets else []
        plain = (pattern.items[0] for pattern in patterns if len(pattern.items) == 1)
        return next((item.name for item in plain if not item.is_call), "")

    def _bare_hours(self, words: list[str], taken: set[int]) -> Iterator[Candidate]:
        """Propose the "eleven" of "change the time to eleven", which no net takes in a task that counts nothing."""
        for amount in amounts_in(words):
            positions = list(amount.places)
            start, end = positions[0], positions[-1] + 1
            is_spoken_for = taken.intersection(positions) or cues.is_a_pronoun(words, positions)
            if is_spoken_for or _has_a_unit(words, end, taken) or cues.is_bare(words, start, end):
                continue
            if cues.could_be_an_hour(words[start:end]):
                kind = self._times[0].type
                value = Concept(name=kind.concept, value=" ".join(words[start:end]), words=positions, children=[])
                options = {slot: Option(_for(slot, value), _REREAD) for slot in self._times}
                yield Candidate(positions, start, end, Number.name, options, stand_in=Number.stand_in)

    def _unannounced_names(self, words: list[str], taken: set[int], written: str) -> Iterator[Candidate]:
        """Propose each run of words that could be a person's name. The examples say after which words it is one."""
        capitalised = cues.capitalised_words(written)

        def could_be_part(at: int) -> bool:
            word = words[at]
            if at in taken or word in PREPOSITIONS or len(word) == 1 or amounts_in([word]):
                return False
            is_common = word in PLAIN or word in SMALL_TALK or is_everyday(word)
            follows_a_name = at > 0 and words[at - 1] in capitalised and not is_everyday(words[at - 1])
            return not is_common or (word in capitalised and (follows_a_name or person_names.is_listed(word)))

        at = 0
        while at < len(words):
            end = next((later for later in range(at, len(words)) if not could_be_part(later)), len(words))
            # What stands before a given name is a title or a slip.
            start = next((first for first in range(at, end) if person_names.is_given_name(words[first])), at)
            if start > at and words[start - 1] in capitalised:
                start = at
            at = end + 1
            text = " ".join(words[start:end]).title()
            if not 0 < end - start <= _LONGEST_NAME or "value" not in Name().read(text):
                continue
            traits = {
                "given": 3.5 * person_names.is_given_name(words[start]),
                "surname": 1.0 * person_names.is_listed(words[end - 1]),
                "two words": 1.5 * (end - start == 2),
                "capitals": 1.5 * capitalised.issuperset(words[start:end]),
            }
            positions, prior = list(range(start, end)), sum(traits.values()) - 5.0
            options = {
                slot: Option(Concept(name=slot.name, value=text, words=positions, children=[]), prior)
                for slot in self._names
            }
            yield Candidate(positions, start, end, Name.name, options, traits=[name for name in traits if traits[name]])


def _has_a_unit(words: list[str], end: int, taken: set[int]) -> bool:
    """Tell whether the number that ends here counts something, and so is no hour."""
    return cues.could_be_counted(words[end:]) and end not in taken and words[end] not in PLAIN


def _for(slot: Slot, value: Concept) -> Concept:
    if concept_key(value["name"]) == concept_key(slot.name):
        return value
    return Concept(name=slot.name, value=value["value"], words=value["words"], children=[value])
