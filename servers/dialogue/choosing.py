"""Which of several rows a caller means: by its position, its label, a number in that, or its time."""

from typing import NamedTuple

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.columns import columns_of, start_of, time_in
from servers.dialogue.context import label_of
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.english import cues, replies
from servers.english.normalise import spoken_words
from servers.english.numbers import read_digits
from servers.english.row_times import named_times
from servers.english.senses import stem
from servers.messages.acts import Row

_POSITIONS = {position: index for index, position in enumerate(replies.POSITIONS)} | {replies.LAST: -1}


def by_position(heard: CallerTurn, rows: list[Row]) -> Row | None:
    """Find the row that is meant by "the second one" or a bare "two"."""
    choice, numbers = heard.find("Choice"), heard.bare_numbers()
    if choice:
        index = _POSITIONS.get(choice["value"], len(rows))
    elif len(numbers) == 1 and numbers[0] > 0 and not heard.has_second_thoughts:
        index = numbers[0] - 1
    else:
        return None
    if not -len(rows) <= index < len(rows):
        return None
    if not choice:
        heard.concepts = []
    return rows[index]


def by_label(situation: Situation, slot: Slot, heard: CallerTurn, rows: list[Row]) -> Row | None:
    """Find the row whose label the caller used to tell it from the others. Those words then fill nothing else."""
    labels = [set(spoken_words(label_of(row))) for row in rows]
    is_whole = any(label <= set(heard.words) for label in labels)
    # Part of a label that fills another slot, such as a brand, narrows the offer and chooses nothing.
    others = [c for c in heard.concepts if situation.frame.slot(c["name"]) not in (None, slot)]
    others = [concept for concept in others if not is_whole or (slot.lookup and concept["children"])]
    spoken_for = {at for concept in others for at in concept["words"]}
    spoken_for.update(at for at in range(len(heard.words)) if _is_a_last_pronoun(heard.words, at))
    said = {word for at, word in enumerate(heard.words) if at not in spoken_for}
    # Of "seven" and "seven thirty", the word "seven" means the first.
    scores = [(len(label & said), -len(label - said)) for label in labels]
    best = scores.index(max(scores))
    rivals = [label for at, label in enumerate(labels) if at != best and scores[at][0] == scores[best][0]]
    if not scores[best][0] or heard.answer == "no" or not all(labels[best] < rival for rival in rivals):
        return None
    # A label's number is not to be found inside a longer one.
    numbers = {word for word in said if read_digits([word])}
    if numbers & labels[best] and numbers - labels[best]:
        return None
    telling = labels[best] - set.union(*labels[:best], *labels[best + 1 :], set())
    used = [c for c in heard.concepts if c not in others and any(heard.words[at] in labels[best] for at in c["words"])]
    # "New Orleans" shares a word with "New York" and names something else.
    leaves = [leaf for leaf in descendants(used) if not leaf["children"]]
    strays = {heard.words[at] for leaf in leaves for at in leaf["words"]} - labels[best] - cues.AROUND_A_LABEL
    if (strays and (telling - said or not telling)) or (not leaves and not (telling & said) - cues.WITHIN_A_LABEL):
        return None
    heard.concepts = [concept for concept in heard.concepts if concept not in used]
    return rows[best]


def _is_a_last_pronoun(words: list[str], at: int) -> bool:
    """Tell the "one" of "that one" from that of "the one thirty"."""
    return cues.is_a_pronoun(words, [at]) and not read_digits(words[at + 1 : at + 2]) and "o'clock" not in words


def by_number(heard: CallerTurn, rows: list[Row]) -> Row | None:
    """Find the one row with 512 in its label, for "number five twelve"."""
    digits = read_digits(heard.words)
    found = [row for row in rows if len(digits) > 1 and digits in label_of(row).split()]
    if len(found) != 1 or heard.answer == "no":
        return None
    heard.concepts = []
    return found[0]


class TimedRow(NamedTuple):
    """A row, and the positions of the words that name it by its time. It `is_a_name` if they begin with "the"."""

    row: Row
    positions: range
    is_a_name: bool


def named_by_time(situation: Situation, slot: Slot | None, words: list[str], rows: list[Row]) -> TimedRow | None:
    """Find the one row that begins at the time of "the eight ten" or "the one at eight"."""
    subject = slot or situation.frame
    start = start_of(columns_of(situation.frame, subject, rows))
    nouns = [word for name in subject.names for noun in name.split() for word in (noun, stem(noun))]
    if not (said := next(named_times(words, nouns), None)):
        return None
    cells = [[row.get(start)] if start else label_of(row).replace(",", " ").split() for row in rows]
    found = [row for row, times in zip(rows, cells, strict=True) if said.times & {*map(time_in, times)}]
    return TimedRow(found[0], said.positions, said.is_a_name) if len(found) == 1 else None


def by_time(situation: Situation, slot: Slot, heard: CallerTurn, rows: list[Row]) -> Row | None:
    """Find the row whose time is all that the caller says."""
    named = named_by_time(situation, slot, heard.words, rows)
    if not named or heard.answer == "no":
        return None
    if not cues.AROUND_A_NUMBER.issuperset(w for at, w in enumerate(heard.words) if at not in named.positions):
        return None
    heard.concepts = []
    return named.row


def time_behind_the_offer(situation: Situation) -> Slot | None:
    """Find the slot for a wished time, if the options being read out are times that depend on it.

    A bare "two" is then two o'clock, and not the second.
    """
    slot = situation.asked
    if not (slot and slot.options and situation.question["act"] == "present"):
        return None
    if not all(time_in(row.get("value")) for row in situation.detail("rows") or [{}]):
        return None
    return next(iter(situation.frame.times_behind(slot.options)), None)
