"""Pronunciations with their stress, looked up on disk so that the dictionary takes no memory."""

import sqlite3
import weakref
from bisect import bisect_left
from collections.abc import Mapping

from servers.english.lexicon.dictionary import VOWELS, Phones, package_file, unstressed
from servers.english.lexicon.letter_to_sound import guess
from servers.english.rules import table

_PHONES = table(
    "ɑ=AA æ=AE ə=AH ʌ=AH ɔ=AO aʊ=AW aɪ=AY ɛ=EH ɚ=ER eɪ=EY ɪ=IH i=IY oʊ=OW ɔɪ=OY ʊ=UH u=UW b=B t͡ʃ=CH d=D ð=DH f=F "
    "ɡ=G h=HH d͡ʒ=JH k=K l=L m=M n=N ŋ=NG p=P ɹ=R s=S ʃ=SH t=T θ=TH v=V w=W j=Y z=Z ʒ=ZH"
)
_STRESSES = {"ˈ": "1", "ˌ": "2"}


class Lexicon:
    def __init__(self, overrides: Mapping[str, list[Phones]]) -> None:
        self.overrides = overrides
        address = f"{package_file('gruut_lang_en', 'lexicon.db').as_uri()}?immutable=1"
        self._table = sqlite3.connect(address, uri=True, check_same_thread=False)
        weakref.finalize(self, self._table.close)
        self._rows = range(self._table.execute("select max(id) from word_phonemes").fetchone()[0] + 1)

    def ways(self, word: str) -> list[Phones]:
        """List the pronunciations of a lower-case word, the usual one first. Every vowel has its stress."""
        if word in self.overrides:
            return [with_stress(way) for way in self.overrides[word]]
        if word == "a.":  # The letter, which the table has under the article.
            return [("EY1",)]
        return self._look_up(word) or self._possessive(word) or [with_stress(guess([word])[0])]

    def _look_up(self, word: str) -> list[Phones]:
        # The table has no index, but its rows are in order.
        at, found = bisect_left(self._rows, word, lo=1, key=lambda row: self._row(row)[0]), []
        while (row := self._row(at))[0] == word:
            found.append(tuple(map(_phone, row[1].split())))
            at += 1
        return found

    def _row(self, number: int) -> tuple[str, str]:
        query = "select word, phonemes from word_phonemes where id = ?"
        return self._table.execute(query, (number,)).fetchone() or ("~", "")

    def _possessive(self, word: str) -> list[Phones]:
        endings = dict.fromkeys(("S", "Z", "SH", "ZH", "CH", "JH"), "IH0 Z") | dict.fromkeys("P T K F TH".split(), "S")
        stems = self.ways(word[:-2]) if word.endswith("'s") and word[:-2] else []
        return [(*stem, *endings.get(stem[-1], "Z").split()) for stem in stems if stem]


def with_stress(phones: Phones) -> Phones:
    """Give every vowel a stress digit. With no stress marked, the first vowel takes it."""
    marked = list(phones)
    is_placed = unstressed(phones) != tuple(phones)
    for at, phone in enumerate(phones):
        if phone in VOWELS:
            marked[at], is_placed = phone + "10"[is_placed], True
    return tuple(marked)


def _phone(symbol: str) -> str:
    phone = _PHONES[symbol.lstrip("ˈˌ")]
    return phone + _STRESSES.get(symbol[0], "0") if phone in VOWELS else phone
