"""How callers ask a question of their own, and how they only carry on with a task."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

_LEAD_IN = (
    r"(?:(?:and|but|also|so|oh|um|uh|well|okay|hi|hello|hey|sorry|wait|first|actually|please|just|by the way"
    r"|before that|one more thing|(?:a )?quick question|excuse me|hold on|hang on) )*"
)
_VERB = r"(?:do|does|did|is|are|was|were|am|can|could|will|would|should|may|must|has|have)(?:n't|'t)?"
_SUBJECT = r"(?:i|you|we|they|it|there|he|she|my|your|the|this|that)"
_ASKING_WORD = r"(?:what|where|when|who|whose|why|which|how)(?:'s|s|'re)?\b(?! about)"
_WONDERING = (
    r"tell me|let me know|(?:i|we)(?:'d| would)? (?:just )?(?:like|want|wanted|need) to (?:know|ask|find out)"
    r"|i(?:'m| am| was) (?:just )?(?:wondering|curious)|i wonder|i (?:have|had) a question"
)
_OPENS = re.compile(rf"{_LEAD_IN}(?:{_VERB} \S+ \S|{_ASKING_WORD} \S|{_WONDERING})")
_BEGINS_WITHIN = re.compile(rf"{_LEAD_IN}(?:{_VERB} {_SUBJECT} \S|{_ASKING_WORD} \S|{_WONDERING})")

# These tie a value to the question beside it, as in "on Saturday, are you open".
TIES = frozenset("on at in for to from with by after before about around".split())
NEITHER = frozenset(("neither", "none"))
# These tell no topic's name from another.
AROUND_A_TOPIC = frozenset("the a an of and or to for my your i one about".split())

# Model-written turns that belong to any task. A turn that is more like one of these than like a topic is no question.
TASK_TALK = """
    can i come on saturday; could we come in on monday morning; can i come in tomorrow; can we do friday
    how about tuesday; what about the ninth; is thursday possible; is wednesday available; would sunday work
    do you have anything on saturday; have you got anything at three; is there anything free next week
    is anyone free on tuesday; is she available on friday; is he in on monday
    are there any openings on monday; is there a slot open on friday; do you have room for four
    can you fit me in today; could you make it ten o'clock; can you call me back on thursday; can i have two
    can i change that to friday; can we make it five people instead; is it possible to do the afternoon
    i'd like to come on wednesday; i'm free on monday; saturday would be good; tuesday works for me
    friday is fine; let's say half past two; sometime next week; i can't make it on thursday; as soon as possible
    i need it by tomorrow; we'll arrive at six; there will be four of us; it's for three people; just me
    two adults and a child; i'd like to book an appointment; i want to make an appointment for friday
    can i make a booking; i'd like to make a reservation for two; i'd like to place an order; i need an appointment
    my name is john smith; it's under miller; my number is five five five one two three four; i'll take that one
    the first one please; is there anything later; do you have something cheaper; what else do you have
    yes that's right; no that's wrong; that's fine thank you; i don't know; i'm not sure; it doesn't matter
    hello; good morning; thank you very much; okay; sorry; never mind; goodbye; that's all
    can you repeat that; what did you say; i didn't catch that; what do you mean; can you help me; what can i say
    can we start over; go back; hold on a moment; let me check; where were we; cancel that; i made a mistake
    can i speak to a person; i have a question; can i ask you something; why do you need that; why do you ask
"""


def task_talk() -> list[str]:
    return [sentence.strip() for sentence in re.split(r"[;\n]", TASK_TALK) if sentence.strip()]


@cache
def off_topic_requests() -> list[str]:
    return Path(__file__).with_name("off_topic.txt").read_text(encoding="utf-8").splitlines()[1:]


def is_asking(words: Sequence[str]) -> bool:
    """Tell whether words begin as a question does, or as a request to be told something."""
    return bool(_OPENS.match(" ".join(words)))


def is_asking_word(word: str) -> bool:
    return bool(re.fullmatch(_ASKING_WORD, word))


def may_be_a_name(words: Sequence[str]) -> bool:
    """Tell "Will Parker Smith" from "will you be open"."""
    return bool(re.match(rf"(?:do|will|may|can) (?!{_SUBJECT}\b)", " ".join(words)))


def begins_a_question(words: Sequence[str]) -> bool:
    """Tell whether words that follow others begin a question. It asks more than `is_asking` does."""
    return bool(_BEGINS_WITHIN.match(" ".join(words)))
