"""Answers a caller's question from its topic. The task is left just as it was."""

import copy
from typing import Any

from servers.dialogue.context import Asked, Context, Filled, forms_in, restore
from servers.dialogue.merge import merge
from servers.dialogue.situation import Request, Situation
from servers.dialogue.values import complete_values
from servers.domain import variables
from servers.domain.answers import Topic, label_of
from servers.domain.phrases import Reference, Variable, fill_text, is_filled
from servers.domain.sql import build_query, query_about
from servers.domain.task import value_of
from servers.english import saying
from servers.messages.acts import Act, Row

# What the hooks are told that an answer's query is about.
ABOUT = "Answers"
MOST_ROWS_SAID = 10


def answer(situation: Situation) -> Request | list[Act]:
    """Work out the answer to the context's question, and add it to the remarks.

    Gives a request that it needs first, or else the acts that end the turn. With none, the policy goes on.
    """
    context = situation.context
    asked = context["asked"]
    if len(asked["topics"]) > 1 and asked["resume"]:
        context["close_call"] = context.pop("asked")
        labels = list(map(label_of, asked["topics"]))
        return [situation.act("clarify", rows=[{"label": label} for label in labels], labels=labels)]
    topic = situation.topics.get(asked["topics"][0]) if asked["topics"] else None
    if not topic:
        del context["asked"]
        if not any(remark["act"] == "no_answer" for remark in context["remarks"]):
            situation.remark("no_answer")
        return asked["resume"]
    if "kept" not in asked and (request := _try_its_values(situation, asked, topic)):
        return request
    values = _values(context, topic)
    if not (reply := _missing(situation, topic, values)):
        if topic.sql and "rows" not in asked:
            context["waiting"] = ["answer", ""]
            statement = build_query(topic.sql, lambda blank: _lookup(situation, blank, values))
            return Request("query", query_about(ABOUT, statement))
        reply = situation.act("answer", topic=topic.name, wording=_worded(situation, topic, values, asked.get("rows")))
    go_back_to_the_task(context)
    context["remarks"].append(reply)
    return asked["resume"]


def go_back_to_the_task(context: Context) -> None:
    """Forget the question, and whatever was tried for its answer."""
    asked = context.pop("asked", None)
    if asked and "kept" in asked:
        restore(context, asked["kept"])


def _try_its_values(situation: Situation, asked: Asked, topic: Topic) -> Request | None:
    """Put the question's own values in the slots, until it is answered: "are you open on Sunday" is about Sunday."""
    if not (topic.slots and asked["concepts"]):
        return None
    context, slots = situation.context, situation.form["slots"]
    asked["kept"] = copy.deepcopy(context)
    del asked["kept"]["asked"]
    held = dict(slots)
    slots.clear()
    situation.form.pop("constraints", None)
    wanted = [slot for slot in situation.frame.slots.values() if slot.name in topic.slots and not slot.is_secret]
    merge(situation, asked["concepts"], wanted[0] if wanted else None)
    given = {slot.name: slots[slot.name] for slot in wanted if slot.name in slots}
    slots.clear()
    slots.update(held | given)
    return complete_values(situation)


def _values(context: Context, topic: Topic) -> dict[str, Filled]:
    """Gather the values of a topic's slots: those of the frame in focus, or else of any other."""
    forms = [*(form for _, form in forms_in(context)), context["forms"][context["focus"]]]
    held = {name: filled for form in forms for name, filled in form["slots"].items() if name in topic.slots}
    return {name: filled for name, filled in held.items() if not (filled.get("pending") or filled.get("choices"))}


def _missing(situation: Situation, topic: Topic, values: dict[str, Filled]) -> Act | None:
    for phrase in filter(None, (topic.sql, topic.answer)):
        for reference in phrase.references(optional=False):
            if reference.slot not in values:
                return situation.act("answer_later", topic=topic.name, needs=topic.slots[reference.slot].names[0])
    return None


def _lookup(situation: Situation, blank: Reference | Variable, values: dict[str, Filled]) -> Any:
    return value_of(blank, values) if isinstance(blank, Reference) else situation.lookup(blank)


def _worded(situation: Situation, topic: Topic, values: dict[str, Filled], rows: list[Row] | None) -> str | None:
    """Fill an answer's blanks. None if the SQL left one empty that the answer cannot do without."""
    said = variables.in_words(situation.facts)

    def in_words(blank: Reference | Variable) -> Any:
        if isinstance(blank, Variable) and rows and blank.name in rows[0]:
            cells = dict.fromkeys(str(row[blank.name]) for row in rows if row.get(blank.name) is not None)
            return saying.listing(list(cells)[:MOST_ROWS_SAID]) or None
        if isinstance(blank, Variable):
            is_a_fact = blank.name in said and situation.lookup(blank) == situation.facts[blank.name]
            return said[blank.name] if is_a_fact else situation.lookup(blank)
        value = value_of(blank, values)
        return value if value is None or blank.column or blank.child else topic.slots[blank.slot].type.say(value)

    return fill_text(topic.answer.parts, in_words) if is_filled(topic.answer.parts, in_words) else None
