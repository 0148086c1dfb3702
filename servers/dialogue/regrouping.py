"""Rewrites a turn's values: a correction takes the place of what it corrects, and a list becomes one concept."""

from servers.dialogue.caller_turn import CallerTurn, confidence_of, descendants, gist_of
from servers.dialogue.mentions import POINTERS, home_of, role_of
from servers.dialogue.situation import Situation
from servers.english import cues
from servers.english.scope.tokens import Mention
from servers.messages.meanings import Concept


def repaired(mentions: list[tuple[Concept, Mention]]) -> list[tuple[Concept, Mention]]:
    """Put each correction in the place of the value that it takes back."""
    kept: list[tuple[Concept, Mention]] = []
    # In "to Denver, ugh, not Denver, Phoenix", the first Denver leaves its place open.
    vacated: tuple[Concept, Mention] | None = None
    for concept, mention in (pair for pair in mentions if not pair[1].is_incidental):
        taken: tuple[Concept, Mention] | None = None
        if mention.relation == "not" and (twins := _twins(kept, concept, mention)):
            vacated = twins[0]
            kept = [pair for pair in kept if pair not in twins]
            if vacated[1].role and not mention.role:
                concept = _in_place_of(vacated[0], concept)
        elif vacated and vacated[1].kinds & mention.kinds and not (mention.role or mention.relation):
            taken, vacated = vacated, None
        elif mention.repairs and (at := _taken_back(kept, concept, mention)) is not None:
            taken = kept[at]
            kept = [pair for pair in kept if pair is not taken and pair not in _twins(kept, *taken)]
        elif not (mention.role or mention.relation) and any(was.role for _, was in _twins(kept, concept, mention)):
            # It is only said again.
            continue
        elif mention.contrasts and not mention.is_accepted:
            kept = [(old, was) for old, was in kept if not _is_replaced(was, mention)]
        kept.append(_replacing(*taken, concept, mention) if taken else (concept, mention))
    return kept


def _twins(kept: list[tuple[Concept, Mention]], concept: Concept, mention: Mention) -> list[tuple[Concept, Mention]]:
    """Find where the same value was plainly asked for."""
    return [
        (old, was)
        for old, was in kept
        if not was.relation and gist_of(old) == gist_of(concept) and mention.role in ("", was.role)
    ]


def _replacing(old: Concept, was: Mention, concept: Concept, mention: Mention) -> tuple[Concept, Mention]:
    """Complete a correction from what it corrects: "the sixteenth" keeps the month, and "eight" the P M."""
    mention.relation = mention.relation or was.relation
    if was.order == "moment" and (words := cues.with_numbers_of(gist_of(old), gist_of(concept))):
        leaf = next(part for part in descendants([old]) if part["name"] in was.kinds and part["value"] == gist_of(old))
        concept = {**concept, "name": leaf["name"], "value": words, "children": []}
        mention.kinds, mention.order, mention.role = was.kinds, was.order, ""
    if was.role and not mention.role:
        concept, mention.role = _in_place_of(old, concept), was.role
    return concept, mention


def _taken_back(kept: list[tuple[Concept, Mention]], concept: Concept, mention: Mention) -> int | None:
    """Find the value that a correction is for: the last in its role, or else the last that could be."""
    open_to_it = [at for at, (_, was) in enumerate(kept) if "not" not in (was.relation, mention.relation)]
    same_role = [at for at in open_to_it if mention.role and kept[at][1].role == mention.role]
    if same_role or not mention.follows_a_repair:
        return max(same_role, default=None)
    for at in reversed(open_to_it):
        old, was = kept[at]
        # In "from Boston, sorry, to Boston" it is the role that is corrected.
        is_possible = not mention.role or (mention.order and not was.role) or gist_of(old) == gist_of(concept)
        if was.kinds & mention.kinds and is_possible:
            return at
    # A bare number corrects the one in the day or time just said.
    is_a_number = mention.order == "amount" and not mention.role
    return (
        len(kept) - 1 if is_a_number and kept and kept[-1][1].order == "moment" and not kept[-1][1].relation else None
    )


def _is_replaced(earlier: Mention, mention: Mention) -> bool:
    """Tell whether "but" takes a value back, as in "Friday, but let's make that Saturday"."""
    is_plain = not (earlier.relation or mention.relation or mention.is_doubtful)
    is_a_place = not (mention.role or mention.order)
    return is_plain and not is_a_place and earlier.role == mention.role and bool(earlier.kinds & mention.kinds)


def _in_place_of(model: Concept, concept: Concept) -> Concept:
    """Give a bare value the role of another, as "Dallas" takes that of "to Denver"."""
    marks = [child for child in model["children"] if child["name"] == "Span_End"]
    if model["name"] == concept["name"]:
        return {**concept, "children": concept["children"] or marks}
    return {**concept, "name": model["name"], "children": [concept, *marks]}


def grouped(situation: Situation, heard: CallerTurn, mentions: list[tuple[Concept, Mention]]) -> list[Concept]:
    """Write each value's relation and doubt into its concept, and make one concept of "A or B" and "A to B"."""
    lists: list[list[tuple[Concept, Mention]]] = []
    for concept, mention in mentions:
        if mention.relation == "at_least":
            # "Not until Friday" ends nothing.
            concept["children"] = [child for child in concept["children"] if child["name"] != "Span_End"]
        is_one_of_two_rows = concept["name"] in POINTERS and not mention.relation and _is_listed(mention, mentions)
        if mention.is_doubtful or is_one_of_two_rows:
            for part in descendants([concept]):
                part["confidence"] = min(confidence_of(part), situation.task.confirm_below * 0.9)
                part["doubted"] = True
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


def _is_listed(mention: Mention, mentions: list[tuple[Concept, Mention]]) -> bool:
    return any(other.link and other.role == mention.role and not other.relation for _, other in mentions)


def _goes_with(
    situation: Situation, heard: CallerTurn, listed: list[tuple[Concept, Mention]], concept: Concept, mention: Mention
) -> bool:
    """Tell whether a value is listed with those before it for one slot, and is not for the next slot or order."""
    model, first = listed[0]
    if (
        first.is_name
        or concept["name"] in POINTERS
        or mention.link == "nor"
        or mention.relation not in ("", first.relation)
    ):
        return False
    if first.relation == "not":
        return mention.relation == "not"
    if mention.link in ("or", ","):
        return not first.relation
    role = role_of(situation, model)
    # Two dates are a stay or a round trip, if the frame has a place for both.
    home = home_of(situation, concept)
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
