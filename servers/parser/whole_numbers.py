"""Sees to it that the words of one number go whole to one concept, or to none."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from servers.domain.task import WORDS
from servers.english.amounts import PLAINEST_NUMBER, Amount, amounts_in, could_run_together, joints_of, may_be_a_time
from servers.english.cues import AROUND_A_NUMBER
from servers.english.numbers import cardinal
from servers.messages.meanings import Concept
from servers.parser.open_ends import Extended
from servers.phoenix import output
from servers.phoenix.search import Parse
from servers.slots.built_in import COUNTS, DIGITS


class WholeNumbers:
    """The numbers of several words in one sentence. `resolved` concepts can take any number, and others only theirs."""

    def __init__(
        self, words: list[str], breaks: Collection[int], resolved: Collection[str], expected: Collection[str]
    ) -> None:
        self._words = words
        self._resolved = resolved
        self._expected = expected
        self._amounts = amounts_in(words, breaks)
        self._numbers = [amount for amount in self._amounts if len(amount.places) > 1]
        # Words such as "route" in `(route [Route])`, in the parse that is being mended.
        self._between_concepts: set[int] = set()
        self.joints = joints_of(self._numbers)

    def run_together(self, parse: Parse) -> set[int]:
        """Find the starts of numbers that the parse may have taken for more of the one before, as in "thirty, five"."""
        starts = set()
        for first, second in pairwise(self._amounts):
            known = [self._words[at] for at in parse.places if first.places[-1] <= at <= second.places[0]]
            if could_run_together(known):
                holders = _all_holders(output.concepts(parse), second)
                names = [holder["name"] for holder in holders if first.places[-1] in holder["words"]]
                # Digits may be grouped in any way.
                if names and names[-1] in self._resolved and DIGITS.concept not in names:
                    starts.add(second.places[0])
        return starts

    def before_lost_units(self, parse: Parse) -> dict[int, int]:
        """Find where a range has taken a number from its unit, as a time does in "between three and four stars".

        Each such number's start is given with the position of its unit.
        """
        lost = {}
        # A unit alone may pass for the name of its slot.
        telling = parse._replace(slots=[slot for slot in parse.slots if slot.tree.net.name != "Slot_Name"])
        skipped = set(parse.places).intersection(output.skipped_words(telling))
        for first, second in pairwise(self._amounts):
            unit = second.places[-1] + 1
            is_range = second.places[0] > first.places[-1] + 1
            if is_range and unit in skipped and are_in_one_slot(parse, first.places[-1], second.places[-1]):
                lost[second.places[0]] = unit
        return lost

    def mend(self, found: Extended) -> Extended:
        """Stretch a concept that has part of a number over all of it. If it can't be stretched, drop it."""
        concepts, covered = found.concepts, set(found.covered)
        self._between_concepts = covered - _places(concepts)
        for number in self._numbers:
            if not any(concept["name"] == WORDS for concept in _all_holders(concepts, number)):
                held = _places(concepts)
                concepts = self._mended(concepts, number, is_nested=False)
                covered = (covered - held) | (_places(concepts) & (covered | set(number.places)))
        return found._replace(concepts=concepts, covered=sorted(covered))

    def with_plain_numbers(self, found: Extended) -> list[str]:
        """Put a plain number in place of each that found no good home, for a second parse. Empty if all did.

        "For one fifty people" then fits a pattern that takes only "for two people". An empty word is passed over.
        """
        words = list(self._words)
        for number in self._numbers:
            holders = _holders(found.concepts, number)
            is_homeless = all(self._is_bare(holder, number) for holder in holders)
            if is_homeless and not number.is_ordinal and not (holders and may_be_a_time(number, self._words)):
                for at in number.places:
                    words[at] = PLAINEST_NUMBER if at == number.places[0] else ""
        return words if words != self._words else []

    def better(self, first: Extended, second: Extended) -> Extended:
        """Take the second parse only if it explains more words that matter, or answers the question."""

        def merit(found: Extended) -> tuple[int, bool]:
            telling = sum(self._words[at] not in AROUND_A_NUMBER for at in found.covered)
            return telling, any(concept["name"] in self._expected for concept in found.concepts)

        return max(first, second, key=merit)

    def _is_bare(self, concept: Concept, number: Amount) -> bool:
        """Tell whether nothing but the number itself speaks for this concept."""
        is_alone = set(concept["words"]) <= set(number.places)
        return is_alone and concept["name"] in self._resolved and concept["name"] not in self._expected

    def _mended(self, siblings: list[Concept], number: Amount, is_nested: bool) -> list[Concept]:
        holders = _holders(siblings, number)
        if not holders or self._is_two_numbers(holders, number, is_nested):
            return siblings
        # A unit after a number says more of it than a word before it, as in "for twenty five people".
        owner = max(holders, key=lambda holder: self._claim(holder, number))
        whole = self._made_whole(owner, [other for other in holders if other["name"] == owner["name"]], number)
        has_unit = owner["words"][-1] > number.places[-1]
        is_guess = not (is_nested or has_unit or _has_all(owner, number) or owner["name"] in self._expected)
        if is_guess and may_be_a_time(number, self._words):
            whole = None
        mended = []
        for concept in siblings:
            if whole and concept is owner:
                mended.append(whole)
            elif not (whole and concept in holders and concept["name"] == owner["name"]):
                mended.extend(_clear_of(concept, number))
        return mended

    def _claim(self, concept: Concept, number: Amount) -> tuple[bool, ...]:
        name, places = concept["name"], concept["words"]
        is_anchored = places[-1] > number.places[-1], places[0] < number.places[0]
        return *is_anchored, name in self._expected, name in COUNTS, name in self._resolved

    def _made_whole(self, owner: Concept, pieces: list[Concept], number: Amount) -> Concept | None:
        """Make one concept, with all of the number, of the pieces that have the owner's name."""
        inner = [child for piece in pieces for child in piece["children"]]
        children = self._mended(inner, number, is_nested=True)
        takers = _holders(children, number)
        if _holders(inner, number) and not takers:
            return None
        if _has_all(owner, number):
            return {**owner, "children": children}
        has_own_words = self._has_own_words(owner)
        if not takers and not (has_own_words and owner["name"] in self._resolved):
            return None
        places = sorted({*number.places, *_places(pieces)})
        said = {at: self._words[at] for at in places}
        if takers and number.is_pair:
            # Whatever reads this concept's words must not take "one fifty" for two numbers.
            said |= dict.fromkeys(number.places, "") | {number.places[0]: cardinal(int(number.value))}
        value = " ".join(filter(None, said.values())) if has_own_words else owner["value"]
        return Concept(name=owner["name"], value=value, words=places, children=children)

    def _has_own_words(self, concept: Concept) -> bool:
        """Tell whether a concept's value is its words, and not one that a list or a constant gave it."""
        said = [self._words[at] for at in concept["words"]]
        value = concept["value"].split()
        # In the second parse, a plain number stands for the one that was said.
        return len(value) == len(said) and all(word in (said[at], PLAINEST_NUMBER) for at, word in enumerate(value))

    def _is_two_numbers(self, holders: list[Concept], number: Amount, is_nested: bool) -> bool:
        """Tell whether the words around show two numbers: "route five ten thirty", "under five hundred one way"."""
        left, right = holders[0], holders[-1]
        cut = min(set(number.places) & set(right["words"]))
        is_loose = cut in number.loose
        goes_on = right["words"][-1] > number.places[-1]
        is_set_phrase = goes_on and not any(c["name"] in self._resolved for c in _all_holders([right], number))
        if is_loose and is_set_phrase:
            return True
        if left["name"] == right["name"] or not set(number.places) <= _places([left, right]):
            return False
        is_led_in = left["words"][0] < number.places[0] or number.places[0] - 1 in self._between_concepts
        if is_loose:
            stands_alone = left["name"] not in COUNTS and (is_led_in or left["name"] in self._expected)
            return is_nested or (goes_on and stands_alone)
        return is_set_phrase and is_led_in


def are_in_one_slot(parse: Parse, first: int, second: int) -> bool:
    return any({first, second} <= {*output.covered_words(parse._replace(slots=[slot]))} for slot in parse.slots)


def _places(concepts: list[Concept]) -> set[int]:
    return {at for concept in concepts for at in concept["words"]}


def _has_all(concept: Concept, number: Amount) -> bool:
    return set(number.places) <= set(concept["words"])


def _holders(concepts: list[Concept], number: Amount) -> list[Concept]:
    return [concept for concept in concepts if not set(number.places).isdisjoint(concept["words"])]


def _all_holders(concepts: list[Concept], number: Amount) -> Iterator[Concept]:
    for concept in _holders(concepts, number):
        yield concept
        yield from _all_holders(concept["children"], number)


def _clear_of(concept: Concept, number: Amount) -> Iterator[Concept]:
    """Give the concept if it has none of the number, or else those inside it that have none."""
    if not _holders([concept], number):
        yield concept
        return
    for child in concept["children"]:
        yield from _clear_of(child, number)
