"""The phrases that act on a value beside them: those that deny it, bound it, join it to another or take it back.

They are found in a sentence's skeleton, in which each value is written # and each comma or pause is a word of its own.
"""

import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import cache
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
    DOUBTED = auto()


class Phrase(NamedTuple):
    """Words `start` to `end` of a skeleton. A bound has its `relation`, and may be `of_amounts` only."""

    role: Role
    start: int
    end: int
    relation: str = ""
    of_amounts: bool = False


_DO_NOT = (
    r"(?:\w+n't|(?:do|does|did|is|are|was|ca|wo|would|could|should|ai)nt|cannot|\w+'(?:m|s|re|d|ll) not"
    r"|(?:do|does|did|is|are|am|im|was|can|will|would|could|should|must|rather|let's) not)"
)
_VERY = r"(?:(?:really|very|so|too|just|quite|actually|probably|definitely|completely|totally|a bit|also|all|way) )*"
_IT = r"(?:(?:flights?|ones?|options?|one's|days?|that|it|which|that's|it's) )?"
_IS = r"(?:(?:is|are|was|(?:would|will|might) be|seems|sounds|looks) )"
_GOOD = (
    r"(?:good|great|fine|okay|alright|all right|ideal|perfect|possible|convenient|acceptable|best|right|an option"
    r"|allowed|doable|happening|available|necessary|needed|for (?:me|us)|what i \w+|my thing)"
)
_BAD = (
    r"(?:bad|out|off|impossible|terrible|awful|horrible|gross|disgusting|wrong|difficult|tricky|inconvenient|taken"
    r"|full|busy|excluded|ruled out|a problem|a (?:\w+ )?no(?: go)?|a mistake|the worst|too \w+)"
)
_SHOW_ME = r"(?:book|get|give|find|show|make|bring|put|offer|send)(?:ing)? (?:me|us)"
_END = r"(?=$| , | (?:so|but|and|then|though|make|let's|how|what|try|i|we|can|could|please|sorry|unfortunately)\b)"
_A_VALUE = r"(?= (?:(?:the|a|an|any|on|in|at|for|with|of|my|your|that) )*#)"
_NEXT_TO_A_VALUE = r"(?<=# )"
_AFTER_A_VALUE = r"(?:(?<=# )|(?<=# , ))"

# These follow a value, with or without a pause.
_JUDGEMENTS = {
    Role.ACCEPTED: [
        rf"{_IT}(?:{_IS}{_VERY}{_GOOD}|(?:is not|isn't) (?:bad|a problem)|is no problem|(?:also )?works|will do)",
    ],
    Role.REJECTED: [
        rf"{_IT}{_VERY}{_IS}?{_DO_NOT} {_VERY}(?:going to |gonna )?(?:work|suit|do|fit|happen|fly|cut it|agree)",
        rf"{_IT}{_IS}?{_VERY}(?:{_DO_NOT}|not|no) (?:be |sound |look )?{_VERY}{_GOOD}",
        rf"{_IT}(?:{_IS}{_VERY}{_BAD}|sucks|stinks|fell through|makes me (?:sick|ill))",
        rf"{_NEXT_TO_A_VALUE}(?:{_DO_NOT}|{_IS}not|out|free|excluded){_END}",
        rf"(?:but )?(?:i|we) {_DO_NOT}(?: (?:do|make|want|like))?(?: it| that)?{_END}",
        rf"{_NEXT_TO_A_VALUE}(?:i|we) {_DO_NOT}(?= #)",
        rf"(?:i'm|i am|we're|we are) (?:busy|away|working|not free){_END}",
        rf"(?:(?:never|not) again|no way|(?:i'd|i) (?:like|want|prefer) to avoid){_END}",
    ],
    Role.DOUBTED: [
        rf"{_NEXT_TO_A_VALUE}no(?=$| , (?!#))|no (?:thanks|thank you)$",
        r"but (?:that's|that is|i have|i've got|there's) (?:my|our|an?|the|when)",
    ],
}
_BOUNDS_AFTER = {
    "at_least": rf"(?:(?:or|and) (?:later|after|up|above|over|more|higher|better)|at least|minimum|plus|up){_END}"
    r"|at the earliest|onwards?|upwards",
    "at_most": rf"(?:(?:or|and) (?:earlier|sooner|before|under|below|less|fewer)|at (?:the )?most|max|tops){_END}"
    rf"|at the (?:very )?latest|maximum{_END}",
}
_BOUNDS = {
    "at_least": r"on or after|at ?least|(?:a )?min(?:imum)?(?: of)?|any ?(?:time|day) from",
    "at_most": r"on or before|at (?:the )?most|(?:a )?max(?:imum)?(?: of)?",
    "after": r"after|later than|past(?= (?:the )?#)",
    "before": r"before|earlier than|sooner than|prior to|ahead of",
    "between": r"between",
}
_BOUNDS_OF_AMOUNTS = {
    "after": r"over|above|(?:more|greater|higher|bigger|larger|better|longer) than|upwards of",
    "before": r"under|below|(?:less|fewer|lower|smaller|cheaper|shorter) than",
    "at_most": r"up to",
}
_OTHERS = {
    Role.HEDGE: [
        rf"(?:{_DO_NOT}|not) {_VERY}(?:sure|certain|know) (?:about|if|whether|that)|unless|doubt",
        r"last time|used to|usually|normally|originally|previously|(?:would have|would've|wish i could) \w+",
        r"(?:i|we) (?:work|had)|(?:got|came) back|(?:was|were) (?:in|at|going to say)|lives|lived|working|at work",
        rf"(?:i'm|i am|we're|we are|i'll be) (?:out|away|gone|on (?:vacation|holiday|leave))|stuck{_A_VALUE}",
        r"(?:i have|i've got) (?:an? )?(?:meetings?|class|exam|work|plans)(?= (?:on )?#)",
        rf"{_DO_NOT} wait(?= (?:until |till )?#)",
    ],
    Role.WAIVED: [rf"(?:{_DO_NOT}|no) (?:have|need) to be|needn't be|(?:{_DO_NOT}|not) necessarily"],
    Role.REPAIR: [
        r"sorry|i (?:mean|meant|misspoke)|actually|or rather|no wait|wait|oops|whoops|correction|nope|nah",
        r"(?:scratch|strike|make|change) (?:that|it)(?: to)?|my (?:mistake|bad)|on second thoughts?",
        r"excuse me|pardon(?: me)?|hold on|hang on|never mind(?: that)?(?! #)|forget (?:that|it)",
        r"(?:i )?take that back|what am i (?:saying|thinking)|(?:well )?let's say|better yet|you know what",
    ],
    Role.DO_NOT: [
        rf"{_DO_NOT}(?: bother| ever)?(?: think(?: that)?(?: i| we)?| {_SHOW_ME})?|never|no longer|unable|refuse",
        rf"{_DO_NOT} {_VERY}care for|(?:{_DO_NOT}|not|no) (?:much of )?(?:a )?(?:big |huge )?fan of|no (?:need|way i)",
    ],
    Role.NOT: [
        r"not|without|except|excluding|exclude|besides|(?:other|rather) than|(?:apart|aside|away) from|instead of",
        r"nothing|nowhere|none|neither|avoid(?:ing)?|skip(?:ping)?|(?:leave|rule|take) out|with the exception of",
        r"hates?|dislikes?|detest|despise|allergic|intolerant|(?:sick|tired|rid|clear) of|pass on|ditch",
        r"busy|unavailable|tied up|(?:keep|get) (?:me|us) (?:off|out of)|(?:stay|lay) off",
        rf"(?:hold|minus|lose|drop|remove|scrap|forget(?: about)?){_A_VALUE}",
    ],
    Role.UNDO: [r"(?:cancel|delete|scratch|never mind|change|switch|swap|replace|move)(?: from)?(?= (?:the |that )?#)"],
    Role.NO: [r"no"],
    Role.OR: [r"or(?: else)?|nor|if not(?= #)|otherwise"],
    Role.AND: [r"and|plus|as well as"],
    Role.CLAUSE: [
        r",|but|so|because|since|though|although|however|then|anyway|just|only|instead|if|please|thanks|okay|now",
        rf"(?:i|we|he|she|they)(?:'\w+)?|im|let's|(?:can|could|would|will) you|(?:how|what) about|{_SHOW_ME}|gimme",
        # These only look like a negation or a bound.
        r"no (?:problem|worries|rush|hurry|doubt|matter|idea|clue|preference|thanks|thank you|wonder)",
        rf"(?:{_DO_NOT}|not) {_VERY}(?:sure|certain|know|care|matter|worry|wait|decide|decided|picky|thank|believe)",
        r"not (?:a problem|(?:too )?bad|too much trouble)|nothing (?:else|more|fancy|special)",
        r"(?:before|after) (?:i|we|you|that|all)|sorry (?:to|for|about) \w+|hate to (?:bother|ask|be)",
        r"(?:i'm|i am|we're|we are) after|(?:as|so) long as|(?:neither|none)(?: one| of (?:them|those|these))",
        rf"(?:{_DO_NOT}|not) {_VERY}(?:correct|right|true|it|what i (?:said|meant|want|wanted))",
    ],
    Role.ASIDE: [
        r"for (?:my|our|his|her|an?|some|work)|to (?:see|visit|attend|meet|celebrate|watch)|with (?:my|our)",
    ],
    Role.PLAIN: [
        rf"{_DO_NOT} (?:mind|forget|suppose|you|there)|(?:{_DO_NOT} see )?why (?:not|don't \w+)|not (?:only|just)",
        rf"(?:never|{_DO_NOT}) (?:been|seen|visited|tried|had)|(?:or|if) not{_END}|nothing but",
    ],
}
# In "any day but Friday", and not in "any day is fine but Friday is best".
_BUT_AFTER_ANY = re.compile(r"\b(?:any\w*|every\w*|all|whatever|whichever|whenever)(?: (?!is\b)\w+){0,3} (?:, )?$")
_BUT = re.compile(r"but(?= (?!(?:i|we|it|not|no|only|please|make)\b))")


@cache
def _patterns() -> list[tuple[re.Pattern[str], Phrase]]:
    """Compile each pattern, beside the phrase that it makes."""
    rows: list[tuple[str, Phrase]] = []
    for role, texts in _JUDGEMENTS.items():
        rows += [(f"{_AFTER_A_VALUE}(?:{text})", Phrase(role, 0, 0)) for text in texts]
    rows += [(f"{_AFTER_A_VALUE}(?:{text})", Phrase(Role.BOUNDED, 0, 0, name)) for name, text in _BOUNDS_AFTER.items()]
    rows += [(text, Phrase(Role.BOUND, 0, 0, name)) for name, text in _BOUNDS.items()]
    rows += [(text, Phrase(Role.BOUND, 0, 0, name, of_amounts=True)) for name, text in _BOUNDS_OF_AMOUNTS.items()]
    rows += [(text, Phrase(role, 0, 0)) for role, texts in _OTHERS.items() for text in texts]
    return [(re.compile(f"(?:{text})(?= |$)"), phrase) for text, phrase in rows]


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
    matches = ((pattern.match(text, offset), phrase) for pattern, phrase in _patterns())
    found = [phrase._replace(start=at, end=at + match[0].count(" ") + 1) for match, phrase in matches if match]
    # The longest wins, and of two as long the one listed first.
    return max(found, key=lambda phrase: phrase.end, default=Phrase(Role.PLAIN, at, at + 1))
