"""Brings an engine's spellings to a grammar's, where only the spacing differs or they sound the same."""

from collections.abc import Iterable, Mapping, Sequence

from servers.english.lexicon.dictionary import Phones, pronounce, ways_of
from servers.english.recognition import ways_to_say
from servers.messages.hypotheses import Word
from servers.phoenix.grammar import Reserve
from servers.recognizer.spoken import spread

MOST_WORDS_JOINED = 3

Phrase = tuple[str, ...]


class Respeller:
    """Respells words as one of `phrases`: the grammar's words and runs of words, the likeliest first.

    A word of one of the `long_lists` is left as it is.
    """

    def __init__(
        self, phrases: Iterable[Phrase], overrides: Mapping[str, list[Phones]], long_lists: Sequence[Reserve] = ()
    ) -> None:
        self._long_lists = long_lists
        phrases = sorted(phrases, key=len)
        self._known = {word for phrase in phrases for word in phrase}
        ways = pronounce(self._known, overrides)
        self._by_letters: dict[str, Phrase] = {}
        self._by_sound: dict[str, Phrase] = {}
        for phrase in phrases:
            self._by_letters.setdefault("".join(phrase), phrase)
            for sound in ways_to_say(phrase, ways):
                self._by_sound.setdefault(" ".join(sound), phrase)

    def respell(self, words: Sequence[Word]) -> list[Word]:
        """Change only the runs with a word that the grammar lacks, the longest first."""
        said = [word["word"] for word in words]
        if self._known.issuperset(said):
            return list(words)
        sounds = [" ".join(next(iter(ways_of(word)), ())) for word in said]
        respelt: list[Word] = []
        at = 0
        while at < len(words):
            for end in range(min(at + MOST_WORDS_JOINED, len(words)), at, -1):
                if phrase := self._match(said[at:end], " ".join(sounds[at:end])):
                    respelt += _replaced(words[at:end], phrase)
                    break
            else:
                respelt.append(words[at])
            at = end
        return respelt

    def _match(self, run: list[str], sound: str) -> Phrase | None:
        # Single letters are someone spelling: "u" is not "you".
        unknown = (word for word in run if word not in self._known and len(word) > 1)
        if all(any(names.has_word(word) for names in self._long_lists) for word in unknown):
            return None
        return self._by_letters.get("".join(run)) or self._by_sound.get(sound)


def _replaced(heard: Sequence[Word], phrase: Phrase) -> list[Word]:
    """Put the phrase in place of the words. One that is right already keeps its own time and posterior."""
    if len(heard) == len(phrase):
        return [{**word, "word": spelling} for word, spelling in zip(heard, phrase, strict=True)]
    if min(len(heard), len(phrase)) > 1 and heard[0]["word"] == phrase[0]:
        return [heard[0], *_replaced(heard[1:], phrase[1:])]
    if min(len(heard), len(phrase)) > 1 and heard[-1]["word"] == phrase[-1]:
        return [*_replaced(heard[:-1], phrase[:-1]), heard[-1]]
    return spread(phrase, heard)
