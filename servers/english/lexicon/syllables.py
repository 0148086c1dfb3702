"""Splits a pronunciation into syllables, giving each as long an onset as English allows."""

from itertools import pairwise

from servers.english.lexicon.dictionary import VOWELS, Phones, unstressed

_CLUSTERS = frozenset(
    tuple(cluster.split("-"))
    for cluster in """P-R P-L P-Y B-R B-L B-Y T-R T-W D-R D-W K-R K-L K-W K-Y G-R G-L G-W F-R F-L F-Y V-Y TH-R TH-W SH-R
    M-Y HH-Y HH-W S-P S-T S-K S-M S-N S-L S-W S-P-R S-P-L S-T-R S-K-R S-K-W""".split()
)


def syllables_of(phones: Phones) -> list[Phones]:
    plain = unstressed(phones)
    starts = [0]
    for earlier, vowel in pairwise(at for at, phone in enumerate(plain) if phone in VOWELS):
        starts.append(next(at for at in range(earlier + 1, vowel + 1) if _is_an_onset(plain[at:vowel])))
    return [tuple(phones[start:end]) for start, end in pairwise([*starts, len(phones)])]


def _is_an_onset(phones: Phones) -> bool:
    return phones in _CLUSTERS if len(phones) > 1 else phones != ("NG",)
