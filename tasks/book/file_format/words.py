"""Sentences, and the words in them that carry meaning."""

import re

FUNCTION_WORDS = frozenset(
    """a about after again all almost along already also always am an and another any anything are around as at away
    back be because been before being both but by came can cannot come could did do does doing down each else even
    ever every for from get gets getting go goes going gone got had has have having he her here hers herself him
    himself his how i if in into is it its itself just let like little made make many may me might mine mister missus
    more most much must my myself never no nor not now of off oh okay on once one only onto or other our out over own
    quite rather really said same say says shall she should so some something soon still such than that the their them
    themselves then there these they thing things this those though through till to too uh um under until up upon us
    very was we well went were what when where which while who whom whose why will with without would yes yet you
    your yourself""".split()
)
_END = re.compile(r"""[.!?…]["'”’)\]]*$""")
_TITLE = re.compile(r"\W*(?:Mr|Mrs|Ms|Dr|St|Mt|Prof|Capt|[A-HJ-Z])\.")


def ends_a_sentence(word: str) -> bool:
    return bool(_END.search(word)) and not _TITLE.fullmatch(word)


def sentences_of(words: list[str]) -> list[list[str]]:
    sentences: list[list[str]] = []
    for index, word in enumerate(words):
        # In '"Stop!" he said' the sentence goes on, and so it does after a list's number.
        goes_on = word[0].islower() or (index == 1 and words[0][:-1].isdigit())
        if not index or (ends_a_sentence(words[index - 1]) and not goes_on):
            sentences.append([])
        sentences[-1].append(word)
    return sentences


def bare(word: str) -> str:
    """Take off the punctuation around a word."""
    found = re.search(r"\w(?:.*\w)?", word)
    return found[0] if found else ""
