"""Cuts text into sentences, and sentences into the phrases that are stored and joined.

A phrase is tokens with spaces between. A token is a word, and perhaps a closing mark: one of , . ? !
What is spelled is decided here, for every voice. A capital letter alone, or with 's, is the name of that letter, so
"FBI" is three tokens. No other token is all capitals, and the article is always "a".
"""

import re
from collections.abc import Container

from hub.errors import HubbubError
from servers.english.aloud.reader import read_aloud
from servers.english.letters import spell_out

MAX_CHARACTERS = 20_000
# A shorter stretch said alone sounds clipped, so it stays with its neighbour.
MIN_PHRASE_WORDS = 3
MAX_PHRASE_WORDS = 30
MAX_WORD_LETTERS = 30
PHRASE_PAUSE, SENTENCE_PAUSE = 0.12, 0.32

_LETTERS = f"[A-Za-z]{{1,{MAX_WORD_LETTERS}}}"
_TOKEN = re.compile(f"{_LETTERS}(?:'{_LETTERS}){{0,2}}|[.?!,;:]")


def dictionary_word(token: str) -> str:
    """Give the entry to look a token up by. The dictionary has the letter A as "a.", and the article as "a"."""
    word = token.rstrip(".,?!")
    return "a." if word == "A" else word.lower()


def sentences(text: str, pronounced: Container[str] = ()) -> list[list[str]]:
    """Cut text into sentences of phrases, each with its closing mark. No word in `pronounced` is spelled."""
    if len(text) > MAX_CHARACTERS:
        raise HubbubError(f"a text of {len(text)} characters is over the limit of {MAX_CHARACTERS}")
    found: list[list[str]] = []
    words: list[str] = []
    for token in [*_TOKEN.findall(read_aloud(text)), "."]:
        if token[0].isalpha():
            words.append(token)
        elif words and token in ".?!":
            words[-1] = words[-1].rstrip(",") + token
            found.append(_phrases([said for own in spell_out(words, pronounced) for said in own]))
            words = []
        elif words:
            words[-1] = words[-1].rstrip(",") + ","
    return found


def tokens_by_word(text: str, pronounced: Container[str] = ()) -> list[list[str]]:
    """List what is said for each printed word, which may be nothing. A mark goes with the word before it."""
    found: list[list[str]] = []
    last: list[str] = []
    for printed in text.split():
        found.append([])
        for token in _TOKEN.findall(read_aloud(printed)):
            if token[0].isalpha():
                last = found[-1]
                last.append(token)
            elif last:
                last[-1] = last[-1].rstrip(".,?!") + (token if token in ".?!" else ",")
    if last and last[-1][-1].isalpha():
        last[-1] += "."
    spelled = iter(spell_out([token for tokens in found for token in tokens], pronounced))
    return [[said for _ in tokens for said in next(spelled)] for tokens in found]


def _phrases(words: list[str]) -> list[str]:
    phrases, start = [], 0
    for end, word in enumerate(words, 1):
        length, left = end - start, len(words) - end
        at_comma = word.endswith(",") and length >= MIN_PHRASE_WORDS
        if not left or (left >= MIN_PHRASE_WORDS and (at_comma or length >= MAX_PHRASE_WORDS)):
            phrases.append(" ".join(words[start:end]) + ("," if word[-1].isalpha() else ""))
            start = end
    return phrases
