"""The phones by number, and how unlike each other their beginnings and their ends are."""

import numpy as np

from servers.english.lexicon.dictionary import PHONES, VOWELS

PAUSE_NAME = "SIL"
NAMES = (PAUSE_NAME, *sorted(PHONES))
NUMBERS = {name: number for number, name in enumerate(NAMES)}
PAUSE = NUMBERS[PAUSE_NAME]
IS_VOWEL = np.array([name in VOWELS for name in NAMES])

# Openness of the mouth, place from lips to throat, and whether it is voiced, rounded, nasal, hissed, r-like and l-like.
_SOUNDS = {
    "SIL": (-1, 2, 0, 0, 0, 0, 0, 0),
    "P": (0, 0, 0, 0.5, 0, 0, 0, 0),
    "B": (0, 0, 1, 0.5, 0, 0, 0, 0),
    "T": (0, 1.2, 0, 0, 0, 0, 0, 0),
    "D": (0, 1.2, 1, 0, 0, 0, 0, 0),
    "K": (0, 2.7, 0, 0, 0, 0, 0, 0),
    "G": (0, 2.7, 1, 0, 0, 0, 0, 0),
    "F": (0.7, 0.2, 0, 0.3, 0, 0, 0, 0),
    "V": (0.7, 0.2, 1, 0.3, 0, 0, 0, 0),
    "TH": (0.7, 0.9, 0, 0, 0, 0, 0, 0),
    "DH": (0.7, 0.9, 1, 0, 0, 0, 0, 0),
    "S": (0.7, 1.2, 0, 0, 0, 1, 0, 0),
    "Z": (0.7, 1.2, 1, 0, 0, 1, 0, 0),
    "SH": (0.7, 1.9, 0, 0.2, 0, 1, 0, 0),
    "ZH": (0.7, 1.9, 1, 0.2, 0, 1, 0, 0),
    "HH": (1.5, 2.5, 0, 0, 0, 0, 0, 0),
    "M": (1, 0, 1, 0.5, 1, 0, 0, 0),
    "N": (1, 1.2, 1, 0, 1, 0, 0, 0),
    "NG": (1, 2.7, 1, 0, 1, 0, 0, 0),
    "L": (2.3, 3, 1, 0.5, 0, 0, 0, 1),
    "R": (2.2, 2.5, 1, 0.4, 0, 0, 1, 0),
    "W": (2, 3.3, 1, 1, 0, 0, 0, 0),
    "Y": (2, 1.5, 1, 0, 0, 0, 0, 0),
    "IY": (2.4, 1.5, 1, 0, 0, 0, 0, 0),
    "IH": (2.9, 1.9, 1, 0, 0, 0, 0, 0),
    "EH": (3.5, 2, 1, 0, 0, 0, 0, 0),
    "AE": (4, 2, 1, 0, 0, 0, 0, 0),
    "AH": (3.3, 2.5, 1, 0, 0, 0, 0, 0),
    "ER": (2.8, 2.5, 1, 0.3, 0, 0, 1, 0),
    "AA": (4.1, 3, 1, 0, 0, 0, 0, 0),
    "AO": (3.7, 3.3, 1, 0.6, 0, 0, 0, 0),
    "UH": (2.9, 2.9, 1, 0.6, 0, 0, 0, 0),
    "UW": (2.4, 2.9, 1, 1, 0, 0, 0, 0),
}
# These begin as one sound and end as another.
_GLIDING = {"AW": "AE UH", "AY": "AA IH", "EY": "EH IY", "OW": "AO UW", "OY": "AO IY", "CH": "T SH", "JH": "D ZH"}
_WEIGHTS = np.array([0.25, 0.35, 0.25, 0.25, 0.45, 0.25, 0.6, 0.4])
_ANY_DIFFERENCE = 0.25


def _unlikeness(half: int) -> np.ndarray:
    sounds = _WEIGHTS * [_SOUNDS[_GLIDING.get(name, f"{name} {name}").split()[half]] for name in NAMES]
    distances = np.linalg.norm(sounds[:, None] - sounds, axis=2)
    return np.asarray(distances + _ANY_DIFFERENCE * (1 - np.eye(len(NAMES))))


# By half, phone and phone: 0 for the same phone, and about 1 for two with nothing in common.
UNLIKENESS = np.array([_unlikeness(0), _unlikeness(1)], np.float32)
