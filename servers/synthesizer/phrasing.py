"""Cuts text into sentences, and sentences into the phrases that are stored and joined."""

import re

from hub.errors import HubbubError
from servers.common.text.normalise import spoken_form

MAX_CHARACTERS = 20_000
# A shorter stretch said alone sounds clipped, so it stays with its neighbour.
MIN_PHRASE_WORDS = 3
MAX_PHRASE_WORDS = 30
MAX_WORD_LETTERS = 30
PHRASE_PAUSE, SENTENCE_PAUSE = 0.12, 0.32

_TOKEN = re.compile(rf"[A-Za-z]{{1,{MAX_WORD_LETTERS}}}(?:'[A-Za-z]{{1,4}})?|[.?!,;:]")


def sentences(text: str) -> list[list[str]]:
    """Each phrase keeps its closing mark, which decides its intonation."""
    if len(text) > MAX_CHARACTERS:
        raise HubbubError(f"a text of {len(text)} characters is over the limit of {MAX_CHARACTERS}")
    found: list[list[str]] = []
    words: list[str] = []
    for token in [*_TOKEN.findall(re.sub(r" -+ |[()]", ", ", spoken_form(text))), "."]:
        if token[0].isalpha():
            words.append(token)
        elif words and token in ".?!":
            found.append(_phrases([*words[:-1], words[-1].rstrip(",") + token]))
            words = []
        elif words:
            words[-1] = words[-1].rstrip(",") + ","
    return found


def tokens_by_word(text: str) -> list[list[str]]:
    """What is said for each printed word of a sentence, which may be nothing. A mark goes with the word before it."""
    found: list[list[str]] = []
    last: list[str] = []
    for printed in text.split():
        found.append([])
        for token in _TOKEN.findall(re.sub(r"--+|[()]", ", ", spoken_form(printed))):
            if token[0].isalpha():
                last = found[-1]
                last.append(token)
            elif last:
                last[-1] = last[-1].rstrip(".,?!") + (token if token in ".?!" else ",")
    if last and last[-1][-1].isalpha():
        last[-1] += "."
    return found


def _phrases(words: list[str]) -> list[str]:
    phrases, start = [], 0
    for end, word in enumerate(words, 1):
        length, left = end - start, len(words) - end
        at_comma = word.endswith(",") and length >= MIN_PHRASE_WORDS
        if not left or (left >= MIN_PHRASE_WORDS and (at_comma or length >= MAX_PHRASE_WORDS)):
            phrases.append(" ".join(words[start:end]) + ("," if word[-1].isalpha() else ""))
            start = end
    return phrases
