"""What an utterance does to the context: commands, answers to the last question, and new values."""

from dataclasses import dataclass, field

from servers.common.messages import Concept, Row
from servers.common.task.model import Slot
from servers.common.text.normalise import spoken_words
from servers.common.text.numbers import read_numbers
from servers.dialogue.context import PAGE, Offer, label_of, new_form, page_of, settle_on, snapshot, withdraw
from servers.dialogue.merge import descendants, fill, merge
from servers.dialogue.negation import denied_slot, split_negated
from servers.dialogue.situation import Situation

_POSITIONS = {"first": 0, "second": 1, "third": 2, "fourth": 3, "fifth": 4, "last": -1}


@dataclass
class Heard:
    """`coverage` is the share of the words that the parse covers.

    `live` input comes from an open microphone or keypad. `interrupted` means that the last question was not heard out.
    """

    words: list[str]
    concepts: list[Concept] = field(default_factory=list)
    coverage: float = 0.0
    confidence: float = 1.0
    live: bool = False
    interrupted: bool = False
    keyed: bool = False

    def find(self, name: str) -> Concept | None:
        return next((concept for concept in descendants(self.concepts) if concept["name"] == name), None)

    @property
    def answer(self) -> str:
        """Either "yes" or "no", or "" for neither or both."""
        yes, no = self.find("Yes"), self.find("No")
        return "" if bool(yes) == bool(no) else "yes" if yes else "no"


def understand(situation: Situation, heard: Heard) -> bool:
    """Whether the utterance meant anything here."""
    context = situation.context
    context.pop("changing", None)
    heard.concepts, denied = split_negated(heard.concepts, heard.words)
    if restarted := bool(heard.find("Restart")):
        first = next(iter(situation.task.frames))
        context.update({"focus": first, "forms": {first: new_form()}, "said": []})
        situation.remark("restart")
    # "Not Tuesday" is about the slot that holds Tuesday, whatever was asked.
    wrong = denied_slot(situation, denied)
    answered = (not wrong or wrong is situation.asked) and _answer_question(situation, heard, bool(denied))
    named = wrong or _slot_to_change(situation, heard)
    merged = _take_bare_number(situation, heard, answered) or merge(situation, heard.concepts, named or situation.asked)
    merged = _clear_slot(situation, heard) or merged
    if merged:
        context.pop("changing", None)
    elif wrong and not wrong.required:
        situation.form["slots"].pop(wrong.name, None)
        answered = True
    elif named or heard.find("Change"):
        context["changing"] = named.name if named else ""
    if heard.find("Goodbye") and not merged:
        context["leaving"] = True
    if helped := bool(heard.find("Help")) and not merged:
        situation.remark("help", situation.asked)
    return restarted or answered or merged or helped or "changing" in context or bool(context.get("leaving"))


def _answer_question(situation: Situation, heard: Heard, denies: bool) -> bool:
    act, slot, form = situation.question["act"], situation.asked, situation.form
    if act == "clarify" and slot and "choices" in form["slots"].get(slot.name, {}):
        return _answer_clarification(situation, slot, heard)
    if act == "present" and (offer := form["offers"].get(slot.name if slot else "")):
        return not denies and _answer_offer(situation, slot, offer, heard)
    if not heard.answer:
        return False
    if act == "confirm" and slot and slot.name in form["slots"]:
        if heard.answer == "yes":
            form["slots"][slot.name].pop("doubtful", None)
        else:
            withdraw(form, slot.name)
    elif act == "confirm" and heard.answer == "yes":
        form["confirmed"] = snapshot(form)
    elif act == "confirm":
        situation.context["changing"] = ""
    elif act == "prompt" and slot and heard.answer in slot.answers:
        fill(situation, slot, slot.answers[heard.answer], {}, heard.confidence)
    else:
        return act == "change"
    return True


def _position(heard: Heard, rows: list[Row]) -> Row | None:
    choice, numbers = heard.find("Choice"), read_numbers(heard.words)
    if choice:
        index = _POSITIONS.get(choice["value"], len(rows))
    elif len(numbers) == 1 and isinstance(numbers[0], int) and numbers[0] > 0:
        index = numbers[0] - 1
    else:
        return None
    return rows[index] if -len(rows) <= index < len(rows) else None


def _named(situation: Situation, slot: Slot, heard: Heard, rows: list[Row]) -> Row | None:
    """The row whose label the caller used to tell it from the others. Those words then fill nothing else."""
    others = [c for c in heard.concepts if situation.frame.slot(c["name"]) not in (None, slot) and c["children"]]
    spoken_for = {at for concept in others for at in concept["words"]}
    said = {word for at, word in enumerate(heard.words) if at not in spoken_for}
    labels = [set(spoken_words(label_of(row))) for row in rows]
    scores = [len(label & said) for label in labels]
    if not max(scores) or scores.count(max(scores)) > 1 or heard.answer == "no":
        return None
    best = scores.index(max(scores))
    telling = labels[best] - set.union(*labels[:best], *labels[best + 1 :], set())
    used = [c for c in heard.concepts if c not in others and any(heard.words[at] in labels[best] for at in c["words"])]
    # "New Orleans" shares a word with "New York" and names something else.
    leaves = [leaf for leaf in descendants(used) if not leaf["children"]]
    if any({heard.words[at] for at in leaf["words"]} - labels[best] for leaf in leaves) and telling - said:
        return None
    heard.concepts = [concept for concept in heard.concepts if concept not in used]
    return rows[best]


def _answer_clarification(situation: Situation, slot: Slot, heard: Heard) -> bool:
    filled = situation.form["slots"][slot.name]
    if row := _position(heard, filled["choices"]) or _named(situation, slot, heard, filled["choices"]):
        settle_on(filled, row)
        filled.pop("doubtful", None)
    elif heard.answer == "no":
        withdraw(situation.form, slot.name)
    return bool(row) or heard.answer == "no"


def _answer_offer(situation: Situation, slot: Slot | None, offer: Offer, heard: Heard) -> bool:
    page, more = page_of(offer), offer["offset"] + PAGE < len(offer["rows"])
    if slot and page:
        row = _position(heard, page) or (page[0] if len(page) == 1 and heard.answer == "yes" else None)
        if row or ("label" in page[0] and (row := _named(situation, slot, heard, offer["rows"]))):
            choice = heard.find("Choice")
            confidence = choice.get("confidence", 1.0) if choice else heard.confidence
            fill(situation, slot, row.get("value", label_of(row)), {}, confidence)["row"] = row
            return True
    if heard.find("More") or (more and len(heard.concepts) == 1 and heard.answer in ("yes", "no" if slot else "yes")):
        if not more:
            situation.remark("no_more", slot)
        offer.update({"offset": offer["offset"] + PAGE if more else 0, "presented": False})
    elif heard.answer == "no" and slot:
        situation.context["changing"] = ""
    elif heard.answer == "no" and not heard.find("Goodbye") and len(heard.concepts) == 1:
        situation.form["confirmed"] = snapshot(situation.form)
    else:
        return False
    return True


def _slot_to_change(situation: Situation, heard: Heard) -> Slot | None:
    name = heard.find("Slot_Name")
    invited = heard.find("Change") or "changing" in situation.context or situation.question["act"] == "change"
    return _called(situation, name["value"]) if name and invited else None


def _called(situation: Situation, name: str) -> Slot | None:
    slots = situation.frame.slots.values()
    return next((slot for slot in slots if name in (" ".join(spoken_words(said)) for said in slot.names)), None)


def _clear_slot(situation: Situation, heard: Heard) -> bool:
    """For "any size", or "it doesn't matter" when asked for something optional."""
    if not (anything := heard.find("Any")):
        return False
    slot = _called(situation, anything["children"][0]["value"]) if anything["children"] else situation.asked
    if not slot or slot.required:
        return False
    situation.form["slots"].pop(slot.name, None)
    return True


def _take_bare_number(situation: Situation, heard: Heard, answered: bool) -> bool:
    """A bare "seven" is a time or a day only as the answer to a question about one."""
    slot, read = situation.asked, read_numbers(heard.words)
    if answered or not slot or slot.type == "text" or len(read) > 3 or not any(type(item) is int for item in read):
        return False
    if any(concept["name"] != "Number" or slot.type == "number" for concept in heard.concepts):
        return False
    fill(situation, slot, " ".join(heard.words), {}, heard.confidence)
    return True
