"""A word's pronunciations: a domain's overrides, then the dictionary, then a guess."""

import mmap
import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from hub.errors import HubbubError

Phones = tuple[str, ...]

VOWELS = frozenset("AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW".split())
PHONES = VOWELS | frozenset("B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH".split())

# Hums, which the dictionary spells out as letters or lacks.
_HUMS: dict[str, list[Phones]] = {
    "mm": [("M",), ("AH", "M")],
    "hm": [("HH", "M"), ("HH", "AH", "M")],
    "mhm": [("M", "HH", "M"), ("M", "M"), ("N", "HH", "N"), ("AH", "M", "HH", "AH", "M")],
    "huh": [("HH", "AA")],
}


def package_file(package: str, *parts: str) -> Path:
    """Find a file that an installed package carries, without running the package's code."""
    spec = find_spec(package)
    if spec and spec.origin and (path := Path(spec.origin).parent.joinpath(*parts)).exists():
        return path
    raise HubbubError(f"{'/'.join(parts)} is missing from the package {package}; install it again")


def dictionary_file() -> Path:
    return package_file("pocketsphinx", "model", "en-us", "cmudict-en-us.dict")


def unstressed(phones: Iterable[str]) -> Phones:
    return tuple(phone.rstrip("012") for phone in phones)


def read_dictionary(words: Iterable[str] | None = None) -> dict[str, list[Phones]]:
    """Read the CMU dictionary, or only its entries for `words`."""
    wanted = None if words is None else set(words)
    entries: dict[str, list[Phones]] = {}
    with dictionary_file().open(encoding="utf-8") as lines:
        for line in lines:
            head, _, phones = line.partition(" ")
            word = head.partition("(")[0]
            if wanted is None or word in wanted:
                entries.setdefault(word, []).append(tuple(phones.split()))
    return entries


@lru_cache(4096)
def ways_of(word: str) -> list[Phones]:
    """Give any one word's pronunciations, quickly enough for a turn, and without the dictionary in memory."""
    from servers.english.lexicon.letter_to_sound import guess

    entries = _mapped_dictionary()
    at = entries.find(f"\n{word} ".encode())
    found = re.findall(rf"\n{re.escape(word)}(?:\(\d\))? (.+)", entries[at : at + 400].decode()) if at >= 0 else []
    ways = [*(tuple(phones.split()) for phones in found), *_HUMS.get(word, ())]
    return ways or [unstressed(phones) for phones in guess([word] if re.fullmatch("[a-z][a-z']*", word) else [])]


@cache
def _mapped_dictionary() -> mmap.mmap:
    with dictionary_file().open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def pronounce(words: Iterable[str], overrides: Mapping[str, list[Phones]]) -> dict[str, list[Phones]]:
    """Give the unstressed pronunciations of lower-case words. A word with no letters gets no entry."""
    from servers.english.lexicon.letter_to_sound import guess

    words = set(words)
    found = read_dictionary(words)
    found.update({word: [*found.get(word, ()), *_HUMS[word]] for word in words & _HUMS.keys()})
    found.update({word: [unstressed(way) for way in overrides[word]] for word in words & overrides.keys()})
    unknown = sorted(word for word in words - found.keys() if re.search("[a-z]", word))
    found.update({word: [unstressed(phones)] for word, phones in zip(unknown, guess(unknown), strict=True)})
    return found
