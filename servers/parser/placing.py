"""Gives each value of a sentence its slot, from the tagger's chances and the question that was asked."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from servers.domain.task import Slot, Task, concept_key
from servers.english import cues
from servers.english.scope.operators import VALUE, Role, phrases_in
from servers.learning.tagger import NO_SLOT, Span
from servers.messages.meanings import Concept
from servers.parser.candidates import Candidate
from servers.parser.merging import ConceptReading
from servers.parser.sketch import Sketch

EXAMPLES = "examples"

# In log odds: for the slot that was asked for, for one named just before, and against one that is just taken.
_ASKED, _NAMED, _TAKEN = 1.0, 6.0, -3.0
# Below this, a value that is for no slot is not passed over in silence.
_SURELY_NONE = 0.7

Odds = dict[str, float]
# Values that go together, their slot or none, and the chance that this is right.
Choice = tuple[list[Candidate], str, float]


def choose(
    sketch: Sketch, candidates: Sequence[Candidate], spans: Sequence[Span], chances: Sequence[Odds], asked: Slot | None
) -> list[Choice]:
    """Give each group of values its label, and the chance that this is right."""
    taken = {concept_key(one.reading.name) for one in candidates if one.is_placed and one.reading}
    chosen = []
    # The surest go first, so that in "Boston to Denver" Boston gets the slot that Denver has left.
    for group in sorted(_alternatives(sketch, candidates), key=lambda group: -max(chances[group[0]].values())):
        odds, priors = dict(chances[group[0]]), spans[group[0]].priors
        start = sketch.bounds[group[0]][0]
        if asked and asked.name in odds:
            # Once a time is asked for, "six" is as likely to be one as anything else, though "we are six" is not.
            is_reread = priors[asked.name] < max(priors.values()) and candidates[group[0]].stand_in
            if is_reread and cues.could_lead_to_an_hour(sketch.words[:start]):
                odds[asked.name] = max(odds.values())
            odds[asked.name] *= math.exp(_ASKED)
            odds |= {name: odds[name] / math.exp(_ASKED) for name in odds if name == NO_SLOT}
        for slot in candidates[group[0]].options:
            if slot.name in odds and cues.ends_in_naming(sketch.words[:start], slot.names):
                odds[slot.name] *= math.exp(_NAMED)
        filled = [name for name in odds if name != NO_SLOT and concept_key(name) in taken]
        # With no other slot to go to, a second value is for the dialogue to ask about.
        if len(filled) < len(odds.keys() - {NO_SLOT}):
            odds |= {name: odds[name] * math.exp(_TAKEN) for name in filled}
        name, chance = likeliest(odds)
        taken.add(concept_key(name))
        chosen.append(([candidates[at] for at in group], name, chance))
    return chosen


def readings_of(task: Task, words: list[str], chosen: Sequence[Choice]) -> Iterator[ConceptReading]:
    """Make readings of the values that the grammar has not placed, and the dialogue would not place better."""
    for group, name, chance in _with_ranges_whole(chosen):
        # The dialogue knows that "no, Austin" is about the city just given, and that "sorry, eight" corrects a time.
        is_alone = len(chosen) == 1 and cues.is_bare(words, group[0].start, group[-1].end)
        for candidate in group:
            parsed = candidate.reading
            follows = candidate is not group[0] and name != NO_SLOT
            is_left = parsed and (is_alone or (follows and not any(f.slot(parsed.name) for f in task.frames.values())))
            option = next((option for slot, option in candidate.options.items() if slot.name == name), None)
            if is_left or candidate.is_placed:
                continue
            reading = replace(ruling_out(candidate.positions), part_of=parsed if candidate.whole else None)
            if option:
                concept = _with_confidence({**option.concept, "words": candidate.positions}, chance)
                yield replace(reading, name=name, value=concept["value"], concept=concept, rules_out=False)
            elif parsed and name == NO_SLOT:
                yield replace(reading, is_explained=chance >= _SURELY_NONE)


def _with_ranges_whole(chosen: Sequence[Choice]) -> Iterator[Choice]:
    """Join the two ends of a range again if they are for the same slot."""
    for group, name, chance in chosen:
        whole = group[0].whole
        twins = [other for other, same, _ in chosen if whole and other[0].whole is whole and same == name]
        if not whole or len(twins) < 2:
            yield group, name, chance
        elif group is twins[0]:
            yield [whole], name, chance


def likeliest(odds: Odds) -> tuple[str, float]:
    name = max(odds, key=lambda name: odds[name])
    return name, round(odds[name] / sum(odds.values()), 4)


def ruling_out(positions: Sequence[int]) -> ConceptReading:
    return ConceptReading("", positions, parser=EXAMPLES, concept=None, rules_out=True)


def _alternatives(sketch: Sketch, candidates: Sequence[Candidate]) -> list[list[int]]:
    """Group the values that only a word such as "or", "not" or "sorry" parts. They are for one slot."""
    groups: list[list[int]] = []
    denials = sketch.denials()
    for at, candidate in enumerate(candidates):
        between = sketch.words[sketch.bounds[at - 1][1] : sketch.bounds[at][0]]
        phrases = [phrase.role for phrase in phrases_in([VALUE, *between])][1:]
        # A unit may follow the first, as in "three people, sorry, four".
        roles = set(phrases[1:] if phrases[1:] and phrases[0] is Role.PLAIN else phrases)
        is_joined = bool(roles) and roles <= {Role.OR, Role.NOT, Role.NO, Role.REPAIR}
        is_joined = is_joined or (between == ["and"] and "between" in sketch.words[: sketch.bounds[at - 1][1]][-3:])
        # As in "not Tuesday, Wednesday".
        is_joined = is_joined or (bool(denials[at - 1]) and between in ([], ["but"]))
        if at and is_joined and not candidates[at - 1].options.keys().isdisjoint(candidate.options):
            groups[-1].append(at)
        else:
            groups.append([at])
    return groups


def _with_confidence(concept: Concept, chance: float) -> Concept:
    children = [_with_confidence(child, chance) for child in concept["children"]]
    return {**concept, "confidence": chance, "likelihood": chance, "children": children}
