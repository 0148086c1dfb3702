"""Lines of a task file that are read without complaint, but cannot do what they say."""

from collections.abc import Iterator
from datetime import datetime

from hub.errors import suggestion
from hub.mistakes import carrying_on, is_lost, warn
from servers.domain.files import Domain
from servers.domain.grammar import universal_nets
from servers.domain.phrases import Variable
from servers.domain.queries import conditions_of, why_unset
from servers.domain.references import has_lost
from servers.domain.slot_types import PUBLIC_MEMBERS, place_of
from servers.domain.sql import WHERE
from servers.domain.task import Frame, Slot, Task, Test, concept_key
from servers.english.normalise import spoken_words
from servers.messages.meanings import Concept
from servers.phoenix.grammar import Grammar, is_concept
from servers.phoenix.output import concepts
from servers.phoenix.search import Parser
from servers.slots.base import SlotType, SpokenValue
from servers.slots.built_in import BUILT_IN
from servers.slots.number import Number

# A type sees each unfinished entry too, so every start of these is tried.
_TRIAL_KEYS = "1203456789"


def _check_clauses(domain: Domain) -> None:
    has_hours = domain.task.hours.ever_closes or is_lost("Hours", "Holidays")
    clauses = [clause for way in domain.task.all_hand_overs for clause in way.clauses]
    clauses += [clause for frame in domain.task.frames.values() for clause in frame.transfer or ()]
    clauses += [clause for slot in domain.task.slots() for clause in slot.occasion]
    for clause in clauses:
        if isinstance(clause.blank, Variable) and (cause := why_unset(clause.blank, domain)):
            warn(clause.place, cause)
        elif clause.blank in (Variable("open"), Variable("closed")) and not has_hours:
            warn(clause.place, 'the line is always open; add Hours: "Mon-Fri 9:00-17:00"')


def check_slots(domain: Domain) -> None:
    _check_clauses(domain)
    for frame in domain.task.frames.values():
        conditions, queries = conditions_of(frame), list(frame.queries())
        if not any(WHERE in query.blanks() for query in queries) and not is_lost("Query", "Options", "Lookup"):
            for condition in conditions:
                warn(condition.place, f"this Sql: is never used: no query of {frame.name} has $[where] in it")
        for slot in (slot for slot in domain.task.slots() if concept_key(slot.name) == concept_key(frame.name)):
            if slot.type.is_open:
                warn(slot.place, f"[{slot.name}] has the name of a frame, so callers cannot ask for that; rename one")
        if frame.confirm and not any(other.save for other in domain.task.frames.values()) and not is_lost("Save"):
            cause = f"{frame.name} is confirmed, but nothing is stored; add Save: {frame.name.lower()}"
            warn(frame.confirm.place, cause)
        for phrase in (phrase for phrase in frame.phrases() if phrase not in (*conditions, *queries)):
            for blank in phrase.blanks():
                if isinstance(blank, Variable) and (cause := why_unset(blank, domain)):
                    warn(phrase.place, cause)


def check_words(grammar: Grammar, task: Task) -> None:
    """Try the task file's own words and values on the grammar."""
    parser = Parser(grammar)
    commands = set(map(concept_key, universal_nets(grammar, task)))
    for frame in task.frames.values():
        for slot in frame.slots.values():
            for test in (slot.when, slot.implies):
                if test and test.sign and (cause := _why_never(test, frame, parser, is_set=test is slot.implies)):
                    warn(test.place, f'[{test.slot}] is never "{test.value}"{cause}')
            if slot.options or slot.type.is_open or "Parser" in task.engines or not _is_sound(slot, grammar):
                continue
            for directive, said, also in (("Keys", slot.keys.values(), commands), ("Example", slot.examples, set())):
                for words in said:
                    _check_answer(words, directive, slot, parser, also)


def check_types(grammar: Grammar, task: Task) -> None:
    """Try each of the domain's own slot types, so that a bug shows before a caller finds it."""
    parser = Parser(grammar)
    own = {slot.type: slot for slot in task.slots() if slot.type not in BUILT_IN.values() and not slot.open_type}
    for slot in own.values():
        _check_spelling_of_members(slot)
        with carrying_on():
            for length in range(1, len(_TRIAL_KEYS) + 1):
                slot.type.from_keys(_TRIAL_KEYS[:length])
        for example in slot.type.examples if _is_sound(slot, grammar) else ():
            with carrying_on():
                _try_example(example, slot, parser)


def _check_spelling_of_members(slot: Slot) -> None:
    """Notice a member that was meant to be one of the contract's, whose default is silently used instead."""
    kind = type(slot.type)
    left_out = [name for name in PUBLIC_MEMBERS if getattr(kind, name) is getattr(SlotType, name)]
    for name in dir(kind):
        hint = suggestion(name, left_out)
        if hint and not name.startswith("_") and not hasattr(SlotType, name):
            warn(place_of(slot.type, name) or slot.place, f"Hubbub does not use {kind.__name__}.{name}{hint}")


def _try_example(example: str, slot: Slot, parser: Parser) -> None:
    heard = [one for one in _concepts_in(example, slot, parser) if one["name"] == slot.type.concept]
    found = slot.type.resolution(SpokenValue(heard[0]["value"].split(), datetime.now())) if heard else {}
    if "value" in found:
        slot.type.say(found["value"])
        slot.type.sort_key(found["value"])
    else:
        cause = "resolve refuses it" if heard else f"it does not parse as [{slot.type.concept}]"
        warn(slot.place, f'the example "{example}" of the slot type {slot.type.name} is no use: {cause}')


def _check_answer(words: str, directive: str, slot: Slot, parser: Parser, also: set[str]) -> None:
    wanted = {*map(concept_key, slot.concepts), *also, *slot.answers}
    if slot.type.most_bare_numbers:
        wanted.add(concept_key(Number.concept))
    found = [concept["name"] for concept in _concepts_in(words, slot, parser)]
    if wanted.isdisjoint(map(concept_key, found)):
        meaning = f"it parses as [{found[0]}]" if found else "it does not parse"
        hint = suggestion(words, _values_of(slot, parser.grammar)) or "; add it to the slot's net"
        warn(slot.place, f'the {directive}: "{words}" does not fill [{slot.name}]: {meaning}{hint}')


def _why_never(test: Test, frame: Frame, parser: Parser, is_set: bool) -> str:
    """Explain why a slot can't have a condition's value, if so. Implies: must give it one that it has otherwise."""
    slot, value = frame.slots[test.slot], test.value.lower()
    if slot.lookup or slot.options or not _is_sound(slot, parser.grammar):
        return ""
    if slot.type.is_resolved:
        cause = slot.type.why_never(value, slot.range)
        return cause and f": {cause}"
    implied = [other.implies for other in frame.slots.values() if not is_set]
    values = [*_values_of(slot, parser.grammar), *(one.value for one in implied if one and one.slot == slot.name)]
    parsed = [one["value"] for one in _concepts_in(value, slot, parser) if slot.takes(one["name"])]
    if slot.carries or value in (known.lower() for known in (*values, *parsed)):
        return ""
    if parsed:
        return f': those words give the value "{parsed[0]}"'
    return suggestion(value, values) or f"; its values include {', '.join(values[:8])}" * bool(values) or "."


def _nets_of(slot: Slot, grammar: Grammar) -> list[str]:
    return [name for name in grammar.nets if is_concept(name) and slot.takes(name)]


def _is_sound(slot: Slot, grammar: Grammar) -> bool:
    """Tell whether all that decides a slot's values could be read."""
    nets = grammar.reachable(_nets_of(slot, grammar)).values()
    keys: list[object] = [key for net in nets for key in (net.place, ("bad line", net.name))]
    keys += [("undefined", concept_key(name)) for name in (*slot.concepts, *(c for net in nets for c in net.calls()))]
    keys += [("net", concept_key(name)) for name in slot.concepts]
    keys += ["data"] * any(not net.patterns for net in nets)
    return bool(nets or slot.answers) and not (is_lost(*keys) or has_lost(slot, "Type", "Lookup", "Yes", "No"))


def _values_of(slot: Slot, grammar: Grammar) -> list[str]:
    """List a slot's values that are spelled out: by Yes: and No:, in lists, as [_value] nets, or as plain words."""
    values, own = list(slot.answers.values()), _nets_of(slot, grammar)
    for name, net in grammar.reachable(own).items():
        if name.startswith("_"):
            values.append("_".join(part.replace("_", " ") for part in name[1:].split("__")))
        for pattern in net.patterns:
            if pattern.value is not None:
                values.append(pattern.value)
            elif name in own and not any(item.is_call for item in pattern.items):
                values.append(" ".join(item.name for item in pattern.items if not item.optional))
    return list(dict.fromkeys(values))


def _concepts_in(words: str, slot: Slot, parser: Parser) -> Iterator[Concept]:
    """Parse words as if they were said in answer to the slot's question."""
    found = concepts(parser.parse(spoken_words(words), _nets_of(slot, parser.grammar)))
    for concept in found:
        yield concept
        found += concept["children"]
