"""What callers can call a programme's talks, people, rooms, sessions and topics."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from hubbub.toolkit import spoken_words

from .names import STOP_WORDS, name_words, short_forms, telling_words, unpunctuated
from .programme import Event

# Each further keyword competes with the names. Typed words need not be among them.
MOST_KEYWORDS = 600
LONGEST_SPOKEN_TITLE = 24

# The words, their kind, their value, and whether the recognizer is told of them.
Entry = tuple[str, str, str, bool]

_BREAK = re.compile(r"[:?!,()\[\]]|\.\s| [-–—]+ ")


def vocabulary_of(events: list[Event]) -> list[Entry]:
    listed = [event for event in events if event.kind != "announcement"]
    entries: dict[tuple[str, str], Entry] = {}
    for text, kind, value, spoken in (*_titles(listed), *_people(listed), *_places(listed), *_keywords(listed)):
        # A talk called "Help" must not take that word from the caller.
        if (said := " ".join(spoken_words(text))) and (telling_words(said) or (kind == "room" and " " in said)):
            entries.setdefault((said, kind), (said, kind, value or said, spoken))
    return list(entries.values())


def _titles(events: list[Event]) -> Iterator[Entry]:
    titles = list(dict.fromkeys(event.title for event in events))
    yield from ((title, "title", title, len(title.split()) <= LONGEST_SPOKEN_TITLE) for title in titles)
    for title in titles:
        yield unpunctuated(title), "title", title, False
        yield title.replace("'", "").replace("’", ""), "title", title, False
        # People say the part before the colon, and leave out an opening "a".
        if len(telling_words(opening := _BREAK.split(title)[0])) > 1:
            yield opening, "title", "", True
        yield re.sub(r"(?i)^(the|an?) ", "", title), "title", title, True


def _people(events: list[Event]) -> Iterator[Entry]:
    people = list(dict.fromkeys(name for event in events for name in event.speakers))
    for name in people:
        words = name_words(name)
        yield " ".join(words), "person", "", True
        yield name, "person", " ".join(words), False
        if len(words) > 1:
            # The value is the words, since they may fit several people.
            yield from ((f"{first} {words[-1]}", "person", "", True) for first in (words[0], *short_forms(words[0])))
            yield words[-1], "surname", "", True


def _places(events: list[Event]) -> Iterator[Entry]:
    for room in dict.fromkeys(event.room for event in events):
        yield room, "room", room, True
        yield re.sub(r"(?i)^(the|room) | (room|hall)$", "", room), "room", room, True
    for session in dict.fromkeys(event.session for event in events):
        yield session, "session", session, True
        yield re.sub(r"(?i) (session|track|devroom|miniconf)$", "", session), "session", session, True


def _keywords(events: list[Event]) -> Iterator[Entry]:
    """List the commonest words of titles and sessions, and the pairs that recur."""
    counts: Counter[str] = Counter()
    for event in events:
        for words in (spoken_words(event.title), spoken_words(event.session)):
            counts.update({word: 1 for word in words if word not in STOP_WORDS and len(word) > 2})
    pairs = Counter(pair for title in {event.title for event in events} for pair in pairwise(spoken_words(title)))
    counts.update({" ".join(pair): n for pair, n in pairs.items() if n > 1 and STOP_WORDS.isdisjoint(pair)})
    yield from ((word, "keyword", "", True) for word, _ in counts.most_common(MOST_KEYWORDS))
