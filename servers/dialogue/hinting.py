"""The values in "move Thursday to Friday": some say which record is meant, and the others what it is to become."""

from datetime import datetime

from servers.dialogue.caller_turn import CallerTurn, descendants, gist_of
from servers.dialogue.columns import time_in
from servers.dialogue.context import Hint, Part
from servers.dialogue.holding import holder
from servers.dialogue.merge import own_slot, usable
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Slot
from servers.english import amending, times
from servers.messages.meanings import Concept
from servers.slots.base import SpokenValue
from servers.slots.built_in import COUNTS


def take_hints(situation: Situation, heard: CallerTurn, saver: Frame) -> list[Hint]:
    """Take out of a turn the values that are the record's and not the finder's own."""
    frames = [situation.task.frames[name] for name in saver.with_parts]
    hints: list[Hint] = []
    for concept in list(heard.concepts):
        is_own = next(usable(situation.frame, [concept]), None)
        if is_own or concept["name"] in COUNTS or not any(next(usable(frame, [concept]), None) for frame in frames):
            continue
        heard.concepts.remove(concept)
        for value in _parted(heard, concept):
            if is_denied := value.get("relation") == "not":
                del value["relation"]
            is_denied = is_denied or (amending.cannot_come(heard.words[: value["words"][0]]) and not hints)
            side: str = "old" if is_denied else amending.side_of(heard.words, value["words"][0], value["words"][-1] + 1)
            last = hints[-1] if hints else None
            # In "to Friday at three" the time goes with the day.
            if not side and last and value["words"][0] - last["concept"]["words"][-1] <= 2:
                side = last["side"]
            hints.append(Hint(concept=value, side=side))
    heard.denied = [concept for concept in heard.denied if not any(concept is hint["concept"] for hint in hints)]
    taken = {at for hint in hints for at in hint["concept"]["words"]}
    heard.unexplained = [at for at in heard.unexplained if at not in taken]
    return hints


def _parted(heard: CallerTurn, concept: Concept) -> list[Concept]:
    if concept.get("relation") == "between":
        first: Concept = {**concept, "words": concept["words"][:1]}
        del first["relation"]
        return [first, *first.pop("others")]
    leaf = next(part for part in descendants([concept]) if not part["children"])
    if (middle := amending.parting_word(heard.words, leaf["words"])) is None:
        return [concept]
    halves = [at for at in leaf["words"] if at < middle], [at for at in leaf["words"] if at > middle]
    if amending.is_short_of_an_hour(heard.words, halves[0][0], middle):
        return [concept]
    return [{**leaf, "words": half, "value": " ".join(heard.words[at] for at in half)} for half in halves]


def describes(situation: Situation, hint: Hint, parts: list[Part]) -> bool:
    """Tell whether a value is one that these parts of a record hold."""
    for part in parts:
        frame = situation.task.frames[part["frame"]]
        if not (value := next(usable(frame, [hint["concept"]]), None)):
            continue
        slot = own_slot(frame, value) or next(slot for slot in frame.slots.values() if slot.child(value["name"]))
        if slot.type.is_moment and _is_its_moment(situation, slot, gist_of(value), part):
            return True
        if not slot.type.has_spans and holder(frame, part["form"], [value]):
            return True
    return False


def _is_its_moment(situation: Situation, slot: Slot, words: str, part: Part) -> bool:
    found = slot.type.resolution(SpokenValue(words.split(), datetime.fromisoformat(situation.now)))
    slots = situation.task.frames[part["frame"]].slots
    held = {slots[name]: str(filled["value"]) for name, filled in part["form"]["slots"].items()}
    if slot.type.is_day:
        first, last = found.get("span") or [found.get("value", "")] * 2
        return any(other.type.is_day and first <= value <= last for other, value in held.items())
    # Beside a time that was chosen from options, the slot's own was only a wish.
    chosen = [clock for other, value in held.items() if other.options and (clock := time_in(value))]
    clocks = chosen or list(filter(None, [time_in(held.get(slot))]))
    if "value" not in found:
        return False
    if not (said := time_in(found["value"])):
        return any(found["row"]["earliest"] <= clock <= found["row"]["latest"] for clock in clocks)
    hours = 24 if times.names_half_of_day(words) else 12
    return any(said[2:] == clock[2:] and (int(said[:2]) - int(clock[:2])) % hours == 0 for clock in clocks)


def best_described(situation: Situation, hints: list[Hint], records: list[list[Part]]) -> list[int]:
    """Give the positions of the records that fit the most hints, leaving aside those that are plainly new values."""
    telling = [hint for hint in hints if hint["side"] != "new"]
    scores = [sum(describes(situation, hint, parts) for hint in telling) for parts in records]
    return [at for at, score in enumerate(scores) if score == max(scores)]


def new_values(situation: Situation, hints: list[Hint], parts: list[Part]) -> list[Concept]:
    """Give the values that are wanted in place of the record's. Of two alike, that is the second."""
    unsure = [hint for hint in hints if not hint["side"] and not describes(situation, hint, parts)]
    wanted = [hint["concept"] for hint in hints if hint["side"] == "new" or hint in unsure]
    by_kind = {next(p["name"] for p in descendants([concept]) if not p["children"]): concept for concept in wanted}
    return [concept for concept in wanted if concept in by_kind.values() or concept["children"]]
