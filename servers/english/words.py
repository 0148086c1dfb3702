"""Printed words: which carry no meaning of their own, and which end a clause."""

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
CLAUSE_END = re.compile(r"(?<!\bMr)(?<!\bMrs)(?<!\bDr)(?<!\bSt)[.!?…:;]\W*$")


def bare(word: str) -> str:
    """Take off the punctuation around a word."""
    found = re.search(r"\w(?:.*\w)?", word)
    return found[0] if found else ""
