"""Reads an utterance as being about the rows in mind, before anything can take its words for a new search."""

from servers.dialogue.browsing import go_on_reading
from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.columns import Column, answering, columns_of, start_of
from servers.dialogue.merge import own_slot
from servers.dialogue.referring import go_to_neighbour, with_the_row_as_it
from servers.dialogue.rereading import BESIDE, add_concept, is_a_time, is_a_value, values_in
from servers.dialogue.situation import Situation
from servers.dialogue.telling import NO_COLUMN, Topic, in_parts, topics
from servers.domain.task import WORDS
from servers.english import questions
from servers.english.questions import Ask
from servers.english.senses import SENSES
from servers.slots.built_in import MOMENTS

# What a question about a row may be made of, beside values. Any other concept is a command, and is left alone.
_ASKING = ("Question", "Describe", "That", "Slot_Name", "Another")
MOST_TELLING_WORDS = 3


def read_follow_up(situation: Situation, heard: CallerTurn) -> None:
    """Replace the concepts of a follow-up by [Question], [Describe] or [That], for the row that it is about."""
    if not situation.task.has_queries or situation.question["act"] == "clarify" or heard.keyed:
        return
    if situation.asked and situation.asked.child(WORDS) and not situation.asked.lookup and heard.find(WORDS):
        return  # A message may ask anything.
    go_on_reading(situation, heard)
    found = topics(situation)
    words = with_the_row_as_it(situation, heard, found[0]) if found else heard.words
    if found and found[0].offer and go_to_neighbour(situation, heard, found[0], questions.step_to_neighbour(words)):
        return
    asks = questions.read_asks(words)
    # "What else is he giving" does not ask for the next page.
    in_more = [None, *(at for c in heard.concepts if c["name"] == "More" for at in c["words"])]
    is_about_one = any(ask.pronoun not in in_more for ask in asks) and not questions.is_about_several(words)
    allowed = (*_ASKING, *BESIDE, *["More"] * is_about_one)
    if (
        asks
        and not _holds_a_name(situation, heard, asks)
        and all(concept["name"] in allowed or is_a_value(situation, concept) for concept in heard.concepts)
    ):
        _read_questions(situation, heard, found, asks)


def _holds_a_name(situation: Situation, heard: CallerTurn, asks: list[Ask]) -> bool:
    """Tell whether the words may be a name, such as the title in "when is It Takes a Village"."""
    pronouns = {ask.pronoun for ask in asks}
    values = [value["words"] for value in values_in(situation, heard, range(len(heard.words)))]
    if any(len(positions) > 2 or not pronouns.isdisjoint(positions) for positions in values):
        return True
    return bool(situation.frame.prompt) and sum(len(ask.words) for ask in asks) > MOST_TELLING_WORDS


def _read_questions(situation: Situation, heard: CallerTurn, found: list[Topic], asks: list[Ask]) -> None:
    """Make each ask a [Question]. If any is not about the rows, the turn is left as it was parsed."""
    if situation.frame.prompt and heard.find("Choice") and any(map(heard.find, MOMENTS)):
        return  # "What's the last talk today" is a new search.
    described = [(topic, columns_of(situation.frame, topic.subject, topic.page)) for topic in found]
    described += [(topic, columns_of(frame, topic.subject, topic.page)) for frame, topic in in_parts(situation)]
    points = any(ask.pronoun is not None for ask in asks)
    values: list[tuple[Ask, str]] = []
    for ask in asks:
        known = _known_question(heard, ask)
        is_told = any(phrase in topic.subject.tells for phrase in known for topic, _ in described)
        answers = known if is_told else _answers(situation, heard, ask, described) or known
        if not answers and not _is_unanswerable(situation, heard, ask, points):
            return
        values += [(ask, answer) for answer in answers or [NO_COLUMN]]
    heard.concepts = [concept for concept in descendants(heard.concepts) if concept["name"] in BESIDE]
    for ask, value in values:
        add_concept(heard, "Describe" if questions.asks_what_it_is(ask) else "Question", value, ask.positions)
    heard.covered, heard.unknown, heard.coverage = list(range(len(heard.words))), [], 1.0


def _known_question(heard: CallerTurn, ask: Ask) -> list[str]:
    """Give the grammar's own [Question], if it has all the words that matter."""
    found = [c for c in descendants(heard.concepts) if c["name"] == "Question" and c["words"][0] in ask.positions]
    taken = {at for concept in found for at in concept["words"]}
    rest = questions.read_asks([heard.words[at] for at in ask.positions if at not in taken])
    return [concept["value"] for concept in found] if rest and not rest[0].words else []


def _answers(
    situation: Situation, heard: CallerTurn, ask: Ask, described: list[tuple[Topic, list[Column]]]
) -> list[str]:
    """Find the columns for a question, each as a Tells: phrase if it has one."""
    if (ask.is_bare or ask.is_yes_or_no) and situation.question["act"] != "present":
        return []
    if ask.is_bare and values_in(situation, heard, ask.positions):
        return []
    for topic, columns in described:
        names = answering(ask, columns)
        if ask.is_yes_or_no and not names and situation.frame.prompt and len(topic.meant(heard)) == 1:
            names = _columns_for_values(situation, heard, columns)
        if names:
            phrases = {column.name: phrase for phrase, column in reversed(topic.subject.tells.items())}
            return [phrases.get(name, name) for name in names]
    return []


def _columns_for_values(situation: Situation, heard: CallerTurn, columns: list[Column]) -> list[str]:
    """Name the columns that answer "is it in the Library?" or "is it today?"."""
    said = [concept["name"] for concept in heard.concepts]
    slots = [slot for slot in situation.frame.slots.values() if any(map(slot.takes, said))]
    names = [column.name for column in columns if situation.frame.slot(column.name) in slots]
    start = start_of(columns)
    return [start] if start and not names and any(slot.type.is_moment for slot in slots) else names


def _is_unanswerable(situation: Situation, heard: CallerTurn, ask: Ask, points: bool) -> bool:
    """Tell whether a question that no column answers is about the row all the same, and so is no new search."""
    if ask.is_bare or heard.find("Question") or (situation.question["act"] != "present" and not ask.sense):
        return False
    if not points:
        is_about_a_column = all(any(word in sense.words for sense in SENSES.values()) for word in ask.words)
        return bool(ask.sense or ask.words) and is_about_a_column and not values_in(situation, heard, ask.positions)
    # "How far is it to the bank" goes on to a value of its own. A search takes any stray word for a name.
    after = [c for c in heard.concepts if is_a_value(situation, c) and c["words"][-1] >= (ask.pronoun or 0)]
    if situation.frame.prompt:
        strays = (c for c in after if not own_slot(situation.frame, c) or c["words"][0] <= (ask.pronoun or 0))
        return after == [concept for concept in strays if not is_a_time(situation.frame, concept)]
    return all(concept["name"] == WORDS for concept in after)
