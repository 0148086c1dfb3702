"""Writes a phrase in the IPA symbols that Piper voices were trained on."""

import re
import sqlite3
from collections.abc import Mapping

from servers.english.lexicon.dictionary import VOWELS, Phones, package_file
from servers.english.lexicon.letter_to_sound import guess
from servers.english.rules import table

_IPA = table(
    "AA=ɑː AE=æ AH=ə AO=ɔː AW=aʊ AY=aɪ EH=ɛ ER=ɚ EY=eɪ IH=ɪ IY=i OW=oʊ OY=ɔɪ UH=ʊ UW=uː AH1=ˈʌ ER1=ˈɜː IY1=ˈiː "
    "B=b CH=tʃ D=d DH=ð F=f G=ɡ HH=h JH=dʒ K=k L=l M=m N=n NG=ŋ P=p R=ɹ S=s SH=ʃ T=t TH=θ V=v W=w Y=j Z=z ZH=ʒ"
)
_STARTS_WITH_A_VOWEL = re.compile("[ˈˌ]?[aeiouæɐɑɔəɚɛɜɪʊʌᵻ]")
# The lexicon has these words as they are said in passing; a phrase's last word is said in full.
_FULL_FORMS = {"a": "ˈeɪ", "to": "tuː", "the": "ðə", "an": "ˈæn"}


def to_ipa(phones: Phones) -> str:
    """Write ARPAbet phones in IPA. With no stress marked, the first vowel takes it."""
    unmarked = not any(phone.endswith("1") for phone in phones)
    symbols = []
    for phone in phones:
        bare = phone.rstrip("012")
        if bare in VOWELS and (unmarked or phone.endswith("1")):
            symbols.append(_IPA.get(bare + "1", "ˈ" + _IPA[bare]))
            unmarked = False
        else:
            symbols.append(_IPA[bare])
    return "".join(symbols)


class Phonemizer:
    def __init__(self, overrides: Mapping[str, list[Phones]]) -> None:
        self._overrides = overrides
        lexicon = package_file("gruut_lang_en", "espeak", "lexicon.db")
        # The shipped table has no index, and a scan for every word would cost more than the copy.
        # That is in memory, so that the voice starts on a full disk.
        self._lexicon = sqlite3.connect("file::memory:", uri=True, check_same_thread=False)
        self._lexicon.execute("attach ? as shipped", (f"{lexicon.as_uri()}?immutable=1",))
        self._lexicon.executescript(
            "create table words (word primary key, phonemes) without rowid;"
            "insert or ignore into words select word, phonemes from shipped.word_phonemes where pron_order = 0"
        )

    def each(self, tokens: list[str]) -> list[str]:
        """Transcribe each word of a phrase, with its closing mark."""
        words = [token.rstrip(".,?!") for token in tokens]
        sounds = [self._word(word) for word in words]
        for at, word in enumerate(words):
            mark = tokens[at][len(word) :]
            following = "" if mark or at + 1 == len(words) else sounds[at + 1]
            before_vowel = _STARTS_WITH_A_VOWEL.match(following)
            if word == "A" or not following:
                sounds[at] = _FULL_FORMS.get(word.lower(), sounds[at])
            elif before_vowel and word.lower() in ("the", "to"):
                sounds[at] = "ðɪ" if word.lower() == "the" else "tʊ"
            if sounds[at].endswith("ɾ") and not before_vowel:
                sounds[at] = sounds[at][:-1] + "t"
            sounds[at] += mark
        return sounds

    def _word(self, written: str) -> str:
        word = written.lower()
        if word in self._overrides:
            return to_ipa(self._overrides[word][0])
        return self._look_up(word) or to_ipa(guess([word])[0])

    def _look_up(self, word: str) -> str:
        row = self._lexicon.execute("select phonemes from words where word = ?", (word,)).fetchone()
        return str(row[0]).replace(" ", "") if row else ""

    def close(self) -> None:
        self._lexicon.close()
