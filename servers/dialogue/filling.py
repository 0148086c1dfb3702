"""Gives a slot what the caller said for it: a value, or a constraint on its value."""

from typing import NamedTuple

from servers.dialogue.caller_turn import confidence_of, descendants
from servers.dialogue.constraints import LOWER, UPPER, constrain, is_met, lift
from servers.dialogue.context import (
    Filled,
    constraints_on,
    is_only_suggested,
    is_settled,
    label_of,
    withdraw,
    withdraw_suggestions,
)
from servers.dialogue.situation import Situation
from servers.domain.conditions import is_own_relation
from servers.domain.task import Slot
from servers.english import cues
from servers.english.numbers import read_digits
from servers.messages.acts import Row
from servers.messages.meanings import Concept
from servers.slots.built_in import DIGITS


class _Said(NamedTuple):
    """A concept as a slot takes it. `main` is the child that gives the value, or empty if it has only qualifiers."""

    value: str
    parts: dict[str, str]
    confidence: float
    main: str
    choices: list[str]
    is_doubted: bool = False


def give(situation: Situation, slot: Slot, concepts: list[Concept], correcting: bool) -> None:
    """Apply all that an utterance says of one slot."""
    concepts = [part for concept in concepts for part in _as_limit_and_floor(situation, slot, concept)]
    plain = [concept for concept in concepts if _is_plain(situation, slot, concept)]
    values = _rivals(situation, slot, [_read(slot, concept) for concept in plain])
    if len(values) > 1 and not slot.is_secret:
        constrain(situation, slot, "one_of", [_new_value(situation, slot, *said[:3]) for said in values])
    elif not any(concept.get("accepted") and _allows_again(situation, slot, concept) for concept in plain):
        qualifiers = [said for concept in plain if not (said := _read(slot, concept)).main]
        for said in (*values[-1:], *qualifiers):
            _fill_from(situation, slot, said, correcting, is_named=any(slot.takes(c["name"]) for c in plain))
    for concept in concepts:
        if not any(concept is other for other in plain):
            _relate(situation, slot, concept)


def suggest(situation: Situation, slot: Slot, concept: Concept) -> None:
    """Give a slot a language model's value, which waits for a yes whatever the task's thresholds."""
    said, old = _read(slot, concept), situation.form["slots"].get(slot.name)
    # Suggesting a value twice must not count as hearing it twice.
    if not said.main or (old and as_said(old) == said.value):
        return
    filled = fill(situation, slot, said.value, said.parts, 0.0)
    filled.pop("echo", None)
    filled.update({"doubtful": True, "suggested": True})
    if said.choices:
        ask_which(filled, said.choices, said.choices)


def _as_limit_and_floor(situation: Situation, slot: Slot, concept: Concept) -> list[Concept]:
    """Split "between two and three hundred" for a slot that is itself a limit."""
    if concept.get("relation") != "between" or not is_own_relation(situation.frame, slot, "at_most"):
        return [concept]
    return [concept["others"][0], {**concept, "relation": "at_least", "others": []}]


def _is_plain(situation: Situation, slot: Slot, concept: Concept) -> bool:
    return "relation" not in concept or is_own_relation(situation.frame, slot, concept["relation"])


def _read(slot: Slot, concept: Concept) -> _Said:
    found = {child: part for part in descendants([concept]) if (child := slot.child(part["name"]))}
    parts = {child.name: part["value"] for child, part in found.items()}
    confidence = min(map(confidence_of, found.values() or [concept]))
    if slot.dial and DIGITS.concept in parts:
        parts[DIGITS.concept] = read_digits(parts[DIGITS.concept].split())
    if main := next((child for child in slot.children if child.fills and child in found), None):
        return _Said(
            parts[main.name], parts, confidence, main.name, found[main].get("choices", []), "doubted" in concept
        )
    if found:
        return _Said(next(iter(parts.values())), parts, confidence, "", [])
    return _Said(concept["value"], parts, confidence, slot.name, concept.get("choices", []), "doubted" in concept)


def _rivals(situation: Situation, slot: Slot, given: list[_Said]) -> list[_Said]:
    """Keep the values that each claim the slot. A doubtful one gives way, and so does a city to its airport."""
    values = [said for said in given if said.main]
    sure = [said for said in values if said.confidence >= situation.task.confirm_below] or values[-1:]
    # What was said last may be a correction that was only half understood.
    sure += [said for said in values[-1:] if said.is_doubted]
    rivals = list({said.value: said for said in sure if said.main == sure[-1].main or not slot.lookup}.values())
    if len(rivals) == 2 and (span := slot.type.both(rivals[0].value, rivals[1].value)):
        return [_with_words(rivals[1], span)]
    return rivals


def _with_words(said: _Said, words: str) -> _Said:
    return said._replace(value=words, parts=dict.fromkeys(said.parts, words))


def _allows_again(situation: Situation, slot: Slot, concept: Concept) -> bool:
    """Lift an exclusion for "Delta is fine", which does not ask for Delta alone."""
    value = _new_value(situation, slot, *_read(slot, concept)[:3])
    exclusions = (one for one in constraints_on(situation.form, slot.name) if one["relation"] == "not")
    lifted = [one for one in exclusions if not slot.required and not is_met(situation.frame, slot, one, value)]
    if lifted:
        situation.remark("allowed", slot, value=lifted[0]["values"][0]["value"])
    return lift(situation.form, slot.name, lifted)


def _relate(situation: Situation, slot: Slot, concept: Concept) -> None:
    relation = concept["relation"]
    values = [_read(slot, member) for member in (concept, *concept.get("others", ()))]
    if (
        relation == "not"
        and is_own_relation(situation.frame, slot, "at_most")
        and slot.name not in situation.form["slots"]
    ):
        # "Not under three hundred".
        relation = "at_least"
    if relation != "not" and concept.get("doubted"):
        situation.remark("unexplained", words=[])
    elif relation == "any":
        if situation.form["slots"].pop(slot.name, None):
            situation.remark("dropped", slot)
    elif slot.is_secret or slot.type.is_digit_string or slot.type.is_open:
        # Constraints are said back and reported, which a secret must not be.
        if (
            slot.name in situation.form["slots"]
            and situation.form["slots"][slot.name]["turn"] < situation.context["turn"]
        ):
            situation.context["changing"] = slot.name
    elif (
        relation == "not"
        and not _has_its_value(situation, slot, values[0])
        and (rest := slot.type.opposite(values[0].value))
    ):
        _fill_from(situation, slot, _with_words(values[0], rest), correcting=False, is_named=True)
    elif slot.type.has_spans and len(values) == 1 and relation in (*LOWER, *UPPER):
        bounded = _with_words(values[0], cues.with_bound(values[0].value, relation in LOWER))
        _fill_from(situation, slot, bounded, correcting=False, is_named=True)
    else:
        constrain(situation, slot, relation, [_new_value(situation, slot, *said[:3]) for said in values])


def _has_its_value(situation: Situation, slot: Slot, said: _Said) -> bool:
    """Tell whether a denied time only clears the way: for one said with it, or for the slot to be asked for again."""
    old = situation.form["slots"].get(slot.name)
    if old and old["turn"] == situation.context["turn"]:
        return not slot.type.both(str(as_said(old)), slot.type.opposite(said.value))
    return bool(old and as_said(old) == said.value and slot.required)


def _fill_from(situation: Situation, slot: Slot, said: _Said, correcting: bool, is_named: bool) -> None:
    old = situation.form["slots"].get(slot.name)
    if old and is_only_suggested(old):
        # The caller's own words are not joined to a guess.
        old = old.get("previous")
    if not said.main:
        is_fresh = old and old["turn"] == situation.context["turn"]
        if old and (is_fresh or old.get("choices") or not slot.lookup or not is_named):
            fill(situation, slot, old["value"], old["parts"] | said.parts, min(said.confidence, old["confidence"]))
        elif slot.lookup:
            # A qualifier alone, such as a state for a city: the lookup finds what it could mean.
            fill(situation, slot, said.value, said.parts, said.confidence)
        return
    # "After one" and then "before six" make one span.
    if old and not correcting and (span := slot.type.both(str(as_said(old)), said.value)):
        said = _with_words(said, span)
    if correcting and old and as_said(old) != said.value:
        note_refusal(situation, slot)
    filled = fill(situation, slot, said.value, said.parts, said.confidence)
    if said.choices:
        ask_which(filled, said.choices, said.choices)
    if correcting and not (filled.get("doubtful") or slot.is_secret):
        filled["echo"] = True


def ask_which(filled: Filled, values: list[str], labels: list[str]) -> None:
    filled["choices"] = [{"value": value, "label": label} for value, label in zip(values, labels, strict=True)]
    filled["is_plain"] = True


def _new_value(situation: Situation, slot: Slot, value: object, parts: dict[str, str], confidence: float) -> Filled:
    filled = Filled(value=value, parts=parts, turn=situation.context["turn"], confidence=confidence)
    if pending := ["resolve"] * slot.type.is_resolved + ["lookup"] * bool(slot.lookup):
        filled["pending"] = pending
    return filled


def fill(situation: Situation, slot: Slot, value: object, parts: dict[str, str], confidence: float) -> Filled:
    """Give a slot a value, marked for what it still needs: resolving, looking up, checking or saying back."""
    slots = situation.form["slots"]
    filled = _new_value(situation, slot, value, parts, confidence)
    old = slots.get(slot.name)
    if old and "days_left" in old:
        old = None
    # Hearing the same thing twice is as good as a yes.
    if not (old and as_said(old) == value and ("said" in old or old["parts"] == parts)):
        if _is_doubtful(situation, slot, value, confidence):
            filled["doubtful"] = True
        elif not slot.is_secret and (confidence < situation.task.echo_below or (old and old["turn"] < filled["turn"])):
            filled["echo"] = True
        if old and old.get("doubtful") and old["turn"] < filled["turn"]:
            situation.setback(slot)
    elif old.get("echo"):
        filled["echo"] = True
    if old and not is_settled(old):
        old = old.get("previous")
    if old:
        old.pop("previous", None)
        filled["previous"] = old
    slots[slot.name] = filled
    return filled


def fill_with_row(situation: Situation, slot: Slot, row: Row, confidence: float) -> None:
    fill(situation, slot, row.get("value", label_of(row)), {}, confidence)["row"] = row


def as_said(filled: Filled) -> object:
    return filled.get("said", filled["value"])


def _is_doubtful(situation: Situation, slot: Slot, value: object, confidence: float) -> bool:
    task = situation.task
    was_refused = value in situation.context["refused"].get(situation.topic(slot), ())
    if (slot.is_pin and situation.frame.save) or was_refused:
        return confidence < 1
    # A wrong digit or letter can't be told from a right one, and is costly.
    is_exact = slot.type.is_digit_string or (slot.open_type and not slot.open_type.is_whole_turn)
    return confidence < (task.echo_below if is_exact else task.confirm_below)


def note_refusal(situation: Situation, slot: Slot) -> None:
    """Remember that a slot's value was misheard, so that hearing it again proves little."""
    filled = situation.form["slots"][slot.name]
    if filled["confidence"] < 1 and not slot.is_pin:
        refused = situation.context["refused"].setdefault(situation.topic(slot), [])
        refused[:] = [*refused[-3:], as_said(filled)]


def refuse(situation: Situation, slot: Slot) -> None:
    """Take back a value that the caller says is wrong. The one before it stands."""
    note_refusal(situation, slot)
    situation.setback(slot)
    withdraw(situation.form, slot.name)
    # A model that was wrong once is not worth more questions.
    withdraw_suggestions(situation.form)
