"""The phrases that act on a value beside them: those that deny it, bound it, join it to another or take it back.

They are found in a sentence's skeleton, in which each value is written # and each comma or pause is a word of its own.
"""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

VALUE = "#"
BREAK = ","


class Role(Enum):
    VALUE = auto()
    # A word that the lists in `harmless` have or the grammar explains, and one that nothing does.
    PLAIN = auto()
    SMALL_TALK = auto()
    UNKNOWN = auto()
    # It ends a clause, and so the reach of every operator. An aside ends only that of unknown words.
    CLAUSE = auto()
    ASIDE = auto()
    OR = auto()
    AND = auto()
    REPAIR = auto()
    # "Not" and "without" deny the next value. "Don't" denies its clause, which may have several.
    NOT = auto()
    DO_NOT = auto()
    NO = auto()
    # "Cancel Friday" denies Friday only if that was asked for earlier.
    UNDO = auto()
    BOUND = auto()
    # As in "it doesn't have to be nonstop".
    WAIVED = auto()
    HEDGE = auto()
    # These follow their value.
    REJECTED = auto()
    ACCEPTED = auto()
    BOUNDED = auto()


class Phrase(NamedTuple):
    """Words `start` to `end` of a skeleton. A bound has its `relation`, and may be `of_amounts` only."""

    role: Role
    start: int
    end: int
    relation: str = ""
    of_amounts: bool = False


_DO_NOT = r"(?:\w+n't|(?:do|does|did|is|are|was|ca|wo|would|could|should|ai)nt|cannot|\w+'(?:m|s|re|d|ll) not)"
_DO_NOT = rf"(?:{_DO_NOT}|(?:do|does|did|is|are|am|im|was|can|will|would|could|should|must|rather|let's) not)"
_AFTER_A_VALUE = r"(?:(?<=# )|(?<=# , ))"
_IT = r"(?:(?:flights?|ones?|options?|one's|days?|that|it|which|that's|it's) )?"
_IS = r"(?:(?:is|are|was|(?:would|will|might) be|seems|sounds|looks) )"
_VERY = r"(?:(?:really|very|so|too|just|quite|actually|probably|definitely|completely|totally|a bit|also|all) )*"
_GOOD = r"(?:good|great|fine|okay|alright|all right|ideal|perfect|possible|convenient|acceptable|best|right|an option)"
_BAD = (
    r"(?:bad|out|off|impossible|terrible|awful|horrible|gross|disgusting|wrong|difficult|tricky|inconvenient|taken"
    r"|full|busy|a problem|a no go|a mistake|the worst|too \w+)"
)
_WORK = r"(?:work|suit|do|fit|happen|fly|cut it|agree)"
_END = r"(?=$| , | (?:so|but|and|then|though|make|let's|how|what|try|i|we|can|could|please|sorry|unfortunately)\b)"
_A_VALUE = r"(?= (?:(?:the|a|an|any|on|in|at|for|with|of|my|your|that) )*#)"
_LITTLE = r"(?:(?:the|that) )?"

# At each word, the first of these that matches is taken.
_PHRASES: list[tuple[Role, str, str]] = [
    (Role.ACCEPTED, "", rf"{_AFTER_A_VALUE}{_IT}(?:{_IS}{_VERY}{_GOOD}|(?:is not|isn't) bad|(?:also )?works|will do)"),
    (Role.REJECTED, "", rf"{_AFTER_A_VALUE}{_IT}{_VERY}{_IS}?{_DO_NOT} {_VERY}(?:going to |gonna )?{_WORK}"),
    (Role.REJECTED, "", rf"{_AFTER_A_VALUE}{_IT}{_IS}?{_VERY}(?:{_DO_NOT}|not|no) (?:be |sound |look )?{_VERY}{_GOOD}"),
    (Role.REJECTED, "", rf"{_AFTER_A_VALUE}{_IT}{_IS}?(?:{_DO_NOT}|not) (?:for (?:me|us)|what i \w+|my thing)"),
    (Role.REJECTED, "", rf"{_AFTER_A_VALUE}{_IT}(?:{_IS}{_VERY}{_BAD}|sucks|stinks|makes me (?:sick|ill))"),
    (Role.REJECTED, "", rf"(?<=# )(?:{_DO_NOT}|{_IS}not){_END}"),
    (Role.REJECTED, "", rf"{_AFTER_A_VALUE}(?:but )?(?:i|we) {_DO_NOT}(?: (?:do|make|want|like))?(?: it| that)?{_END}"),
    (Role.REJECTED, "", rf"{_AFTER_A_VALUE}(?:i'm|i am|we're|we are) (?:busy|away|working|not free){_END}"),
    (
        Role.BOUNDED,
        "at_least",
        rf"{_AFTER_A_VALUE}(?:(?:or|and) (?:later|after|up|above|over|more|higher|better){_END})",
    ),
    (Role.BOUNDED, "at_least", rf"{_AFTER_A_VALUE}(?:at the earliest|onwards?|(?:at least|minimum|plus){_END})"),
    (
        Role.BOUNDED,
        "at_most",
        rf"{_AFTER_A_VALUE}(?:(?:or|and) (?:earlier|sooner|before|under|below|less|fewer){_END})",
    ),
    (
        Role.BOUNDED,
        "at_most",
        rf"{_AFTER_A_VALUE}(?:at the (?:very )?latest|(?:at (?:the )?most|max|maximum|tops){_END})",
    ),
    (Role.HEDGE, "", rf"(?:{_DO_NOT}|not) {_VERY}(?:sure|certain|know) (?:about|if|whether|that)|unless|doubt"),
    (Role.HEDGE, "", r"last time|used to|usually|normally|(?:i|we) work|(?:i|we) had|originally|previously"),
    (Role.HEDGE, "", r"(?:got|came) back|(?:was|were) (?:in|at|going to say)|lives|lived|working"),
    (Role.WAIVED, "", rf"(?:{_DO_NOT}|no) (?:have|need) to be|needn't be|(?:{_DO_NOT}|not) necessarily"),
    (Role.DO_NOT, "", rf"{_DO_NOT} {_VERY}care for|(?:{_DO_NOT}|not|no) (?:much of )?(?:a )?(?:big |huge )?fan of"),
    # These only look like a negation or a bound.
    (Role.CLAUSE, "", r"no (?:problem|worries|rush|hurry|doubt|matter|idea|clue|preference|thanks|thank you|wonder)"),
    (Role.CLAUSE, "", rf"(?:{_DO_NOT}|not) {_VERY}(?:sure|certain|know|care|matter|worry|wait|decide|decided|picky)"),
    (Role.CLAUSE, "", r"not (?:a problem|(?:too )?bad|too much trouble)|nothing (?:else|more|fancy|special)"),
    (Role.CLAUSE, "", r"(?:before|after) (?:i|we|you|that|all)|sorry (?:to|for|about) \w+|hate to (?:bother|ask|be)"),
    (
        Role.PLAIN,
        "",
        rf"{_DO_NOT} (?:mind|forget|suppose|you|there)|why (?:not|don't \w+)|nothing but|not (?:only|just)",
    ),
    (Role.PLAIN, "", rf"(?:never|{_DO_NOT}) (?:been|seen|visited|tried|had)|or not{_END}|if not{_END}"),
    (Role.REPAIR, "", r"sorry|i (?:mean|meant|misspoke)|actually|or rather|no wait|wait|oops|whoops|correction"),
    (
        Role.REPAIR,
        "",
        r"(?:scratch|strike|make|change) (?:that|it)(?: to)?|my (?:mistake|bad)|on second thoughts?|nope",
    ),
    (Role.REPAIR, "", r"excuse me|pardon(?: me)?|hold on|hang on|never mind(?: that)?(?! #)|forget (?:that|it)|nah"),
    (Role.BOUND, "at_least", r"on or after|at ?least|(?:a )?min(?:imum)?(?: of)?|any ?(?:time|day) from"),
    (Role.BOUND, "at_most", r"on or before|at (?:the )?most|(?:a )?max(?:imum)?(?: of)?"),
    (Role.BOUND, "after", r"after|later than|past(?= (?:the )?#)"),
    (Role.BOUND, "before", r"before|earlier than|sooner than|prior to|ahead of"),
    (Role.BOUND, "after amounts", r"over|above|(?:more|greater|higher|bigger|larger|better|longer) than|upwards of"),
    (Role.BOUND, "before amounts", r"under|below|(?:less|fewer|lower|smaller|cheaper|shorter) than"),
    (Role.BOUND, "at_most amounts", r"up to"),
    (Role.BOUND, "between", r"between"),
    (Role.DO_NOT, "", rf"{_DO_NOT}(?: think(?: that)?(?: i| we)?)?|never|no longer|unable|refuse|no (?:need|way i)"),
    (Role.NOT, "", r"not|without|except|excluding|exclude|besides|(?:other|rather) than|(?:apart|aside|away) from"),
    (Role.NOT, "", r"instead of|nothing|nowhere|none|neither|avoid(?:ing)?|skip(?:ping)?|(?:leave|rule|take) out"),
    (Role.NOT, "", r"hates?|dislikes?|detest|despise|allergic|intolerant|(?:sick|tired|rid|clear) of|pass on|ditch"),
    (Role.NOT, "", rf"busy|unavailable|tied up|(?:hold|minus|lose|drop|remove|scrap|forget(?: about)?){_A_VALUE}"),
    (Role.UNDO, "", rf"(?:cancel|delete|scratch|never mind|change|switch|swap|replace|move)(?: from)?(?= {_LITTLE}#)"),
    (Role.NO, "", r"no"),
    (Role.OR, "", r"or(?: else)?|nor|if not|otherwise"),
    (Role.AND, "", r"and|plus|as well as"),
    (Role.CLAUSE, "", r",|but|so|because|since|though|although|however|then|anyway|just|only|instead|if|please|thanks"),
    (Role.CLAUSE, "", r"(?:i|we|he|she|they)(?:'\w+)?|im|let's|(?:can|could|would|will) you|(?:how|what) about"),
    (Role.CLAUSE, "", r"(?:book|get|give|find|show|make|bring|put) (?:me|us)|gimme"),
    (
        Role.ASIDE,
        "",
        r"for (?:my|our|his|her|an?|some|work)|to (?:see|visit|attend|meet|celebrate|watch)|with (?:my|our)",
    ),
]
_PATTERNS = [(role, relation.split(), re.compile(rf"(?:{text})(?= |$)")) for role, relation, text in _PHRASES]
_ANY_OPERATOR = re.compile("|".join(f"(?:{text})(?= |$)" for _, _, text in _PHRASES))
# In "any day but Friday", and not in "any day is fine but Friday is best".
_BUT_AFTER_ANY = re.compile(r"\b(?:any\w*|every\w*|all|whatever|whichever|whenever)(?: (?!is\b)\w+){0,3} (?:, )?$")
_BUT = re.compile(rf"but(?! on ){_A_VALUE}|but(?= on #)")


def phrases_in(skeleton: list[str]) -> Iterator[Phrase]:
    """Cut a skeleton into operators and single words. A word that is no operator comes as PLAIN."""
    text = " ".join(skeleton)
    at = offset = 0
    while at < len(skeleton):
        phrase = _phrase_at(text, offset, at)
        yield phrase
        offset += sum(len(word) + 1 for word in skeleton[at : phrase.end])
        at = phrase.end


def _phrase_at(text: str, offset: int, at: int) -> Phrase:
    if text[offset] == VALUE:
        return Phrase(Role.VALUE, at, at + 1)
    if _BUT.match(text, offset) and _BUT_AFTER_ANY.search(text[max(0, offset - 60) : offset]):
        return Phrase(Role.NOT, at, at + 1)
    for role, relation, pattern in _PATTERNS if _ANY_OPERATOR.match(text, offset) else ():
        if match := pattern.match(text, offset):
            return Phrase(role, at, at + match[0].count(" ") + 1, "".join(relation[:1]), len(relation) > 1)
    return Phrase(Role.PLAIN, at, at + 1)
