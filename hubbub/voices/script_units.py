"""What a recording script has to hold: runs of words, words in a position, and the joins between sounds."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import islice, pairwise

from servers.english.lexicon.dictionary import Phones, pronounce, read_dictionary
from servers.english.prosody import YES_OR_NO_OPENERS
from servers.synthesizer.phrasing import dictionary_word, sentences

# Words, with START and each mark as items of their own.
Run = tuple[str, ...]
# A run, or one of the tags below followed by its word or phones.
Unit = tuple[str, ...]

START, MARKS = "^", (",", ".", "?", "!")
MID, FINAL, DIPHONE, RISE = "<mid>", "<final>", "<diphone>", "<rise>"
_SAMPLE_EVERY = 8


def is_word(item: str) -> bool:
    return item[0].isalpha()


class Reader:
    """Reads text as the voice will, given a domain's pronunciations."""

    def __init__(self, overrides: Mapping[str, list[Phones]]) -> None:
        self._overrides = overrides
        self._phones: dict[str, list[Phones]] = {}
        self.tokens = cache(self._tokens)

    def _tokens(self, text: str) -> list[list[str]]:
        return [" ".join(phrases).split() for phrases in sentences(text, self._overrides)]

    def aloud(self, text: str) -> str:
        """Write out a text's numbers and abbreviations as they are said."""
        # A name keeps its own capitals, which show how to say it.
        printed = {word.lower(): word for word in re.findall(r"\b[A-Z][a-z]*[A-Z][A-Za-z]*", text)}
        said = [" ".join(tokens) for tokens in self.tokens(text)]
        said = [re.sub(r"\b[A-Z]\w+", lambda word: printed.get(word[0].lower(), word[0]), line) for line in said]
        return " ".join(sentence[0].upper() + sentence[1:] for sentence in said)

    def runs(self, text: str) -> list[Run]:
        """Give a run for each sentence."""
        return [(START, *(item for token in tokens for item in _items(token))) for tokens in self.tokens(text)]

    def words(self, text: str) -> list[str]:
        return [item for run in self.runs(text) for item in run if is_word(item)]

    def word_units(self, text: str) -> set[Unit]:
        found: set[Unit] = set()
        for run in self.runs(text):
            found.update(run[start:end] for end in range(len(run) + 1) for start in range(end))
            found.update((MID, word) for word in run[:-2] if is_word(word))
            found.add((FINAL, run[-2]))
        return found

    def learn(self, texts: Iterable[str]) -> None:
        """Looks up their words in one pass through the dictionary, as `sound_units` needs."""
        if unknown := {word for text in texts for word in self.words(text)} - self._phones.keys():
            self._phones |= pronounce(unknown, self._overrides)

    def sound_units(self, text: str) -> set[Unit]:
        """Find a text's diphones. A yes/no question also gives a rising pitch on its last sound."""
        found: set[Unit] = set()
        for run in self.runs(text):
            phones = [phone for item in run for phone in (self._phones[item][0] if is_word(item) else ("",))]
            found.update((DIPHONE, *pair) for pair in pairwise(phones) if all(pair))
            if run[-1] == "?" and run[1] in YES_OR_NO_OPENERS:
                found.add((RISE, phones[-2]))
        return found


def _items(token: str) -> list[str]:
    return [dictionary_word(token), *re.findall(r"[,.?!]$", token)]


def words_and_pairs(run: Run) -> list[Unit]:
    """List a run's words, and its pairs of words with no mark between them."""
    return [(word,) for word in run if is_word(word)] + [pair for pair in pairwise(run) if all(map(is_word, pair))]


@cache
def diphone_counts() -> Counter[Unit]:
    """How often each pair of sounds comes in a sample of the dictionary's words."""
    ways = islice(read_dictionary().values(), 0, None, _SAMPLE_EVERY)
    return Counter((DIPHONE, *pair) for phones, *_ in ways for pair in pairwise(phones))
