"""How English words are said in a sentence: which are weak, which change their form, and which questions rise."""

import re

# Said without an accent, whatever the dictionary marks.
WEAK_WORDS = frozenset(
    "a an the and or but as at by for from in of on to with than that if am is are was were be been has have had do "
    "does can could shall should will would i me my you your he him his she her it its we us our they them their "
    "i'm i'll i've it's you're".split()
)
# At the end of a phrase.
FULL_FORMS = {"a": ("EY1",), "an": ("AE1", "N"), "to": ("T", "UW1"), "for": ("F", "AO1", "R")}
FORMS_BEFORE_VOWELS = {"the": ("DH", "IY0"), "to": ("T", "UW1")}
YES_OR_NO_OPENERS = frozenset("am are is was were do does did have has can could shall should will would may".split())

_AUXILIARIES = YES_OR_NO_OPENERS | {"had", "might", "must"}
_ASKING = frozenset("what when where which who whom whose why how".split())
_IRREGULAR = {"can't": "can", "won't": "will"}
_LEADING = frozenset("and but so or then now".split())


def question_rises(phrases: list[list[str]]) -> bool:
    """Tell whether yes or no would answer a question. The last phrase that shows what kind it is decides."""
    for phrase in reversed(phrases):
        stems = [_IRREGULAR.get(word) or re.sub(r"n't$|'.*", "", word) for word in phrase]
        opening = next((stem for stem in stems if stem not in _LEADING), "")
        if "or" in stems:
            return False
        if opening in _AUXILIARIES:
            return True
        if _ASKING.intersection(stems):
            return False
    return True
