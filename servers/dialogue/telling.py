"""Which rows the caller has in mind, and answers to questions about them."""

from typing import NamedTuple

from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.choosing import by_position
from servers.dialogue.context import Form, Offer, is_overview, is_settled, page_of
from servers.dialogue.parts import parts_of
from servers.dialogue.situation import Situation
from servers.domain.task import Frame, Slot, Subject
from servers.english.questions import is_about_several
from servers.messages.acts import Row

# The value of a [Question] that no column answers.
NO_COLUMN = ""


class Topic(NamedTuple):
    """Rows that "it" could mean. They are a `slot`'s, or else the frame's own. `offer` is set until one is chosen."""

    subject: Subject
    slot: Slot | None
    page: list[Row]
    offer: Offer | None

    @property
    def name(self) -> str:
        return self.slot.name if self.slot else ""

    def meant(self, heard: CallerTurn) -> list[Row]:
        """Give the row that the caller picks or last asked about, or else all that were read out."""
        if heard.find("Choice"):
            return [row] if (row := by_position(heard, self.page)) else []
        if self.offer and "discussed" in self.offer and not is_about_several(heard.words):
            return [self.offer["discussed"]]
        return self.page


def topics(situation: Situation) -> list[Topic]:
    """List the rows being read out. Failing that, list the frame's own, and then those chosen, the latest first."""
    frame, form, asked = situation.frame, situation.form, situation.asked
    if asked and situation.question["act"] == "present" and (offer := form["offers"].get(asked.name)):
        return [Topic(asked, asked, page_of(offer), offer)]
    own = form["offers"].get("")
    found = [Topic(frame, None, page_of(own), own)] if own and own["presented"] and own["rows"] else []
    return found if found and frame.only_informs else found + _chosen_in(frame, form)


def in_parts(situation: Situation) -> list[tuple[Frame, Topic]]:
    """List the rows of the parts that the frame in focus gathers, the latest part first."""
    parts = [(situation.task.frames[part["frame"]], part["form"]) for part in parts_of(situation, situation.frame)]
    return [(frame, topic) for frame, form in reversed(parts) for topic in _chosen_in(frame, form)]


def _chosen_in(frame: Frame, form: Form) -> list[Topic]:
    """List the rows that a form's slots hold: those chosen from options, and then those looked up."""
    held = [(frame.slots[name], filled) for name, filled in form["slots"].items() if is_settled(filled)]
    return [
        Topic(slot, slot, [filled["row"]], None)
        for slot, filled in sorted(held, key=lambda entry: (not entry[0].options, -entry[1]["turn"]))
        if "row" in filled and (slot.options or slot.lookup) and not slot.is_secret
    ]


def column_asked(subject: Subject, question: str) -> str:
    """Give the column for the value of a [Question], which is a Tells: phrase or else a column's own name."""
    return subject.tells[question].name if question in subject.tells else question


def ask_about_steps(situation: Situation, heard: CallerTurn) -> bool:
    """Keep a question about the steps until they have been found for where the caller is now."""
    tells = situation.frame.tells
    phrases = heard.values_of("Question")
    columns: list[str | None] = [tells[phrase].name for phrase in phrases if phrase in tells]
    if not situation.is_following_steps or not (columns or heard.find("Describe")):
        return False
    situation.form["asked"] = list(dict.fromkeys(columns)) or [None]
    situation.context["aside"] = True
    return True


def tell(situation: Situation, heard: CallerTurn) -> bool:
    """Answer a question about rows, such as "how much is the second one" or "tell me more"."""
    questions, frame = heard.values_of("Question"), situation.frame
    is_a_search = frame.only_informs and not frame.steps and not situation.asked
    found = [topic for topic in topics(situation) if questions or not topic.slot or topic.slot.options]
    if questions and not found:
        found = [topic._replace(slot=None) for _, topic in in_parts(situation)]
    if not found and NO_COLUMN in questions:
        situation.remark("cannot_tell")
        situation.context["aside"] = True
        return True
    if not found or not (questions or heard.find("Describe") or (is_a_search and heard.find("Choice"))):
        return False
    topic = max(
        found, key=lambda topic: sum(column_asked(topic.subject, q) in row for row in topic.page[:1] for q in questions)
    )
    if topic.offer and is_overview(topic.offer) and "discussed" not in topic.offer:
        topic.offer.update({"listed": True, "presented": False})
        return True
    if not (rows := topic.meant(heard)):
        return False
    if topic.offer and len(rows) == 1:
        topic.offer["discussed"] = rows[0]
    told = {column.name for column in topic.subject.tells.values()}
    for column in dict.fromkeys(column_asked(topic.subject, question) for question in questions):
        act = "tell" if column in told else "tell_column"
        is_known = any(row.get(column) is not None for row in rows)
        situation.remark(act if is_known else "cannot_tell", topic.slot, rows=rows, column=column)
    if not questions:
        situation.remark("tell", topic.slot, rows=rows, column=None)
    situation.context["aside"] = True
    return True
