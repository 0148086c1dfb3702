"""A sentence as words, and the tune on which each of its phrases ends."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from servers.english.lexicon.dictionary import Phones
from servers.english.prosody import question_rises
from servers.synthesizer.phrasing import dictionary_word


class Tune(IntEnum):
    NONE = 0  # The phrase goes on.
    LEVEL = 1
    FALL = 2
    RISE = 3


class Word(NamedTuple):
    text: str
    tune: Tune
    phones: Phones = ()
    pause_follows: bool = False


def words_of(tokens: Sequence[str]) -> list[Word]:
    """Give each token its tune. The words are not yet pronounced."""
    words: list[Word] = []
    phrases: list[list[str]] = [[]]
    for count, token in enumerate(tokens, 1):
        mark = token[-1] if token.endswith(tuple(",.?!")) else "," * (count == len(tokens))
        text = dictionary_word(token)
        phrases[-1].append(text)
        rises = mark == "?" and question_rises(phrases)
        tune = Tune.RISE if rises else {"": Tune.NONE, ",": Tune.LEVEL}.get(mark, Tune.FALL)
        words.append(Word(text, tune, pause_follows=bool(mark)))
        if mark:
            phrases = [*phrases, []] if mark == "," else [[]]
    return words
