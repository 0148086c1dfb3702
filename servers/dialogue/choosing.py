"""Which of several rows a caller means: by its position, its label, a number in that, or its time."""

import re

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.context import label_of
from servers.dialogue.situation import Situation
from servers.domain.task import Slot
from servers.english.normalise import spoken_words
from servers.english.numbers import read_digits, read_numbers
from servers.messages.acts import Row

_AROUND_A_TIME = frozenset("the at o'clock oh a p m am please i'll i'd take like yes okay".split())
_POSITIONS = {"first": 0, "second": 1, "third": 2, "fourth": 3, "fifth": 4, "last": -1}


def by_position(heard: CallerTurn, rows: list[Row]) -> Row | None:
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
    """The row whose label the caller used to tell it from the others. Those words then fill nothing else."""
    labels = [set(spoken_words(label_of(row))) for row in rows]
    is_whole = any(label <= set(heard.words) for label in labels)
    # Part of a label that fills another slot, such as a brand, narrows the offer and chooses nothing.
    others = [c for c in heard.concepts if situation.frame.slot(c["name"]) not in (None, slot)]
    others = [concept for concept in others if not is_whole or (slot.lookup and concept["children"])]
    spoken_for = {at for concept in others for at in concept["words"]}
    said = {word for at, word in enumerate(heard.words) if at not in spoken_for}
    # Of "seven" and "seven thirty", the word "seven" means the first.
    scores = [(len(label & said), -len(label - said)) for label in labels]
    best = scores.index(max(scores))
    rivals = [label for at, label in enumerate(labels) if at != best and scores[at][0] == scores[best][0]]
    if not scores[best][0] or heard.answer == "no" or not all(labels[best] < rival for rival in rivals):
        return None
    telling = labels[best] - set.union(*labels[:best], *labels[best + 1 :], set())
    used = [c for c in heard.concepts if c not in others and any(heard.words[at] in labels[best] for at in c["words"])]
    # "New Orleans" shares a word with "New York" and names something else.
    leaves = [leaf for leaf in descendants(used) if not leaf["children"]]
    strays = {heard.words[at] for leaf in leaves for at in leaf["words"]} - labels[best] - {"at", "the", "o'clock"}
    if (strays and (telling - said or not telling)) or (
        not leaves and not (telling & said) - {"the", "a", "of", "and"}
    ):
        return None
    heard.concepts = [concept for concept in heard.concepts if concept not in used]
    return rows[best]


def by_number(heard: CallerTurn, rows: list[Row]) -> Row | None:
    """As in "number five twelve", for the one row with 512 in its name."""
    digits = read_digits(heard.words)
    found = [row for row in rows if len(digits) > 1 and digits in label_of(row).split()]
    if len(found) != 1 or heard.answer == "no":
        return None
    heard.concepts = []
    return found[0]


def by_time(heard: CallerTurn, rows: list[Row], nouns: list[str]) -> Row | None:
    """As in "the eight ten" or "the one at eight", for the one row that has that time in it."""
    text = re.sub(r"\bthe one\b|(?<=\w) one( please)?$", "", " ".join(heard.words))
    ignored = _AROUND_A_TIME.union(*map(str.split, nouns))
    numbers = [token for token in read_numbers(text.split()) if token not in ignored]
    if len(numbers) not in (1, 2) or not all(isinstance(number, int) for number in numbers):
        return None
    hour, minute = int(numbers[0]), int(numbers[-1]) * (len(numbers) - 1)
    halves = [12] if "p" in heard.words else [0] if {"m", "am"} & {*heard.words} else [0, 12]
    times = {f"{hour % 12 + half:02}:{minute:02}" for half in halves} if hour <= 12 else {f"{hour}:{minute:02}"}
    found = [row for row in rows if times & {*map(str, row.values())}]
    if len(found) != 1:
        return None
    heard.concepts = []
    return found[0]
