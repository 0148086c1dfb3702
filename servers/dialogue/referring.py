"""Rows that the caller names by their time, or as the one after another."""

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.choosing import TimedRow, named_by_time
from servers.dialogue.columns import columns_of, setting_of, start_of
from servers.dialogue.context import View
from servers.dialogue.rereading import BESIDE, add_concept, is_a_time, values_in
from servers.dialogue.situation import Situation
from servers.dialogue.telling import NO_COLUMN, Topic
from servers.domain.ordering import arranged, lies_beyond
from servers.english import cues, questions
from servers.messages.acts import Row
from servers.messages.meanings import Concept
from servers.messages.queries import Order
from servers.slots.built_in import COUNTS


def with_the_row_as_it(situation: Situation, heard: CallerTurn, topic: Topic) -> list[str]:
    """Give the words, with "it" for each that names a row. A row named by its time becomes the one discussed."""
    spans = [c["words"] for c in descendants(heard.concepts) if c["name"] in ("Choice", "That")]
    if named := _named_by_time(situation, heard, topic):
        assert topic.offer
        topic.offer["discussed"] = named.row
        spans = [list(named.positions)]
        heard.concepts = [kept for concept in heard.concepts for kept in _without(situation, concept, {*spans[0]})]
        add_concept(heard, "That", "", named.positions)
        if all(concept["name"] in ("That", *BESIDE) for concept in heard.concepts):
            add_concept(heard, "Describe", "", named.positions)
    words = list(heard.words)
    for span in spans:
        for at in span:
            words[at] = questions.IT if at == span[0] else ""
    return words


def _named_by_time(situation: Situation, heard: CallerTurn, topic: Topic) -> TimedRow | None:
    """Find the row of "the one thirty", unless the time is one to search for or a slot's row is being chosen."""
    frame, words = situation.frame, heard.words
    if not topic.offer or frame.steps or heard.find("Not") or heard.find("Choice"):
        return None
    named = named_by_time(situation, topic.slot, words, topic.page)
    if not (named := named or named_by_time(situation, topic.slot, words, topic.offer["rows"])):
        return None
    rest = [word for at, word in enumerate(words) if at not in named.positions]
    is_asked_about = heard.find("Describe") or any(ask.opening for ask in questions.read_asks(words))
    values = [c for c in values_in(situation, heard, range(len(words))) if c["name"] not in COUNTS]
    if topic.slot and not is_asked_about:
        return None
    if named.is_a_name:
        # "The five" may be a route, and "the ten thirty on Friday" is a new search.
        is_rivalled = any(not is_a_time(frame, c) and c["words"] == [named.positions[-1]] for c in values)
        is_more = any(c["words"][0] > named.positions[-1] + 1 for c in values)
        return None if is_more or (is_rivalled and len(named.positions) == 2) else named
    is_alone = cues.AROUND_A_NUMBER.issuperset(rest) and not values and len(named.positions) > 1
    return named if is_alone else None


def _without(situation: Situation, concept: Concept, positions: set[int]) -> list[Concept]:
    """Drop a concept that has any of these words. What it holds of a request, as for a vote, stays."""
    if positions.isdisjoint(concept["words"]):
        return [concept] * (concept["name"] != situation.frame.name)
    return [kept for child in concept["children"] for kept in _without(situation, child, positions)]


def go_to_neighbour(situation: Situation, heard: CallerTurn, topic: Topic, step: int) -> bool:
    """Turn to the row after or before the one in mind. A search that has no such row is widened to find it."""
    frame, form, offer = situation.frame, situation.form, topic.offer
    if not step or not offer or frame.steps or not (rows := topic.meant(heard)):
        return False
    heard.concepts = []
    if topic.slot or len(rows) > 1:
        add_concept(heard, "More" if step > 0 else "Go_Back", "", range(len(heard.words)))
        return True
    columns = columns_of(frame, frame, rows)
    if (start := start_of(columns)) is None:
        at = offer["rows"].index(rows[0]) + step
        return _describe(heard, topic, offer["rows"][max(at, 0) : at + 1])
    order = Order(column=start, upwards=step > 0, bound=rows[0][start], same=setting_of(rows[0], columns))
    beyond = [row for row in arranged(offer["rows"], order) if lies_beyond(row, order)]
    if beyond and not offer.get("after"):
        return _describe(heard, topic, beyond)
    form["slots"] = {name: filled for name, filled in form["slots"].items() if frame.slots[name].required}
    form.pop("constraints", None)
    form["views"][""] = View(phrase="", bound=order["bound"], neighbour=order)
    del form["offers"][""]
    add_concept(heard, "Neighbour", "", range(len(heard.words)))
    return True


def _describe(heard: CallerTurn, topic: Topic, rows: list[Row]) -> bool:
    if rows and topic.offer:
        topic.offer["discussed"] = rows[0]
    add_concept(heard, "Describe" if rows else "Question", NO_COLUMN, range(len(heard.words)))
    return True
