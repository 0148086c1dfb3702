"""What examples add to a grammar: values for slots that have no list, and phrases for the recognizers."""

from collections import Counter
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from hub.errors import Place
from servers.domain.examples.labels import concept_of, marked, slot_of
from servers.domain.examples.reader import Examples
from servers.domain.task import Slot, Task, concept_key
from servers.english.amounts import amounts_in
from servers.english.cues import SAID_WITH_A_MOMENT, could_be_counted, names_people
from servers.english.harmless import PLAIN
from servers.english.normalise import spoken_words
from servers.english.saying import plural_of
from servers.phoenix.grammar import Grammar, Item, Net, Pattern, is_concept

# The nets of phrases begin with this, which no net in a grammar file can. A frame or a Frame.slot follows.
PHRASES = "example "
MOST_PHRASES_A_NET = 1000


class _Entry(NamedTuple):
    said: str
    value: str
    place: Place


def counts_a_party(task: Task, examples: Examples) -> bool:
    """Tell whether the task's one number is a number of people, so that "me and my wife" is two."""
    numbers = {slot.name for slot in task.slots() if slot.type.is_quantity}
    return len(numbers) == 1 and any(
        names_people(example.words[mark.start : mark.end + 2]) and slot.type.is_quantity
        for example, mark, slot in marked(task, examples.sentences)
    )


def units_of(task: Task, examples: Examples) -> list[str]:
    """List what the examples count, such as "tickets". A number before one of these is no part of a time."""
    units = set()
    for example, mark, slot in marked(task, examples.sentences):
        counted = amounts_in(example.words[mark.start : mark.end]) if slot.type.is_quantity else []
        after = example.words[mark.start + counted[-1].places[-1] + 1 :] if counted else ()
        if after[:1] != ("of",) and could_be_counted(after) and after[0] not in PLAIN:
            units |= {after[0], plural_of(after[0]) if counted[-1].value == 1 else after[0]}
    return sorted(units)


def add_values(grammar: Grammar, task: Task, examples: Examples) -> None:
    """Give the marked and looked-up values to each slot that nothing else fills, and the synonyms to every list."""
    start = task.examples[0].place
    by_entity: dict[str, list[_Entry]] = {}
    entities = {slot.name: {concept_key(slot.name)} for slot in task.slots()}
    for example in examples.sentences:
        for mark in example.marks:
            entry = _Entry(mark.text, mark.value or mark.text, example.place)
            by_entity.setdefault(concept_key(mark.entity), []).append(entry)
    for _, mark, slot in marked(task, examples.sentences):
        entities[slot.name].add(concept_key(mark.entity))
    for entity, values in examples.lookups.items():
        by_entity.setdefault(concept_key(entity), []).extend(_Entry(value, value, start) for value in values)
    synonyms = [_Entry(said, value, start) for value, ways in examples.synonyms.items() for said in (*ways, value)]
    for slot in task.slots():
        if slot.type.is_resolved or slot.options or slot.answers:
            continue
        keys = sorted({*entities[slot.name], *map(concept_key, slot.concepts)})
        given = [entry for key in keys for entry in by_entity.get(key, ())]
        nets = _nets_of(slot, grammar)
        if not nets and given:
            name = slot.concepts[-1][0].upper() + slot.concepts[-1][1:]
            grammar.add_list(name, start, ())
            nets = [grammar.nets[name]]
        for net in nets:
            if net.is_list:
                _extend(net, given, synonyms, is_closed=net.place != start)


def _extend(net: Net, given: list[_Entry], synonyms: list[_Entry], is_closed: bool) -> None:
    """Add wordings to a list. One that `is_closed` is the author's own, and gains no values."""
    meant = {_said(entry.said): entry.value for entry in synonyms}
    named = {_said(text) for entry in (*given, *synonyms) for text in (entry.said, entry.value)}
    listed = [*net.patterns, *filter(None, map(net.reserve.pattern_of, sorted(named)) if net.reserve else ())]
    values = {_said(pattern.value): pattern.value for pattern in listed if pattern.value}
    entries = {tuple(item.name for item in pattern.items) for pattern in listed}
    plurals: dict[tuple[str, ...], Pattern] = {}
    for at, (said, value, place) in enumerate([*given, *synonyms]):
        value = meant.get(_said(value), value)
        if at < len(given) and not is_closed:
            values.setdefault(_said(value), value)
        for words in (_said(said), _said(value)):
            if words and _said(value) in values and words not in entries:
                entries.add(words)
                net.patterns.append(Pattern(tuple(map(Item, words)), place, value=values[_said(value)]))
                if said.islower():
                    plurals[*words[:-1], plural_of(words[-1])] = net.patterns[-1]
    for words in sorted(plurals.keys() - entries):
        net.patterns.append(plurals[words]._replace(items=tuple(map(Item, words)), weight=0))


@cache
def _said(text: str) -> tuple[str, ...]:
    return tuple(spoken_words(text))


def _nets_of(slot: Slot, grammar: Grammar) -> list[Net]:
    """List the nets that fill a slot, its children's first."""
    nets = {concept_key(name): net for name, net in grammar.nets.items() if is_concept(name) and not net.is_macro}
    names = (*slot.concepts[1:], slot.name)
    return [nets[key] for key in dict.fromkeys(map(concept_key, names)) if key in nets]


def add_phrases(grammar: Grammar, task: Task, examples: Examples) -> None:
    """Cut the examples after each value, so that the pieces can be heard in any order and with any value."""
    value_nets = {slot: nets[0].name for slot in task.slots() if (nets := _nets_of(slot, grammar))}
    frames = {slot: frame.name for frame in task.frames.values() for slot in frame.slots.values()}
    by_net: dict[str, Counter[tuple[Item, ...]]] = {}
    places: dict[tuple[Item, ...], Place] = {}
    for example in examples.sentences:
        start = 0
        phrases: list[tuple[str, tuple[Item, ...]]] = []
        for mark in example.marks:
            slot = slot_of(task, example, mark)
            if slot and slot in value_nets and mark.start >= start:
                words = example.words[start : mark.start]
                # The net of a day or a time says its own "on" or "at".
                is_doubled = slot.type.is_moment and words and words[-1] in SAID_WITH_A_MOMENT
                lead = [Item(word, optional=bool(is_doubled) and at == len(words)) for at, word in enumerate(words, 1)]
                phrases.append((f"{frames[slot]}.{slot.name}", (*lead, Item(value_nets[slot], is_call=True))))
                start = mark.end
        if example.words[start:]:
            subject = "" if start else concept_of(task, example.intent)
            phrases.append((subject, tuple(map(Item, example.words[start:]))))
        for subject, items in phrases:
            by_net.setdefault(PHRASES + subject, Counter())[items] += 1
            places.setdefault(items, example.place)
    for name, counts in by_net.items():
        commonest = counts.most_common(MOST_PHRASES_A_NET)
        patterns = [Pattern(items, places[items], count / counts.total()) for items, count in commonest]
        grammar.nets[name] = Net(name, patterns[0].place, patterns)
    for top_level in grammar.frames.values():
        top_level += by_net


def without_phrases(grammar: Grammar) -> Grammar:
    """Give the grammar that Phoenix parses by. It would skip over a word that it did not know, and fail on these."""
    nets = {name: net for name, net in grammar.nets.items() if not name.startswith(PHRASES)}
    frames = {frame: [name for name in own if not name.startswith(PHRASES)] for frame, own in grammar.frames.items()}
    return replace(grammar, nets=nets, frames=frames)
