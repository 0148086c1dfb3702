"""Rewrites American IPA in the symbols that a Piper voice was trained on.

Several American voices were trained on eSpeak's British transcriptions. They say those with their own accent, and
garble the symbols that they never saw.
"""

import re

_BRITISH = ("en", "en-gb")
_VOWEL = "[ˈˌ]?[aeiouæɐɑɒɔəɚɛɜɪʊʌᵻ]"
# In order.
_TO_BRITISH = (
    # The British write no R in "poker" or "court", so the voice learned to put one in after those vowels.
    # "Mocha" and "caught" get the nearest vowels that never have one. "The" and "to" need no help.
    (r"(?<!\b[ðt])(?<![aeiʊɪ])ə(?=z?(?:[ .,?!]|$))", "ʌ"),
    ("ɔː(?![ɹl])|ɔ(?![ːɪ])|ɑː(?!ɹ)", "ɒ"),
    ("æ", "a"),
    ("oʊ", "əʊ"),
    ("oː", "ɔː"),
    ("ᵻ", "ɪ"),
    ("ɾ", "t"),
    ("ʔn̩", "tən"),
    ("ɹɹ", "ɹ"),
    ("ɚɹ?", "əɹ"),
    (f"ɪɹ(?!{_VOWEL})", "iəɹ"),
    (f"ɛɹ(?!{_VOWEL})", "eəɹ"),
    ("ʊɹ", "ʊəɹ"),
    # An R stays before a vowel, and at the end of "four" or "car", which are clearer with it.
    (f"(?<=ə)ɹ(?! ?{_VOWEL})|(?<=ː)ɹ(?=[^ .,?!])(?!{_VOWEL})", ""),
)


def in_notation(phonemes: str, espeak_voice: str) -> str:
    """Write a phrase as that voice of eSpeak would. The spaces between its words stay."""
    if espeak_voice in _BRITISH:
        for pattern, replacement in _TO_BRITISH:
            phonemes = re.sub(pattern, replacement, phonemes)
    return phonemes
