"""Words that the recognizer is told of, but has to guess the sound of."""

import re
from typing import NamedTuple

from hub.errors import Place
from servers.domain.grammar_mistakes import is_library
from servers.domain.task import Task
from servers.english.lexicon.dictionary import Phones, read_dictionary
from servers.phoenix.grammar import Grammar


class Guess(NamedTuple):
    place: Place
    word: str
    phones: Phones


def guessed_pronunciations(grammar: Grammar, task: Task) -> list[Guess]:
    places = _spoken_words(grammar)
    known = {*read_dictionary(places), *task.pronunciations, "<s>", "</s>"}
    if not (words := sorted(word for word in places.keys() - known if re.search("[a-z]", word))):
        return []
    from servers.english.lexicon.letter_to_sound import guess

    return [Guess(places[word], word, phones) for word, phones in zip(words, guess(words), strict=True)]


def _spoken_words(grammar: Grammar) -> dict[str, Place]:
    """Find where the author first uses each spoken word. A pattern of weight 0 is for typing only."""
    places: dict[str, Place] = {}
    waiting = grammar.top_level()
    seen = set(waiting)
    for name in waiting:
        # Nobody reads the guesses at a long list, and the grammar has only a sample of it.
        if (reserve := grammar.nets[name].reserve) and reserve.is_heard:
            continue
        for pattern in (pattern for pattern in grammar.nets[name].patterns if pattern.weight != 0):
            for item in pattern.items:
                if item.is_call and item.name in grammar.nets and item.name not in seen:
                    seen.add(item.name)
                    waiting.append(item.name)
                elif not item.is_call and not is_library(pattern):
                    places.setdefault(item.name, pattern.place)
    return places
