"""Accounts for every word of a turn, whichever parser found its concepts, before any of it is acted on.

A value comes out with its relation, replaced by its correction, or in doubt because of words that nothing explains.
"""

from collections.abc import Iterable
from itertools import groupby

from servers.dialogue.caller_turn import CallerTurn, confidence_of, descendants
from servers.dialogue.focus import named_frames
from servers.dialogue.holding import holder
from servers.dialogue.merge import own_slot, usable
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Slot
from servers.english import cues
from servers.english.scope import Mention, Utterance, read_scope
from servers.messages.meanings import Concept

# A stray "not" from the recognizer would undo a value that was heard well.
LEAST_CONFIDENCE = 0.3
# "Don't ever hang up" has a word between the two.
MOST_WORDS_BETWEEN = 3
MOST_WORDS_QUOTED = 8

_POINTERS = ("Choice", "That")


def account(situation: Situation, heard: CallerTurn) -> None:
    """Rewrite the turn's concepts, and set its `denied`, `unexplained` and `objects`."""
    mentions = [(concept, mention) for concept in heard.concepts if (mention := _mention(situation, concept))]
    mentions.sort(key=lambda pair: pair[1].positions[0])
    values = [concept for concept, _ in mentions]
    others = [concept for concept in heard.concepts if not _is_among(concept, values)]
    scope = read_scope(_utterance(situation, heard, others), [mention for _, mention in mentions])
    heard.unexplained, heard.strange = scope.unexplained, scope.unknown
    # "The first one is too late" still asks for an earlier one.
    spared = {"Any", "Compare"} if heard.find("Choice") else {"Any"}
    others = [c for c in others if c["name"] in spared or scope.operators.isdisjoint(c["words"])]
    standing = _grouped(situation, heard, _repaired(mentions))
    heard.denied = [concept for concept in standing if concept.get("relation") == "not"]
    # A denied value still goes to its slot, as an exclusion. A denied row or frame asks for nothing.
    standing = [c for c in standing if not (_is_among(c, heard.denied) and _is_no_value(situation, c))]
    heard.concepts = sorted([*standing, *_without_denied(heard, others)], key=lambda concept: concept["words"][:1])
    heard.objects = scope.objects
    is_a_correction = holder(situation.frame, situation.form, heard.denied)
    is_a_refusal = any(concept["name"] not in _POINTERS for concept in heard.denied if "relation" not in concept)
    is_a_refusal = is_a_refusal or bool(named_frames(situation.task, heard.denied))
    has_a_loose_not = any(c["name"] == "Not" and confidence_of(c) >= LEAST_CONFIDENCE for c in others) and not values
    if (is_a_correction or is_a_refusal or has_a_loose_not) and not heard.find("No"):
        heard.concepts.append({**(heard.denied or others)[0], "name": "No", "children": []})
        heard.concepts[-1].pop("relation", None)


def quoted(heard: CallerTurn, positions: Iterable[int]) -> list[str]:
    """Give the phrases that some of the turn's words make, to be said back."""
    chosen = sorted(set(positions))[:MOST_WORDS_QUOTED]
    runs = groupby(enumerate(chosen), lambda entry: entry[1] - entry[0])
    return [" ".join(heard.words[at] for _, at in run) for _, run in runs]


def unused_words(situation: Situation, heard: CallerTurn, used: list[Concept]) -> list[int]:
    """Find the words of the values that were heard well and that no slot had room for."""
    values = (concept for concept in heard.concepts if not _is_no_value(situation, concept))
    unused = (value for value in values if not any(_is_among(part, used) for part in descendants([value])))
    return [at for value in unused if confidence_of(value) >= situation.task.echo_below for at in value["words"]]


def _is_among(concept: Concept, concepts: list[Concept]) -> bool:
    return any(concept is other for other in concepts)


def _is_no_value(situation: Situation, concept: Concept) -> bool:
    return concept["name"] in _POINTERS or not _home(situation, concept)


def _home(situation: Situation, concept: Concept) -> tuple[Frame, Concept] | None:
    """Find the frame that a concept is a value for, the one in focus first, and the part of it that is the value."""
    for frame in (situation.frame, *situation.task.frames.values()):
        if value := next(usable(frame, [concept]), None):
            return frame, value
    return None


def _role(situation: Situation, concept: Concept) -> Slot | None:
    """Give the slot that a concept's own words name, as those of "to Denver" do and those of "Denver" do not."""
    home = _home(situation, concept)
    return own_slot(*home) if home else None


def _mention(situation: Situation, concept: Concept) -> Mention | None:
    """Describe a concept that can be denied or doubted: a value, a row, or a frame other than the one in focus."""
    positions, name = concept["words"], concept["name"]
    if not positions:
        return None
    if name in _POINTERS:
        return Mention(positions, frozenset(_POINTERS), role=name, is_wish=True)
    if not (home := _home(situation, concept)):
        named = named_frames(situation.task, [concept])
        is_another = named and not named[0].gathers and (named[0] is not situation.frame or _is_opening(situation))
        return (
            Mention(positions, frozenset([name]), role=name, is_wish=True, takes_no=True, is_name=True)
            if is_another
            else None
        )
    frame, value = home
    role = own_slot(frame, value)
    slots = [role] if role else [slot for slot in frame.slots.values() if slot.child(value["name"])]
    kinds = {part["name"] for part in descendants([value])} - {"Span_End"}
    kind = slots[0].type
    is_wish = not any(slot.required for slot in slots)
    is_held = bool(holder(situation.frame, situation.form, [value]))
    is_replacing = any(slot.name in situation.form["slots"] for slot in slots) and not is_held
    return Mention(
        positions,
        frozenset(kinds | ({kind.concept} if kind.is_resolved else set())),
        role=role.name if role else "",
        order=_order(slots),
        is_wish=is_wish,
        is_held=is_held,
        takes_no=is_wish and not is_replacing,
    )


def _is_opening(situation: Situation) -> bool:
    """Tell whether a part has only been named so far, so that "no hotel" can still drop it."""
    return (
        bool(situation.frame.part_of) and situation.frame is not situation.task.first and not situation.form["offers"]
    )


def _order(slots: list[Slot]) -> str:
    kind = slots[0].type
    if kind.is_quantity:
        return "amount"
    return "moment" if kind.is_resolved and not kind.is_digit_string else ""


def _utterance(situation: Situation, heard: CallerTurn, others: list[Concept]) -> Utterance:
    negations: list[list[int]] = []
    inert: set[int] = set()
    for concept in others:
        is_a_negation = concept["name"] in ("Not", "No")
        if confidence_of(concept) < LEAST_CONFIDENCE or (not is_a_negation and len(concept["words"]) > 1):
            inert.update(concept["words"])
        elif concept["name"] == "Not":
            negations.append(concept["words"])
    unknown = {at for at in heard.unknown if heard.words[at] not in situation.task.own_words}
    return Utterance(heard.words, unknown, set(heard.breaks), negations, inert)


def _in_place_of(model: Concept, concept: Concept) -> Concept:
    """Give a bare value the role of another, as "Dallas" takes that of "to Denver"."""
    marks = [child for child in model["children"] if child["name"] == "Span_End"]
    if model["name"] == concept["name"]:
        return {**concept, "children": concept["children"] or marks}
    return {**concept, "name": model["name"], "children": [concept, *marks]}


def _repaired(mentions: list[tuple[Concept, Mention]]) -> list[tuple[Concept, Mention]]:
    """Put each correction in the place of the value that it takes back."""
    kept: list[tuple[Concept, Mention]] = []
    for concept, mention in mentions:
        if mention.repairs and (at := _taken_back(kept, concept, mention)) is not None:
            old, was = kept.pop(at)
            if was.role and not mention.role:
                concept, mention.role = _in_place_of(old, concept), was.role
            mention.relation = mention.relation or was.relation
        kept.append((concept, mention))
    return kept


def _taken_back(kept: list[tuple[Concept, Mention]], concept: Concept, mention: Mention) -> int | None:
    def core(value: Concept) -> list[str]:
        return [part["value"] for part in descendants([value]) if not part["children"]][:1]

    alike = [
        at
        for at, (old, was) in enumerate(kept)
        if was.kinds & mention.kinds and was.relation != "not" and not was.repairs and mention.relation != "not"
        if not (was.role and mention.role and was.role != mention.role) or core(old) == core(concept)
    ]
    # A second correction takes back the first.
    alike += [len(kept) - 1] * bool(kept and kept[-1][1].repairs and _is_again(kept[-1][1], mention))
    same_role = [at for at in alike if mention.role and kept[at][1].role == mention.role]
    return max(same_role or alike, default=None)


def _is_again(earlier: Mention, mention: Mention) -> bool:
    return bool(earlier.kinds & mention.kinds) and mention.follows_a_repair and mention.role in ("", earlier.role)


def _grouped(situation: Situation, heard: CallerTurn, mentions: list[tuple[Concept, Mention]]) -> list[Concept]:
    """Write each value's relation and doubt into its concept, and make one concept of "A or B" and "A to B"."""
    lists: list[list[tuple[Concept, Mention]]] = []
    for concept, mention in mentions:
        if mention.is_doubtful:
            for part in descendants([concept]):
                part["confidence"] = min(confidence_of(part), situation.task.confirm_below * 0.9)
        if lists and mention.link and _goes_with(situation, heard, lists[-1], concept, mention):
            lists[-1].append((concept, mention))
        else:
            lists.append([(concept, mention)])
    concepts: list[Concept] = []
    for listed in lists:
        model = next((concept for concept, mention in listed if mention.role), listed[0][0])
        members = [concept if mention.role else _in_place_of(model, concept) for concept, mention in listed]
        first, last = listed[0][1], listed[-1][1]
        relation = first.relation
        if len(listed) > 1 and relation != "not":
            relation = "between" if relation == "between" or last.link == "to" else "one_of"
        elif relation == "between":
            relation = ""
        for member in members if relation == "not" else members[:1]:
            for part in descendants([member]) if relation else ():
                part["relation"] = relation
            if first.is_accepted:
                member["accepted"] = True
            concepts.append(member)
        if relation in ("between", "one_of"):
            for part in descendants(members[:1]):
                part["others"] = members[1:]
    return concepts


def _goes_with(
    situation: Situation, heard: CallerTurn, listed: list[tuple[Concept, Mention]], concept: Concept, mention: Mention
) -> bool:
    """Tell whether a value is listed with those before it for one slot, and is not for the next slot or order."""
    model, first = listed[0]
    if first.is_name or concept["name"] in _POINTERS or mention.relation not in ("", first.relation):
        return False
    if first.relation == "not":
        return mention.relation == "not"
    if mention.link in ("or", ","):
        return not first.relation
    role = _role(situation, model)
    # Two dates are a stay or a round trip, if the frame has a place for both.
    home = _home(situation, concept)
    is_a_pair = bool(home and any(slot.after and slot.child(home[1]["name"]) for slot in home[0].slots.values()))
    if mention.link == "to" or first.relation == "between":
        is_for_one = role and first.relation == "between"
        return bool(mention.order and (is_for_one or not is_a_pair or (first.relation and _is_a_day_trip(situation))))
    if not role or cues.opens_a_range([heard.words[at] for at in model["words"]]):
        return False
    # "A latte and a mocha" is two orders.
    return not (mention.role and role.required and not role.type.is_resolved)


def _is_a_day_trip(situation: Situation) -> bool:
    """Tell whether the later of the frame's two dates is not wanted yet, so that two dates bound the earlier."""
    return not any(slot.after and slot in situation.missing() for slot in situation.frame.slots.values())


def _without_denied(heard: CallerTurn, others: list[Concept]) -> list[Concept]:
    """Move a command that follows "not" to the denied, as in "don't hang up"."""
    standing: list[Concept] = []
    negation: Concept | None = None
    for concept in others:
        if concept["name"] == "Not":
            negation = concept if confidence_of(concept) >= LEAST_CONFIDENCE else None
            continue
        is_near = negation and concept["words"][0] - negation["words"][-1] <= MOST_WORDS_BETWEEN + 1
        (heard.denied if is_near and concept["name"] not in ("Yes", "No") else standing).append(concept)
        negation = None
    return standing
